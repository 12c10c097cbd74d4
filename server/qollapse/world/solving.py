"""How a `wfc` world solves a block."""

from collections import defaultdict

from qollapse.model.arrays import Ints
from qollapse.model.run import Run
from qollapse.world.box import Box, seed_of
from qollapse.world.kernels.refilling import OPEN
from qollapse.world.layers import Solved, Spacing
from qollapse.world.section import Section, Triple

_SPACINGS = {
    (2, 1): Spacing(32, (8,)),
    (2, 2): Spacing(32, (8, 12), inset=8),
    (3, 1): Spacing(32, (8,)),
    (3, 2): Spacing(24, (6, 8), inset=4),
    (3, 3): Spacing(16, (4, 4, 4)),
}
"""By the lattice's dimensions and the number of endless axes."""
_SMALLEST_SIDE = 5


class BlockSolver:
    """Threads may share it."""

    def __init__(self, section: Section) -> None:
        self._section = section
        self.spacing = _SPACINGS[len(section.size), len(section.axes)]
        self._idle: defaultdict[Triple, list[Box]] = defaultdict(list)

    def solve(self, before: Ints, corner: Triple, seed: int, run: Run) -> Solved:
        return Solved(self._solved(before, seed, run))

    def _solved(self, before: Ints, seed: int, run: Run) -> Ints:
        """A box that is too hard is solved in overlapping halves. The smallest stay as they are."""
        after = self.attempt(before, seed, run)
        if after is not None:
            return after
        after = before.copy()
        axis = max(self._section.axes, key=lambda axis: before.shape[axis])
        side = before.shape[axis]
        if side > _SMALLEST_SIDE:
            half, middle = (side + 2) // 4 * 2, side // 8 * 2
            for number, first in enumerate((0, side - 1 - half, middle)):
                part = (*[slice(None)] * axis, slice(first, first + half + 1))
                after[part] = self._solved(after[part], seed_of(seed, number), run)
        return after

    def attempt(self, before: Ints, seed: int, run: Run) -> Ints | None:
        given = before.copy()
        given[inside(self._section)] = OPEN
        idle = self._idle[before.shape]
        try:
            box = idle.pop()
        except IndexError:
            box = Box(self._section, before.shape)
        try:
            return box.filled(given, seed, run)
        finally:
            idle.append(box)


def inside(section: Section) -> tuple[slice, ...]:
    """All of a box but its rim."""
    return tuple(slice(1, -1) if endless else slice(None) for endless in section.endless)
