"""Decide when complete search runs, and over how much of the region.

Repair cannot prove that nothing exists. While it is stuck, it shares its time with a complete
search of the nodes around the trouble, in attempts of doubling size. All budgets count work, not
time, so a seed gives the same content on any machine.
"""

import numpy as np

from qollapse.model.arrays import Ints, Words
from qollapse.model.run import Run
from qollapse.solver.kernels.graph import list_nearest, new_ball
from qollapse.solver.kernels.propagation import CONFLICT, PAUSED, SETTLED
from qollapse.solver.kernels.proving import LEVEL_FIELDS, search
from qollapse.solver.kernels.settling import Board
from qollapse.solver.network import Network

FUEL = 100_000
"""The work of one call into the kernels: a few milliseconds."""

_STUCK = 4
_SHARE = 4
_WIDE_SHARE = 16
"""Among hundreds of tight patterns repair is often stuck, and search seldom proves anything."""
_FIRST_NODES = 64
_TRAIL_WORDS = 2**22


class Prover:
    def __init__(self, network: Network, base: Words, run: Run) -> None:
        self._network, self._base, self._run = network, base, run
        self._credit, self._budget = 0, 1
        self.board: Board
        self.solution: Words | None = None

    def attempt(self, node: int, dead_ends: int) -> bool:
        """Call this after each FUEL of repair. True once a solution or its absence is proven."""
        self._credit += dead_ends >= _STUCK
        share = _WIDE_SHARE if self._network.relations.by_losses else _SHARE
        if self._credit < share * self._budget + self._network.node_count * 4 // FUEL:
            return False
        nodes = self._nearest(node)[: _FIRST_NODES * self._budget]
        outcome = self._search(nodes)
        self._credit, self._budget = 0, 2 * self._budget
        if outcome == SETTLED and len(nodes) == self._network.node_count:
            self.solution = self.board.domains.words
        return outcome == CONFLICT or self.solution is not None

    def _nearest(self, node: int) -> Ints:
        ball = new_ball(self._network.node_count)
        near = ball.order[: list_nearest(self._network.graph, ball, node)]
        ball.steps[near] = 0
        return np.append(near, np.flatnonzero(ball.steps)).astype(np.int32)

    def _search(self, nodes: Ints) -> int:
        count, width = self._base.shape
        trail = min(count * (64 * width + 1), max(3 * count, _TRAIL_WORDS // width))
        self.board = self._network.new_board(self._base, trail, settled=True)
        levels = np.zeros((len(nodes) + 1, LEVEL_FIELDS), np.int32)
        choice = np.empty(width, np.uint64)
        for _ in range(self._budget):
            self._run.check()
            self.board.domains.now.fuel = FUEL
            if (outcome := search(self.board, nodes, levels, choice)) != PAUSED:
                break
        return outcome
