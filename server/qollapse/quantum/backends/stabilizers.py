"""Clifford circuits under a device's noise, at any width, with Stim."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from qollapse.model.arrays import Bools
from qollapse.model.run import Run
from qollapse.quantum.backends.cliffords import clifford_steps
from qollapse.quantum.backends.noise import misreadings
from qollapse.quantum.backends.timing import decay, timed

_SECONDS_PER_GATE = 1e-8
_BITS_AT_ONCE = 1 << 22


class PauliNoise:
    """Writes a device's gates in Stim's language, each with its errors."""

    def __init__(self, target: Any, properties: Any) -> None:
        self._target, self._properties = target, properties
        self._after_gate = cache(self._gate_errors)

    def simulation(self, transpiled: Any) -> "StabilizerSimulation":
        lines, bits, misread = [], [], []
        for each, qubits, error, seconds, waits in timed(transpiled, self._target):
            lines += [self._decay(*pair) for pair in zip(qubits, waits, strict=True) if pair[1]]
            if each.name == "measure":
                lines.append(f"M {qubits[0]}")
                bits.append(transpiled.find_bit(each.clbits[0]).index)
                misread.append(misreadings(self._properties, qubits[0]))
            elif each.name == "reset":
                lines.append(f"R {qubits[0]}")
                lines += self._after_gate(qubits, error, 0.0)
            else:
                steps = clifford_steps(each.operation)
                assert steps is not None
                lines += [f"{name} {' '.join(str(qubits[w]) for w in on)}" for name, on in steps]
                lines += self._after_gate(qubits, error, seconds)
        return StabilizerSimulation(lines, bits, misread)

    def _gate_errors(self, qubits: tuple[int, ...], error: float, seconds: float) -> list[str]:
        """As in Aer: relaxation, and as much depolarising as makes up the calibrated error."""
        lines = [self._decay(qubit, seconds) for qubit in qubits if seconds]
        size = 1 << len(qubits)
        unharmed = math.prod(1 - sum(decay(self._target, qubit, seconds)) for qubit in qubits)
        fidelity = (size * unharmed + 1) / (size + 1)
        if error > 1 - fidelity:
            strength = size * (min(error, size / (size + 1)) - 1 + fidelity) / (size * fidelity - 1)
            chance = min(strength * (1 - size**-2), 1)
            lines.append(f"DEPOLARIZE{len(qubits)}({chance}) {' '.join(map(str, qubits))}")
        return lines

    def _decay(self, qubit: int, seconds: float) -> str:
        return f"PAULI_CHANNEL_1{decay(self._target, qubit, seconds)} {qubit}"


class StabilizerSimulation:
    """No gate depends on a result, so a readout's error is applied afterwards, and is exact."""

    def __init__(
        self, lines: Sequence[str], bits: Sequence[int], misread: Sequence[tuple[float, float]]
    ) -> None:
        import stim

        self._circuit = stim.Circuit("\n".join(lines))
        self.size = len(lines)
        self._by_bit = np.argsort(bits)
        self._up, self._down = np.array(misread).T

    def shots_within(self, seconds: float) -> int:
        return int(seconds / (_SECONDS_PER_GATE * self.size))

    def measure(self, shots: int, seed: int, run: Run) -> Bools:
        sampler, random = self._circuit.compile_sampler(seed=seed), np.random.default_rng(seed)
        at_once, pieces = max(_BITS_AT_ONCE // len(self._by_bit), 1), []
        for done in range(0, shots, at_once):
            run.check()
            true = sampler.sample(min(at_once, shots - done))
            pieces.append(true ^ (random.random(true.shape) < np.where(true, self._down, self._up)))
        return np.vstack(pieces)[:, self._by_bit]
