"""Solve a few nodes anew so that they meet some needs, and then make them look drawn."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.run import Run
from qollapse.model.terms import Need
from qollapse.solver.kernels.bits import packed
from qollapse.world.box import Box
from qollapse.world.kernels.refilling import OPEN
from qollapse.world.kernels.sewing import FIXED, sew
from qollapse.world.quilting.quilt import Wishes
from qollapse.world.quilting.workshop import Workshop
from qollapse.world.section import Section, Triple

_STEP = 6
"""Windows come in multiples of this, so that few boxes serve. It is even, for staggered maps."""
_EFFORT_PER_NODE = 3
"""As in darning: a solve that takes more seldom succeeds, and a wider one is cheaper."""
_STITCHES = 6
"""For each node. Sewing gives a node up after as many tries."""


class Mender:
    """Threads may share it. Without a workshop, it chooses by weights alone."""

    def __init__(self, section: Section, workshop: Workshop | None, play: Bools) -> None:
        """`play` tells for each tile whether it is in the play area."""
        self._section, self._workshop = section, workshop
        self._tile_of = section.states.tiles[:, 0, 0, 0]
        self._play = play[self._tile_of]
        self._idle: defaultdict[Triple, list[Box]] = defaultdict(list)
        if workshop:
            allowed, kinds = workshop.tailor.cloth.allowed, np.append(self._play, False)
            self._zones = len(allowed)
            self._cloth = workshop.tailor.cloth._replace(
                allowed=np.vstack([allowed, allowed & ~kinds, allowed & kinds])
            )

    def solved(
        self,
        states: Ints,
        hole: Bools,
        needs: Sequence[Need],
        seed: int,
        run: Run,
        torn: bool = False,
    ) -> Ints | None:
        """The box with its hole filled. It is `torn` if other nodes may not fit each other."""
        part = self.window(hole, 1)
        before = states[part]
        idle = [self._box(before.shape, ~hole[part])] if torn else self._idle[before.shape]
        try:
            box = idle.pop()
        except IndexError:
            box = self._box(before.shape, None)
        whole = box.start.copy()
        try:
            for need in needs:
                needy = np.zeros(states.size, bool)
                needy[need.cells] = True
                box.start[needy.reshape(states.shape)[part]] &= packed(need.tiles[self._tile_of])
            if not box.start.any(axis=-1).all():
                return None
            if self._workshop:
                box.zones[:] = before
            given = np.where(hole[part], np.int32(OPEN), before)
            filled = box.filled(given, seed, run, _EFFORT_PER_NODE * int(hole.sum()))
        finally:
            box.start[:] = whole
            idle.append(box)
        if filled is None:
            return None
        after = states.copy()
        after[part] = filled
        return after

    def polished(self, states: Ints, free: Bools, seed: int) -> Ints:
        """Scraps of the samples replace what those never show. The play area keeps its shape.

        The free nodes must fit in a block of the world.
        """
        if self._workshop is None or not free.any():
            return states
        tailor, part = self._workshop.tailor, self.window(free, 1)
        before, places = states[part], tailor.places(states[part].shape)
        canvas = tailor.canvas(places, before, Wishes(before))
        zones = canvas.zones[places]
        zones = (zones + self._zones * (1 + self._play[before])) * (zones != FIXED) * free[part]
        canvas.zones[places], canvas.states[places] = zones, before
        canvas.wishes[:] = self._workshop.atlas.outside
        canvas = canvas._replace(inner=places[zones != FIXED])
        canvas.needle["seed"], canvas.needle["effort"] = seed, _STITCHES * len(canvas.inner)
        if sew(self._cloth, canvas, False):
            return states
        after = states.copy()
        after[part] = canvas.states[places]
        return after

    def window(self, chosen: Bools, margin: int) -> tuple[slice, ...]:
        """A part of the box around some nodes. It spans the axes that end."""
        spans = [slice(None)] * 3
        for axis in self._section.axes:
            used = np.flatnonzero(chosen.any(axis=tuple({0, 1, 2} - {axis})))
            low = max(int(used[0]) - margin, 0) // 2 * 2
            side = -(-(int(used[-1]) + margin + 1 - low) // _STEP) * _STEP
            low = max(min(low, (chosen.shape[axis] - side + 1) // 2 * 2), 0)
            spans[axis] = slice(low, low + side)
        return tuple(spans)

    def _box(self, shape: Triple, ignored: Bools | None) -> Box:
        weights = self._workshop.tailor.darner.weights if self._workshop else None
        return Box(self._section, shape, weights=weights, ignored=ignored)


def around(chosen: Bools, radius: int) -> Bools:
    """The chosen nodes, and all in a square or cube around each."""
    grown = chosen.copy()
    for axis in range(3):
        lines = grown.swapaxes(0, axis)
        for _ in range(min(radius, len(lines) - 1)):
            lines[1:] |= lines[:-1]
            lines[:-1] |= lines[1:]
    return grown
