"""Levels to route through, and a player who shares no code with the package."""

import itertools
import re

import numpy as np

import qollapse
from tests.support.data import DATA
from tests.support.dungeon import dungeon_grid

AIR = ("-", "{", "}", "(blank)")
_CLOCKWISE = {0: 22, 22: 10, 10: 16, 16: 0}
_TRACK = {3: "corner", 4: "finish", 6: "straight"}


def text_level():
    """Its names as [y, x]."""
    rows = (DATA / "text" / "platform-specific.lvl").read_text().split()
    return np.array([list(row) for row in rows])


def platformer_level():
    names, grid = dungeon_grid("scenes/platformer.tscn")
    return np.array([*names, "(blank)"])[grid]


def racing_model(turns=1):
    """The GridMap of racing.tscn as a flat map. A tile is named after its mesh and its turn."""
    scene = (DATA / "scenes" / "racing.tscn").read_text()
    numbers = re.search(r'"cells": PackedInt32Array\((.*?)\)', scene)[1].split(",")
    x, y, packed = np.array(numbers, int).reshape(-1, 3).T
    x, y = (c.astype(np.int16) - c.astype(np.int16).min() for c in (x, y))
    item, turn, samples = packed & 0xFFFF, packed >> 16, []
    for quarter in range(turns):
        names = np.empty((y.max() + 1, x.max() + 1), object)
        names[y, x] = [f"{_TRACK.get(i, i)}@{t}" for i, t in zip(item, turn, strict=True)]
        samples.append(np.rot90(names, -quarter))
        turn = [_CLOCKWISE[each] for each in turn]
    return qollapse.learn(*samples)


def tiles_like(model, *starts):
    return tuple(name for name in model.names if name.startswith(starts))


def solid_tiles(model):
    return [name for name in model.names if name not in AIR]


def can_jump_through(solid, stops, rise, reach):
    """`solid` is [y, x], and the stops are (x, y)."""
    height, width = solid.shape

    def clear(x, y):
        return 0 <= x < width and 0 <= y < height and not solid[y, x]

    def stands(x, y):
        return clear(x, y) and y + 1 < height and solid[y + 1, x]

    def moves(x, y):
        for up in itertools.takewhile(lambda up: clear(x, y - up), range(rise + 1)):
            for side in (-1, 1):
                for far in range(1, reach + 1):
                    at = (x + side * far, y - up)
                    if not clear(*at):
                        break
                    while clear(*at) and not stands(*at):
                        at = (at[0], at[1] + 1)
                    if stands(*at):
                        yield at

    return all(stands(*stop) for stop in stops) and reaches(stops, lambda at: moves(*at))


def reaches(stops, moves):
    return all(goal in spread(start, moves) for start, goal in itertools.pairwise(stops))


def spread(start, moves):
    seen, waiting = {start}, [start]
    while waiting:
        new = set(moves(waiting.pop())) - seen
        seen |= new
        waiting += new
    return seen


def is_one_ring(cells, moves):
    """Each of the cells is joined to two others, and all to each other."""
    twice = all(len(set(moves(cell))) == 2 for cell in cells)
    return bool(cells) and twice and spread(min(cells), moves) == set(cells)


def steps_on(held):
    """The cells that a mask [y, x] holds, and the moves among them."""
    cells = {(int(x), int(y)) for y, x in np.argwhere(held)}
    around = ((1, 0), (0, 1), (-1, 0), (0, -1))
    return cells, lambda at: {(at[0] + x, at[1] + y) for x, y in around} & cells
