"""A request's constraints as one hard term. Ways are planned, and the solver keeps the others."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qollapse.blueprint.following import WHOLE_EFFORT
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.setting import Constraint
from qollapse.model.memory import kept
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import HardTerm, Need, Repair, held_to, unmet
from qollapse.routing import explaining
from qollapse.routing.planning import Planner, at_stops, on_foot, on_ledges, sure_parts
from qollapse.routing.survey import loosened
from qollapse.solver.wave import Wave

_LEAST_CELLS = 144
"""In a smaller region, the solver joins far cells well enough alone."""
_MOST_PLANS = 600
"""Tight race tracks close one ring in a hundred tries. Only the first are for connections too."""


def is_planned(problem: Problem) -> bool:
    """Whether it has routes, or connections that the solver alone may not keep."""
    controls = problem.controls
    placed = controls.connected and (controls.pins or controls.existing)
    bodies = any(each.body for each in controls.connected)
    return bool(controls.routes or bodies or (placed and problem.free.sum() >= _LEAST_CELLS))


@kept
def without_routes(problem: Problem) -> Problem:
    controls = problem.controls
    return problem.with_controls(replace(controls, routes=())) if controls.routes else problem


def with_stops(problem: Problem, run: Run) -> Problem:
    """Without its constraints, but with what the stops need. It refuses the plainly impossible."""
    Wave(without_routes(problem), 0, run)
    if not (routes := problem.controls.routes):
        return problem.without_constraints()
    survey = at_stops(loosened(problem), routes, run)
    needs = list(survey.needs)
    if not survey.lay([*on_foot(survey, routes), *on_ledges(problem, routes)]):
        needs = survey.needs
    return held_to(problem.without_constraints(), needs)


class Constraints(HardTerm):
    """It is mended, or the error says why not. A `steered` draft is kept as far as it can be."""

    tries = None

    def __init__(self, problem: Problem, run: Run, steered: bool) -> None:
        self.problem, self._asked = without_routes(problem), problem
        self._run, self._steered = run, steered

    def faults(self, cells: Ints) -> Bools:
        return self._broken(self._asked.constraints, cells)

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """For each plan: near what it changes, then all the region, then that with a free hand."""
        broken = indices(self._broken(without_routes(self._asked).constraints, cells))
        everywhere = indices(self._asked.free)
        for number, plan in enumerate(self._plans(cells, random)):
            if self._steered or not len(broken):
                yield replace(plan, room=broken)
            if self._steered:
                yield replace(plan, room=everywhere, effort=WHOLE_EFFORT)
            if number > 1 or not self._steered:
                more = number * (1 if plan.needs else WHOLE_EFFORT)
                yield Repair(everywhere, plan.needs, effort=WHOLE_EFFORT + more)

    def guards(self, cells: Ints) -> Sequence[Need]:
        problem = self._asked
        needs = [self._sealed(each, cells, 2) for each in problem.controls.connected]
        for route in problem.controls.routes:
            way, clear = np.array(route.way(problem, cells)), route.members(problem)
            needs.append(Need(way[clear[cells[way]]], clear))
            if route.jump:
                below = problem.topology.steps[problem.topology.lattice.direction("south"), way]
                needs.append(Need(below[(below >= 0) & ~clear[cells[below]]], ~clear))
        return needs

    def note(self, cells: Ints) -> Note:
        broken = next(c for c in self._asked.constraints if self._broken([c], cells).any())
        return Note(
            "constraint",
            f"no result was found that keeps {broken.describe()}. Try another seed, or loosen it.",
        )

    def _broken(self, constraints: Sequence[Constraint], cells: Ints) -> Bools:
        found = [constraint.violations(self._asked, cells) for constraint in constraints]
        return np.asarray(np.any(found, axis=0) & self._asked.topology.inside)

    def _plans(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """Cells at which a plan failed are dearer in the next. Then the solver is on its own."""
        problem, routes = self._asked, self._asked.controls.routes
        if is_planned(problem):
            survey = at_stops(loosened(problem), routes, self._run)
            large = problem.free.sum() >= _LEAST_CELLS
            joins = [c for c in problem.controls.connected if large and sure_parts(survey, c)]
            planner = Planner(survey.problem, cells, random, self._run)
            for _ in itertools.takewhile(
                lambda _: routes or (joins and planner.eager), range(_MOST_PLANS)
            ):
                if plan := planner.attempt(routes, joins if planner.eager else ()):
                    yield plan
                    single = [need for need in plan.needs if len(need.cells) == 1]
                    planner.blame(indices(unmet(single, cells)))
            if routes:
                trouble = int(planner.failures.argmax()) if planner.failures.any() else -1
                raise explaining.not_found(problem, routes[0], trouble)
        sealed = [self._sealed(each, cells) for each in problem.controls.connected]
        # To drop the stray pieces is best only while they are the lesser part.
        if (
            self._steered
            and sealed
            and all(2 * unmet([need], cells).sum() < (~need.tiles[cells]).sum() for need in sealed)
        ):
            yield Repair(needs=sealed)
        while True:
            yield Repair()

    def _sealed(self, connected: Connected, cells: Ints, margin: int = 0) -> Need:
        """Its tiles lie nowhere but in its largest piece, or some steps from that."""
        members = connected.members(self._asked)
        piece = members[cells] & ~self._broken([connected], cells)
        return Need(
            indices(self._asked.free & ~self._asked.topology.widened(piece, margin)), ~members
        )
