"""Graft a content that keeps constraints, and take back the grafts that break one."""

import numpy as np

from qollapse.blueprint.likeness.attempt import Attempt
from qollapse.model.areas import areas
from qollapse.model.arrays import Ints
from qollapse.model.problem import Problem
from qollapse.model.verify import violations

_TIMES = 3
_ROUNDS = 2
_REACHES = (0, 1, 3)
"""How far from a broken cell a change is suspected, one try after another."""


def tidied(problem: Problem, cells: Ints, attempt: Attempt) -> Ints:
    """Where the solver had to leave the blueprint for a constraint, it left rough places."""
    for _ in range(_TIMES):
        kept = _as_far_as_valid(problem, cells, attempt.regrafted(cells, _ROUNDS))
        if (kept == cells).all():
            break
        cells = kept
    return cells


def _as_far_as_valid(problem: Problem, before: Ints, after: Ints) -> Ints:
    """Changes that do not touch each other can be taken back one by one, within the rules."""
    topology, changed = problem.topology, before != after
    ends = np.stack(topology.all_links())
    patch = areas(topology.count, ends[:, changed[ends].all(axis=0)])
    for reach in _REACHES:
        broken = np.zeros(topology.count, bool)
        broken[violations(problem, after)] = True
        if not broken.any():
            return after
        suspects = patch[topology.widened(broken, reach) & changed]
        after = np.where(np.isin(patch, suspects), before, after)
    return before if len(violations(problem, after)) else after
