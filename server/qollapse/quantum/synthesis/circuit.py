"""A circuit with the map from its classical bits to tiles."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

from qollapse.model.arrays import Bools
from qollapse.quantum.synthesis.conversion import to_qasm, to_qiskit
from qollapse.quantum.synthesis.gates import CLIFFORD, Gate
from qollapse.quantum.synthesis.plan import Outcomes

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


class Legend(NamedTuple):
    """How to read one step's tile."""

    bits: tuple[int, ...]
    """Classical bits, the least significant first."""
    tiles: tuple[int, ...]
    """The tile of each code, or UNPLACED."""


class Reading(Protocol):
    """What a circuit's bits mean."""

    @property
    def legends(self) -> Sequence[Legend]: ...

    @property
    def key(self) -> Hashable:
        """Equal for circuits whose shots can stand in for each other."""

    @property
    def size(self) -> int:
        """What it weighs in a cache."""

    @property
    def dead_end(self) -> int | None:
        """The first step where nothing fits, whatever those before it hold."""

    def outcomes(self, bits: Bools) -> Outcomes: ...


@dataclass(frozen=True, eq=False)
class Circuit:
    reading: Reading
    gates: Sequence[Gate]
    qubits: int
    classical_bits: int
    conflict_bit: int | None

    @cached_property
    def two_qubit_gates(self) -> int:
        return sum(gate.name == "cx" for gate in self.gates)

    @cached_property
    def clifford(self) -> bool:
        return all(gate.name in CLIFFORD for gate in self.gates)

    @cached_property
    def resets(self) -> bool:
        return any(gate.name == "reset" for gate in self.gates)

    @cached_property
    def depth(self) -> int:
        reached = [0] * self.qubits
        for gate in self.gates:
            layer = 1 + max(reached[qubit] for qubit in gate.qubits)
            for qubit in gate.qubits:
                reached[qubit] = layer
        return max(reached, default=0)

    @cached_property
    def size(self) -> int:
        """What it weighs in a cache, in units of about 300 bytes."""
        return len(self.gates) + self.reading.size

    def outcomes(self, bits: Bools) -> Outcomes:
        """Read [shot, classical bit]."""
        outcomes = self.reading.outcomes(bits)
        if self.conflict_bit is None:
            return outcomes
        false_alarm = bits[:, self.conflict_bit] & ~outcomes.conflict
        return outcomes._replace(noise=outcomes.noise | false_alarm)

    def to_qiskit(self) -> "QuantumCircuit":
        return to_qiskit(self.gates, self.qubits, self.classical_bits)

    @cached_property
    def qasm(self) -> str:
        return to_qasm(self.gates, self.qubits, self.classical_bits)
