"""No surface lacks an option that it should have."""

import re

import pytest
import typer

from qollapse.api import options
from qollapse.cli.main import app
from qollapse.v1 import content_pb2, generator_pb2, level_pb2
from tests.support.data import ROOT

MESSAGES = [
    generator_pb2.Reading,
    generator_pb2.Options,
    content_pb2.Region,
    content_pb2.Controls,
    level_pb2.Play,
]
FIELDS = {field.name for message in MESSAGES for field in message.DESCRIPTOR.fields}
KINDS = (options.ReadingArguments, options.GenerateArguments, options.WorldArguments)
ARGUMENTS = {name for kind in KINDS for name in kind.__annotations__}

NO_ARGUMENT = {
    "mode": "it is `play`",
    "no_ground": "it is ground=False",
    "no_blank_is_tile": "it is blank_is_tile=False",
    "bank": 'it is backend="bank:FILE"',
    "headroom": "it is a field of Route and Play, for an engine's physics",
    "unlike": "only an editor rerolls",
    "site": "only an editor has meshes",
    "record_order": "only an editor animates",
}
NO_FLAG = {
    "existing_names": "a file holds names",
    "existing_indices": "a file holds names",
    "route": "--route is `routes`",
    "record_circuits": "it is --save-circuits",
}
_IN_NO_EDITOR = {
    "`learn` reads such a file, and the editor its model": (
        "flat keep_case labels tile_margin tile_spacing"
    ),
    "it is for the study of circuits": "conflict_qubit record_circuits reuse_qubits",
    "the editor's own shapes and axes say it": "periodic radius",
}
NO_SETTING = {
    "godot_addon/addons/**/*.gd": {
        "it is for Blender's meshes": "graph record_order site",
        "`learn` picks the subset or the level": "subset",
        "a fill sends the tiles around it too, so the middle is not its region's": "mirror",
    },
    "blender_addon/**/*.py": {
        "it is for games": "body entities goal hazard headroom jump ladder mode platform play",
        "it needs several samples, and Blender takes one example or one file": "biome_size",
    },
}


def flags(command):
    parameters = typer.main.get_command(app).commands[command].params
    return {each.name: each.opts[0] for each in parameters}


def test_each_field_of_the_schema_is_an_argument():
    assert set(NO_ARGUMENT) == FIELDS - ARGUMENTS


def test_each_argument_is_a_flag():
    assert ARGUMENTS - {*flags("generate"), *flags("chunk")} == set(NO_FLAG)


@pytest.mark.parametrize(
    "command", ["generate", "learn", "check", "chunk", "bake", "bank", "circuit"]
)
def test_each_command_that_takes_a_model_reads_it_alike(command):
    assert set(options.ReadingArguments.__annotations__) <= set(flags(command))


@pytest.mark.parametrize("files", NO_SETTING)
def test_each_field_of_the_schema_is_sent_by_an_editor(files):
    source = "".join(path.read_text("utf-8") for path in ROOT.glob(files))
    quoted = {re.sub("([A-Z])", r"_\1", word).lower() for word in re.findall(r'"(\w+)"', source)}
    excused = " ".join((_IN_NO_EDITOR | NO_SETTING[files]).values()).split()
    assert FIELDS - quoted == set(excused)


def test_the_manual_names_each_flag():
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    named = {flag.replace("--no-", "--") for flag in re.findall(r"--[a-z-]+", manual)}
    commands = typer.main.get_command(app).commands
    wanted = {flag for command in commands for flag in flags(command).values() if flag[:2] == "--"}
    assert wanted - named <= {"--output"}
