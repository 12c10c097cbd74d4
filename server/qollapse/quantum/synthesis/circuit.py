"""A circuit with the map from its classical bits to tiles."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.quantum.synthesis.conversion import to_qasm, to_qiskit
from qollapse.quantum.synthesis.gates import CLIFFORD, Gate
from qollapse.quantum.synthesis.plan import Choose, Outcomes

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_FLIPPED_SHOTS = 256
"""Enough to know a mean to within a tenth."""


class Legend(NamedTuple):
    """How to read one step's tile."""

    bits: tuple[int, ...]
    """Classical bits, the least significant first."""
    tiles: tuple[int, ...]
    """The tile of each code, or UNPLACED."""


class Legends:
    """Reads all steps at once."""

    def __init__(self, legends: Sequence[Legend]) -> None:
        width = max(len(legend.bits) for legend in legends)
        self._wires, self._values = np.zeros((2, len(legends), width), np.int32)
        self._tiles = np.zeros((len(legends), 1 << width), np.int32)
        for step, (own, by_code) in enumerate(legends):
            self._wires[step, : len(own)] = own
            self._values[step, : len(own)] = 1 << np.arange(len(own))
            self._tiles[step, : len(by_code)] = by_code

    def tiles(self, bits: Bools) -> Ints:
        """[shot, step]"""
        codes = (bits[:, self._wires] * self._values).sum(axis=2)
        found: Ints = self._tiles[np.arange(len(self._tiles)), codes]
        return found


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

    @property
    def digest(self) -> bytes:
        """Names the distribution of the plain bits, in every release."""

    def outcomes(self, bits: Bools) -> Outcomes: ...

    def recoded(self, bits: Bools, plain: bool) -> Bools:
        """To plain bits, which give each choice as its number among the options, or back."""

    def drawn(self, count: int, choose: Choose) -> Bools:
        """Bits as the circuit gives them, made of single choices."""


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
        """What it weighs in a cache, in gates."""
        return len(self.gates) + self.reading.size

    def outcomes(self, bits: Bools) -> Outcomes:
        """Read [shot, classical bit]."""
        outcomes = self.reading.outcomes(bits)
        if self.conflict_bit is None:
            return outcomes
        false_alarm = bits[:, self.conflict_bit] & ~outcomes.conflict
        return outcomes._replace(faults=outcomes.faults + false_alarm)

    @cached_property
    def digest(self) -> bytes:
        return self.reading.digest + b"c" * (self.conflict_bit is not None)

    def drawn(self, count: int, choose: Choose) -> Outcomes:
        """Shots that are made of single choices, and not measured with this circuit."""
        bits = self.reading.drawn(count, choose)
        if self.conflict_bit is not None:
            bits = np.column_stack([bits, self.reading.outcomes(bits).conflict])
        return self.outcomes(bits)

    @cached_property
    def faults_by_chance(self) -> float:
        """The mean faults of a shot whose bits are coin flips."""
        flips = np.random.default_rng(0).random((_FLIPPED_SHOTS, self.classical_bits)) < 0.5
        return float(self.outcomes(flips).faults.mean())

    def to_qiskit(self) -> "QuantumCircuit":
        return to_qiskit(self.gates, self.qubits, self.classical_bits)

    @cached_property
    def qasm(self) -> str:
        return to_qasm(self.gates, self.qubits, self.classical_bits)
