"""Editors get advice with its options apart."""

import json
import re

import typer

from qollapse.cli.main import app
from qollapse.model.errors import BadInputError, ForbiddenError, quote
from qollapse.model.note import Note
from qollapse.wire.failures import failure_text
from qollapse.wire.sentences import note_message, sentences_of
from tests.support.data import ROOT


def test_a_notes_advice_names_its_option_and_its_message_stays():
    text = "Kept the border. To turn that off, pass --no-ground. Or draw more."
    message = note_message(Note("frame", text))
    assert message.message == text
    assert [(each.text, each.options) for each in message.sentences] == [
        ("Kept the border.", []),
        ("To turn that off, use {no-ground}.", ["no-ground"]),
        ("Or draw more.", []),
    ]


def test_a_users_names_are_no_options():
    name = quote('a. b" pass --flat')
    assert sentences_of(f"my --flat map.csv is odd. Rename {name}.") == []
    assert sentences_of(f"A set is used. --subset chooses {name}.")[1:] == [
        {"text": f"{{subset}} chooses {name}.", "options": ["subset"]}
    ]


def test_a_failure_has_sentences_unless_its_flag_is_the_sidecars():
    asked = json.loads(failure_text(BadInputError("no grid was found. Give --tile-size.")))
    assert asked["sentences"][1] == {"text": "Give {tile-size}.", "options": ["tile-size"]}
    refused = ForbiddenError("IBM devices are off. Start it with --allow-ibm.")
    assert "sentences" not in json.loads(failure_text(refused))


def test_the_editors_have_names_only_for_real_options():
    parameters = typer.main.get_command(app).commands["generate"].params
    flags = {flag for each in parameters for flag in (*each.opts, *each.secondary_opts)}
    for file in (
        "blender_addon/sidecar/sentences.py",
        "godot_addon/addons/qollapse/client/sentences.gd",
    ):
        options = re.findall(r'^\s+"([a-z-]+)": ', (ROOT / file).read_text("utf-8"), re.MULTILINE)
        assert options and {f"--{option}" for option in options} <= flags
