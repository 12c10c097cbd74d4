"""After a change to a sketch, keep the tiles that lie away from it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.blueprint.following import Follower
from qollapse.blueprint.sketching.laid import stretched
from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import located
from qollapse.model.problem import Problem

_MORE_STEPS = (4, 8, 16)


class Change(NamedTuple):
    before: Ints
    """A content, with a negative number where it has no tile."""
    cells: Bools
    margin: int = 5
    """The steps around those cells that are solved again too."""

    def applied_to(self, follower: Follower) -> Follower:
        """It keeps the rest, or less of it until that fits."""
        problem, freed = follower.problem, self.cells
        scales = problem.tile_scales
        allowed = (self.before >= 0) & (scales.rows[scales.of, self.before.clip(0)] > 0)
        freed = freed | (problem.free & ~allowed)
        for steps in (self.margin, *_MORE_STEPS):
            freed = problem.topology.widened(freed, steps)
            if follower.keep(np.where(freed | ~problem.free, np.int32(-1), self.before)):
                break
        return follower


def change_of(problem: Problem) -> Change | None:
    sketch = problem.controls.sketch
    if sketch is None or sketch.revises is None:
        return None
    with located("the content that the sketch revises"):
        before = sketch.revises.content.placed(problem)
    earlier = stretched(problem, replace(sketch, cells=sketch.revises.cells))
    return Change(before, stretched(problem) != earlier)
