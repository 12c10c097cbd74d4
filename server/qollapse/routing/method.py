"""The method `wfc`, with the ways of its routes and connections planned."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.blueprint.method import filled
from qollapse.model.arrays import indices
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.route import Route
from qollapse.model.content import Draft
from qollapse.model.errors import NotFoundError
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import Task
from qollapse.model.terms import unmet
from qollapse.routing import explaining
from qollapse.routing.needs import held_to
from qollapse.routing.planning import Planner, at_stops, on_foot, sure_parts
from qollapse.routing.rebuilding import rebuilt, tried
from qollapse.routing.survey import Survey, loosened

_LEAST_CELLS = 144
"""In a smaller region, the solver joins far cells well enough alone."""
_TRIES_FOR_CONNECTIONS = 24
_MOST_TRIES = 600
_TRIES_PER_EFFORT = 8
_SMALL_LOOP = Note(
    "small-loop",
    "No loop around the whole region fitted the rules, so this one is smaller. Learn the sample's "
    "turns too, with a symmetry, or draw more kinds of bends in it.",
    details={"try": "symmetry"},
)


class Routed(NamedTuple):
    draft: Draft
    problem: Problem
    """With local controls in place of its routes. All its contents keep those routes."""


def drafts(task: Task) -> Iterator[Draft]:
    for seed in task.seeds():
        yield finished(task.problem, seed, task.run, task.options.likeness)


def finished(problem: Problem, seed: int, run: Run, likeness: float | None = None) -> Draft:
    found = routed(problem, seed, run, likeness)
    return found.draft if found else filled(problem, seed, run, likeness)


def routed(problem: Problem, seed: int, run: Run, likeness: float | None) -> Routed | None:
    """None if there is nothing to plan, or only a connection that the solver must try alone."""
    routes = problem.controls.routes
    if not routes and not _may_have_far_parts(problem):
        return None
    loose = loosened(problem)
    survey = at_stops(loose, routes, run)
    joins = _far_apart(problem, survey)
    if not routes and not joins:
        return None
    base = problem.with_controls(replace(problem.controls, routes=()))
    wanted = [*survey.needs, *on_foot(survey, routes)]
    guide = None
    if _can_patch(base, routes) and not joins:
        guide = tried(held_to(base, wanted), seed, run, likeness, effort=1)
    patchable = guide is not None
    guide = guide or filled(held_to(base.without_constraints(), survey.needs), seed, run, likeness)
    planner, seeds = Planner(loose, guide.cells, seed, run), np.random.default_rng(seed)
    opening = "no result was found. One may still exist: try another seed."
    try:
        for attempt in range(_MOST_TRIES if routes else _TRIES_FOR_CONNECTIONS):
            needs = planner.attempt(routes, joins if attempt < _TRIES_FOR_CONNECTIONS else ())
            if needs is None:
                continue
            held, other = held_to(base, needs), int(seeds.integers(2**32))
            draft = rebuilt(base, needs, guide, other, run, likeness) if patchable else None
            draft = draft or tried(held, seed, run, likeness, 1 + attempt // _TRIES_PER_EFFORT)
            if draft:
                small = [_SMALL_LOOP] if any(r.loop for r in routes) and not planner.eager else []
                return Routed(replace(draft, notes=[*draft.notes, *small]), held)
            planner.blame(indices(unmet([n for n in needs if len(n.cells) == 1], guide.cells)))
    except NotFoundError as error:
        if not routes:
            raise
        opening = error.message
    if not routes:
        return None
    trouble = int(planner.failures.argmax()) if planner.failures.any() else -1
    raise explaining.not_found(problem, routes[0], opening, trouble)


def _can_patch(base: Problem, routes: Sequence[Route]) -> bool:
    """Whether to make a whole content first, and then only mend the ways through it.

    A loop changes too much. And until a line joins them, a limit on its ends is very hard to keep.
    """
    return not any(route.loop or (route.walk_sockets and base.constraints) for route in routes)


def _may_have_far_parts(problem: Problem) -> bool:
    controls = problem.controls
    placed = controls.pins or controls.existing
    return bool(controls.connected and placed and problem.free.sum() >= _LEAST_CELLS)


def _far_apart(problem: Problem, survey: Survey) -> Sequence[Connected]:
    if problem.free.sum() < _LEAST_CELLS:
        return ()
    return [each for each in problem.controls.connected if sure_parts(survey, each)]
