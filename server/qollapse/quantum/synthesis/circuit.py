"""A circuit with the map from its classical bits to tiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qollapse.model.arrays import Bools
from qollapse.quantum.synthesis.codes import Code
from qollapse.quantum.synthesis.conversion import to_qasm, to_qiskit
from qollapse.quantum.synthesis.gates import Gate
from qollapse.quantum.synthesis.plan import Outcomes, Plan, judged

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


@dataclass(frozen=True, eq=False)
class Circuit:
    plan: Plan
    codes: Sequence[Code]
    bits: Sequence[range]
    """Each step's classical bits, the least significant first."""
    conflict_bit: int | None
    gates: Sequence[Gate]
    qubits: int

    @property
    def classical_bits(self) -> int:
        return (self.bits[-1].stop if self.bits else 0) + (self.conflict_bit is not None)

    @cached_property
    def two_qubit_gates(self) -> int:
        return sum(gate.name == "cx" for gate in self.gates)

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
        return len(self.gates) + sum(4 + step.chances.size // 32 for step in self.plan)

    def outcomes(self, bits: Bools) -> Outcomes:
        """Read [shot, classical bit]."""
        values = np.empty((len(bits), len(self.plan)), np.int32)
        for number, (code, own) in enumerate(zip(self.codes, self.bits, strict=True)):
            value_of = np.full(1 << len(own), -1, np.int32)
            value_of[list(code)] = range(len(code))
            values[:, number] = value_of[bits[:, own.start : own.stop] @ (1 << np.arange(len(own)))]
        outcomes = judged(self.plan, bits, values)
        if self.conflict_bit is None:
            return outcomes
        false_alarm = bits[:, self.conflict_bit] & ~outcomes.conflict
        return outcomes._replace(noise=outcomes.noise | false_alarm)

    def to_qiskit(self) -> "QuantumCircuit":
        return to_qiskit(self.gates, self.qubits, self.classical_bits)

    @cached_property
    def qasm(self) -> str:
        return to_qasm(self.gates, self.qubits, self.classical_bits)
