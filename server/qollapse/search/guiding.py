"""What is planned classically for a method that makes its own choices."""

import numpy as np

from qollapse.blueprint.following import MISMATCH, Follower, keeping, table_of
from qollapse.blueprint.sketching.laid import mismatch
from qollapse.blueprint.sketching.revising import change_of
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import held_to
from qollapse.routing.constraints import Constraints, is_planned, without_routes
from qollapse.search.drafting import drafts
from qollapse.search.mending import mended, moves
from qollapse.search.polishing import polished
from qollapse.search.shares import share_terms
from qollapse.solver.wave import Wave

_GENTLE = 4
"""A sharpness at which the next best tile keeps odds of about 1 in 100."""


def planned(problem: Problem, seed: int, run: Run, likeness: float) -> Problem | None:
    """With bans in place of its routes, so that all its contents keep them. None if it has none."""
    if not is_planned(problem):
        return None
    cells, random = next(drafts(problem, seed, run, likeness)).cells, np.random.default_rng(seed)
    base, term = without_routes(problem), Constraints(problem, run, steered=likeness > 0)
    for repair in term.repairs(cells, random):
        if not repair.needs and not problem.controls.routes:
            return None
        if any(not term.distance(each) for each in moves(base, cells, repair, random, run)):
            break
    return held_to(base, repair.needs)


def biased_wave(problem: Problem, seed: int, run: Run, likeness: float) -> Wave:
    """Its odds favour the sketch, or else a content that was made classically."""
    if likeness or problem.controls.shares:
        cells = polished(next(drafts(problem, seed, run, likeness)), run).cells
        terms = [Constraints(problem, run, steered=True), *share_terms(problem)]
        blueprint = keeping(problem, mended(problem, cells, terms, seed, run))
    else:
        blueprint = table_of(mismatch(problem), 2 * MISMATCH)
    follower, change = Follower(problem, seed, run, _GENTLE), change_of(problem)
    return (change.applied_to(follower) if change else follower).wave_for(blueprint)
