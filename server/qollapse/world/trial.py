"""How well a background serves. Flaws are exact fractions, so every platform ranks them alike."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.model.run import Run
from qollapse.world.box import Box, seed_of
from qollapse.world.kernels.refilling import OPEN
from qollapse.world.layers import Layers, Solved
from qollapse.world.refusal import no_tiling
from qollapse.world.section import Section, Triple
from qollapse.world.solving import BlockSolver

_SAMPLE_NODES = 10_000
_MANY_STATES = 300
"""Past this, a node costs so much that samples shrink."""
_LONGEST_SAMPLE = 8
"""In pitches."""


class _Hasty(BlockSolver):
    def solve(self, before: Ints, corner: Triple, seed: int, run: Run) -> Solved:
        """A block that is too hard stays as it is, and so counts against the background."""
        after = self.attempt(before, seed, run)
        return Solved(before if after is None else after)


class Trial:
    def __init__(self, section: Section, run: Run) -> None:
        self._section, self._solver, self._run = section, _Hasty(section), run
        spacing = self._solver.spacing
        self._block = self._cube(spacing.pitch + 1)
        nodes = _SAMPLE_NODES * _MANY_STATES // max(len(section.states), _MANY_STATES)
        shapes = [self._cube(spacing.pitch * count) for count in range(1, _LONGEST_SAMPLE + 1)]
        self._sample = max(shapes[:1] + [shape for shape in shapes if math.prod(shape) <= nodes])
        self.plain = self._counts(np.arange(len(section.states), dtype=np.int32))
        """How often plain solves take each option. It is even if none of them succeeds."""
        solved = 0
        for seed, shape in enumerate([self._sample] * 2 + [self._block] * 4):
            box = Box(section, shape)
            states = box.filled(OPEN, seed_of("plain", seed), run)
            if box.refuted:
                raise no_tiling(section)
            if states is not None:
                self.plain += 64 * self._counts(states)
                solved += states.size
            if solved > nodes:
                break

    def guess(self, background: Ints) -> Fraction:
        """From a single block inside the background."""
        before = self._layers(background).background((0, 0, 0), self._block)
        return self._distance(self._solver.solve(before, (0, 0, 0), 1, self._run).states)

    def flaw(self, background: Ints) -> Fraction:
        """A world's distance from plain solves, its dullness, and how much background it shows."""
        layers, shape = self._layers(background), self._sample
        states, _ = layers.read((0, 0, 0), shape, self._run)
        showing = self._showing(states, layers.background((0, 0, 0), shape), background)
        # However much of a pattern shows, it is better than a world with nothing in it.
        showing = min(2 * showing, showing / 2 + Fraction(3, 8))
        return self._distance(states) + self._dullness(states) + showing

    def _dullness(self, states: Ints) -> Fraction:
        """0 while at least half of the options that plain solves take occur, and 2 for only one."""
        taken = self.plain > 1
        lost = int((taken & (self._counts(states) == 0)).sum())
        return max(Fraction(4 * lost, max(int(taken.sum()) - 1, 1)) - 2, Fraction(0))

    def _showing(self, states: Ints, beneath: Ints, background: Ints) -> Fraction:
        """How much more often than by chance the lines hold what was there at first."""
        option_of, pitch = self._section.states.option_of, self._solver.spacing.pitch
        same = option_of[states] == option_of[beneath]
        lines = [same.swapaxes(0, axis)[pitch // 2 :: pitch] for axis in self._section.axes]
        shown = Fraction(sum(int(each.sum()) for each in lines), sum(each.size for each in lines))
        matches = int(self._by_level(states) @ self._by_level(background))
        by_chance = Fraction(matches * math.prod(self._cube(1)), states.size * background.size)
        excess = max(shown - by_chance, Fraction(0))
        if excess and background.shape != self._section.shape:
            # A pattern shows even where its features are few.
            excess /= 1 - by_chance
        return excess

    def _cube(self, side: int) -> tuple[int, ...]:
        return self._section.spanning([side] * len(self._section.axes))

    def _layers(self, background: Ints) -> Layers:
        return Layers(self._section, background, self._solver, 0, object())

    def _counts(self, states: Ints) -> NDArray[np.int64]:
        option_of = self._section.states.option_of
        return np.bincount(option_of[states.ravel()], minlength=option_of[-1] + 1).astype(np.int64)

    def _by_level(self, states: Ints) -> NDArray[np.int64]:
        """Counts for each place of the cross-section, one after the other."""
        option_of, levels = self._section.states.option_of, self._cube(1)
        first = np.arange(math.prod(levels)).reshape(levels) * len(self.plain)
        keys = (first + option_of[states]).ravel()
        return np.bincount(keys, minlength=first.size * len(self.plain)).astype(np.int64)

    def _distance(self, states: Ints) -> Fraction:
        """The total variation between the frequencies of these states and those of plain solves."""
        total = int(self.plain.sum())
        apart = abs(self._counts(states) * total - self.plain * states.size).sum()
        return Fraction(int(apart), 2 * total * states.size)
