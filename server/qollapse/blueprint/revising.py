"""After a change to a sketch, keep the tiles that lie away from it."""

from dataclasses import replace

import numpy as np

from qollapse.blueprint.following import Follower
from qollapse.blueprint.sketches import stretched
from qollapse.model.errors import located
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.solver.kernels.leaning import SHARP

_MARGINS = (5, 4, 8, 16)
"""The steps that are freed around a change, and then further, until what is kept fits."""


def keeping_the_rest(problem: Problem, seed: int, run: Run, sharpness: int = SHARP) -> Follower:
    follower, sketch = Follower(problem, seed, run, sharpness), problem.controls.sketch
    if sketch is None or sketch.revises is None:
        return follower
    with located("the content that the sketch revises"):
        before = sketch.revises.content.placed(problem)
    freed = stretched(problem) != stretched(problem, replace(sketch, cells=sketch.revises.cells))
    scales = problem.tile_scales
    freed |= problem.free & ((before < 0) | (scales.rows[scales.of, before.clip(0)] == 0))
    for margin in _MARGINS:
        freed = problem.topology.widened(freed, margin)
        if follower.keep(np.where(freed | ~problem.free, np.int32(-1), before)):
            break
    return follower
