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

_CLEAR, _AIR, _FLOOR, _LADDER, _NO_LADDER = range(5)
"""What a move asks of a cell. A fall needs air, since a platform or a ladder would end it."""
_Asked = list[tuple[int, int]]
"""Cells, each with what is asked of it."""
_Move = tuple[int, float, _Asked]
"""The node reached, the cost, and what it takes."""


class Jumper:
    """Node c falls through cell c, and node ~c stands in it.

    It makes every move of `Gait` that some choice of tiles allows, so it misses no way.
    """

    def __init__(self, problem: Problem, route: Route, guide: Ints) -> None:
        clear, floor, ladder, _ = route.footing(problem)
        self._tiles = (clear, clear & ~floor, floor, ladder, ~ladder)
        self._climbs, self._guide = bool(ladder.any()), guide
        self._width, height, _ = problem.topology.box
        self._rise, self._reach = min(route.jump[0], height), min(route.jump[1], self._width)
        self._headroom = route.headroom
        wide, tall = route.body or (1, 1)
        self._body = min(wide, self._width + 1), min(tall, height + 1)
        # The last entry of each list by cell is for -1, outside the region.
        steps = np.pad(problem.topology.steps, ((0, 0), (0, 1)), constant_values=-1)
        self._east, self._north, self._west, self._south = steps.tolist()
        self._entries: dict[int, tuple[float, _Asked]] = {}
        self.furthest: list[int] = []
        """The places to stand that the last search reached."""

    def look(self, survey: Survey, relief: Floats, dear: Floats) -> None:
        """Take in what the cells can hold now, their relief, and what failures have added."""
        self._run, change = survey.run, 1 + relief / (1 + relief)
        kind, holds = survey.possible()
        self._entries, self._prices = {}, []
        for number, tiles in enumerate(self._tiles):
            price = np.where(holding(tiles, self._guide), 0, change) + dear
            price += OPEN_STEP * (number in (_CLEAR, _AIR))
            price = np.where(np.asarray((holds & tiles).any(axis=1))[kind], price, math.inf)
            self._prices.append([*price.tolist(), math.inf])

    def between(self, start: int, goal: int, hasty: bool = False) -> list[Need] | None:
        """None only if no way exists. A `hasty` search heads for the goal, whatever that costs."""
        price, asked = self._support(start)
        asked = [*self._entry(start)[1], *asked]
        heap, costs = [(0.0, 0.0, ~start)] * (price < math.inf), {~start: 0.0}
        came: dict[int, tuple[int, _Asked]] = {}
        while heap:
            _, cost, node = heapq.heappop(heap)
            self._run.check()
            if node == ~goal:
                return self._needs(came, node, asked)
            if cost > costs[node]:
                continue
            for following, price, cells in self._falls(node) if node >= 0 else self._leaves(~node):
                if cost + price < costs.get(following, math.inf) and not (
                    hasty and following in costs
                ):
                    costs[following], came[following] = cost + price, (node, cells)
                    rank = self._gap(max(following, ~following), goal) if hasty else cost + price
                    heapq.heappush(heap, (rank, cost + price, following))
        self.furthest = sorted(~node for node in costs if node < 0)
        return None

    def _gap(self, cell: int, goal: int) -> float:
        return math.dist(divmod(cell, self._width), divmod(goal, self._width))

    def _feet(self, place: int) -> list[int]:
        feet = [place]
        for _ in range(self._body[0] - 1):
            feet.append(self._east[feet[-1]])
        return feet

    def _priced(self, asked: _Asked) -> tuple[float, _Asked]:
        return sum(self._prices[kind][cell] for cell, kind in asked), asked

    def _entry(self, place: int) -> tuple[float, _Asked]:
        """What it takes for the whole body to be there."""
        if place not in self._entries:
            cells = row = self._feet(place)
            for _ in range(self._body[1] - 1):
                row = [self._north[cell] for cell in row]
                cells = cells + row
            self._entries[place] = self._priced([(cell, _CLEAR) for cell in cells])
        return self._entries[place]

    def _support(self, place: int) -> tuple[float, _Asked]:
        """The cheapest floor under a foot, or ladder in one."""
        feet = self._feet(place)
        options = [(self._south[foot], _FLOOR) for foot in feet]
        options += [(foot, _LADDER) for foot in feet if self._climbs]
        return min(self._priced([option]) for option in options)

    def _falls(self, cell: int) -> Iterator[_Move]:
        yield ~cell, *self._support(cell)
        below = self._south[cell]
        asked = [(foot, _AIR) for foot in self._feet(below)]
        asked += [(foot, _NO_LADDER) for foot in self._feet(cell) if self._climbs]
        yield below, *self._priced(asked)

    def _leaves(self, place: int) -> Iterator[_Move]:
        yield from self._jumps(place)
        up, down = self._north[place], self._south[place]
        for following, rung in ((up, place), (down, down)) if self._climbs else ():
            yield ~following, *self._priced([*self._entry(following)[1], (rung, _LADDER)])

    def _jumps(self, top: int) -> Iterator[_Move]:
        risen: _Asked = []
        rising = 0.0
        for _ in range(self._rise + 1):
            for side in (self._east, self._west):
                cell, price, asked = top, rising, risen
                for far in range(self._reach):
                    cell, last = side[cell], cell
                    more, cells = self._entry(cell)
                    price, asked = price + more, asked + cells
                    if self._headroom and far:
                        for under in (cell, last, top)[: 3 if far == 1 else 1]:
                            more, cells = self._entry(self._north[under])
                            price, asked = price + more, asked + cells
                    if price == math.inf:
                        break
                    yield cell, price, asked
            top = self._north[top]
            more, cells = self._entry(top)
            rising, risen = rising + more, risen + cells
            if rising == math.inf:
                return

    def _needs(self, came: dict[int, tuple[int, _Asked]], node: int, first: _Asked) -> list[Need]:
        asked: _Asked = []
        while node in came:
            node, cells = came[node]
            asked += reversed(cells)
        return [
            Need([cell], self._tiles[kind]) for cell, kind in dict.fromkeys(first + asked[::-1])
        ]
