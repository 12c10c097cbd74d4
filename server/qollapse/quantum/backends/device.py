"""Fitting circuits to a device's qubits and gates: the work that noise models and IBM share."""

import math
import statistics
import threading
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from qollapse.model.errors import BackendError, TooLargeError
from qollapse.quantum.backends.cliffords import is_clifford
from qollapse.quantum.backends.timing import decay, expected_faults
from qollapse.quantum.cache import Cache
from qollapse.quantum.layout.chip import Chip
from qollapse.quantum.layout.preparing import Preparation, preparation
from qollapse.quantum.layout.recognizing import parity_state
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.conversion import to_qiskit
from qollapse.quantum.synthesis.gates import Gate
from qollapse.quantum.synthesis.parities import ParityState

_MOST_TWO_QUBIT_GATES = 2000
"""Far past the point where a shot is all noise."""
_ROUTING_OVERHEAD = 1.5
_FEW_QUBITS = 8


def require_room(circuit: Circuit, name: str, qubits: int | None) -> None:
    if qubits is not None and circuit.qubits > qubits:
        raise TooLargeError(f"it needs {circuit.qubits} qubits, and {name} has {qubits}")
    if circuit.two_qubit_gates > _MOST_TWO_QUBIT_GATES:
        raise TooLargeError(
            f"its {circuit.two_qubit_gates:,} two-qubit gates would leave only noise on {name}"
        )


def two_qubit_gates(fitted: Any) -> int:
    return sum(len(each.qubits) == 2 for each in fitted.data)


def fitted_qasm(fitted: Any) -> str:
    from qiskit import qasm3

    return str(qasm3.dumps(fitted))


class Device:
    def __init__(self, name: str, target: Any) -> None:
        self.name, self.target = name, target
        self._couplers = {
            qubits: properties
            for operation in target.values()
            for qubits, properties in operation.items()
            if qubits and len(qubits) == 2 and properties
        }
        errors = [each.error for each in self._couplers.values() if each.error is not None]
        self._typical_error = statistics.median(errors or [0.0])
        if self._typical_error >= 1:
            raise BackendError(
                f"the calibration of {name} marks its two-qubit gates as broken. Choose another."
            )
        self._passes: dict[tuple[int, bool], Any] = {}
        self._preparations: Cache[Preparation] = Cache(lambda each: len(each.gates) + 20)
        self._fault_chances: Cache[float] = Cache()
        self._lock = threading.Lock()
        self._transpiled: Cache[Any] = Cache(lambda circuit: len(circuit.data) + 400)

    def suits(self, circuit: Circuit) -> bool:
        wide_enough = bool(circuit.qubits <= self.target.num_qubits)
        return wide_enough and ("reset" in self.target or not circuit.resets)

    def require_fit(self, circuit: Circuit) -> None:
        require_room(circuit, self.name, self.target.num_qubits)
        if "reset" not in self.target and circuit.resets:
            raise BackendError(f"{self.name} cannot reset a qubit: leave reuse-qubits out.")

    def transpiled(self, circuit: Circuit) -> Any:
        """The circuit on the device's best qubits, in its own gates. Always the same one."""

        def make() -> Any:
            ways = list(self._ways(circuit))
            return min(ways, key=self._faults) if len(ways) > 1 else ways[0]

        return self._transpiled.get(circuit.qasm, make)

    def fault_chance(self, circuit: Circuit) -> float:
        """From the calibrated errors of its gates and measurements, unless it is hopeless."""
        guess = 1 - (1 - self._typical_error) ** (_ROUTING_OVERHEAD * circuit.two_qubit_gates)
        if guess > 0.5 or circuit.qubits > self.target.num_qubits:
            return max(guess, 0.5)
        return self._fault_chances.get(circuit.qasm, lambda: self._calibrated(circuit))

    def _calibrated(self, circuit: Circuit) -> float:
        fitted = self.transpiled(circuit)
        calibrations = (
            self.target[each.name].get(tuple(fitted.find_bit(q).index for q in each.qubits))
            for each in fitted.data
        )
        return float(1 - math.prod(1 - (each.error or 0) for each in calibrations if each))

    def _ways(self, circuit: Circuit) -> Iterator[Any]:
        """Qiskit's transpiler does well where a circuit is small, or needs hardly any routing."""
        fitted = self._compiled(circuit.to_qiskit(), 2)
        # Merging gates on two qubits can bring in rotations that Stim does not know.
        if circuit.clifford and not is_clifford(fitted):
            fitted = self._compiled(circuit.to_qiskit(), 1)
        yield fitted
        worthwhile = circuit.clifford and circuit.two_qubit_gates and circuit.qubits > _FEW_QUBITS
        found = worthwhile and parity_state(circuit.gates, circuit.qubits)
        if found and self._couplers and circuit.qubits <= len(self._chip.sites):
            yield self._laid_out(*found, circuit.classical_bits)

    def _faults(self, fitted: Any) -> float:
        return expected_faults(fitted, self.target)

    def _laid_out(self, state: ParityState, following: list[Gate], bits: int) -> Any:
        """A state of parities is made with the couplers that there are, and needs no routing."""
        gates, sites, _ = self._preparations.get(state, lambda: preparation(state, self._chip))
        moved = [gate._replace(qubits=(sites[gate.qubits[0]],)) for gate in following]
        placed = to_qiskit([*gates, *moved], self.target.num_qubits, bits)
        return self._compiled(placed, 1, routed=True)

    def _compiled(self, circuit: Any, level: int, routed: bool = False) -> Any:
        from qiskit.transpiler import TranspilerError, generate_preset_pass_manager

        try:
            with self._lock:
                if (level, routed) not in self._passes:
                    layout = list(range(self.target.num_qubits)) if routed else None
                    self._passes[level, routed] = generate_preset_pass_manager(
                        level, target=self.target, initial_layout=layout, seed_transpiler=0
                    )
                return self._passes[level, routed].run(circuit)
        except TranspilerError as error:
            raise TooLargeError(f"it does not map to {self.name} ({error.message})") from None

    @cached_property
    def _chip(self) -> Chip:
        qubits, readouts = range(self.target.num_qubits), self.target["measure"]
        seconds = statistics.median(each.duration or 0 for each in self._couplers.values())
        return Chip(
            {pair: each.error or 0 for pair, each in self._couplers.items()},
            [getattr(readouts.get((qubit,)), "error", None) or 0 for qubit in qubits],
            [sum(decay(self.target, qubit, seconds)) for qubit in qubits],
        )
