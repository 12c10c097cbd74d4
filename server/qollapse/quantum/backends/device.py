"""Fitting circuits to a device's qubits and gates: the work that noise models and IBM share."""

import math
import statistics
import threading
from typing import Any

from qollapse.model.errors import BackendError, TooLargeError
from qollapse.quantum.cache import Cache
from qollapse.quantum.synthesis.circuit import Circuit

_MOST_TWO_QUBIT_GATES = 2000
"""Far past the point where a shot is all noise."""
_ROUTING_OVERHEAD = 1.5


def require_room(circuit: Circuit, name: str, qubits: int | None) -> None:
    if qubits is not None and circuit.qubits > qubits:
        raise TooLargeError(f"it needs {circuit.qubits} qubits, and {name} has {qubits}")
    if circuit.two_qubit_gates > _MOST_TWO_QUBIT_GATES:
        raise TooLargeError(
            f"its {circuit.two_qubit_gates:,} two-qubit gates would leave only noise on {name}"
        )


class Device:
    def __init__(self, name: str, target: Any) -> None:
        from qiskit.transpiler import generate_preset_pass_manager

        self.name, self.target = name, target
        errors = [
            properties.error
            for operation in target.values()
            for qubits, properties in operation.items()
            if qubits and len(qubits) == 2 and properties and properties.error is not None
        ]
        self._typical_error = statistics.median(errors or [0.0])
        if self._typical_error >= 1:
            raise BackendError(
                f"the calibration of {name} marks its two-qubit gates as broken. Choose another."
            )
        self._passes = generate_preset_pass_manager(2, target=target, seed_transpiler=0)
        self._lock = threading.Lock()
        self._transpiled: Cache[Any] = Cache(200_000, lambda circuit: len(circuit.data) + 400)

    def require_fit(self, circuit: Circuit) -> None:
        require_room(circuit, self.name, self.target.num_qubits)
        if "reset" not in self.target and any(gate.name == "reset" for gate in circuit.gates):
            raise BackendError(f"{self.name} cannot reset a qubit: leave reuse-qubits out.")

    def transpiled(self, circuit: Circuit) -> Any:
        """The circuit on the device's best qubits, in its own gates. Always the same one."""
        from qiskit.transpiler import TranspilerError

        def make() -> Any:
            try:
                with self._lock:
                    return self._passes.run(circuit.to_qiskit())
            except TranspilerError as error:
                raise TooLargeError(f"it does not map to {self.name} ({error.message})") from None

        return self._transpiled.get(circuit.qasm, make)

    def fault_chance(self, circuit: Circuit) -> float:
        """From the calibrated errors of its gates and measurements, unless it is hopeless."""
        guess = 1 - (1 - self._typical_error) ** (_ROUTING_OVERHEAD * circuit.two_qubit_gates)
        if guess > 0.5 or circuit.qubits > self.target.num_qubits:
            return max(guess, 0.5)
        fitted = self.transpiled(circuit)
        calibrations = (
            self.target[each.name].get(tuple(fitted.find_bit(q).index for q in each.qubits))
            for each in fitted.data
        )
        return float(1 - math.prod(1 - (each.error or 0) for each in calibrations if each))
