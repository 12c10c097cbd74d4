"""A content that keeps the rules, and follows what is wished: likeness, a sketch and shares."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from qollapse.blueprint.following import (
    FIRST_EFFORT,
    MISMATCH,
    WHOLE_EFFORT,
    Follower,
    StalledError,
    can_follow,
    table_of,
)
from qollapse.blueprint.likeness.guide import like_sample
from qollapse.blueprint.sketching.laid import laid_sketch, mismatch
from qollapse.blueprint.sketching.revising import Change, change_of
from qollapse.model.errors import BadInputError
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import derived_seed
from qollapse.routing.constraints import is_planned, with_stops
from qollapse.search.polishing import polished
from qollapse.search.shares import with_shares
from qollapse.search.work import Work
from qollapse.solver.wave import Wave

USUAL_LIKENESS = 0.75
"""Its largest shapes would make the results of one sample look alike."""

_SLACKS = (8.0, 3.0, 16.0)
"""For pruning by beliefs, one draft after another: what suits depends on the rules."""
_SECOND_DRAFT = 2**22
"""Cells times tiles: a second or so of work. In a larger region good and bad luck even out."""
_TORN = 0.55
"""Of the cells. Polishing makes up for fewer."""
_ROOMY = 11
"""Steps around a stroke, enough for a lake's shore and the beach behind it."""
_ENOUGH_OF_A_STROKE = 0.25
"""Its rim goes to transitions, so a stroke that shows this much has come through."""
_TOO_LARGE = Note(
    "likeness",
    "The region is too large to follow the sample, so tiles were chosen by their weights alone. "
    "Fill it in parts, or make it an endless world.",
    warning=True,
)


def likeness_for(problem: Problem, asked: float | None) -> float:
    if asked and not problem.has_samples:
        raise BadInputError(
            "likeness needs a model that was learned from a sample, and a grid to fill. "
            "A model file of version 1 lacks its samples: learn it again."
        )
    if asked is None:
        return USUAL_LIKENESS * (problem.usually_alike and can_follow(problem))
    return asked


def leaves_constraints(problem: Problem, likeness: float | None) -> bool:
    """Whether they are left to mending: patches know none, and a way is planned on a draft."""
    return len(problem.constraints) > 0 and bool(
        likeness_for(problem, likeness) or is_planned(problem)
    )


def drafts(problem: Problem, seed: int, run: Run, likeness: float | None) -> Iterator[Work]:
    """Without end. One that stalls is passed over, and the next gets twice the effort. One that
    follows poorly gets rivals, and the best of them counts."""
    alike = likeness_for(problem, likeness)
    loose = with_stops(problem, run) if leaves_constraints(problem, likeness) else problem
    notes = [_TOO_LARGE] * (likeness is None and problem.usually_alike and not alike)
    tries = min(_SECOND_DRAFT // (problem.topology.count * len(problem.model.tiles)), len(_SLACKS))
    effort, rivals = FIRST_EFFORT, []
    for number in itertools.count():
        make = partial(_drafted, derived_seed(seed, -number), run, alike, number, effort)
        try:
            work, effort = with_shares(problem, loose, alike > 0, make), FIRST_EFFORT
        except StalledError:
            effort *= 2
            continue
        rivals.append((flaw := _flaw(loose, work, alike), number, work))
        if not flaw or len(rivals) >= (2 if problem.controls.revises else tries):
            yield replace(min(rivals)[2], seed=seed, notes=notes)
            rivals.clear()


def _drafted(
    seed: int, run: Run, likeness: float, number: int, effort: float, problem: Problem, spare: bool
) -> Work:
    """By weights alone, only a `spare` draft may stall."""
    sketched, effort = problem.controls.sketch, effort if likeness else WHOLE_EFFORT / (1 + spare)
    if not sketched and not likeness:
        cells = Wave(problem, seed, run).fill_within(effort if spare else math.inf)
        if cells is None:
            raise StalledError
        return Work(cells, seed)
    follower = Follower(problem, seed, run)
    if change := change_of(problem) or (sketched and _blanks_filled(problem, seed, run, likeness)):
        (change._replace(margin=_ROOMY) if number else change).applied_to(follower)
    effort = math.inf if (follower.kept >= 0).any() else effort  # What is kept stays.
    free = (problem.free & (follower.kept < 0)).any()
    if likeness and free:
        cells, guide = like_sample(follower, likeness, change.before if change else None, effort)
        return Work(cells, seed, guide=guide)
    # Messages cross a stroke at once, so pruning would only slow its first draft down.
    slack = _SLACKS[number % len(_SLACKS)] * (not change or number > 0)
    blueprint = table_of(mismatch(problem), 2 * MISMATCH) if free else None
    return Work(follower.fill(blueprint, effort, slack=slack), seed)


def _flaw(problem: Problem, work: Work, likeness: float) -> float:
    """0 if the draft follows its sample or sketch well enough."""
    if problem.controls.sketch is None:
        return work.guide.torn * (work.guide.torn > _TORN) if work.guide else 0
    laid, cells = laid_sketch(problem), work.cells
    if (change := change_of(problem)) is None:
        misses = not likeness and (laid.missed(cells) & laid.inner & problem.free).any()
        return float(misses and laid.costs[laid.zone, cells.clip(0)].sum())
    painted = change.cells & problem.free & (laid.cells >= 0)
    painted[laid.seams.source[laid.cells[laid.seams.target] >= 0]] = False
    missed = int((painted & laid.missed(cells)).sum())
    return missed if missed > (1 - _ENOUGH_OF_A_STROKE) * painted.sum() else 0


def _blanks_filled(problem: Problem, seed: int, run: Run, likeness: float) -> Change | None:
    """Blank places get what a content without the sketch has, whatever is painted elsewhere."""
    painted = laid_sketch(problem).cells >= 0
    if not likeness or painted[problem.free].all():
        return None
    blank = problem.with_controls(replace(problem.controls, sketch=None, shares=()))
    return Change(polished(next(drafts(blank, seed, run, likeness)), run).cells, painted, _ROOMY)
