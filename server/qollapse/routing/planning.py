"""Plan every way of a problem, until propagation accepts them all together."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from qollapse.learning.things import drawn_of
from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.moves import step_moves
from qollapse.model.constraints.route import Route
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import Need, Repair, unmet
from qollapse.routing import explaining
from qollapse.routing.jumping import FLOOR, Jumper, Style, meeting, needs_of, style_of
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
_LEDGE = 3
"""A stop and a cell to either side."""

_Leg = tuple[list[Need] | None, list[int]]
"""What the way between two stops needs. If there is none, the cells that can be reached."""


class Planner:
    """The problem has no route and no connection. Ways keep close to a content, the guide."""

    def __init__(
        self, problem: Problem, guide: Ints, random: np.random.Generator, run: Run
    ) -> None:
        self._problem, self._guide, self._run = problem, guide, run
        self._random = random
        self._walkers: dict[int, Walker] = {}
        self._tries = 0
        self.failures = np.zeros(problem.topology.count, np.int32)

    @property
    def eager(self) -> bool:
        """Whether plans still aim at what is nice to have, such as a loop that fills the region."""
        return self._tries <= _TRIES_PER_RELIEF

    def attempt(self, routes: Sequence[Route], joins: Sequence[Connected]) -> Repair | None:
        """One plan, or None. The cells at which a plan fails are dearer in the next."""
        if self._tries % _TRIES_PER_RELIEF == 0:
            self._relief = relief(self._problem.topology, self._random)
            self._dear = np.zeros(len(self._relief))
        self._tries += 1
        self._survey, self._ledges = at_stops(self._problem, routes, self._run), list[Need]()
        if self.eager and not self._lay(on_foot(self._survey, routes)):
            return None
        loops_first = sorted(routes, key=lambda route: not route.loop)
        laid = all(map(self._lay_route, loops_first)) and all(map(self._lay_connection, joins))
        return Repair((), self._survey.needs, self._ledges) if laid else None

    def blame(self, cells: Sequence[int] | Ints) -> None:
        cells = np.asarray(cells, np.int32)
        self.failures[cells] += 1
        self._dear[cells] += (1 + self._dear[cells]) * self._random.uniform(1, 3, len(cells))

    def _lay_route(self, route: Route) -> bool:
        if route.loop:
            return self._lay_loop(route)
        leg = self._jumped if route.jump else self._walked
        for start, goal in pairwise(route.stop_cells(self._problem)):
            needs, _ = leg(route, self._survey, start, goal)
            if needs is None:
                # An earlier way may be in this one's way. If not, nothing can help.
                alone = at_stops(self._problem, [route], self._run)
                way, reached = leg(route, alone, start, goal)
                if way is None:
                    raise explaining.no_way(alone, route, start, goal, reached or [start])
                self.blame([need.cells[0] for need in self._survey.needs])
            if needs is None or not self._lay(needs):
                return False
        return True

    def _lay_loop(self, route: Route) -> bool:
        if self._survey.can_hold(route.members(self._problem)).sum() < _LEAST_RING:
            raise explaining.no_ring(self._problem, route)
        looper = self._walker(route, self._survey)
        assert isinstance(looper, Looper)
        if (ring := looper.ring(self._survey, self._random, self.eager)) is None:
            self._relief = relief(self._problem.topology, self._random)
        return ring is not None and self._lay(ring)

    def _walked(self, route: Route, survey: Survey, start: int, goal: int) -> _Leg:
        walker = self._walker(route, survey)
        end = walker.between([start], {goal})
        return walker.needs(end) if end else None, walker.furthest

    def _jumped(self, route: Route, survey: Survey, start: int, goal: int) -> _Leg:
        tiles, (kind, holds) = route.footing(self._problem), survey.possible()
        able, luck = (meeting(tiles) @ holds.T)[:, kind], 1 + self._relief / (1 + self._relief)
        gait, style = route.gait(self._problem), _style(self._problem, route)
        jumper = Jumper(gait, tiles.of(self._guide), able, style, luck, self._dear)
        plan = jumper.between(*(np.arange(len(kind)) == cell for cell in (start, goal)))
        if plan is None:
            return None, jumper.furthest
        self._ledges.append(Need(indices(jumper.ledges(plan, self._random)), meeting(tiles)[FLOOR]))
        return [Need([c], n.tiles) for n in needs_of(plan, tiles) for c in n.cells], []

    def _lay_connection(self, connected: Connected) -> bool:
        """Join the nearest part to those that are joined, until none is left."""
        parts = sure_parts(self._survey, connected)
        joined = parts.pop(self._random.integers(len(parts))) if parts else []
        while parts:
            walker = self._walker(connected, self._survey)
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

    def _walker(self, control: Route | Connected, survey: Survey) -> Walker:
        problem, key = self._problem, id(control)
        if key not in self._walkers:
            if isinstance(control, Route) and control.loop:
                self._walkers[key] = Looper(problem, control, self._guide)
            else:
                self._walkers[key] = Walker(problem, *control.sides(problem), self._guide)
        self._walkers[key].look(survey, self._relief, self._dear)
        return self._walkers[key]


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


def on_ledges(problem: Problem, routes: Sequence[Route]) -> Iterator[Need]:
    """A stop of a jumping route should lie on a ledge as the sample draws them."""
    width = problem.topology.box[0]
    for route in (each for each in routes if each.jump and problem.has_samples):
        length, gait = min(_style(problem, route).length, _LEDGE, width), route.gait(problem)
        stops, footing = np.array(route.stop_cells(problem)), route.footing(problem)
        first = stops - stops % width + (stops % width - (length - 1) // 2).clip(0, width - length)
        ledges = gait.step("down")[first[:, None] + np.arange(length)]
        spare = problem.free & ~gait.covered(np.isin(np.arange(len(problem.free)), stops))
        yield Need(np.intersect1d(ledges, indices(spare)), footing.floor & ~footing.clear)


def sure_parts(survey: Survey, connected: Connected) -> list[list[int]]:
    """The areas that surely hold a connection's tiles. Too many are left to the solver alone."""
    problem = survey.problem
    kind, holds = survey.possible()
    sure = ~survey.can_hold(~connected.members(problem)) & problem.topology.inside
    leaving, entering = (
        np.asarray(~(holds & ~sides[:, None]).any(axis=2)) for sides in connected.sides(problem)
    )
    moves = step_moves(problem.topology, leaving, entering, kind)
    area = areas(len(sure), np.stack([moves.source, moves.target]))
    labels = np.unique(area[sure])
    if not 2 <= len(labels) <= _MOST_PARTS:
        return []
    return [indices(sure & (area == label)).tolist() for label in labels]


def _style(problem: Problem, route: Route) -> Style:
    for topology, cells in drawn_of(problem.model):
        footing = route.footing(problem).of(cells)
        return style_of(topology, footing, footing.clear)
    return Style()
