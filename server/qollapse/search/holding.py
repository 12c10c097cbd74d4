"""Take back those of a round's moves that would leave a hard term further from holding."""

from collections.abc import Sequence

import numpy as np

from qollapse.model.areas import areas
from qollapse.model.arrays import Ints
from qollapse.model.terms import HardTerm
from qollapse.model.topology import Topology

_CHECKS = 20
"""About six rounds. Later ones mostly try to undo what was mended, and gain little in a level."""


class Holder:
    def __init__(
        self, topology: Topology, terms: Sequence[HardTerm], cells: Ints, share: float
    ) -> None:
        """A maze whose mended `share` is nearly all gains from nine times as many checks."""
        self._topology, self._checks = topology, _CHECKS * max(1, 3 * share) ** 2
        self._limits = [(term, term.distance(cells)) for term in terms]

    @property
    def is_spent(self) -> bool:
        return self._checks <= 0

    def kept(self, before: Ints, after: Ints) -> Ints:
        """Changes that do not touch each other can be taken back one by one, within the rules."""
        changed = before != after
        if not changed.any() or (broken := self._broken(after)) is None:
            return after
        ends = np.stack(self._topology.all_links())
        patch = areas(len(after), ends[:, changed[ends].all(axis=0)])
        some, trial, pending = np.unique(patch[changed]), after, []
        while True:
            if broken is None:
                before = trial
            elif len(some) > 1:
                new = broken.faults(trial) & ~broken.faults(before)
                near = np.isin(some, patch[self._topology.widened(new, 1) & changed])
                pending += [some[~near]] if 0 < near.mean() < 1 else np.array_split(some, 2)
            if not pending or self.is_spent:
                return before
            some = pending.pop(0)
            trial = np.where(np.isin(patch, some), after, before)
            broken = self._broken(trial)

    def _broken(self, cells: Ints) -> HardTerm | None:
        self._checks -= len(self._limits) > 0
        return next((term for term, limit in self._limits if term.distance(cells) > limit), None)
