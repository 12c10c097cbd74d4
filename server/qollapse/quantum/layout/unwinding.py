"""The gates that prepare a state of parities on given sites, found by taking the state apart.

A CX puts its control into each parity that holds its target, or takes it out again. A parity
that is down to one qubit says that this qubit is |0>, and an H frees it. Once no parity is left,
every qubit is |+>, and the same gates in reverse make the state.

No qubit is ever swapped past another, and nothing is undone: a gate for one parity also changes
its neighbours, and the best gates shorten several at once.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cache

from qollapse.quantum.layout.chip import Chip
from qollapse.quantum.synthesis.gates import Gate
from qollapse.quantum.synthesis.parities import members

_IMPATIENCE = 0.2
_NEGLIGIBLE = 1e-6


class Unwinding:
    def __init__(self, parities: Iterable[int], chip: Chip) -> None:
        self.gates: list[Gate] = []
        self.cost = 0.0
        """Of the gates, and of the waits between them."""
        self._chip = chip
        # The root makes it pay to finish a short parity, which frees a qubit for the others.
        self._burden = cache(lambda qubits: math.sqrt(qubits and chip.gathering_cost(qubits)))
        self._parities: dict[int, int] = {}
        self._holding: list[set[int]] = [set() for _ in chip.sites]
        self._clock = [0] * len(chip.sites)
        for number, parity in enumerate(parities):
            self._set(number, parity)
        self._simplify(self._parities)
        while self._parities:
            if best := min(self._helpful_gates(), default=None):
                self._simplify(self._cx(*best[1:]))
            else:
                self._gather(min(self._parities.values(), key=self._burden))
                self._simplify(self._parities)

    def _helpful_gates(self) -> Iterator[tuple[float, int, int]]:
        """Each CX that lightens the parities: its score, control and target."""
        for target, numbers in enumerate(self._holding):
            parities = [self._parities[number] for number in sorted(numbers)]
            before = sum(map(self._burden, parities))
            for control, cost in self._chip.couplers[target].items() if parities else ():
                change = sum(self._burden(each ^ 1 << control) for each in parities) - before
                if change < -_NEGLIGIBLE:
                    yield change / cost + _IMPATIENCE * self._wait(control, target), control, target

    def _gather(self, parity: int) -> None:
        """Bring one parity down to a qubit, whatever that does to the others."""
        for child, parent in reversed(self._chip.tree(parity).items()):
            if not parity >> parent & 1:
                self._cx(parent, child)
                parity |= 1 << parent
            self._cx(child, parent)

    def _wait(self, *pair: int) -> float:
        """What it costs that one qubit of a gate is ready before the other."""
        start = max(self._clock[qubit] for qubit in pair)
        return sum((start - self._clock[q]) * self._chip.wait[q] for q in pair if self._holding[q])

    def _cx(self, control: int, target: int) -> list[int]:
        """Also list the parities that it changes."""
        self.gates.append(Gate("cx", (control, target)))
        self.cost += self._chip.couplers[control][target] + self._wait(control, target)
        end = 1 + max(self._clock[control], self._clock[target])
        self._clock[control] = self._clock[target] = end
        changed = sorted(self._holding[target])
        for number in changed:
            self._set(number, self._parities[number] ^ 1 << control)
        return changed

    def _simplify(self, changed: Iterable[int]) -> None:
        """The sum of two parities holds too, so it may stand in for one of them at no cost."""
        waiting = list(changed)
        while waiting:
            number = waiting.pop()
            parity = self._parities.get(number, 0)
            others = sorted({n for qubit in members(parity) for n in self._holding[qubit]})
            if parity.bit_count() == 1:
                self.gates.append(Gate("h", (*members(parity),)))
                for other in others:
                    self._set(other, self._parities[other] ^ parity)
                waiting += others
                continue
            for other in others:
                both = parity ^ self._parities[other]
                burden, dearer = max((self._burden(self._parities[n]), n) for n in (number, other))
                if other != number and self._burden(both) < burden - _NEGLIGIBLE:
                    self._set(dearer, both)
                    waiting += [number, other]
                    break

    def _set(self, number: int, parity: int) -> None:
        for qubit in members(self._parities.pop(number, 0) ^ parity):
            self._holding[qubit] ^= {number}
        if parity:
            self._parities[number] = parity
