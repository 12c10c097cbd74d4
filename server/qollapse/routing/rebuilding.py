"""Make a content meet some needs, and change as little of it as the rules allow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.blueprint.method import filled
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.local import Existing
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.content import Draft
from qollapse.model.errors import ImpossibleError, NotFoundError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import Need, unmet
from qollapse.model.verify import violations
from qollapse.routing.needs import held_to
from qollapse.solver.wave import Wave

_RADII = (2, 4, 8)
_LEAST_REPORTS = 40
_STATES_PER_REPORT = 8000


class _Allowance(Run):
    """Gives up after some work, not time. The solver reports once for each portion of its fuel."""

    def __init__(self, run: Run, reports: int) -> None:
        super().__init__()
        self._run, self._left = run, reports

    def check(self) -> None:
        self._run.check()
        if self._left < 0:
            raise NotFoundError("this plan was given up.")

    def report(self, fraction: float, message: str = "") -> None:
        self._left -= 1
        self._run.report(fraction, message)


def tried(
    problem: Problem, seed: int, run: Run, likeness: float | None, effort: int
) -> Draft | None:
    """None if there is no content, or none within some work that grows with the effort."""
    try:
        wave = Wave(problem, seed, run, explain=False)
        states = 64 * wave.domains.shape[1] * int(wave.undecided.sum())
        reports = effort * (_LEAST_REPORTS + states // _STATES_PER_REPORT)
        return filled(problem, seed, _Allowance(run, reports), likeness)
    except (ImpossibleError, NotFoundError):
        run.check()
        return None


def rebuilt(
    problem: Problem,
    needs: Sequence[Need],
    draft: Draft,
    seed: int,
    run: Run,
    likeness: float | None,
) -> Draft | None:
    """The draft is a content of the problem. None if only a new one may meet the needs."""
    wrong, held = unmet(needs, draft.cells), held_to(problem, needs)
    if not wrong.any():
        return draft
    for radius in _RADII:
        freed = problem.topology.widened(wrong, radius)
        for mirror in problem.constraints:
            if isinstance(mirror, Mirror):
                freed |= np.append(freed, False)[mirror.partners(problem.topology)]
        if 2 * (freed & problem.free).sum() > problem.free.sum():
            break
        patch = tried(_but_for(held, draft.cells, freed), seed, run, likeness, effort=1)
        if patch is not None and not len(violations(held, patch.cells)):
            return replace(draft, cells=patch.cells)
    return None


def _but_for(problem: Problem, cells: Ints, freed: Bools) -> Problem:
    controls = problem.controls
    kept = Existing(problem.model.names, np.where(freed & problem.free, -1, cells).tolist())
    sketch = controls.sketch and replace(controls.sketch, revises=None)
    return problem.with_controls(replace(controls, existing=kept, sketch=sketch))
