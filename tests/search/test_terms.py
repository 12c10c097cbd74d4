import numpy as np
from scipy.spatial.distance import pdist

import qollapse
from qollapse import Existing, Model, Rule, Tile
from qollapse.learning.weights import reweighed
from tests.blueprint.test_likeness import yards
from tests.support.data import DATA, needs_data
from tests.support.drawings import kinds
from tests.support.likeness import largest_copy


def test_large_tiles_do_not_overlap():
    hut = Tile("hut", covers=[1, 0, 0, -1, 1, -1])
    model = Model([Tile("grass"), hut], [Rule("grass", 6), Rule("hut")])
    huts = np.argwhere(qollapse.generate(model, size=(40, 40), seed=1).names == "hut")
    assert len(huts) > 100
    assert pdist(huts, "chebyshev").min() == 2


@needs_data
def test_the_huts_of_a_tiled_map_do_not_overlap():
    for seed in range(3):
        result = qollapse.generate(DATA / "cases/huts/huts.tmx", size=(48, 48), seed=seed)
        huts = np.argwhere(result.names == "1+2")
        assert len(huts) > 30
        assert pdist(huts, "chebyshev").min() >= 3


def reroll(model, earlier, seed):
    unlike = [Existing(each.tiles, each.cells.ravel().tolist()) for each in earlier]
    return qollapse.generate(
        model, size=(2, 2), seed=seed, controls=qollapse.Controls(unlike=unlike)
    )


def test_a_reroll_differs_or_says_that_it_cannot():
    first = qollapse.generate("checkerboard", size=(2, 2), seed=1)
    second = reroll("checkerboard", [first], 1)
    assert (second.cells != first.cells).all()
    assert kinds(second) == []
    assert kinds(reroll("checkerboard", [first, second], 1)) == ["same"]


def test_new_weights_scale_a_tiles_rules_and_patterns():
    pipes = reweighed(qollapse.load("pipes"), {"empty": 512})
    assert {rule.weight for rule in pipes.rules if rule.tile == "empty"} == {2}
    patterns = reweighed(qollapse.learn(yards(), pattern_size=2), {"floor": 0})
    assert "floor" not in qollapse.generate(patterns, size=(20, 20), seed=1).names


def test_a_small_sample_does_not_come_back_whole():
    model = qollapse.learn(yards())
    results = (qollapse.generate(model, size=(44, 33), seed=seed) for seed in range(4))
    assert np.mean([largest_copy(result.names, yards()) for result in results]) < 0.35
