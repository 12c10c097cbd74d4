"""From the bits of a circuit that follows a plan to tiles."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qollapse.model.arrays import UNPLACED, Bools
from qollapse.quantum.synthesis.circuit import Legend
from qollapse.quantum.synthesis.codes import Code
from qollapse.quantum.synthesis.plan import Outcomes, Plan, judged, plan_key


@dataclass(frozen=True, eq=False)
class PlanReading:
    plan: Plan
    codes: Sequence[Code]
    bits: Sequence[range]
    """Each step's classical bits, the least significant first."""

    @property
    def legends(self) -> list[Legend]:
        legends = []
        for step, code, own in zip(self.plan, self.codes, self.bits, strict=True):
            tiles = np.full(1 << len(own), UNPLACED)
            tiles[list(code)] = step.tiles
            legends.append(Legend(tuple(own), tuple(tiles.tolist())))
        return legends

    @cached_property
    def key(self) -> Hashable:
        return plan_key(self.plan)

    @property
    def size(self) -> int:
        return sum(4 + step.chances.size // 32 for step in self.plan)

    @property
    def dead_end(self) -> int | None:
        return next((n for n, step in enumerate(self.plan) if step.conflicts.all()), None)

    def outcomes(self, bits: Bools) -> Outcomes:
        values = np.empty((len(bits), len(self.plan)), np.int32)
        for number, (code, own) in enumerate(zip(self.codes, self.bits, strict=True)):
            value_of = np.full(1 << len(own), -1, np.int32)
            value_of[list(code)] = range(len(code))
            values[:, number] = value_of[bits[:, own.start : own.stop] @ (1 << np.arange(len(own)))]
        return judged(self.plan, bits, values)
