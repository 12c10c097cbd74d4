"""A way east through a side view that never ends.

The background has one, and a block is only ever replaced by one that has a way between the same two
places to stand. Those places are marked in the states of the top row, so they go wherever a block
does.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.errors import QollapseError
from qollapse.model.run import Run
from qollapse.world.box import seed_of
from qollapse.world.layers import Solved, Solver, Spacing
from qollapse.world.quilting.jumps import Jumps, Stand, Terrain, stands_to
from qollapse.world.section import Section, Triple

_STATE_BITS = 18
MOST_STATES, MOST_ROWS = 2**_STATE_BITS, 2 ** (31 - _STATE_BITS) - 1
_TRIES = 12
"""To get past one obstacle."""
_NARROWEST = 8
_VARIANTS = 8
LEVEL = -1
"""The variant that wishes for the background, and so for nothing in the way."""


def unmarked(states: Ints) -> Ints:
    return np.asarray(states & MOST_STATES - 1)


class Promise(NamedTuple):
    section: Section
    solid: Terrain
    """By tile."""
    jumps: Jumps
    has_gaps: bool = False
    """Whether a hand-made place may block the way."""

    def ground(self, states: Ints) -> Terrain:
        return self.jumps.ground(self.solid[self.section.tiles(unmarked(states))[0]])

    def through(self, background: Ints) -> Ints | None:
        """The background with a way marked that comes back to where it began, if it has one."""
        period = background.shape[2]
        for repeats in sorted({1, -(-2 * self.jumps.reach // period)}):
            width = repeats * period
            ground = self.ground(np.tile(background, 2 * repeats))
            standing = np.argwhere(self.jumps.standing(ground)[:, : self.jumps.reach]).tolist()
            for y, x in sorted(standing, key=lambda each: -each[0]):
                ways = self.jumps.ways(ground[:, : x + width + 1], (x, y))
                if (x + width, y) in ways:
                    stands = [(c % width, row) for c, row in stands_to(ways, (x + width, y))[1:]]
                    return with_marks(np.tile(background, repeats), stands)
        return None

    def cells(self, states: Ints) -> list[Stand]:
        """All that the marked way passes, each a neighbour of the last."""
        columns, stands = self.ground(states).T.tolist(), marks_of(states)
        cells = stands[:1]
        for start, end in itertools.pairwise(stands):
            moves = [each for each in self.jumps.moves(columns, start) if each[-1] == end]
            if not (moves or self.has_gaps):
                raise QollapseError(
                    "the world's route is broken. This is a fault in Qollapse: please report it."
                )
            cells += min(moves, key=len)[1:] if moves else [end]
        return cells


class Keeping(NamedTuple):
    """Solves blocks with another solver, and mends them until the promise holds."""

    spacing: Spacing
    promise: Promise
    variant: Callable[[int], Solver]
    """Variant 0 is the world's own solver. The others wish for something else in the same place."""

    def solve(self, before: Ints, corner: Triple, seed: int, run: Run) -> Solved:
        after, stands = before.copy(), marks_of(before)
        if len(stands) < 2 or stands[-1][0] - stands[0][0] < _NARROWEST:
            return Solved(after)
        (first, top), (last, bottom) = stands[0], stands[-1]
        between = unmarked(before[..., first : last + 1])
        at = (0, 0, corner[2] + first)
        found = self.passable(between, at, top, bottom, seed, run)
        if found is not None:
            after[..., first : last + 1] = found
            return Solved(after)
        quarter = (last - first) // 4
        for number, start in enumerate((first, last - 2 * quarter, first + quarter)):
            part = np.s_[..., start : start + 2 * quarter + 1]
            at = (0, 0, corner[2] + start)
            after[part] = self.solve(after[part], at, seed_of(seed, number), run).states
        return Solved(after)

    def passable(
        self, before: Ints, corner: Triple, top: int, bottom: int, seed: int, run: Run
    ) -> Ints | None:
        """Solve a stretch again where the player gets no farther, until the way is whole."""
        promise, width = self.promise, before.shape[2]
        states = self.variant(0).solve(before, corner, seed, run).states
        ways, failures = promise.jumps.ways(promise.ground(states), (0, top)), 0
        for number in itertools.count(1):
            if (width - 1, bottom) in ways:
                return with_marks(states, stands_to(ways, (width - 1, bottom)))
            if failures == _TRIES:
                break
            front, key = _front(ways, width), seed_of(seed, "way", number)
            reach = 4 + 2 * (failures // 3)
            low, high = max(front - 2 - key % reach, 0), front + 4 + (key >> 32) % (2 * reach)
            tried, at = states.copy(), (0, 0, corner[2] + low)
            solver = self.variant(LEVEL if failures % 3 == 2 else 1 + (key >> 48) % _VARIANTS)
            tried[..., low:high] = solver.solve(states[..., low:high], at, key, run).states
            further = promise.jumps.ways(promise.ground(tried), (0, top))
            failures += 1
            if _front(further, width) > front or (width - 1, bottom) in further:
                states, ways, failures = tried, further, 0
        return None


def _front(ways: dict[Stand, list[Stand]], width: int) -> int:
    return max(x for x, _ in ways if x < width - 1)


def marks_of(states: Ints) -> list[Stand]:
    rows = states[0, 0] >> _STATE_BITS
    return [(x, int(rows[x]) - 1) for x in np.flatnonzero(rows).tolist()]


def with_marks(states: Ints, stands: list[Stand]) -> Ints:
    marked = states.copy()
    for x, y in stands:
        marked[0, 0, x] |= y + 1 << _STATE_BITS
    return marked
