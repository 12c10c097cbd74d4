"""A world of version 3, seen from the side: a way on from the start, with no traps."""

import numpy as np
import pytest

import qollapse
from tests.support.living_worlds import traps
from tests.support.sampled_worlds import SOLID, named, sampled

PLAY = {"solid": SOLID, "jump": (2, 3), "seed": 1}


def land(width, **arguments):
    model = sampled("cliffs")
    (chunk,) = qollapse.chunks(model, [(0, 0)], size=(width, 12), **PLAY | arguments)
    return chunk, named(model, chunk.cells)


def test_no_place_that_the_player_gets_to_is_a_trap():
    chunk, names = land(1000)
    solid = np.isin(names, SOLID)
    x, y = chunk.start
    assert solid[y + 1, x] and not solid[y, x]
    assert [each for each in traps(solid, chunk.start, 2, 3) if each[0] > 40] == []
    before, names = land(1000, world_version=2)
    solid = np.isin(names, SOLID)
    first = next(cell for cell in before.route if solid.flat[cell + 1000])
    assert traps(solid, divmod(first, 1000)[::-1], 2, 3)


@pytest.mark.parametrize("height", [2, 6])
def test_the_way_leads_over_a_hand_made_place(height):
    hill = np.array([list(sign * 6) for sign in "-" * (11 - height) + "T" + "#" * height])
    chunk, names = land(200, places={(60, 0): hill})
    assert (names[:, 60:66] == hill).all()
    assert 60 <= chunk.start[0] < 66
    assert chunk.start not in traps(np.isin(names, SOLID), chunk.start, 2, 3)


def test_the_start_lies_past_a_place_that_nobody_can_cross():
    chunk, names = land(200, places={(60, 0): np.full((12, 3), "#")})
    assert chunk.start[0] > 62
    assert chunk.start not in traps(np.isin(names, SOLID), chunk.start, 2, 3)
