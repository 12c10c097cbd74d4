"""A world of version 3, seen from the side: a way on from the start, with no traps."""

import numpy as np
import pytest

import qollapse
from qollapse.engine.sources import resolve
from qollapse.v1.generator_pb2 import ModelSource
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


def test_a_door_closes_a_passage_beside_the_way_when_only_the_options_tell_what_is_solid():
    rows = ["", "", "      #####", "      #   D b", "      #######   ####", "", "  P", "#" * 24]
    signs, kinds = (
        "".join(row.ljust(24) for row in rows),
        {"D": "door", "b": "button", "P": "player"},
    )
    samples = {
        "tiles": [{"name": "#"}, {"name": "."}],
        "grids": [{"size": [24, 8], "cells": [int(sign != "#") for sign in signs]}],
        "entities": [
            {"kind": kind, "at": divmod(signs.index(sign), 24)[::-1], "size": [1, 1]}
            | ({"links": {"opens": 0}} if kind == "button" else {})
            for sign, kind in kinds.items()
        ],
    }
    options = {"size": (1500, 8), "seed": 1, "endless": "x", "solid": ["#"], "jump": (3, 4)}
    (land,) = qollapse.chunks(resolve(ModelSource(samples=samples)), [(0, 0)], **options)
    doors = [each.cell for each in land.entities if each.kind == "door"]
    assert doors and not set(doors) & set(land.route)
    assert all(land.cells.flat[[door - 1500, door + 1500]].tolist() == [0, 0] for door in doors)
