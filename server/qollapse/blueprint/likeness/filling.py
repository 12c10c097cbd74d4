"""A content that looks like its sample: a picture is made, followed, and then grafted."""

from dataclasses import dataclass

import numpy as np

from qollapse.blueprint.following import Blueprint, Follower
from qollapse.blueprint.likeness.attempt import Attempt
from qollapse.blueprint.likeness.frames import Values
from qollapse.blueprint.shares import Quota
from qollapse.blueprint.threads import each_of
from qollapse.model.arrays import Ints
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.note import Note
from qollapse.model.problem import Problem

_MOST_ROUNDS = 40
_SKETCH_ROUNDS = 2
_STRAYED = 0.3
_POOR = 0.45
_TRIAL_ROUNDS = 3
_MOST_ATTEMPTS = 7
_MOST_COPIES = 2
_COARSER = 1.35
_LEAST_TRIED, _MOST_TRIED = 256, 100 * 100
"""In a larger region good and bad luck even out, and another attempt is no better."""


@dataclass(frozen=True, eq=False)
class Plan:
    cells: Ints
    attempt: Attempt | None = None
    notes: tuple[Note, ...] = ()

    def blueprint(self, problem: Problem) -> Blueprint:
        """For a content like this one under constraints. Of mirrored halves, the first decides."""
        heard = np.ones(len(self.cells), np.float32)
        for mirror in problem.constraints:
            if isinstance(mirror, Mirror):
                partners = mirror.partners(problem.topology)
                heard *= (partners < 0) | (partners >= np.arange(len(partners)))
        if self.attempt is not None:
            self.attempt.picture.redraw(self.cells)

        def costs(cells: Ints) -> Values:
            found = np.ones((len(cells), len(problem.model.tiles)), np.float32)
            if self.attempt is not None:
                found += self.attempt.picture.costs(cells)
            found[np.arange(len(cells)), self.cells[cells]] = 0
            return found * heard[cells, None]

        return costs


def like_sample(
    follower: Follower, likeness: float, quotas: list[Quota], before: Ints | None = None
) -> Plan:
    """The follower's problem has no constraints, since a graft would not keep them.

    Where a sketch is blank, the picture starts as the content `before` it.
    """
    problem = follower.problem
    free = int((problem.free & (follower.kept < 0)).sum())
    if not free:
        return Plan(follower.fill(None))
    best = Attempt(follower, likeness, quotas, before=before)
    if problem.controls.sketch is not None:
        best.graft(_SKETCH_ROUNDS, to_quotas=True)
        return Plan(best.cells, best)
    if best.strayed > _STRAYED and _LEAST_TRIED < free < _MOST_TRIED:
        best = _best_of_several(best, follower, likeness, quotas)
    rounds = max(round(_MOST_ROUNDS * (likeness * best.effort) ** 2), 1)
    best.graft(rounds, to_quotas=True)
    copies: list[Ints] = []
    while len(copies) < _MOST_COPIES and (copy := best.copy()) is not None:
        copies.append(copy)
        other = Attempt(follower.anew(-len(copies)), likeness / _COARSER, quotas, copies)
        if other.graft(rounds, to_quotas=True) < _POOR:
            best = other
    return Plan(best.cells, best)


def _best_of_several(
    first: Attempt, follower: Follower, likeness: float, quotas: list[Quota]
) -> Attempt:
    """Under tight rules much depends on the picture, and larger shapes leave fewer seams."""

    def tried(number: int) -> tuple[float, int, Attempt]:
        attempt = Attempt(follower.anew(number), likeness * _COARSER, quotas) if number else first
        return attempt.graft(_TRIAL_ROUNDS, to_quotas=False), number, attempt

    attempts = [tried(0)]
    for start in range(1, _MOST_ATTEMPTS, 2):
        if min(attempts)[0] > _POOR:
            attempts += each_of(tried, (start, start + 1))
    return min(attempts)[2]
