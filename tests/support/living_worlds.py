"""A small level for worlds of version 3, and checks that share no code with the generator."""

from collections import Counter

import numpy as np

from qollapse.engine.sources import resolve
from qollapse.v1.generator_pb2 import ModelSource
from tests.support.data import ROOT

STORED = ROOT / "tests" / "fixtures" / "v3" / "worlds"
MINES = """
##############################
##############################
###......########.......######
###.c.c..########..1.2..######
###......########.......######
###.P......................###
###.....#########...ab.....###
#####..##########...de...#####
#####..##########........#####
#####..##########..c.....#####
#####..############..#########
####.....##########..#########
####..c..##########..#########
####.....#########......######
####...............cc...######
######...#########......######
##################...T..######
##############################
##############################
""".split()  # noqa: SIM905
KINDS = {"P": "player", "c": "coin", "T": "chest", "1": "lever", "2": "lamp"}


def mines():
    """Rooms in rock that collides as an area, with a well of four tiles and a lever for a lamp."""
    signs = "".join(MINES)
    names, width = list("#.abde"), len(MINES[0])
    found = [(cell, KINDS[sign]) for cell, sign in enumerate(signs) if sign in KINDS]
    lamp = [kind for _, kind in found].index("lamp")
    entities = [
        {"kind": kind, "at": divmod(cell, width)[::-1], "size": [1, 1]}
        | ({"links": {"lights": lamp}} if kind == "lever" else {})
        for cell, kind in found
    ]
    cells = [names.index("." if sign in KINDS else sign) for sign in signs]
    samples = {
        "tiles": [{"name": name} for name in names],
        "grids": [{"size": [width, len(MINES)], "cells": cells}],
        "entities": entities,
        "areas": [{"name": "Collision", "cells": [n for n, c in enumerate(cells) if c != 1]}],
    }
    return resolve(ModelSource(samples=samples))


def pieces(floor):
    """For each (x, y) of a mask [y, x], the first cell of its piece."""
    left, found = {(x, y) for y, x in np.argwhere(floor).tolist()}, {}
    while left:
        waiting = [first := left.pop()]
        for x, y in waiting:
            found[x, y] = first
            beside = left & {(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)}
            left -= beside
            waiting += beside
    return found


def network(floor):
    """The cells of the largest piece, and their share of all."""
    found = pieces(floor)
    ((main, count),) = Counter(found.values()).most_common(1)
    return {cell for cell, first in found.items() if first == main}, count / len(found)


def traps(solid, start, rise, reach):
    """The places to stand that a player gets to in [y, x], and never from there to its east end."""
    height, width = solid.shape
    rows = solid.tolist()

    def moves(x, y):
        for top in range(y, max(y - rise, 0) - 1, -1):
            if rows[top][x]:
                return
            for sign in (1, -1):
                for far in range(x + sign, x + sign * (reach + 1), sign):
                    if not 0 <= far < width or rows[top][far]:
                        break
                    below = [low for low in range(top + 1, height) if rows[low][far]]
                    yield from ((far, low - 1) for low in below[:1])

    reached, sources = [start], {start: []}
    for here in reached:
        for there in moves(*here):
            reached += [there] * (there not in sources)
            sources.setdefault(there, []).append(here)
    free = [each for each in reached if each[0] >= width - 40]
    for here in free:
        free += sources.pop(here, [])
    return sorted(sources)


def rows_as_drawn(cells, sample, least):
    """In how many places `least` cells or more hold rare tiles, all placed as in the sample.

    A rare tile is one that the sample has up to four times, such as a part of a house.
    """
    votes = Counter()
    for tile in np.flatnonzero(np.bincount(sample[sample >= 0]) <= 4):
        shifts = np.argwhere(cells == tile)[:, None] - np.argwhere(sample == tile)
        votes.update(map(tuple, shifts.reshape(-1, 2).tolist()))
    return sum(1 for count in votes.values() if count >= least)
