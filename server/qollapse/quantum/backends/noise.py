"""A device's noise, as Aer models it, built only for the gates that a circuit uses."""

import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from qollapse.quantum.synthesis.gates import Gate


class Noise:
    """Depolarising and thermal relaxation after each gate, and an error in each readout."""

    def __init__(self, target: Any, properties: Any) -> None:
        self._target, self._properties = target, properties
        self._after_gate = cache(self._gate_error)
        self._before_readout = cache(self._readout_error)

    def added_to(self, transpiled: Any, sketch: bool = False) -> tuple[list[Gate], int]:
        """The gates with their noise, on only the qubits in use, and how many those are.

        A sketch has the same shape, but its errors are left empty.
        """
        gates, local = [], dict[int, int]()
        for each in _by_measurement(transpiled.data):
            physical = tuple(transpiled.find_bit(qubit).index for qubit in each.qubits)
            qubits = tuple(local.setdefault(qubit, len(local)) for qubit in physical)
            if each.name == "measure":
                bit = transpiled.find_bit(each.clbits[0]).index
                gates.append(Gate("kraus", qubits, operation=self._before_readout(physical[0])))
                gates.append(Gate("measure", qubits, bit=bit))
                continue
            gates.append(Gate(each.name, qubits, operation=each.operation))
            calibration = self._target[each.name].get(physical)
            if calibration and (calibration.error or calibration.duration):
                error = None if sketch else self._after_gate(each.name, physical)
                gates.append(Gate("kraus", qubits, operation=error))
        return gates, len(local)

    def _gate_error(self, name: str, qubits: tuple[int, ...]) -> Any:
        from qiskit.quantum_info import Kraus
        from qiskit.transpiler import Target
        from qiskit_aer.noise.device import basic_device_gate_errors

        alone = Target(qubit_properties=self._target.qubit_properties)
        operation = self._target.operation_from_name(name)
        alone.add_instruction(operation, {qubits: self._target[name][qubits]})
        with warnings.catch_warnings(action="ignore"):
            errors = basic_device_gate_errors(target=alone)
        channel = errors[0][2].to_quantumchannel() if errors else np.eye(1 << len(qubits))
        return _channel(Kraus(channel).data)

    def _readout_error(self, qubit: int) -> Any:
        """A measured qubit is never used again without a reset, so the error may flip it."""
        up, down = misreadings(self._properties, qubit)
        return _channel(np.sqrt([[[1 - up, 0], [0, 1 - down]], [[0, down], [up, 0]]]))


def misreadings(properties: Any, qubit: int) -> tuple[float, float]:
    """The chances that a 0 is read as 1, and a 1 as 0."""
    known = {name: value for name, (value, _) in properties.qubit_property(qubit).items()}
    either = known.get("readout_error", 0.0)
    return known.get("prob_meas1_prep0", either), known.get("prob_meas0_prep1", either)


def _channel(operators: Any) -> Any:
    """The likeliest operator comes first, since Aer tries them in turn."""
    from qiskit.quantum_info import Kraus

    return Kraus(sorted(operators, key=lambda each: -np.linalg.norm(each))).to_instruction()


def _by_measurement(instructions: Sequence[Any]) -> list[Any]:
    """Put each gate off until a measurement needs it, so that few qubits are in use at once."""
    latest: dict[Any, int] = {}
    before = []
    for number, each in enumerate(instructions):
        before.append([latest[qubit] for qubit in each.qubits if qubit in latest])
        latest.update(dict.fromkeys(each.qubits, number))
    waiting = [n for n, each in enumerate(instructions) if each.name == "measure"][::-1]
    done: dict[int, None] = {}
    while waiting:
        missing = [number for number in before[waiting[-1]] if number not in done]
        if missing:
            waiting += missing
        else:
            done[waiting.pop()] = None
    return [instructions[number] for number in done]
