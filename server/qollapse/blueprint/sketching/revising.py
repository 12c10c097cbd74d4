"""After a change to a sketch, keep the tiles that lie away from it."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.blueprint.following import Follower
from qollapse.blueprint.likeness.site import CONTEXT
from qollapse.blueprint.sketching.laid import laid_sketch, lay_on_part, stretched
from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import located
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
            kept = np.where(freed | ~problem.free, np.int32(-1), self.before)
            if follower.keep(kept) or (freed == before).all():
                break
        return follower

    def nearby(self, problem: Problem) -> tuple[Problem, "Change"] | None:
        """In a box around the change, so that a stroke costs little more on a large map."""
        topology, unsettled = problem.topology, self._unsettled(problem)
        if problem.constraints or topology.graph is not None or not unsettled.any():
            return None
        box, cells = topology.cropped(unsettled, self.margin + CONTEXT + 1)
        if 2 * len(cells) > topology.count:
            return None
        part = problem.part(box, cells)
        lay_on_part(problem, part, cells)
        return part, Change(self.before[cells], self.cells[cells], self.margin)

    def pasted(self, problem: Problem, part: Problem, found: Ints) -> Ints | None:
        """The whole content with that of a part. None if it changed where the part was cut."""
        assert part.whole is not None
        content, cells = np.where(problem.free, self.before, problem.start), part.whole[1]
        cut = ((part.topology.steps < 0) & (problem.topology.steps[:, cells] >= 0)).any(axis=0)
        fits = (content[cells[cut]] == found[cut]).all()
        content[cells] = found
        return content if fits else None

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
    with located("the map that the sketch revises"):
        before = sketch.revises.content.placed(problem)
    earlier = stretched(problem, replace(sketch, cells=sketch.revises.cells))
    changed = laid_sketch(problem).cells != earlier
    if not problem.constraints:
        changed[violations(problem, np.where(problem.free, before, problem.start))] = True
    return Change(before, changed)
