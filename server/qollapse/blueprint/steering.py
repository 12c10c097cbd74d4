"""A content that follows all that is wished of it: likeness, a sketch and shares."""

from dataclasses import replace
from functools import partial

import numpy as np

from qollapse.blueprint.following import Follower, can_follow, table_of
from qollapse.blueprint.likeness.filling import Plan, like_sample
from qollapse.blueprint.likeness.tidying import tidied
from qollapse.blueprint.shares import quotas_of, share_notes, with_shares
from qollapse.blueprint.sketching.laid import laid_sketch, mismatch
from qollapse.blueprint.sketching.notes import sketch_notes
from qollapse.blueprint.sketching.revising import Change, change_of
from qollapse.model.arrays import Ints
from qollapse.model.content import Draft
from qollapse.model.errors import BadInputError
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.verify import violations
from qollapse.solver.wave import Wave

USUAL_LIKENESS = 0.75

_MISMATCH = 8.0
_SLACKS = (8.0, 3.0, 16.0)
_MOST_IN_A_STROKE = 512
"""Messages cross so few cells at once, and firming them up would only take time."""
_MOST_TO_TRY_AGAIN = 2**23
"""Cells times tiles."""
_FEW_BROKEN = 0.1
"""Up to this share of cells that break a constraint, the rest of a content is kept."""
_ROOMY = 11
_ENOUGH_OF_A_STROKE = 0.25
_GENTLE = 4
"""A sharpness at which the next best tile keeps odds of about 1 in 100."""
_TOO_LARGE = Note(
    "likeness",
    "the region is too large to follow the sample, so tiles were chosen by their weights alone. "
    "Fill it in parts, or make it an endless world.",
)
_TOO_TIGHT = Note(
    "likeness",
    "the controls could not be met in a content like the sample, so tiles were chosen by their "
    "weights alone. Loosen a control, or try another seed.",
)


def steered(problem: Problem, seed: int, run: Run, likeness: float | None) -> Draft:
    notes = []
    if likeness is None and problem.usually_alike:
        likeness = USUAL_LIKENESS if can_follow(problem) else 0
        notes = [] if likeness else [_TOO_LARGE]
    plan = _plan(problem, likeness or 0, seed, run)
    return Draft(
        plan.cells, seed, notes=[*notes, *plan.notes, *notes_on_wishes(problem, plan.cells)]
    )


def leaning_wave(problem: Problem, seed: int, run: Run, likeness: float) -> Wave:
    """For a method that makes its own choices: its odds favour a blueprint made classically."""
    if likeness or problem.controls.shares:
        blueprint = _plan(problem, likeness, seed, run).blueprint(problem)
    else:
        blueprint = table_of(mismatch(problem), _MISMATCH)
    return _keeping(Follower(problem, seed, run, _GENTLE), change_of(problem)).wave_for(blueprint)


def notes_on_wishes(problem: Problem, cells: Ints) -> list[Note]:
    return [*sketch_notes(problem, cells), *share_notes(problem, cells)]


def _plan(problem: Problem, likeness: float, seed: int, run: Run) -> Plan:
    """A stroke that is hardly followed may need more room, as a lake does for its shore."""
    if likeness and not problem.has_samples:
        raise BadInputError(
            "likeness needs a model that was learned from a sample, and a region that is no graph. "
            "A model file of release 1 lacks its samples: learn it again."
        )

    def made(part: Problem, change: Change | None) -> Plan:
        if likeness:
            return _alike(part, likeness, seed, run, change)
        return Plan(with_shares(part, partial(_sketched, change), seed, run))

    def revised(part: Problem, change: Change) -> Ints:
        return made(part, change).cells

    change = change_of(problem)
    if change is None:
        return made(problem, _sketch_as_a_change(problem, likeness, seed, run))
    laid, first = laid_sketch(problem), change.solved_nearby(problem, revised)
    painted = change.cells & problem.free & (laid.cells >= 0)
    painted[laid.seams.source[laid.cells[laid.seams.target] >= 0]] = False
    if (painted & ~laid.missed(first)).sum() >= _ENOUGH_OF_A_STROKE * painted.sum():
        return Plan(first)
    tries = first, change._replace(margin=_ROOMY).solved_nearby(problem, revised)
    return Plan(min(tries, key=lambda cells: (painted & laid.missed(cells)).sum()))


def _sketch_as_a_change(problem: Problem, likeness: float, seed: int, run: Run) -> Change | None:
    """Blank places get what a content without the sketch has, whatever is painted elsewhere."""
    if not likeness or problem.controls.sketch is None:
        return None
    painted = laid_sketch(problem).cells >= 0
    if painted[problem.free].all():
        return None
    controls = replace(problem.controls.without_constraints(), sketch=None)
    blank = Follower(problem.with_controls(controls), seed, run)
    return Change(like_sample(blank, likeness, quotas_of(problem)).cells, painted, _ROOMY)


def _keeping(follower: Follower, change: Change | None) -> Follower:
    return follower if change is None else change.applied_to(follower)


def _alike(problem: Problem, likeness: float, seed: int, run: Run, change: Change | None) -> Plan:
    """Grafts keep the rules but no constraint. So a content without those is the last blueprint."""
    loose, strict = problem, None
    if problem.constraints:
        strict = _keeping(Follower(problem, seed, run), change_of(problem))
        loose = problem.without_constraints()
    follower = _keeping(Follower(loose, seed, run), change)
    plan = like_sample(follower, likeness, quotas_of(problem), change.before if change else None)
    if strict is None or not len(broken := violations(problem, plan.cells)):
        return plan
    if problem.controls.sketch is None and len(broken) < _FEW_BROKEN * len(plan.cells):
        Change(plan.cells, np.isin(np.arange(len(plan.cells)), broken)).applied_to(strict)
    cells = strict.fill(plan.blueprint(problem))
    if plan.attempt is not None and problem.controls.sketch is None:
        cells = tidied(problem, cells, plan.attempt)
    return Plan(cells, plan.attempt, (_TOO_TIGHT,) * strict.gave_up)


def _sketched(
    change: Change | None, problem: Problem, seed: int, run: Run, kept: Ints | None
) -> Ints:
    """Where the rules refuse the inside of a sketched area, the best of a few tries is kept."""
    sketch = problem.controls.sketch
    if sketch is None and kept is None:
        return Wave(problem, seed, run).fill()

    def follower() -> Follower:
        if kept is None:
            return _keeping(Follower(problem, seed, run), change)
        (keeping := Follower(problem, seed, run)).keep(kept)
        return keeping

    if sketch is None:
        return follower().fill(None)
    laid, tries = laid_sketch(problem), []
    once = kept is not None or sketch.revises is not None
    small = problem.topology.count * len(problem.model.tiles) <= _MOST_TO_TRY_AGAIN
    for slack in _SLACKS:
        each = follower()
        stroke = once and (each.kept < 0).sum() <= _MOST_IN_A_STROKE
        tries.append(each.fill(table_of(mismatch(problem), _MISMATCH), slack=slack * (not stroke)))
        if once or not small or not (laid.missed(tries[-1]) & laid.inner & problem.free).any():
            break
    return min(tries, key=lambda cells: laid.costs[laid.zone, cells.clip(0)].sum())
