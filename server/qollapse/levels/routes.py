"""Terms that give routes and connections what their planner lacks: a body, and the sample's style.

They are mended first. What they leave undone, the planner does or explains.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from qollapse.levels.course import Anchor, Player, fixed_cells
from qollapse.levels.examples import examples_of
from qollapse.levels.finishing import Finishable
from qollapse.levels.joining import Joined
from qollapse.levels.leaping import Style, style_of
from qollapse.levels.level import is_possible
from qollapse.levels.places import cells_at, marked, points
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.route import Route
from qollapse.model.constraints.setting import holding
from qollapse.model.memory import kept
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import HardTerm, Need, held_to
from qollapse.routing.jumping import Jumper
from qollapse.routing.survey import Survey, loosened

_LEDGE = 3
"""A stop and a cell to either side."""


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


@kept
def with_ledges(problem: Problem) -> Problem:
    """A stop of a jumping route lies on a ledge as the sample draws them, if there is room."""
    width = problem.topology.box[0]
    for route in problem.controls.routes if problem.has_samples else ():
        clear, stops = route.members(problem), np.array(route.stop_cells(problem))
        if not route.jump:
            continue
        length, gait = min(_style(problem, route).length, _LEDGE), route.gait(problem)
        steps = np.array([(x, 1, 0) for x in range(length)], np.int32)
        at = points(problem.topology, stops)[:, None] + steps
        at[..., 0] -= np.clip((length - 1) // 2, stops % width + length - width, stops % width)[
            :, None
        ]
        ledges = marked(problem.topology, cells_at(problem.topology, at).ravel()) & problem.free
        ledges &= ~gait.covered(marked(problem.topology, stops))
        held = held_to(
            problem, [Need(indices(ledges), route.footing(problem).floor & ~clear)], "a ledge"
        )
        problem = held if is_possible(held) and _leaves_ways(held) else problem
    return problem


def _leaves_ways(problem: Problem) -> bool:
    """A ledge is only a wish, so it must not close the one shaft that a route could take."""
    survey, flat = Survey(loosened(problem), Run()), np.zeros(problem.topology.count)
    for route in (route for route in problem.controls.routes if route.jump):
        jumper = Jumper(problem, route, np.zeros(len(flat), np.int32))
        jumper.look(survey, flat, flat)
        if any(jumper.between(*leg, True) is None for leg in pairwise(route.stop_cells(problem))):
            return False
    return True


def route_terms(problem: Problem) -> Iterator[HardTerm]:
    for connected in problem.controls.connected:
        if max(connected.body, default=1) > 1 and not connected.sockets:
            members = connected.members(problem)
            fixed, width = fixed_cells(problem, members), max(connected.body)
            for body in ((), connected.body):
                yield Joined(problem.topology, members, fixed, body, width)
    for route in problem.controls.routes:
        members, stops = route.members(problem), route.stop_cells(problem)
        if route.jump and not any(problem.topology.wrap):
            fixed, style = fixed_cells(problem, members), _style(problem, route)
            for start, goal in pairwise(Anchor(stop, stands=True) for stop in stops):
                gait, footing = route.gait(problem), route.footing(problem)
                yield Finishable(Player(gait, footing, members, fixed, start, goal), style, False)
        elif max(route.body, default=1) > 1 and not route.jump:
            yield Linked(problem, members, route.body, stops)


def _style(problem: Problem, route: Route) -> Style:
    tiles = route.footing(problem)
    for example in examples_of(problem.model)[:1]:
        footing = tiles.of(example.cells)
        return style_of(example.topology, footing, footing.clear)
    return Style(ladders=bool(tiles.ladder.any()))
