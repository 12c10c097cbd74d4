"""What a planned way needs of its cells, and a problem that is held to that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qollapse.model.constraints.local import Ban, Scale
from qollapse.model.constraints.setting import Setting
from qollapse.model.problem import Problem
from qollapse.model.terms import Need, merged


@dataclass(frozen=True, eq=False)
class Way(Ban):
    """A need as a local control."""

    need: Need | None = None

    def describe(self) -> str:
        return "the planned way"

    def scale(self, setting: Setting) -> Scale:
        assert self.need is not None
        return Scale(np.asarray(self.need.cells, np.int32), ~self.need.tiles)


def held_to(problem: Problem, needs: Sequence[Need]) -> Problem:
    if not needs:
        return problem
    bans = [*problem.controls.bans, *(Way((), need=need) for need in merged(needs))]
    return problem.with_controls(replace(problem.controls, bans=bans))
