import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.support.data import DATA, needs_data
from tests.support.samples import csv_layer, tmx, vox, vox_shape


def asked(cli, model, *options):
    """The request, and its sketch as rows of names."""
    (request,) = cli("generate", model, *options, "--request").lines
    sketch = request["controls"]["sketch"]
    names = np.array([*sketch["names"], ""])[sketch["cells"]].reshape(sketch["size"][::-1])
    return request, names.tolist()


def painting(*colors):
    Image.fromarray(np.array([colors], np.uint8)).save("sketch.png")
    return "sketch.png"


def test_a_sketch_gives_the_size_unless_one_is_given(cli):
    Path("s.csv").write_text("sea,land,\nsea,sea,land\n")
    request, names = asked(cli, "coast", "--sketch", "s.csv")
    assert names == [["sea", "land", ""], ["sea", "sea", "land"]]
    assert request["region"]["size"] == [3, 2]
    assert asked(cli, "coast", "--sketch", "s.csv", "--size", "9x8")[0]["region"]["size"] == [9, 8]


def test_a_flat_sketch_takes_its_height_from_the_model(cli):
    Path("s.csv").write_text("solid,empty\nsolid,solid\n")
    assert asked(cli, "skyline", "--sketch", "s.csv")[0]["region"]["size"] == [2, 2, 5]


def test_colours_stand_for_the_nearest_plain_tile(cli):
    file = painting((40, 110, 220, 255), (130, 200, 90, 255), (9, 9, 9, 20))
    assert asked(cli, "coast", "--sketch", file)[1] == [["sea", "grass", ""]]


def test_a_thin_line_of_colour_is_a_road_or_a_river(cli):
    pixels = np.full((9, 9, 3), (124, 192, 92), np.uint8)
    pixels[:, 4], pixels[2], pixels[7:] = (110, 190, 235), (215, 180, 120), (50, 130, 200)
    Image.fromarray(pixels.repeat(5, axis=0).repeat(5, axis=1)).save("s.png")
    names = np.array(asked(cli, "coast", "--sketch", "s.png", "--size", "9x9")[1])
    assert names[::10, 20].tolist() == ["river", "road", "river", "river", "sea"]
    assert "river" not in np.array(asked(cli, "coast", "--sketch", "s.png")[1])


@needs_data
def test_colours_stand_for_a_terrain_by_its_art_or_its_colour_in_tiled(cli):
    file = painting((250, 205, 150, 255), (0, 0, 255, 255), (10, 240, 10, 255))
    names = asked(cli, DATA / "tiled" / "desert.tsx", "--sketch", file)[1]
    assert names == [["Desert", "Cobblestone", "Brick"]]


@needs_data
def test_a_map_of_one_layer_sketches_for_a_sample_of_several(cli):
    Path("s.tmx").write_text(tmx(csv_layer([[151, 151, 0], [151, 151, 151]])))
    names = asked(cli, DATA / "tiled" / "orthogonal-outside.tmx", "--sketch", "s.tmx")[1]
    assert names[0] == ["151+0", "151+0", ""]


def test_voxels_are_a_block_out(cli):
    Path("s.vox").write_bytes(vox(vox_shape((2, 1, 2), [(0, 0, 0, 7), (0, 0, 1, 9), (1, 0, 0, 7)])))
    assert asked(cli, "city", "--sketch", "s.vox")[1] == [
        [["solid", "solid"]],
        [["solid", "empty"]],
    ]


def test_a_share_is_a_fraction_or_a_percentage(cli):
    options = ["--share", "road,road bend=0.25", "--share", "sea=30%", "--request"]
    assert cli("generate", "coast", *options).lines[0]["controls"]["shares"] == [
        {"tiles": ["road", "road bend"], "fraction": 0.25},
        {"tiles": ["sea"], "fraction": 0.3},
    ]


def sketch_json(**fields):
    return json.dumps({"sketch": {"names": ["sea"], "size": [2, 1], "cells": [0, 0]} | fields})


@pytest.mark.parametrize(
    ("command", "text", "words"),
    [
        (
            "generate coast --sketch f.csv",
            "sea,sea\nlnad,sea",
            'f.csv, at (0, 1): unknown tile or socket "lnad". Did you mean "land"?',
        ),
        ("generate coast --controls f.json", sketch_json(names=["see"]), "the sketch, at (0, 0)"),
        ("generate coast --controls f.json", sketch_json(cells=[0]), "1 cells do not fill"),
        ("generate coast --controls f.json", sketch_json(cells=[0, 1]), "an index into the 1"),
        ("generate coast --controls f.json", sketch_json(size=[1, 1, 2]), "has 2 levels"),
        ("generate coast --controls f.json", sketch_json(size=[-2, -1]), "each 1 or more"),
        ("generate coast --sketch f.png", "no picture", "f.png: this is not a PNG"),
        ("generate coast --sketch f.csv -o f.csv", "sea,sea", "is an input"),
        ("generate coast --share sea=25", "", "from 0 to 1, not 25"),
        ("generate coast --share sea=nan", "", "from 0 to 1, not nan"),
        ("generate coast --share sea", "", "TILES=FRACTION"),
        ("generate coast --share see=0.5", "", 'Did you mean "sea"'),
        ("generate coast --sketch f.csv --method qwfc", "sea,sea", "qwfc cannot follow a sketch"),
        ("circuit pipes --size 2x2 --share cross=0.5", "", "cannot follow a share"),
        ("chunk coast --size 8x8 --at 0,0 --seed 1 --sketch f.csv", "sea,sea", "world cannot"),
    ],
)
def test_a_mistake_is_named(cli, command, text, words):
    for name in ("f.csv", "f.json", "f.png"):
        Path(name).write_text(text)
    outcome = cli(*command.split())
    assert outcome.status == 2
    assert words in outcome.err


def test_the_papers_methods_pass_over_a_models_own_shares(cli):
    shares = {"shares": [{"tiles": ["a"], "fraction": 0.5}]}
    model = {"tiles": [{"name": "a"}], "rules": [{"tile": "a"}], "controls": shares}
    Path("m.json").write_text(json.dumps(model))
    assert cli("generate", "m.json", "--size", "2x2", "--method", "cwfc", "--json").lines[0][
        "valid"
    ]
