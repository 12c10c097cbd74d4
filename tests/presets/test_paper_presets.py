import json

import numpy as np
import pytest

import qollapse
from qollapse.learning.images import pixels_of
from qollapse.model.errors import BadInputError
from qollapse.presets import preset
from tests.support.data import DATA, needs_data


@needs_data
@pytest.mark.parametrize("name", ["checkerboard", "pipes", "hexmap", "platformer", "skyline"])
def test_a_preset_is_the_papers_model_rule_for_rule(name):
    paper = json.loads((DATA / "paper" / "models" / f"{name}.json").read_text())
    model = preset(name)
    assert model.lattice == paper["lattice"]
    assert list(model.names) == [tile["name"] for tile in paper["tiles"]]
    assert [
        (rule.tile, rule.weight, {d: list(n.tiles) for n in rule.neighbors for d in n.directions})
        for rule in model.rules
    ] == [
        (rule["tile"], rule["weight"], {n["directions"][0]: n["tiles"] for n in rule["neighbors"]})
        for rule in paper["rules"]
    ]


def test_the_platformers_bottom_row_is_ground():
    assert set(qollapse.generate("platformer", size=(40, 6), seed=1).names[-1]) == {"ground"}


def test_a_pipes_picture_reaches_the_sides_that_its_name_says():
    for tile in preset("pipes").tiles:
        bright = pixels_of(tile.image_data)[..., :3].min(axis=2) > 100
        sides = {"e": bright[24, -1], "n": bright[0, 24], "w": bright[24, 0], "s": bright[-1, 24]}
        named = {"empty": "", "cross": "enws"}.get(tile.name, tile.name)
        assert {side for side, reached in sides.items() if reached} == set(named)


def test_mirrored_pipes_still_join():
    names = qollapse.generate("pipes", size=(8, 6), mirror=["x"], seed=2).names
    swapped = np.vectorize({"nw": "ne", "ne": "nw", "sw": "se", "se": "sw"}.get)(names, names)
    assert (swapped == names[:, ::-1]).all()
    assert (swapped != names).any()


def test_a_misspelled_preset_gets_a_suggestion():
    with pytest.raises(BadInputError, match='Did you mean "pipes"'):
        preset("pipse")
