"""Streets that cut the land into blocks, and buildings that line them with their doors to them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from qollapse.learning.kits.buildings import jobs
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.kit import Building
from qollapse.model.run import Run
from qollapse.towns.book import FREE, STEPS, Book, beside, grown, parts, sides_of
from qollapse.towns.growing import grown_to, lengths, shape_at

_DIRECTIONS = ("east", "north", "west", "south")
# An example without streets gets lanes of this width all the same, with nothing on them.
_LANE = 2
# Each size is this many times as likely as the next further from the example's.
_FALL = 1.7
# In storeys: the most that the ground under a building may rise, where there is a choice.
_STEEPEST = 0.8
_MORE_STOREYS = 2
_TRIES = 3


class Land(NamedTuple):
    """[x, y]"""

    heights: Ints
    """The cells that may be built on above each column."""
    streets: Bools
    """Those that there are already."""
    ground: Floats
    """In storeys."""


def laid_out(
    land: Land, depth: int, density: float, book: Book, chance: Generator, run: Run
) -> Ints:
    """The jobs of the columns that may be built on. The others are FREE."""
    usable = land.heights > 0
    streets = land.streets if land.streets.any() else _streets(usable, book, chance)
    plan = np.full((*usable.shape, depth), FREE, np.int32)
    plan[usable] = book.air
    builder = _Builder(plan, land, usable & ~streets, density, book, chance)
    builder.line(streets, _STEEPEST, run)
    if not builder.count:
        builder.line(streets, np.inf, run)
    if not builder.count:
        streets = land.streets
        builder.free = usable & ~streets
        builder.put_anywhere()
    is_bare = usable & (plan[..., 0] == book.air)
    plan[is_bare, 0] = book.job(jobs.YARD)
    # Nothing stands in a lane or before a door, unless the yard has nothing but props.
    plan[is_bare & (streets | builder.paths), 0] = book.job(jobs.PATH, jobs.YARD)
    if book.town.street_width:
        by_sides = np.array([book.job(jobs.street(sides), jobs.YARD) for sides in range(16)])
        plan[..., 0] = np.where(streets & usable, by_sides[_ways(streets)], plan[..., 0])
    return plan


def _ways(streets: Bools) -> Ints:
    """A street that reaches the edge goes on past it."""
    sides = sides_of(streets)
    for side in range(4):
        at_edge = ~beside(np.ones_like(streets), side)
        sides |= (at_edge & (sides == 1 << (side + 2) % 4)).astype(np.int32) << side
    return sides


def _streets(usable: Bools, book: Book, chance: Generator) -> Bools:
    """Each runs across a block from side to side, so all are joined."""
    fronted = [each for each in book.town.buildings if each.front in ("east", "west", "")]
    lot = np.median([each.size[0] + each.setback for each in fronted or book.town.buildings])
    width, streets = book.town.street_width or _LANE, np.zeros_like(usable)
    least = int(2 * lot) + 2
    columns = np.argwhere(usable)
    blocks = [(columns.min(axis=0), columns.max(axis=0) + 1)] if len(columns) else []
    first = blocks[0] if blocks else None
    while blocks:
        low, high = blocks.pop()
        assert first is not None
        # A block at the land's edge has a street on one side only, so it needs one row of lots.
        before = np.where(low == first[0], int(lot) + 1, least)
        after = np.where(high == first[1], int(lot) + 1, least)
        slack = high - low - before - after - width
        axis = int((high - low + chance.random(2)).argmax())
        axis = axis if slack[axis] >= 0 else 1 - axis
        is_small = (high - low).max() < 2 * least and streets.any()
        if slack[axis] < 0 or is_small:
            continue
        cuts = low[axis] + before[axis] + chance.permutation(slack[axis] + 1)[:6]
        boxes = [_strip(low, high, axis, cut, width) for cut in cuts]
        is_tight = [
            grown(streets)[box].sum() > 2 * width and not streets[box].any() for box in boxes
        ]
        best = int(np.argmax([usable[box].sum() for box in boxes] - np.array(is_tight) / 2))
        streets[boxes[best]] = True
        blocks.append((low, np.where(np.arange(2) == axis, cuts[best], high)))
        blocks.append((np.where(np.arange(2) == axis, cuts[best] + width, low), high))
    pieces = parts(streets & usable)
    return np.asarray(pieces == np.bincount(pieces.ravel(), minlength=2)[1:].argmax() + 1)


def _strip(low: Ints, high: Ints, axis: int, cut: int, width: int) -> tuple[slice, ...]:
    return tuple(slice(cut, cut + width) if a == axis else slice(low[a], high[a]) for a in (0, 1))


class _Builder:
    def __init__(
        self, plan: Ints, land: Land, free: Bools, density: float, book: Book, chance: Generator
    ) -> None:
        self._plan, self._land, self._book, self._chance = plan, land, book, chance
        self._density, self.free, self.count = density, free, 0
        self.paths = np.zeros_like(free)
        self._slopes = np.hypot(*(np.gradient(np.pad(land.ground, 1, "edge"))))[1:-1, 1:-1]

    def line(self, streets: Bools, steepest: float, run: Run) -> None:
        """Go along each side of each street, and build wherever a building fits."""
        for side in self._chance.permutation(4).tolist():
            own = [b for b in self._book.town.buildings if b.front in (_DIRECTIONS[side], "")]
            for x, y in np.argwhere(beside(streets, side) & ~streets).tolist() if own else ():
                run.check()
                for attempt in range(_TRIES) if self.free[x, y] else ():
                    building = own[self._chance.integers(len(own))]
                    size = self._size(building, self._land.heights[x, y], attempt == _TRIES - 1)
                    if size and self._put_at_street(
                        building, size, (x, y), side, streets, steepest
                    ):
                        break

    def put_anywhere(self) -> None:
        buildings = self._book.town.buildings
        for x, y in np.argwhere(self.free).tolist():
            for building in (buildings[n] for n in self._chance.permutation(len(buildings))):
                for smallest in (False, True) if self.free[x, y] else ():
                    size = self._size(building, self._land.heights[x, y], smallest)
                    if size and self._fits((x, y), size, np.inf):
                        self._put(building, (x, y), size)
                        break

    def _size(self, building: Building, height: int, smallest: bool) -> tuple[int, ...] | None:
        size = []
        for axis, own in enumerate(building.size):
            choices = np.array(lengths(building, axis))
            most = min(height, own + min(own - 1, _MORE_STOREYS))
            choices = choices[choices <= most] if axis == 2 else choices[choices >= own - 1]
            if not len(choices):
                return None
            odds = _FALL ** -np.abs(choices - own).astype(float)
            drawn = choices[np.searchsorted(odds.cumsum(), self._chance.random() * odds.sum())]
            size.append(int(choices[0] if smallest and axis < 2 else drawn))
        return tuple(size)

    def _put_at_street(
        self,
        building: Building,
        size: tuple[int, ...],
        kerb: tuple[int, int],
        side: int,
        streets: Bools,
        steepest: float,
    ) -> bool:
        corner, axis = list(kerb), side % 2
        outwards = STEPS[side][axis]
        corner[axis] -= outwards * building.setback + (size[axis] - 1) * (outwards > 0)
        along = slice(kerb[1 - axis], kerb[1 - axis] + size[1 - axis])
        street = np.take(streets, kerb[axis] + outwards, axis)[along]
        if not self._fits(corner, size, steepest) or not street.all():
            return False
        path = [along, along]
        ends = sorted((kerb[axis], kerb[axis] - outwards * building.setback))
        path[axis] = slice(ends[0], ends[1] + 1)
        if (self._plan[path[0], path[1], 0] != self._book.air).any():
            return False
        self.paths[*path], self.free[*path] = True, False
        self._put(building, corner, size)
        return True

    def _fits(self, corner: Sequence[int], size: tuple[int, ...], steepest: float) -> bool:
        x, y = corner
        box = np.s_[x : x + size[0], y : y + size[1]]
        if min(x, y) < 0 or self.free[box].shape != size[:2] or not self.free[box].all():
            return False
        rise = np.ptp(self._land.ground[box]) + self._slopes[box].mean()
        return bool(self._land.heights[box].min() >= size[2] and rise <= steepest)

    def _put(self, building: Building, corner: Sequence[int], size: tuple[int, ...]) -> None:
        """A lot that stays vacant takes as much room as its building would."""
        (x, y), (width, depth, height) = corner, size
        self.free[max(x - 1, 0) : x + width + 1, max(y - 1, 0) : y + depth + 1] = False
        if self.count and self._chance.random() > self._density:
            return
        self.count += 1
        shape = shape_at(building, size, self._chance)
        own = grown_to(shape, building, self._book)
        box = self._plan[x : x + width, y : y + depth, :height]
        box[shape[..., 0] >= 0] = own[shape[..., 0] >= 0]
