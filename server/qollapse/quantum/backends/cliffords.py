"""A device's own gates as Clifford gates, where they are such."""

from typing import Any

from qollapse.quantum.cache import Cache

Steps = list[tuple[str, list[int]]]
"""Gates by their names in Stim, each with its places among the device gate's qubits."""

_steps: Cache[Steps | None] = Cache()


def clifford_steps(operation: Any) -> Steps | None:
    def make() -> Steps | None:
        from qiskit.exceptions import QiskitError
        from qiskit.quantum_info import Clifford

        try:
            circuit = Clifford.from_matrix(operation.to_matrix()).to_circuit()
        except QiskitError:
            return None
        return [
            (each.name.upper().replace("SDG", "S_DAG"), [*map(circuit.qubits.index, each.qubits)])
            for each in circuit.data
        ]

    return _steps.get((operation.name, *(round(each, 9) for each in operation.params)), make)


def is_clifford(transpiled: Any) -> bool:
    return all(
        each.name in ("measure", "reset") or clifford_steps(each.operation) is not None
        for each in transpiled.data
    )
