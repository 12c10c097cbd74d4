"""What a planned way needs of its cells, and a problem that is held to that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.local import Ban, Scale
from qollapse.model.constraints.setting import Setting
from qollapse.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Need:
    """Each of these cells holds one of these tiles."""

    cells: Sequence[int] | Ints
    tiles: Bools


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
    bans = [*problem.controls.bans, *(Way((), need=need) for need in _merged(needs))]
    return problem.with_controls(replace(problem.controls, bans=bans))


def unmet(needs: Sequence[Need], cells: Ints) -> Bools:
    wrong = np.zeros(len(cells), bool)
    for need in _merged(needs):
        wrong[need.cells] |= ~need.tiles[cells[need.cells]]
    return wrong


def _merged(needs: Sequence[Need]) -> list[Need]:
    alike: dict[bytes, list[Need]] = {}
    for need in needs:
        alike.setdefault(need.tiles.tobytes(), []).append(need)
    return [
        Need(np.unique(np.concatenate([need.cells for need in each])), each[0].tiles)
        for each in alike.values()
    ]
