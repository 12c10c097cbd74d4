"""A closed line with no branches, through random places around the middle of the region."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, permutations

import numpy as np

from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.route import Route, around
from qollapse.model.problem import Problem
from qollapse.model.terms import Need
from qollapse.routing.survey import Survey
from qollapse.routing.walking import Step, Walker, bits

_CELLS_PER_PLACE, _MOST_PLACES = 2.5, 24
"""Of the region's side. More places make a ring wind more, and cost a search each."""
_LOOK_BACK = 10
"""Steps. A cheapest line seldom comes back to itself later, and the whole is checked at the end."""
_ELBOW_ROOM = 3
"""A ring needs this much room to turn between a stop and a random place."""


class Looper(Walker):
    """Without sockets any two neighbours are joined, so the line must not touch itself."""

    def __init__(self, problem: Problem, route: Route, guide: Ints) -> None:
        super().__init__(problem, *route.sides(problem), guide)
        self._members, self._apart = route.members(problem), not route.walk_sockets
        topology = problem.topology
        self._beside: list[list[int]] = topology.steps.T.tolist()
        self._opposite = [topology.lattice.opposite(d) for d in range(len(self.leaving))]
        self._closed = ~self.leaving
        if self._apart:
            flat = np.asarray((topology.steps < 0).all(axis=1))
            self._closed = (self.pairs & ~self._members).any(axis=2) | flat[:, None]
        self._through = cache(lambda entered, left: bits(self._tiles_through(entered, left)))
        self._blocked: set[int] = set()
        self._closing: tuple[Step, int] | None = None
        self._drawn = _rings_in(problem, route, guide)

    def ring(self, survey: Survey, random: np.random.Generator, eager: bool) -> list[Need] | None:
        """One try. Rules may be too tight for the large ring that an `eager` one looks for.

        Then the guide's own rings are tried, and smaller and simpler ones.
        """
        if not eager and self._drawn:
            return self._needs_of(self._drawn.pop())
        able, sure = survey.can_hold(self._members), ~survey.can_hold(~self._members)
        places = _places(self.problem, able, indices(sure & able), random, eager)
        if not places:
            return None
        tiles = self._passable(places[0])
        if not tiles:
            return None
        end = start = Step(places[0], 1 << tiles[random.integers(len(tiles))])
        self._closing, self._blocked = None, set()
        for place in places[1:] or [self._beside[start.cell][random.integers(len(self._opposite))]]:
            found = self.search([end], {place}) if place not in self._blocked else None
            end = found or end
            self._block(end.line(), closing=False)
        line = end.line()
        if len(line) < 2:
            return None
        self._block(line, closing=True)
        self._closing = start, line[1].direction
        closed = self.search([end], {start.cell})
        return self._needs_of(closed.line()[1:]) if closed else None

    def may_end(self, step: Step) -> bool:
        if self._closing is None:
            return any(self.passing(step, direction) for direction in range(len(self._opposite)))
        start, direction = self._closing
        return bool(self.passing(step, direction) & start.tiles)

    def passing(self, step: Step, direction: int) -> int:
        return step.tiles & self._through(step.direction, direction) if step.before else step.tiles

    def price(self, cell: int, opened: int, bends: bool, direction: int) -> float:
        """What the guide has open are small rings of its own, so that counts for nothing."""
        return super().price(cell, 0, bends, direction)

    def steps_from(self, step: Step) -> Iterator[tuple[Step, float]]:
        home = self._closing[0].cell if self._closing else -1
        if step.cell == home:
            return
        behind: set[int] = set()
        at = step.before
        while at is not None and len(behind) < _LOOK_BACK:
            behind.add(at.cell)
            at = at.before
        behind.discard(home)
        homing = self._apart and home >= 0 and home in self._beside[step.cell]
        for following, price in super().steps_from(step):
            cell = following.cell
            touches = self._apart and not behind.isdisjoint(self._beside[cell])
            free = not (homing or touches or cell in self._blocked or cell in behind)
            if free or cell == home:
                yield following, price

    def _passable(self, cell: int) -> list[int]:
        sides = [direction for direction, other in enumerate(self._beside[cell]) if other >= 0]
        found = 0
        for back, forth in permutations(sides, 2):
            found |= self._through(self._opposite[back], forth) & self.possible[cell]
        return [tile for tile in range(len(self._members)) if found >> tile & 1]

    def _block(self, line: list[Step], closing: bool) -> None:
        cells = [step.cell for step in line]
        touched = cells[closing:-1] if self._apart else []
        self._blocked = {*cells, *(other for cell in touched for other in self._beside[cell])}

    def _tiles_through(self, entered: int, left: int) -> Bools:
        others = [d for d in range(len(self._opposite)) if d not in (self._opposite[entered], left)]
        return np.asarray(
            self.entering[entered] & self.leaving[left] & self._closed[others].all(axis=0)
        )

    def _needs_of(self, ring: list[Step]) -> list[Need] | None:
        cells = [step.cell for step in ring]
        on = set(cells)
        if len(on) < max(len(cells), 3):
            return None
        if self._apart and any(len(on.intersection(self._beside[cell])) != 2 for cell in cells):
            return None
        needs = [
            Need([step.cell], self._tiles_through(step.direction, following.direction))
            for step, following in zip(ring, ring[1:] + ring[:1], strict=True)
        ]
        return [*needs, Need(np.setdiff1d(self.problem.topology.cells, cells), ~self._members)]


def _rings_in(problem: Problem, route: Route, guide: Ints) -> list[list[Step]]:
    """The longest last."""
    moves, count = route.moves(problem, guide), len(guide)
    ends = np.unique(np.stack([moves.source, moves.target]), axis=1)
    area = areas(count, ends)
    rings = np.setdiff1d(area, area[np.bincount(ends[0], minlength=count) != 2])
    longest = rings[np.argsort(np.bincount(area)[rings], kind="stable")]
    steps = problem.topology.steps
    return [
        [Step(b, 0, int(np.argmax(steps[:, a] == b))) for a, b in pairwise(around(moves, start))]
        for start in longest.tolist()
    ]


def _places(
    problem: Problem, able: Bools, stops: Ints, random: np.random.Generator, eager: bool
) -> list[int]:
    """The stops and some random cells, in the order of their angles around the middle."""
    x, y, z = problem.topology.coordinates
    if not able.any():
        return []
    cells = indices(able & (z == (z[stops[0]] if len(stops) else z[able].min())))
    if not eager:
        middle = random.choice(stops if len(stops) else cells)
        distance = np.maximum(abs(x[cells] - x[middle]), abs(y[cells] - y[middle]))
        cells = cells[distance <= 1 + distance.max() * random.random()]
    across, down = ((c - c[cells].mean()) / (np.ptp(c[cells]) + 1) for c in (x, y))
    angle, radius = np.arctan2(down, across).round(6), across**2 + down**2
    most = min(max(round(math.sqrt(len(cells)) / _CELLS_PER_PLACE), 4), _MOST_PLACES)
    count = most if eager else 1 + int(most * random.random() ** 2)
    around = np.roll(cells[np.argsort(angle[cells], kind="stable")], random.integers(len(cells)))
    places = stops.tolist()
    for wedge in np.array_split(around, 2 * count)[::2]:
        ranked = wedge[np.argsort(radius[wedge], kind="stable")]
        chosen = ranked[[int(len(ranked) * random.uniform(0.1 * eager, 0.85))][: len(ranked)]]
        gaps = abs(x[stops] - x[chosen, None]) + abs(y[stops] - y[chosen, None])
        places += chosen[(gaps > _ELBOW_ROOM * eager).all(axis=1)].tolist()
    places.sort(key=lambda cell: angle[cell])
    first = places.index(stops[0]) if len(stops) else random.integers(len(places))
    return [*places[first:], *places[:first]]
