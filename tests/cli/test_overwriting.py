"""No command replaces the user's work unasked, and a rerun needs no flag."""

import json
from pathlib import Path

import pytest

import qollapse
from qollapse.api.local import Local
from tests.support import ldtk
from tests.support.samples import atlas, png

SIDE = "sky,sky,sky\nsky,rock,sky\nrock,rock,rock\n"
ART = {"tiles": [{"name": "a", "image": "art.png"}], "rules": [{"tile": "a"}]}


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def refused(cli, monkeypatch):
    """Runs a command that must change nothing, and must not get as far as solving."""

    def no_work(*_):
        yield pytest.fail("the work was started")

    def call(cause, *arguments):
        before = files()
        with monkeypatch.context() as patch:
            patch.setattr(Local, "contents", no_work)
            outcome = cli(*arguments)
        assert (outcome.status, files()) == (2, before), outcome.err
        assert cause in outcome.err
        assert "--overwrite" in outcome.err

    return call


def test_a_models_old_snapshot_does_not_replace_its_ldtk_project(cli, refused):
    first = ldtk.level("First", 1, [[1, 1, 2], [1, 2, 2]])
    Path("game.ldtk").write_text(ldtk.project(first))
    assert cli("learn", "game.ldtk", "-o", "m.json").status == 0
    Path("game.ldtk").write_text(ldtk.project(first, ldtk.level("Added", 2, [[1, 2]])))
    refused("is an input", "generate", "m.json", "-o", "game.ldtk")


def test_a_models_sample_is_an_input_even_if_qollapse_made_it(cli, refused):
    assert cli("generate", "checkerboard", "-o", "side.csv").status == 0
    assert cli("learn", "side.csv", "-o", "m.json").status == 0
    refused("is an input", "generate", "m.json", "-o", "side.csv")
    assert cli("generate", "checkerboard", "--size", "4x4", "-o", "side.csv").status == 0
    assert cli("learn", "side.csv", "-o", "m.json").status == 0


@pytest.mark.parametrize("command", ["distribution", "circuit"])
def test_a_figure_does_not_replace_tile_art(refused, command):
    Path("art.png").write_bytes(png(atlas()[:, :4]))
    Path("m.json").write_text(json.dumps(ART))
    refused("is an input", command, "m.json", "--size", "2x1", "-o", "art.png")


def test_learning_again_keeps_edited_weights(cli, refused):
    Path("side.csv").write_text(SIDE)
    assert cli("learn", "side.csv", "-o", "m.json").status == 0
    Path("m.json").write_text(Path("m.json").read_text().replace('"weight": ', '"weight": 1'))
    refused("was changed since", "learn", "side.csv", "-o", "m.json")
    assert cli("learn", "side.csv", "-o", "m.json", "--overwrite").status == 0


def test_a_text_level_does_not_replace_a_script(refused):
    Path("level.txt").write_text("####\n#..#\n####\n")
    Path("player.gd").write_text("extends Node\n")
    refused("player.gd", "generate", "level.txt", "-o", "player.gd")


def test_a_picture_of_tiles_that_is_the_users_or_another_maps_stays(cli, refused):
    Path("map.tiles.png").write_bytes(png(atlas()))
    refused("map.tiles.png", "generate", "pipes", "-o", "map.tmx")
    Path("map.tiles.png").unlink()
    for model in ("checkerboard", "hexmap", "pipes"):
        assert cli("generate", model, "-o", "map.tmx").status == 0
    Path("map.tmx").rename("kept.tmx")
    refused('needed as it is by "kept.tmx"', "generate", "checkerboard", "-o", "map.tmx")
    assert cli("generate", "pipes", "-o", "map.tmj").status == 0


@pytest.mark.parametrize(
    ("mine", "command"),
    [
        ("a-07.csv", "generate pipes --count 12 -o a.csv"),
        ("c/circuit-0001.qasm", "generate checkerboard --method qwfc --save-circuits c"),
        ("qollapse-demo/skyline.png", "demo"),
        ("qollapse-paper/findings.json", "paper"),
        ("b/bundle.json", "bundle --platform linux-x64 -o b"),
    ],
)
def test_each_of_a_commands_files_is_checked_first(refused, mine, command):
    Path(mine).parent.mkdir(exist_ok=True)
    Path(mine).write_text("mine")
    refused("is there already", *command.split())


def test_in_python_a_file_that_was_given_as_an_argument_is_an_input(tmp_path):
    path = tmp_path / "a.csv"
    qollapse.generate("checkerboard", size=(2, 4)).save(path)
    result = qollapse.generate("pipes", mask=path)
    with pytest.raises(qollapse.BadInputError, match=r"is an input.*overwrite=True"):
        result.save(path)
    result.save(path, overwrite=True)
    assert path.read_text().split() == [",".join(row) for row in result.names]
