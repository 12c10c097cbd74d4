"""One of the example's buildings at another size."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from qollapse.learning.kits.buildings import jobs
from qollapse.learning.kits.buildings.cladding import GROUND, MIDDLE, UPPER
from qollapse.model.arrays import Bools, Ints
from qollapse.model.kit import Building, Growth
from qollapse.model.memory import kept
from qollapse.towns.book import FREE, Book, beside, cells_of, sides_of

STOREYS = (GROUND, MIDDLE, UPPER)


class _Slice(NamedTuple):
    source: int
    is_copy: bool
    """It is to look just as in the example. Of a repeated slice, only one is."""


@kept
def lengths(building: Building, axis: int, roof: bool = False) -> list[int]:
    """All that it can have along an axis, up to twice its own and four more. A `roof` has no door,
    so it can do without any slice that repeats."""
    own, growths = building.size[axis], _growths(building, axis)
    found = set(range(own - sum(_is_spare(each, own, roof) for each in growths), own + 1))
    for period in {each.last - each.first + 1 for each in growths}:
        found |= set(range(own, 2 * own + 5, period))
    return sorted(found)


def storeys_of(body: Bools) -> Ints:
    """An index into STOREYS for each cell."""
    return np.where(~beside(body, 5), 0, np.where(beside(body, 4), 1, 2)).astype(np.int32)


def shape_at(building: Building, size: Sequence[int], chance: Generator) -> Ints:
    """[x, y, z, 3]: what `grown_to` takes. Each cell has its tile in the example or -1, whether it
    is to be a copy of that, and the sides that were bare there."""
    picks = [np.array(_slices(building, axis, size[axis], chance)).T for axis in range(3)]
    cells, at = cells_of(building), np.ix_(*(sources for sources, _ in picks))
    x, y, z = np.ix_(*(copies for _, copies in picks))
    # Storeys are alike, so that windows lie above each other.
    return np.stack([cells[at], x & y & (z | 1), 15 - sides_of(cells >= 0)[at]], axis=-1)


def grown_to(shape: Ints, building: Building, book: Book) -> Ints:
    """Each cell's job, or FREE outside the building."""
    tiles, is_copy, was_bare = np.moveaxis(shape, -1, 0)
    solid = tiles >= 0
    body = solid & beside(solid, 4)
    bare = 15 - sides_of(solid)
    for side in range(4):
        # Two roofs that both ended here stay two, with a valley between them.
        both = was_bare >> side & beside(was_bare, side) >> (side + 2) % 4 & 1
        bare |= (both & solid & ~body) << side
    storeys, found = storeys_of(body), np.full(tiles.shape, FREE, np.int32)
    is_raised = beside(solid, 5) & np.isin(tiles, cells_of(building)[..., 0])
    for at in map(tuple, np.argwhere(solid).tolist()):
        tile, sides = int(tiles[at]), int(bare[at])
        copy, like = jobs.copy(tile, sides), jobs.like(tile, sides)
        wall = jobs.wall(building.style, STOREYS[storeys[at]], sides) if body[at] else ""
        order = (wall,) if is_raised[at] else (copy, like, wall) if is_copy[at] else (like, wall)
        found[at] = book.job(*order, copy)
    return found


def _growths(building: Building, axis: int) -> list[Growth]:
    return [each for each in building.growths if each.axis == axis]


def _is_spare(growth: Growth, length: int, roof: bool) -> bool:
    return growth.first == growth.last and (
        growth.spare or (roof and 0 < growth.first < length - 1)
    )


def _slices(building: Building, axis: int, length: int, chance: Generator) -> list[_Slice]:
    own, growths = building.size[axis], _growths(building, axis)
    counts, more = dict.fromkeys(growths, 1), length - own
    if more < 0:
        shuffled = (growths[n] for n in chance.permutation(len(growths)))
        spare = [each for each in shuffled if _is_spare(each, own, roof=True)]
        counts |= dict.fromkeys(sorted(spare, key=lambda each: not each.spare)[:-more], 0)
    while more > 0:
        fitting = [each for each in growths if more % (each.last - each.first + 1) == 0]
        growth = fitting[chance.integers(len(fitting))]
        counts[growth] += 1
        more -= growth.last - growth.first + 1
    starting, found, source = {each.first: each for each in growths}, [], 0
    while source < own:
        growth = starting.get(source, Growth(axis, source, source))
        run, count = range(growth.first, growth.last + 1), counts.get(growth, 1)
        outermost = 0 if 2 * source < own else count - 1
        found += [
            _Slice(each, number == outermost or len(run) == own > 1)
            for number in range(count)
            for each in run
        ]
        source = growth.last + 1
    return found
