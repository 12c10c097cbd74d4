"""Close the tears that no scrap could, by propagation. Each choice leans to what was there."""

from collections import defaultdict

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.run import Run
from qollapse.world.box import Box, seed_of
from qollapse.world.kernels.refilling import OPEN
from qollapse.world.quilting.atlas import Atlas
from qollapse.world.section import Triple
from qollapse.world.solving import inside

_EFFORT_PER_NODE = 3
_LEANING = 64
"""How many times the commonest option's weight a wish has."""


class Darner:
    """Threads may share it."""

    def __init__(self, atlas: Atlas) -> None:
        self._section = atlas.section
        option_of = self._section.states.option_of
        often = np.ones(option_of[-1] + 1, np.int64)
        np.add.at(often, option_of, atlas.counts[:-1])
        self.weights = np.tile(often, (atlas.outside + 1, 1))
        self.weights[np.arange(atlas.outside), option_of] = _LEANING * often.max()
        self._idle: defaultdict[Triple, list[Box]] = defaultdict(list)

    def darn(self, states: Ints, torn: Bools, radii: tuple[int, ...], seed: int, run: Run) -> None:
        """Solve a hole around each tear, with one radius after another until one serves."""
        section = self._section
        for at in map(tuple, np.argwhere(torn).tolist()):
            for radius in radii if torn[at] else ():
                shape = section.spanning([min(2 * radius + 1, torn.shape[a]) for a in section.axes])
                starts = (
                    min(max(c - side // 2, 0), whole - side)
                    for c, side, whole in zip(at, shape, torn.shape, strict=True)
                )
                # A staggered map keeps its shape only if it is moved by an even number of cells.
                even = (start - start % 2 * (section.layout != "plain") for start in starts)
                part = tuple(slice(c, c + side) for c, side in zip(even, shape, strict=True))
                given = np.where(self._hole(torn[part], radius), np.int32(OPEN), states[part])
                filled = self._filled(given, states[part], seed_of(seed, *at), run)
                if filled is not None:
                    states[part] = filled
                if filled is not None or radius == radii[-1]:
                    torn[part] = False
                    break

    def _filled(self, given: Ints, wishes: Ints, seed: int, run: Run) -> Ints | None:
        idle = self._idle[given.shape]
        try:
            box = idle.pop()
        except IndexError:
            box = Box(self._section, given.shape, weights=self.weights)
        try:
            box.zones[:] = wishes
            return box.filled(given, seed, run, _EFFORT_PER_NODE * given.size)
        finally:
            idle.append(box)

    def wrapped(self, wishes: Ints, seed: int, run: Run) -> Ints | None:
        """A box that wraps around along the endless axes."""
        box = Box(self._section, wishes.shape, periodic=True, weights=self.weights)
        box.zones[:] = wishes
        return box.filled(OPEN, seed, run)

    def _hole(self, torn: Bools, radius: int) -> Bools:
        """All inside the rim, but along an axis that ends only the stretch near the tears."""
        hole, spans = torn.copy(), list(inside(self._section))
        for axis, places in enumerate(np.nonzero(torn)):
            if not self._section.endless[axis] and len(places):
                spans[axis] = slice(max(places.min() - radius, 0), places.max() + radius + 1)
        hole[tuple(spans)] = True
        return hole
