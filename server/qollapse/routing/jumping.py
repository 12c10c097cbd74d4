"""The way by jumps that changes the fewest cells of a level, so its pits and walls stay."""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from qollapse.model.arrays import Floats, Ints
from qollapse.model.constraints.route import Route
from qollapse.model.constraints.setting import holding
from qollapse.model.problem import Problem
from qollapse.model.terms import Need
from qollapse.routing.survey import Survey
from qollapse.routing.walking import OPEN_STEP

_Move = tuple[int, float, list[int]]
"""The node reached, the cost, and the cells entered."""


class Jumper:
    """Node c falls through cell c, and node ~c stands in it."""

    def __init__(self, problem: Problem, route: Route, guide: Ints) -> None:
        self._clear = route.members(problem)
        self._is_clear = holding(self._clear, guide)
        width, height, _ = problem.topology.box
        self._rise, self._reach = min(route.jump[0], height), min(route.jump[1], width)
        self._headroom = route.headroom
        self._east, self._north, self._west, self._south = problem.topology.steps.tolist()
        self.furthest: list[int] = []
        """The places to stand that the last search reached."""

    def look(self, survey: Survey, relief: Floats, dear: Floats) -> None:
        """Take in what the cells can hold now, their relief, and what failures have added."""
        self._run, change = survey.run, 1 + relief / (1 + relief)
        clearing, filling = (
            np.where(survey.can_hold(tiles), np.where(holds, 0, change) + dear, math.inf)
            for tiles, holds in ((self._clear, self._is_clear), (~self._clear, ~self._is_clear))
        )
        # The last entry is for -1, outside the region.
        self._clearing = [*(clearing + OPEN_STEP).tolist(), math.inf]
        self._filling = [*filling.tolist(), math.inf]

    def between(self, start: int, goal: int) -> list[Need] | None:
        """None only if no way exists."""
        heap, costs = [(0.0, ~start)], {~start: 0.0}
        came: dict[int, tuple[int, list[int]]] = {}
        while heap:
            cost, node = heapq.heappop(heap)
            self._run.check()
            if node == ~goal:
                return self._needs(came, node)
            if cost > costs[node]:
                continue
            for following, price, cells in self._falls(node) if node >= 0 else self._jumps(~node):
                if cost + price < costs.get(following, math.inf):
                    costs[following], came[following] = cost + price, (node, cells)
                    heapq.heappush(heap, (cost + price, following))
        self.furthest = sorted(~node for node in costs if node < 0)
        return None

    def _falls(self, cell: int) -> Iterator[_Move]:
        below = self._south[cell]
        yield ~cell, self._filling[below], []
        yield below, self._clearing[below], [below]

    def _jumps(self, top: int) -> Iterator[_Move]:
        risen: list[int] = []
        rising = 0.0
        while len(risen) <= self._rise and rising < math.inf:
            for side in (self._east, self._west):
                cell, price, cells = top, rising, risen
                for far in range(self._reach):
                    cell, last = side[cell], cell
                    price, cells = price + self._clearing[cell], [*cells, cell]
                    if self._headroom and far and price < math.inf:
                        above = [self._north[c] for c in (cell, last, top)[: 3 if far == 1 else 1]]
                        price += sum(self._clearing[c] for c in above)
                        cells += above
                    if price == math.inf:
                        break
                    yield cell, price, cells
            top = self._north[top]
            rising, risen = rising + self._clearing[top], [*risen, top]

    def _needs(self, came: dict[int, tuple[int, list[int]]], node: int) -> list[Need]:
        needs, solid = [], ~self._clear
        while node in came:
            if node < 0:
                needs.append(Need([self._south[~node]], solid))
            node, cells = came[node]
            needs += [Need([cell], self._clear) for cell in reversed(cells)]
        return needs[::-1]
