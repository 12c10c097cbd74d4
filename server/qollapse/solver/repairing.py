"""The classical repair of what another method measured."""

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.content import Draft
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.solver.wave import Wave


def repaired(problem: Problem, draft: Draft, broken: Ints, run: Run) -> Ints:
    """Keep each tile that still fits, the sound ones first, and solve the rest."""
    wave = Wave(problem, (draft.seed + draft.index) % 2**32, run)
    placed = problem.free & (draft.cells >= 0)
    suspect = np.isin(np.arange(len(placed)), broken)
    for cell in np.append(np.flatnonzero(placed & ~suspect), np.flatnonzero(placed & suspect)):
        run.check()
        wave.place(int(cell), draft.cells[cell])
    return wave.fill()
