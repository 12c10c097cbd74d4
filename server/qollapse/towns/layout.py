"""Buildings that line the streets, with their doors to them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from qollapse.learning.kits.buildings import jobs
from qollapse.learning.sample import SQUARE
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.kit import Building
from qollapse.model.run import Run
from qollapse.towns.book import FREE, STEPS, Book, beside
from qollapse.towns.growing import grown_to, lengths, shape_at
from qollapse.towns.streets import ways

# Each size is this many times as likely as the next further from the example's.
_FALL = 1.7
# In storeys: how much the ground under a building may rise. The flat lots are taken first.
_STEEPEST = (0.8, 3.0)
# In storeys: the eaves stay this far above the slope behind a building.
_HEADROOM = 0.4
_MORE_STOREYS = 2
_TRIES = 3


class Land(NamedTuple):
    """[x, y]"""

    heights: Ints
    """The cells that may be built on above each column."""
    streets: Bools
    """Also those that lie there already."""
    ground: Floats
    """In storeys."""


def laid_out(
    land: Land, depth: int, density: float, book: Book, chance: Generator, run: Run
) -> Ints:
    """The jobs of the columns that may be built on. The others are FREE, but for streets."""
    usable = land.heights > 0
    streets = land.streets
    plan = np.full((*usable.shape, depth), FREE, np.int32)
    plan[usable] = book.air
    builder = _Builder(plan, land, usable & ~streets, density, book, chance)
    for steepest in _STEEPEST if land.ground.any() else _STEEPEST[:1]:
        builder.line(streets, steepest, run)
    if not builder.count:
        streets, builder.free = streets & ~usable, usable.copy()
        builder.put_anywhere()
    is_bare = usable & (plan[..., 0] == book.air)
    plan[is_bare, 0] = book.job(jobs.YARD)
    # Nothing stands in a lane or before a door, unless the yard has nothing but props.
    plan[is_bare & (streets | builder.paths), 0] = book.job(jobs.PATH, jobs.YARD)
    if book.town.street_width:
        by_sides = np.array([book.job(jobs.street(sides), jobs.YARD) for sides in range(16)])
        plan[..., 0] = np.where(streets, by_sides[ways(streets)], plan[..., 0])
    return plan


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
            own = [b for b in self._book.town.buildings if b.front in (SQUARE.directions[side], "")]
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
        ground = self._land.ground
        under = ground[corner[0] : corner[0] + size[0], corner[1] : corner[1] + size[1]]
        at_door = np.take(ground, kerb[axis] + outwards, axis)[along].mean()
        if under.max() - at_door > max(size[2] - max(building.roof_layers, 1) - _HEADROOM, 0):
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
