"""From the bits of a circuit that follows a plan to tiles."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import UNPLACED, Bools, Ints
from qollapse.quantum.synthesis.circuit import Legend
from qollapse.quantum.synthesis.codes import Code
from qollapse.quantum.synthesis.plan import (
    Choose,
    Outcomes,
    Plan,
    followed,
    judged,
    plan_digest,
    plan_key,
)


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

    @cached_property
    def digest(self) -> bytes:
        return plan_digest(self.plan)

    def outcomes(self, bits: Bools) -> Outcomes:
        values = self._numbers(self.recoded(bits, plain=True))
        values[values >= [len(code) for code in self.codes]] = -1
        return judged(self.plan, bits, values)

    def recoded(self, bits: Bools, plain: bool) -> Bools:
        recoded = bits.copy()
        for code, own in zip(self.codes, self.bits, strict=True):
            if list(code) != sorted(code):
                table = np.array([*code, *range(len(code), 1 << len(own))])
                numbers = _number(bits, own)
                _write(recoded, own, table.argsort()[numbers] if plain else table[numbers])
        return recoded

    def drawn(self, count: int, choose: Choose) -> Bools:
        bits = np.zeros((count, self.bits[-1].stop), bool)
        for own, values in zip(self.bits, followed(self.plan, count, choose).T, strict=True):
            _write(bits, own, values)
        return self.recoded(bits, plain=False)

    def _numbers(self, bits: Bools) -> Ints:
        return np.stack([_number(bits, own) for own in self.bits], axis=1)


def _number(bits: Bools, own: range) -> Ints:
    number: Ints = bits[:, own.start : own.stop] @ (1 << np.arange(len(own), dtype=np.int32))
    return number


def _write(bits: Bools, own: range, numbers: NDArray[np.integer]) -> None:
    bits[:, own.start : own.stop] = numbers[:, None] >> np.arange(len(own)) & 1
