"""The noise-free simulator."""

from typing import Any

from qollapse.model.memory import kept
from qollapse.model.run import Run
from qollapse.quantum.backends.backend import Backend, Job, Measured, simulated
from qollapse.quantum.backends.simulation import Simulation, simulate, simulator
from qollapse.quantum.backends.waiting import awaited
from qollapse.quantum.synthesis.circuit import Circuit

_SPARE_SECONDS = 0.0003, 0.02


class Aer(Backend):
    name = "aer"
    noisy = real = queues = False
    easy_qubits = 14

    def start(self, run: Run) -> None:
        if not simulator.cache_info().currsize:
            awaited(run, simulator)

    def screen(self, circuit: Circuit) -> None:
        _simulation(circuit).require_fit()

    def fitted(self, circuit: Circuit, run: Run) -> Any:
        return circuit.to_qiskit()

    def spare_shots(self, circuit: Circuit) -> tuple[int, int]:
        simulation = _simulation(circuit)
        first, most = map(simulation.shots_within, _SPARE_SECONDS)
        return min(first, 15), max(most, simulation.shots_in_one_call())

    def fault_chance(self, circuit: Circuit, run: Run) -> float:
        return 0.0

    def measure(self, job: Job, seed: int, run: Run) -> Measured:
        simulations = [(_simulation(circuit), shots) for circuit, shots in job]
        return simulated(self.name, simulate(simulations, seed, run), seed)


@kept
def _simulation(circuit: Circuit) -> Simulation:
    return Simulation(circuit.gates, circuit.qubits, circuit.classical_bits)
