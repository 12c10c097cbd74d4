"""Finding the circuits that a bank needs, by making maps with ordinary random numbers.

Those maps are thrown away. Only the count of each circuit's shots is kept.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from qollapse.model.arrays import Floats, Ints
from qollapse.model.bank import Bank
from qollapse.model.task import Task
from qollapse.quantum.supplies.supply import Asking, Candidate, Supply, Wanted
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Outcomes

_RECURRING = 3
"""A rarer circuit gives way to the smaller one inside it. Most of Castle's come only once."""
_DRAWN_AHEAD = 32


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Rehearsal(Bank):
    """Stands in the place of the bank that is to be made."""

    usable: Callable[[Candidate], bool]
    """Whether the device runs it well."""
    circuits: dict[bytes, Circuit] = field(default_factory=dict)
    shots: Counter[bytes] = field(default_factory=Counter)
    offered: Counter[bytes] = field(default_factory=Counter)


class Rehearsing(Supply):
    def __init__(self, task: Task, rehearsal: Rehearsal, seed: int) -> None:
        super().__init__(task)
        self._rehearsal, self._random = rehearsal, np.random.default_rng(seed)
        self._stocks: dict[Circuit, Outcomes] = {}

    def first_usable(self, candidates: Sequence[Candidate]) -> int | None:
        offered, usable = self._rehearsal.offered, self._rehearsal.usable
        offered.update(each.digest for each in candidates)
        recurring = (n for n, each in enumerate(candidates) if offered[each.digest] >= _RECURRING)
        return next((number for number in recurring if usable(candidates[number])), None)

    def measure(self, wanted: Wanted) -> Asking[list[Outcomes]]:
        yield from ()
        self._run.check()
        return [self._take(circuit, len(cells)) for circuit, cells in wanted]

    def _take(self, circuit: Circuit, count: int) -> Outcomes:
        self._rehearsal.circuits[circuit.digest] = circuit
        self._rehearsal.shots[circuit.digest] += count
        stock = self._stocks.get(circuit)
        if stock is None or len(stock.bits) < count:
            stock = circuit.drawn(max(count, _DRAWN_AHEAD), self._choose)
        self._stocks[circuit] = stock.at(slice(count, None))
        return stock.at(slice(count))

    def _choose(self, chances: Floats) -> Ints:
        ends = chances.cumsum(axis=1)
        chosen: Ints = (ends < self._random.random((len(ends), 1)) * ends[:, -1:]).sum(axis=1)
        return chosen
