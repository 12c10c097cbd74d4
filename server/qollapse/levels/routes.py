"""Aids for constraints, which give them what their planner lacks: a body, and short passages."""

from collections.abc import Iterator, Sequence

import numpy as np

from qollapse.levels.course import fixed_cells
from qollapse.levels.joining import Joined
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.setting import holding
from qollapse.model.problem import Problem
from qollapse.model.terms import HardTerm


class Linked(Joined):
    """A body gets from each stop to the others."""

    def __init__(
        self, problem: Problem, members: Bools, body: Sequence[int], stops: Sequence[int]
    ) -> None:
        super().__init__(problem.topology, members, fixed_cells(problem, members), body)
        self._stops = list(stops)

    def pieces(self, cells: Ints) -> Ints:
        part = self._lattice.pieces(self._gait.fitting(holding(self.members, cells)))
        part[self._stops] = np.where(part[self._stops] < 0, self._stops, part[self._stops])
        return np.where(np.isin(part, part[self._stops]), part, np.int32(-1))

    def _fills(self, size: int, total: int, turn: int) -> bool:
        return False


def way_aids(problem: Problem, steered: bool) -> Iterator[HardTerm]:
    """What they leave undone, the planner does or explains."""
    for connected in problem.controls.connected:
        members, width = connected.members(problem), max(connected.body, default=1)
        wide = width > 1 and not connected.sockets
        for body in ((), connected.body)[: 2 if wide else steered]:
            yield Joined(problem.topology, members, fixed_cells(problem, members), body, width)
    for route in problem.controls.routes:
        if max(route.body, default=1) > 1 and not route.jump:
            yield Linked(problem, route.members(problem), route.body, route.stop_cells(problem))
