"""Solve a few nodes anew so that they meet some needs, and then make them look drawn."""

from collections import defaultdict

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.run import Run
from qollapse.solver.kernels.bits import packed
from qollapse.world.box import Box
from qollapse.world.kernels.flooding import widen
from qollapse.world.kernels.refilling import OPEN
from qollapse.world.kernels.sewing import FIXED, sew
from qollapse.world.quilting.quilt import Wishes
from qollapse.world.quilting.workshop import Workshop
from qollapse.world.section import Section, Triple

_STEP = 4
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
        self._play = play[section.states.tiles[:, 0, 0, 0]]
        self._classes = packed(~self._play), packed(self._play)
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
        free: Bools,
        nodes: Ints,
        radius: int,
        floor: bool | None,
        seed: int,
        run: Run,
        torn: bool,
    ) -> Ints | None:
        """The box with the free nodes near these solved anew. If `torn`, others may not fit.

        With `floor`, the nodes become floor, or else wall. The rest of the hole keeps its floor
        beside a passage and its walls beside a filling, or every second solve would leave a stray.
        """
        needy = np.zeros(states.shape, bool)
        needy.put(nodes, True)
        part = self._window(states.shape, nodes, radius + 1)
        before, hole = states[part], around(needy[part], radius) & free[part]
        idle = [self._box(before.shape, ~hole)] if torn else self._idle[before.shape]
        try:
            box = idle.pop()
        except IndexError:
            box = self._box(before.shape, None)
        whole = box.start.copy()
        try:
            if floor is not None:
                bound = hole & (needy[part] | (self._play.take(before) == floor))
                box.start[bound] = left = whole[bound] & self._classes[floor]
                if not left.any(axis=-1).all():
                    return None
            if self._workshop:
                box.zones[:] = before
            given = np.where(hole, np.int32(OPEN), before)
            filled = box.filled(given, seed, run, _EFFORT_PER_NODE * int(np.count_nonzero(hole)))
        finally:
            box.start[:] = whole
            idle.append(box)
        if filled is None:
            return None
        after = states.copy()
        after[part] = filled
        return after

    def polished(self, states: Ints, free: Bools, seed: int, keeping: bool = True) -> Ints:
        """Scraps of the samples replace what those never show, `keeping` the play area.

        The free nodes must fit in a block of the world.
        """
        if self._workshop is None or not free.any():
            return states
        tailor, part = self._workshop.tailor, self._window(free.shape, indices(free.ravel()), 1)
        before, places = states[part], tailor.places(states[part].shape)
        canvas = tailor.canvas(places, before, Wishes(before))
        # No scrap shows a landmark, so each would wear it away.
        zones = canvas.zones[places] * (free[part] & (self._workshop.atlas.counts[before] > 0))
        if keeping:
            zones += self._zones * (1 + self._play[before]) * (zones != FIXED)
        canvas.zones[places], canvas.states[places] = zones, before
        canvas.wishes[:] = self._workshop.atlas.outside
        canvas = canvas._replace(inner=places[zones != FIXED])
        canvas.needle["seed"], canvas.needle["effort"] = seed, _STITCHES * len(canvas.inner)
        if sew(self._cloth, canvas, False):
            return states
        after = states.copy()
        after[part] = canvas.states[places]
        return after

    def _window(self, shape: Triple, nodes: Ints, margin: int) -> tuple[slice, ...]:
        """A part of a box around some nodes. It spans the axes that end."""
        spans, places = [slice(None)] * 3, np.unravel_index(nodes, shape)
        for axis in self._section.axes:
            used = places[axis].tolist()
            low = max(min(used) - margin, 0) // 2 * 2
            side = -(-(max(used) + margin + 1 - low) // _STEP) * _STEP
            low = max(min(low, (shape[axis] - side + 1) // 2 * 2), 0)
            spans[axis] = slice(low, low + side)
        return tuple(spans)

    def _box(self, shape: Triple, ignored: Bools | None) -> Box:
        weights = self._workshop.tailor.darner.weights if self._workshop else None
        return Box(self._section, shape, weights=weights, ignored=ignored)


def around(chosen: Bools, radius: int) -> Bools:
    """The chosen nodes, and all in a square or cube around each."""
    grown = np.zeros(chosen.shape, bool)
    widen(np.array(chosen, order="C"), radius, grown)
    return grown
