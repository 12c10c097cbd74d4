"""What a sample has as decoration on a plain tile, as flowers and ponds are on grass."""

import numpy as np

from qollapse.blueprint.kernels.matching import REAL
from qollapse.blueprint.likeness.pyramid import Pyramid
from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.memory import kept

_PLAIN_SHARE = 0.02
"""A rarer fill, such as the inside of a roof, is no ground of its own."""
_STAMINA, _STEPS = 0.92, 16
"""A walk then crosses a grove, and gives up inside a wood."""
_MOSTLY, _BY_CHANCE = 0.55, 0.2
"""So many walks from decoration end at its ground, and from an edge between two grounds fewer. Amid
dense decoration many get lost, so twice as many as end at another ground, and some, will do."""
_LEANING = 9
"""Cells. A house may need the stones around it. What is smaller and needs others is a scrap."""
_LARGEST = 100
"""Cells. A larger thing is part of its level's layout, and would be known again at once."""


def belonging(pyramid: Pyramid, painted: Bools) -> Floats:
    """For each tile 1 if it is decoration, or else how often a walk from it meets the paint first.

    The walk is short and random, and leaves a whole thing in one step. It also ends at any other
    ground: a common tile that fills whole windows, or that is half as common as the paint.
    """
    tiles, count, alike = pyramid.tiles, pyramid.tile_count, pyramid.alike
    seen = np.bincount(tiles, minlength=count)
    uniform = (tiles[pyramid.places[:, pyramid.window.core] >> 2] == tiles[:, None]).all(axis=1)
    rival = (np.bincount(tiles, uniform, count) > 0) | (2 * seen > seen[painted].sum())
    goal = np.isin(alike, alike[painted])[tiles]
    other = (rival & (seen >= _PLAIN_SHARE * len(tiles)))[tiles] & ~goal
    walking, thing = ~goal & ~other, things_on(pyramid, int((seen * painted).argmax()))
    whole = (thing >= 0) & ~np.isin(thing, thing[~walking])
    thing = np.where(whole, thing, np.arange(len(tiles)))
    beside = pyramid.places[:, 1 : 1 + pyramid.window.near] >> 2
    cell, side = np.nonzero((thing[beside] != thing[:, None]) & walking[:, None])
    ways_out = np.bincount(thing[cell], minlength=len(tiles)).clip(1)

    def meeting(ends: Bools) -> Floats:
        chance = ends.astype(np.float64)
        for _ in range(_STEPS):
            outside = np.bincount(thing[cell], chance[beside[cell, side]], len(tiles))
            chance[walking] = _STAMINA * (outside / ways_out)[thing[walking]]
        chances: Floats = np.bincount(tiles, chance, count) / seen.clip(1)
        return np.where(seen > 0, chances, chances[alike])

    chances, enough = meeting(goal), np.minimum(2 * meeting(other) + _BY_CHANCE, _MOSTLY)
    return np.where(painted | (chances >= enough), 1.0, chances)


@kept
def things_on(pyramid: Pyramid, ground: int) -> Ints:
    """For each cell of the sample, the first cell of its thing, or -1 if that can't be set down.

    Two neighbours are of one thing if neither was ever drawn with the ground on that side. A thing
    can be set down if each of its sides may face the ground, or a thing whose sides all may.
    """
    tiles, near = pyramid.tiles, pyramid.window.near
    beside, back = pyramid.places[:, 1 : 1 + near], pyramid.window.mirrored[1 : 1 + near] - 1
    real, beside = beside & 3 == REAL, beside >> 2

    def may_face(cells: Bools) -> Bools:
        """[cell, side]: whether its tile was drawn with one of these cells there."""
        seen = np.zeros((pyramid.tile_count, near), bool)
        np.logical_or.at(seen, tiles, real & cells[beside])
        return seen[tiles]

    free = tiles == ground
    ends = may_face(free)
    bonded = real & ~ends & ~ends[beside, back]
    thing = areas(len(tiles), np.stack([np.nonzero(bonded)[0], beside[bonded]]))
    inner, sizes = real & (thing[beside] == thing[:, None]), np.bincount(thing)[thing]
    for least in (1, _LEANING):
        stuck = thing[~(inner | may_face(free)).all(axis=1)]
        free = free | (~np.isin(thing, stuck) & (least <= sizes) & (sizes <= _LARGEST))
    return np.where(free, thing, np.int32(-1))
