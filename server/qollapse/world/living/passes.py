"""A pass changes parts of the ground below it. Each part looks at a bounded piece of that."""

import itertools
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.memory import recall, remember_sized
from qollapse.model.run import Run
from qollapse.world.layers import Ground, Solved
from qollapse.world.section import Section, Triple


class Extent(NamedTuple):
    """A box of nodes, as (z, y, x)."""

    corner: Triple
    shape: Triple

    @property
    def end(self) -> Triple:
        return tuple(c + side for c, side in zip(self.corner, self.shape, strict=True))

    def grown(self, margins: Sequence[int]) -> "Extent":
        sides = zip(self.corner, self.shape, margins, strict=True)
        return Extent(*zip(*((c - by, side + 2 * by) for c, side, by in sides), strict=True))

    def common(self, other: "Extent") -> "Extent | None":
        low, end = tuple(map(max, self.corner, other.corner)), map(min, self.end, other.end)
        shape = tuple(b - a for a, b in zip(low, end, strict=True))
        return Extent(low, shape) if min(shape) > 0 else None

    def hull(self, other: "Extent") -> "Extent":
        low, end = tuple(map(min, self.corner, other.corner)), map(max, self.end, other.end)
        return Extent(low, tuple(b - a for a, b in zip(low, end, strict=True)))

    def within(self, outer: "Extent") -> tuple[slice, ...]:
        """Its part of the other's array."""
        sides = zip(self.corner, self.shape, outer.corner, strict=True)
        return tuple(slice(c - first, c - first + side) for c, side, first in sides)


class Grid(NamedTuple):
    """Parts that repeat along the endless axes, and span the others."""

    section: Section
    pitch: int
    spans: Sequence[tuple[int, int]]
    """For each endless axis, where the part at the origin begins and how long it is."""

    def meeting(self, wanted: Extent) -> Iterator[Extent]:
        starts = [range(1)] * 3
        for axis, (first, side) in zip(self.section.axes, self.spans, strict=True):
            least = wanted.corner[axis] - side + 1
            starts[axis] = range(least + (first - least) % self.pitch, wanted.end[axis], self.pitch)
        shape = self.section.spanning([side for _, side in self.spans])
        return (Extent(corner, shape) for corner in itertools.product(*starts))


class Pass(NamedTuple):
    name: Hashable
    """Tells it from all others in the cache."""
    below: Ground
    parts: Callable[[Extent], Iterable[Extent]]
    """Those that meet a box. No two overlap."""
    work: Callable[[Extent, Run], Ints]
    """The new states of a part."""

    def read(self, corner: Triple, shape: Triple, run: Run) -> tuple[Ints, list[Solved]]:
        wanted = Extent(corner, shape)
        met = [(part, common) for part in self.parts(wanted) if (common := part.common(wanted))]
        is_covered = sum(math.prod(common.shape) for _, common in met) == math.prod(shape)
        states = np.empty(shape, np.int32) if is_covered else self.below.read(corner, shape, run)[0]
        for part, common in met:
            new = part_of(self.name, part, lambda part: self.work(part, run))
            states[common.within(wanted)] = new[common.within(part)]
        # Only quantum worlds tell of their blocks, and those have no passes.
        return states, []


def part_of(name: Hashable, part: Extent, work: Callable[[Extent], Ints]) -> Ints:
    """Worked out once, for as long as the cache has room."""
    found: Ints | None = recall((name, part.corner))
    if found is None:
        found = work(part)
        remember_sized((name, part.corner), found, found.nbytes)
    return found
