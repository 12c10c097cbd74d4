import numpy as np
import pytest

import qollapse
from tests.support.drawings import kinds, learned, message
from tests.support.samples import allowed_pairs

# A road is named after its open sides. The items of a GridMap turn, and have no mirror images.
LOOP = [
    "x  x  x  x  x  x",
    "x  es ew ew sw x",
    "x  en ew ew nw x",
    "x  x  x  x  x  x",
]
TURNS = {"ew": "ns", "ns": "ew", "es": "en", "en": "nw", "nw": "sw", "sw": "es"}
OPPOSITE = {"e": "w", "w": "e", "n": "s", "s": "n"}


def loop(turning):
    tiles = [{"name": name, "counterparts": {"turned": to}} for name, to in turning.items()]
    return message(np.array([[row.split() for row in LOOP]], object), turning=tiles)


def roads_join(model):
    return all((side[0] in a) == (OPPOSITE[side[0]] in b) for a, side, b in allowed_pairs(model))


@pytest.mark.parametrize("symmetry", [2, 4, 8])
def test_tiles_turn_with_the_sample_so_roads_still_join(symmetry):
    model = learned(loop(TURNS), symmetry=symmetry)
    assert roads_join(model)
    assert ("ns" in model.names) == (symmetry > 2)
    assert model.learned.unmirrored
    assert kinds(model) == ["unmirrored"]
    assert not roads_join(learned(loop({}), symmetry=symmetry))


def test_a_tile_that_fills_areas_is_not_turned():
    names = np.full((1, 7, 7), "x", object)
    names[0, 1, 1:3] = "ew"
    turns = TURNS | {"x": "y", "y": "x"}
    tiles = [{"name": name, "counterparts": {"turned": to}} for name, to in turns.items()]
    model = learned(message(names, turning=tiles), symmetry=8)
    assert set(model.names) == {"x", "ew", "ns"}
    assert ("ns", "east", "x") in allowed_pairs(model)


def test_a_content_uses_the_turned_tiles():
    result = qollapse.generate(learned(loop(TURNS), symmetry=8), size=(24, 24, 1), seed=1)
    assert {"ns", "ew"} <= set(result.names.flat)


def test_a_sparse_sample_gains_pairs_that_keep_its_roads_joined():
    drawn, model = allowed_pairs(learned(loop({}))), learned(loop(TURNS))
    assert allowed_pairs(model) > drawn
    assert ("es", "east", "sw") in allowed_pairs(model) - drawn
    assert roads_join(model)
    assert (model.names, kinds(model)) == (learned(loop({})).names, ["loosened"])
    assert allowed_pairs(learned(loop(TURNS), symmetry=1)) == drawn


def test_one_stray_pair_does_not_spread():
    def faults(**reading):
        samples = loop(TURNS)
        names = [tile.name for tile in samples.tiles]
        samples.grids.add(size=[2, 1, 1], cells=[names.index("ew"), names.index("x")])
        pairs = allowed_pairs(learned(samples, **reading))
        return sum((side[0] in a) != (OPPOSITE[side[0]] in b) for a, side, b in pairs)

    assert faults() == 2
    assert faults(infer_pairs=True) > 10
