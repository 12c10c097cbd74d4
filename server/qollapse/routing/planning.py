"""Plan every way of a problem, until propagation accepts them all together."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.moves import step_moves
from qollapse.model.constraints.route import Route
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import Need, unmet
from qollapse.routing import explaining
from qollapse.routing.jumping import Jumper
from qollapse.routing.loops import Looper
from qollapse.routing.relief import relief
from qollapse.routing.survey import Survey
from qollapse.routing.walking import Walker

_TRIES_PER_RELIEF = 12
"""By then blame has made most ways over one relief dear. Only the first relief's are eager."""
_MOST_PARTS = 24
"""Each costs a search of the region, and so many lie close enough for the solver."""
_LEAST_RING = 3
"""Three hexagons."""


class Planner:
    """The problem has no route and no connection. Ways keep close to a content, the guide."""

    def __init__(
        self, problem: Problem, guide: Ints, random: np.random.Generator, run: Run
    ) -> None:
        self._problem, self._guide, self._run = problem, guide, run
        self._random = random
        self._finders: dict[int, Walker | Jumper] = {}
        self._tries = 0
        self.failures = np.zeros(problem.topology.count, np.int32)

    @property
    def eager(self) -> bool:
        """Whether plans still aim at what is nice to have, such as a loop that fills the region."""
        return self._tries <= _TRIES_PER_RELIEF

    def attempt(self, routes: Sequence[Route], joins: Sequence[Connected]) -> list[Need] | None:
        """One plan, or None. The cells at which a plan fails are dearer in the next."""
        if self._tries % _TRIES_PER_RELIEF == 0:
            self._relief = relief(self._problem.topology, self._random)
            self._dear = np.zeros(len(self._relief))
        self._tries += 1
        self._survey = at_stops(self._problem, routes, self._run)
        if self.eager and not self._lay(on_foot(self._survey, routes)):
            return None
        loops_first = sorted(routes, key=lambda route: not route.loop)
        laid = all(map(self._lay_route, loops_first)) and all(map(self._lay_connection, joins))
        return self._survey.needs if laid else None

    def blame(self, cells: Sequence[int] | Ints) -> None:
        cells = np.asarray(cells, np.int32)
        self.failures[cells] += 1
        self._dear[cells] += (1 + self._dear[cells]) * self._random.uniform(1, 3, len(cells))

    def _lay_route(self, route: Route) -> bool:
        finder = self._finder(route)
        if isinstance(finder, Looper):
            if self._survey.can_hold(route.members(self._problem)).sum() < _LEAST_RING:
                raise explaining.no_ring(self._problem, route)
            finder.look(self._survey, self._relief, self._dear)
            ring = finder.ring(self._survey, self._random, self.eager)
            if ring is None:
                self._relief = relief(self._problem.topology, self._random)
            return ring is not None and self._lay(ring)
        for start, goal in pairwise(route.stop_cells(self._problem)):
            needs = self._leg(finder, self._survey, start, goal)
            if needs is None:
                # An earlier way may be in this one's way. If not, nothing can help.
                alone = at_stops(self._problem, [route], self._run)
                if self._leg(finder, alone, start, goal) is None:
                    raise explaining.no_way(alone, route, start, goal, finder.furthest)
                self.blame([need.cells[0] for need in self._survey.needs])
            if needs is None or not self._lay(needs):
                return False
        return True

    def _leg(
        self, finder: Walker | Jumper, survey: Survey, start: int, goal: int
    ) -> list[Need] | None:
        finder.look(survey, self._relief, self._dear)
        if isinstance(finder, Jumper):
            return finder.between(start, goal)
        end = finder.between([start], {goal})
        return finder.needs(end) if end else None

    def _lay_connection(self, connected: Connected) -> bool:
        """Join the nearest part to those that are joined, until none is left."""
        walker = self._finder(connected)
        assert isinstance(walker, Walker)
        parts = sure_parts(self._survey, connected)
        joined = parts.pop(self._random.integers(len(parts))) if parts else []
        while parts:
            walker.look(self._survey, self._relief, self._dear)
            end = walker.between(joined, {cell for part in parts for cell in part})
            if end is None:
                self.blame(joined)
            if end is None or not self._lay(walker.needs(end)):
                return False
            reached = next(part for part in parts if end.cell in part)
            parts.remove(reached)
            joined = [*joined, *reached, *(step.cell for step in end.line())]
        return True

    def _lay(self, needs: list[Need]) -> bool:
        """What the guide already has goes first, so that the blame falls on the changes."""
        changed = unmet(needs, self._guide)
        order = sorted(needs, key=lambda need: (len(need.cells) != 1, changed[need.cells].any()))
        refused = self._survey.lay(order)
        self.blame(refused)
        return not refused

    def _finder(self, control: Route | Connected) -> Walker | Jumper:
        problem, key = self._problem, id(control)
        if key not in self._finders:
            if isinstance(control, Connected):
                self._finders[key] = Walker(problem, *_sides(problem, control), self._guide)
            elif control.loop:
                self._finders[key] = Looper(problem, control, self._guide)
            elif control.jump:
                self._finders[key] = Jumper(problem, control, self._guide)
            else:
                self._finders[key] = Walker(problem, *control.sides(problem), self._guide)
        return self._finders[key]


def at_stops(problem: Problem, routes: Sequence[Route], run: Run) -> Survey:
    """A survey with what the stops themselves need. It raises ImpossibleError if they cannot."""
    survey = Survey(problem, run)
    for route in routes:
        members, stops = route.members(problem), route.stop_cells(problem)
        for number, stop in enumerate(stops):
            wanted = [(stop, members), *(_support(survey, route, stop) if route.jump else ())]
            # A walk may set out from any tile, and stops that are all one cell take no step.
            others = stops if route.walk_sockets else stops[:number]
            stepped_on = route.jump or route.loop or any(other != stop for other in others)
            for cell, tiles in wanted if stepped_on else ():
                if cell < 0 or survey.lay([Need([cell], tiles)]):
                    raise explaining.unfit_stop(survey, route, stop, cell, tiles)
    return survey


def _support(survey: Survey, route: Route, stop: int) -> list[tuple[int, Bools]]:
    """The floor under a stop, unless a ladder or another foot's floor may hold the player."""
    footing, below = route.footing(survey.problem), route.gait(survey.problem).step("down")[stop]
    wide = bool(route.body) and route.body[0] > 1
    if wide or (footing.ladder.any() and survey.can_hold(footing.ladder)[stop]):
        return []
    return [(int(below), footing.floor)]


def on_foot(survey: Survey, routes: Sequence[Route]) -> list[Need]:
    """A walk need not start on a tile to walk on, but it should where it can."""
    starts = [
        Need(route.stop_cells(survey.problem)[:1], route.members(survey.problem))
        for route in routes
        if route.walk and not route.loop
    ]
    return [need for need in starts if survey.can_hold(need.tiles)[need.cells].all()]


def sure_parts(survey: Survey, connected: Connected) -> list[list[int]]:
    """The areas that surely hold a connection's tiles. Too many are left to the solver alone."""
    problem = survey.problem
    kind, holds = survey.possible()
    sure = ~survey.can_hold(~connected.members(problem)) & problem.topology.inside
    leaving, entering = (
        np.asarray(~(holds & ~sides[:, None]).any(axis=2))[:, kind]
        for sides in _sides(problem, connected)
    )
    moves = step_moves(problem.topology, leaving, entering)
    area = areas(len(sure), np.stack([moves.source, moves.target]))
    labels = np.unique(area[sure])
    if not 2 <= len(labels) <= _MOST_PARTS:
        return []
    return [indices(sure & (area == label)).tolist() for label in labels]


def _sides(problem: Problem, connected: Connected) -> tuple[Bools, Bools]:
    sides = connected.open_sides(problem)
    return sides, sides[[entered for *_, entered in connected.steps(problem)]]
