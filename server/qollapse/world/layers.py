"""Modifying in blocks, made lazy: each block is solved within the rim that lower layers left.

Lines cross each endless axis at a fixed pitch. The first layer solves all between the lines, and
the later ones solve bands along them, and last of all their crossings. So every node is solved
anew, and what was there before proves that each block has a solution.
"""

import itertools
from collections.abc import Hashable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.content import Draft
from qollapse.model.memory import recall, remember
from qollapse.model.run import Run
from qollapse.world.box import seed_of
from qollapse.world.section import Section, Triple


class Spacing(NamedTuple):
    """In a plane, half the pitch and all other numbers are even, to suit staggered maps."""

    pitch: int
    reaches: tuple[int, ...]
    """From the lines to the rim, for a block that straddles one line, two, and three."""
    inset: int = 0
    """How far before a crossing a band ends. Bands that do not meet need not wait on each other."""

    def stretch(self, straddles: bool, lines: int) -> "_Stretch":
        """Along one axis, for a block that straddles this many lines in all."""
        line = self.pitch // 2
        if straddles:
            return _Stretch(line - self.reaches[lines - 1], 2 * self.reaches[lines - 1])
        inset = self.inset if lines else 0
        return _Stretch(line + inset, self.pitch - 2 * inset)


class _Stretch(NamedTuple):
    """A layer along one axis: block i has its rim at i × pitch + offset, and `width` further on."""

    offset: int
    width: int


class Solved(NamedTuple):
    states: Ints
    measured: Draft | None = None
    """Tells of its circuits, if it took any."""


class Solver(Protocol):
    @property
    def spacing(self) -> Spacing: ...

    def solve(self, before: Ints, corner: Triple, seed: int, run: Run) -> Solved:
        """Solve all of a box but its rim anew."""


class Ground(Protocol):
    def read(self, corner: Triple, shape: Triple, run: Run) -> tuple[Ints, list[Solved]]:
        """The states of a box of nodes, and the blocks that lie in it."""


def background_at(section: Section, states: Ints, seed: int, corner: Triple, shape: Triple) -> Ints:
    """A box of the periodic background. The seed decides which of its nodes lies at the origin."""
    for axis in section.axes:
        shift = section.shape[axis] * seed_of(seed, "shift", axis)
        first = (corner[axis] + shift) % states.shape[axis]
        states = states.take(np.arange(first, first + shape[axis]), axis, mode="wrap")
    return states


class Layers:
    def __init__(
        self,
        section: Section,
        background: Ints,
        solver: Solver,
        seed: int,
        name: Hashable,
    ) -> None:
        """`name` tells this world from the others in the cache."""
        spacing = solver.spacing
        self._section, self._background, self._pitch = section, background, spacing.pitch
        self._solver, self._seed, self._name = solver, seed, name
        kinds = itertools.product(*((False, True)[: 1 + each] for each in section.endless))
        self._layers = [
            [
                spacing.stretch(straddles, sum(kind)) if endless else None
                for straddles, endless in zip(kind, section.endless, strict=True)
            ]
            for kind in sorted(kinds, key=sum)
        ]

    def read(self, corner: Triple, shape: Triple, run: Run) -> tuple[Ints, list[Solved]]:
        states = np.empty(shape, np.int32)
        return states, self._paint(states, corner, len(self._layers), run)

    def background(self, corner: Triple, shape: Triple) -> Ints:
        return background_at(self._section, self._background, self._seed, corner, shape)

    def _paint(self, states: Ints, corner: Triple, layers: int, run: Run) -> list[Solved]:
        blocks = []
        for number, layer in enumerate(self._layers[:layers]):
            spans = map(self._overlaps, layer, corner, states.shape)
            for (z, to_z, of_z), (y, to_y, of_y), (x, to_x, of_x) in itertools.product(*spans):
                key = self._name, number, z, y, x
                block = recall(key) or remember(key, self._solve(number, (z, y, x), run))
                states[to_z, to_y, to_x] = block.states[of_z, of_y, of_x]
                blocks.append(block)
        return blocks

    def _overlaps(
        self, along: _Stretch | None, start: int, side: int
    ) -> Iterator[tuple[int, slice, slice]]:
        """Each block whose inside meets a span: its rim's place, and the overlap in both."""
        if along is None:
            yield 0, slice(None), slice(None)
            return
        earliest = 1 - along.width
        first = earliest + (along.offset - start - earliest) % self._pitch
        for rim in range(first, side - 1, self._pitch):
            low, high = max(rim + 1, 0), min(rim + along.width, side)
            yield start + rim, slice(low, high), slice(low - rim, high - rim)

    def _solve(self, number: int, corner: Triple, run: Run) -> Solved:
        layer = self._layers[number]
        shape = self._section.spanning([along.width + 1 for along in layer if along])
        states = self.background(corner, shape)
        self._paint(states, corner, number, run)
        return self._solver.solve(states, corner, seed_of(self._seed, number, *corner), run)
