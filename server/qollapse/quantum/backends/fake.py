"""The noise model of an IBM device, from the calibration that Qiskit ships.

Stim runs the circuits that have only Clifford gates, and Aer the others.
"""

import importlib.util
import json
import random
import threading
from functools import lru_cache
from pathlib import Path
from typing import Any

from qollapse.model.errors import TooLargeError, unknown
from qollapse.model.run import Run
from qollapse.quantum.backends.backend import Backend, Job, Measured, simulated
from qollapse.quantum.backends.device import Device, require_room
from qollapse.quantum.backends.noise import Noise
from qollapse.quantum.backends.simulation import Simulation, simulate, simulator
from qollapse.quantum.backends.stabilizers import PauliNoise, StabilizerSimulation
from qollapse.quantum.backends.waiting import awaited
from qollapse.quantum.cache import Cache
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.reuse import reusing_qubits

_SPARE_SECONDS = 0.01, 0.2
_WIDEST_FRONTIER = 14


class Fake(Backend):
    noisy, real, queues = True, False, True
    easy_qubits = 9

    def __init__(self, device: str) -> None:
        self.name, self._device_name = f"fake:{device}", device
        self._simulations: Cache[Simulation] = Cache(lambda each: len(each.gates) + 20)
        self._stabilizers: Cache[StabilizerSimulation] = Cache(lambda each: each.size + 20)
        self._lock = threading.Lock()
        self._loaded: tuple[Device, Noise, PauliNoise] | None = None

    def start(self, run: Run) -> None:
        awaited(run, self._load)
        awaited(run, simulator)

    def screen(self, circuit: Circuit) -> None:
        require_room(circuit, self.name, _listed_qubits(self._device_name))
        if circuit.qubits > _WIDEST_FRONTIER and not circuit.clifford:
            frontier = reusing_qubits(circuit.gates)[1]
            if frontier > _WIDEST_FRONTIER:
                raise TooLargeError(
                    f"simulating its noise takes a state of at least {frontier} qubits"
                )

    def require_fit(self, circuit: Circuit, run: Run) -> None:
        self.screen(circuit)
        self._load()[0].require_fit(circuit)
        if circuit.clifford:
            awaited(run, self._stabilizer, circuit)
        else:
            awaited(run, self._simulation, circuit).require_fit()

    def fitted(self, circuit: Circuit, run: Run) -> Any:
        device = self._load()[0]
        device.require_fit(circuit)
        return awaited(run, device.transpiled, circuit)

    def spare_shots(self, circuit: Circuit) -> tuple[int, int]:
        simulation = self._stabilizer(circuit) if circuit.clifford else self._simulation(circuit)
        first, most = map(simulation.shots_within, _SPARE_SECONDS)
        return min(first, 63), most

    def fault_chance(self, circuit: Circuit, run: Run) -> float:
        return awaited(run, self._load()[0].fault_chance, circuit)

    def measure(self, job: Job, seed: int, run: Run) -> Measured:
        seeds = random.Random(seed)
        others = [(self._simulation(each), shots) for each, shots in job if not each.clifford]
        from_aer = iter(simulate(others, seeds.getrandbits(56), run))
        bits = [
            self._stabilizer(circuit).measure(shots, seeds.getrandbits(56), run)
            if circuit.clifford
            else next(from_aer)
            for circuit, shots in job
        ]
        return simulated(self.name, bits, seed)

    def _stabilizer(self, circuit: Circuit) -> StabilizerSimulation:
        device, _, noise = self._load()
        return self._stabilizers.get(
            circuit.qasm, lambda: noise.simulation(device.transpiled(circuit))
        )

    def _simulation(self, circuit: Circuit) -> Simulation:
        def make() -> Simulation:
            device, noise, _ = self._load()
            fitted, bits = device.transpiled(circuit), circuit.classical_bits
            # Building the errors is the slow part, so a circuit is first judged without them.
            Simulation(*noise.added_to(fitted, sketch=True), bits).require_fit()
            return Simulation(*noise.added_to(fitted), bits)

        return self._simulations.get(circuit.qasm, make)

    def _load(self) -> tuple[Device, Noise, PauliNoise]:
        with self._lock:
            if self._loaded is None:
                snapshot = _snapshot(self._device_name)
                calibration = snapshot.target, snapshot.properties()
                device = Device(self.name, snapshot.target)
                self._loaded = device, Noise(*calibration), PauliNoise(*calibration)
            return self._loaded


@lru_cache(maxsize=16)
def _listed_qubits(name: str) -> int | None:
    """Read from the snapshot's own file, since importing its package takes seconds."""
    package = importlib.util.find_spec("qiskit_ibm_runtime")
    if package is None or package.origin is None or not name.isalnum():
        return None
    folder = Path(package.origin).parent / "fake_provider" / "backends" / name
    try:
        return int(json.loads((folder / f"conf_{name}.json").read_bytes())["n_qubits"])
    except (OSError, ValueError, KeyError):
        return None


def _snapshot(name: str) -> Any:
    from qiskit_ibm_runtime import fake_provider
    from qiskit_ibm_runtime.fake_provider.fake_backend import FakeBackendV2

    kinds: list[Any] = [each for each in vars(fake_provider).values() if isinstance(each, type)]
    devices = {
        each.backend_name.removeprefix("fake_"): each
        for each in kinds
        if FakeBackendV2 in each.__mro__ and each.backend_name
    }
    if name not in devices:
        raise unknown("noise model", name, dict.fromkeys(["kolkata", "osaka", "fez", *devices]))
    return devices[name]()
