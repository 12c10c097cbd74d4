"""Sets of qubits as the bits of a number, and the state in which each set has an even parity."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple


class ParityState(NamedTuple):
    """The equal superposition of all values with an even number of 1s in each of some sets."""

    qubits: int
    parities: tuple[int, ...]

    def steps(self) -> Iterator[tuple[list[int], list[int], int]]:
        """For each set with new qubits: those that are free, all but its last, and its last."""
        count = 0
        for parity in self.parities:
            if parity >> count:
                *others, last = members(parity)
                yield [qubit for qubit in others if qubit >= count], others, last
                count = last + 1


class Span:
    """The sums of some sets, in which a qubit that comes twice drops out."""

    def __init__(self) -> None:
        self._by_length: dict[int, int] = {}

    def add(self, qubits: int) -> bool:
        """Whether the set is no sum of those before it."""
        while known := self._by_length.get(qubits.bit_length()):
            qubits ^= known
        if qubits:
            self._by_length[qubits.bit_length()] = qubits
        return qubits != 0


def set_of(qubits: Iterable[int]) -> int:
    return sum(1 << qubit for qubit in qubits)


def members(qubits: int) -> Iterator[int]:
    """The lowest first."""
    while qubits:
        lowest = qubits & -qubits
        yield lowest.bit_length() - 1
        qubits ^= lowest
