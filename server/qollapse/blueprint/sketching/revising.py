"""After a change to a sketch, keep the tiles that lie away from it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.blueprint.following import Follower
from qollapse.blueprint.sketching.laid import laid_sketch, lay_on_part, stretched
from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import BadInputError, ImpossibleError, located
from qollapse.model.problem import Problem
from qollapse.model.verify import violations

_MORE_STEPS = (4, 8, 16)
_SURROUNDINGS = 6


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
        for steps in (self.margin, *_MORE_STEPS):
            freed = problem.topology.widened(freed, steps)
            if follower.keep(np.where(freed | ~problem.free, np.int32(-1), self.before)):
                break
        return follower

    def solved_nearby(self, problem: Problem, solve: Callable[[Problem, "Change"], Ints]) -> Ints:
        """In a box around the change, so that a stroke costs little more on a large map."""
        topology, unsettled = problem.topology, self._unsettled(problem)
        if problem.constraints or topology.graph is not None or not unsettled.any():
            return solve(problem, self)
        box, cells = topology.cropped(unsettled, self.margin + _SURROUNDINGS)
        if 2 * len(cells) > topology.count:
            return solve(problem, self)
        part = problem.part(box, cells)
        lay_on_part(problem, part, cells)
        content = np.where(problem.free, self.before, problem.start)
        cut = cells[((box.steps < 0) & (topology.steps[:, cells] >= 0)).any(axis=0)]
        with suppress(ImpossibleError, BadInputError):
            kept = content[cut]
            content[cells] = solve(part, Change(self.before[cells], self.cells[cells], self.margin))
            if (content[cut] == kept).all():
                return content
        return solve(problem, self)

    def _unsettled(self, problem: Problem) -> Bools:
        scales = problem.tile_scales
        allowed = (self.before >= 0) & (scales.rows[scales.of, self.before.clip(0)] > 0)
        unsettled: Bools = self.cells | (problem.free & ~allowed)
        return unsettled


def change_of(problem: Problem) -> Change | None:
    """Tiles that no longer keep the rules, as after an edit by hand, count as changed too."""
    sketch = problem.controls.sketch
    if sketch is None or sketch.revises is None:
        return None
    with located("the content that the sketch revises"):
        before = sketch.revises.content.placed(problem)
    earlier = stretched(problem, replace(sketch, cells=sketch.revises.cells))
    changed = laid_sketch(problem).cells != earlier
    if not problem.constraints:
        changed[violations(problem, np.where(problem.free, before, problem.start))] = True
    return Change(before, changed)
