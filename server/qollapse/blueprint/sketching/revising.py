"""After a change to a sketch, keep the tiles that lie away from it."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.blueprint.following import Follower
from qollapse.blueprint.sketching.cornered import corners_of
from qollapse.blueprint.sketching.laid import stretched
from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import located
from qollapse.model.memory import kept
from qollapse.model.problem import Problem
from qollapse.model.verify import violations


class Change(NamedTuple):
    before: Ints
    """A content, with a negative number where it has no tile."""
    cells: Bools
    margin: int = 4
    """The steps around those cells that are solved again too."""

    def applied_to(self, follower: Follower) -> Follower:
        """It keeps the rest, or less of it until that fits."""
        problem = follower.problem
        freed = self._unsettled(problem)
        for times in itertools.count():
            before, freed = freed, problem.topology.widened(freed, self.margin << times)
            staying = np.where(freed | ~problem.free, np.int32(-1), self.before)
            if follower.keep(staying) or (freed == before).all():
                break
        return follower

    def _unsettled(self, problem: Problem) -> Bools:
        scales = problem.tile_scales
        allowed = (self.before >= 0) & (scales.rows[scales.of, self.before.clip(0)] > 0)
        unsettled: Bools = self.cells | (problem.free & ~allowed)
        return unsettled


@kept
def change_of(problem: Problem) -> Change | None:
    """Tiles that no longer keep the rules, as after an edit by hand, count as changed too."""
    sketch = problem.controls.sketch
    if sketch is None or sketch.revises is None:
        return None
    with located("the map that the sketch revises"):
        before = sketch.revises.content.placed(problem)
    earlier, topology = replace(sketch, cells=sketch.revises.cells), problem.topology
    if sketch.at_corners:
        changed = np.asarray((corners_of(sketch, topology) != corners_of(earlier, topology)).any(0))
    else:
        changed = stretched(problem) != stretched(problem, earlier)
    if not problem.constraints:
        changed[violations(problem, np.where(problem.free, before, problem.start))] = True
    return Change(before, changed)
