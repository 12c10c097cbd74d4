"""Gates as a Qiskit circuit, or as OpenQASM 3."""

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

from qollapse.quantum.synthesis.gates import Gate

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def to_qiskit(gates: Iterable[Gate], qubit_count: int, bit_count: int) -> "QuantumCircuit":
    from qiskit.circuit import CircuitInstruction, QuantumCircuit

    circuit = QuantumCircuit(qubit_count, bit_count, name="qollapse")
    qubits, clbits, standard = circuit.qubits, circuit.clbits, _standard_gates()
    for name, wires, angle, bit, operation in gates:
        if operation is None:
            operation = standard[name].base_class(angle) if name == "ry" else standard[name]
        measured = [clbits[bit]] if name == "measure" else []
        # Qiskit documents this as the fast path for instructions that need no checks.
        circuit._append(CircuitInstruction(operation, [qubits[wire] for wire in wires], measured))
    return circuit


def to_qasm(gates: Iterable[Gate], qubit_count: int, bit_count: int) -> str:
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    lines += [f"bit[{bit_count}] c;", f"qubit[{qubit_count}] q;"] if qubit_count else []
    for gate in gates:
        qubits = ", ".join(f"q[{qubit}]" for qubit in gate.qubits)
        operation = {"ry": f"ry({gate.angle!r})", "measure": f"c[{gate.bit}] = measure"}
        lines.append(f"{operation.get(gate.name, gate.name)} {qubits};")
    return "\n".join(lines) + "\n"


@cache
def _standard_gates() -> dict[str, Any]:
    from qiskit.circuit.library import get_standard_gate_name_mapping

    return dict(get_standard_gate_name_mapping())
