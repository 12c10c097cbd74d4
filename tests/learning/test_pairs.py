import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import qollapse
from qollapse.formats.reading import read_samples
from qollapse.model.errors import BadInputError
from qollapse.model.lattice import LAYOUTS
from qollapse.v1.generator_pb2 import Reading, Samples
from tests.support.data import needs_data
from tests.support.dungeon import dungeon_model
from tests.support.samples import allowed_pairs, screen_pairs

grids = arrays(
    object,
    st.tuples(st.integers(1, 5), st.integers(1, 5)),
    elements=st.sampled_from([*"abcdef", ""]),
).filter(lambda grid: any(grid.flat))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("lattice", ["square", "hex"])
@settings(max_examples=20)
@given(grid=grids)
def test_the_pairs_are_those_that_touch_on_the_screen(grid, lattice, layout):
    model = qollapse.learn(grid, lattice=lattice, layout=layout, blank_is_tile=False)
    assert allowed_pairs(model) == screen_pairs(grid, layout, lattice == "hex")
    assert all(rule.weight == (grid == rule.tile).sum() for rule in model.rules)


@settings(max_examples=40)
@given(grids, st.integers(1, 8), st.booleans())
def test_symmetry_and_wrapping_add_the_pairs_of_the_moved_sample(grid, symmetry, periodic):
    whole = np.tile(grid, (2, 2)) if periodic else grid
    copies = [each for k in range(4) for each in (np.rot90(whole, k), np.rot90(whole, k)[:, ::-1])]
    model = qollapse.learn(grid, symmetry=symmetry, periodic_sample=periodic, blank_is_tile=False)
    assert allowed_pairs(model) == set().union(*map(screen_pairs, copies[:symmetry]))


def test_hexagons_turn_by_sixths():
    model = qollapse.learn([["a", "b"]], lattice="hex", symmetry=12)
    assert len({direction for tile, direction, _ in allowed_pairs(model) if tile == "a"}) == 6


def test_voxels_turn_about_z_only():
    pairs = allowed_pairs(
        qollapse.learn([[["a", "b"]], [["c", ""]]], symmetry=8, blank_is_tile=False)
    )
    assert {direction for *_, direction, other in pairs if other == "c"} == {"up"}
    assert len({direction for _, direction, other in pairs if other == "b"}) == 4


@needs_data
def test_the_dungeon_has_its_stated_pairs():
    model = dungeon_model()
    directions = [direction for _, direction, _ in allowed_pairs(model)]
    assert (len(model.tiles), directions.count("east"), directions.count("south")) == (40, 80, 68)


def test_several_samples_add_up_and_negative_ones_take_away():
    model = qollapse.learn([[*"aab"]], [[*"bba"]], negatives=[[[*"ab"]]])
    east = {a + b for a, direction, b in allowed_pairs(model) if direction == "east"}
    assert east == {"aa", "bb", "ba"}


def test_ground_keeps_the_bottom_and_the_top():
    sample = [[*"..."], [*".#."], [*"###"], [*"###"]]
    for seed in range(5):
        names = qollapse.generate(qollapse.learn(sample, ground=True), size=(9, 9), seed=seed).names
        assert (set(names[0]), set(names[-1])) == ({"."}, {"#"})


def test_a_background_is_damped_only_where_pairs_are_missing():
    def factors(grid):
        return [factor.times for rule in qollapse.learn(grid).rules for factor in rule.factors]

    grid = np.full((8, 8), "sand", object)
    grid[2:4, 2:4] = "rock"
    assert factors(grid) == []
    grid[2:4, 2:4] = [["nw", "ne"], ["sw", "se"]]
    assert 0 < factors(grid)[0] < 0.6


@pytest.mark.parametrize(
    ("grid", "reading", "message"),
    [
        ({"size": [2, 2], "cells": [0]}, {}, "sample 1: 1 cells do not fill 2×2"),
        ({"size": [0, 2]}, {}, "each 1 or more"),
        ({"size": [1, 1], "cells": [3]}, {}, "an index into the 1 tiles"),
        ({"size": [1, 1], "cells": [-1]}, {}, "the sample is empty"),
        ({"size": [1, 1], "cells": [0]}, {"symmetry": 9}, "symmetry must be 1 to 8"),
        ({"size": [1, 1], "cells": [0]}, {"pattern_size": 0}, "must be 1 or more"),
        ({"size": [1, 1], "cells": [0]}, {"pattern_size": 2}, "no window of 2×2 fits"),
        ({"size": [1, 1], "cells": [0]}, {"subset": "a"}, "is for a tile set or"),
    ],
)
def test_a_bad_sample_is_explained(grid, reading, message):
    with pytest.raises(BadInputError, match=message):
        read_samples(Samples(tiles=[{"name": "a"}], grids=[grid]), Reading(**reading))


def test_inferring_completes_a_chain_of_pairs_but_for_negative_ones():
    def east(**options):
        model = qollapse.learn(
            [list("ab"), list("cb"), list("cd"), list("ef"), list("gd")], **options
        )
        return {near + far for near, side, far in allowed_pairs(model) if side == "east"}

    assert east(infer_pairs=True) - east() == {"ad", "gb"}
    assert east(infer_pairs=True, negatives=[[list("ad")]]) - east() == {"gb"}
