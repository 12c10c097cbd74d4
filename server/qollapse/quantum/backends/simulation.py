"""Running gates on Aer, in calls short enough that a cancel is noticed between them."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from qollapse.model.arrays import Bools
from qollapse.model.errors import BackendError, TooLargeError
from qollapse.model.run import Run
from qollapse.quantum.synthesis.conversion import to_qiskit
from qollapse.quantum.synthesis.gates import CLIFFORD, Gate
from qollapse.quantum.synthesis.reuse import reusing_qubits

# Estimates, never measured at run time: they decide which shots a seed gives.
_SECONDS_PER_GATE = 1e-6
_SECONDS_PER_AMPLITUDE = 4.5e-9
_SECONDS_PER_SAMPLE = 5e-6
_SECONDS_TO_LOAD_A_GATE = 2.5e-5
_NOISE_SLOWDOWN = 3

_SECONDS_PER_CALL = 0.1
"""Aer holds the interpreter's lock while it works."""
_SECONDS_WORTH_TELLING = 5
_LONGEST_SHOT = 0.8
_WIDEST_STATE = 24
_SHOTS_IN_A_SHARED_CALL = 1024
"""Aer spaces the seeds of one call's circuits only about 2000 shots apart."""


@dataclass(frozen=True, eq=False)
class _Way:
    gates: Sequence[Gate]
    qubits: int
    bits: int
    method: str
    once: float
    per_shot: float

    def seconds(self, shots: int) -> float:
        return self.once + self.per_shot * shots

    @cached_property
    def circuit(self) -> Any:
        return to_qiskit(self.gates, self.qubits, self.bits)


class Simulation:
    """Aer either samples the whole final state, or runs shot by shot on the frontier's qubits."""

    def __init__(self, gates: Sequence[Gate], qubits: int, bits: int) -> None:
        self.gates, self._qubits, self._bits = gates, qubits, bits

    def require_fit(self) -> None:
        if not self._ways:
            raise TooLargeError(
                f"simulating it takes {len(self.gates):,} gates on a state of at least "
                f"{self._narrow.qubits} qubits"
            )

    def seconds_for_one(self) -> float:
        return self.way_for(1).seconds(1) if self._ways else float("inf")

    def way_for(self, shots: int) -> _Way:
        return min(self._ways, key=lambda way: way.seconds(shots))

    def shots_within(self, seconds: float) -> int:
        """How many shots add this much time to the first."""
        return int(seconds / self.way_for(1).per_shot)

    def shots_in_one_call(self) -> int:
        """Sampling a whole state is slow to start, but far cheaper for a long stream."""
        return max(int((_SECONDS_PER_CALL - way.once) / way.per_shot) for way in self._ways)

    @cached_property
    def _ways(self) -> list[_Way]:
        ways = []
        if not _goes_on_after_measuring(self.gates):
            noisy = "kraus" in self._names
            method = "density_matrix" if noisy else "statevector"
            once = self._evolving(2 * self._qubits if noisy else self._qubits)
            shape = self.gates, self._qubits, self._bits
            ways.append(_Way(*shape, method, once, _SECONDS_PER_SAMPLE))
        if not ways or ways[0].once > _SECONDS_TO_LOAD_A_GATE * len(self.gates) / 4:
            ways.append(self._narrow)
        return [way for way in ways if way.seconds(1) <= _LONGEST_SHOT]

    @cached_property
    def _names(self) -> set[str]:
        return {gate.name for gate in self.gates}

    @cached_property
    def _narrow(self) -> _Way:
        gates, width = reusing_qubits(self.gates)
        if self._names <= CLIFFORD:
            per_shot = len(gates) * (_SECONDS_PER_GATE + 3e-10 * width**2)
            return _Way(gates, width, self._bits, "stabilizer", 0, per_shot)
        return _Way(gates, width, self._bits, "statevector", 0, self._evolving(width))

    def _evolving(self, qubits: int) -> float:
        if qubits > _WIDEST_STATE:
            return float("inf")
        gates = len(self.gates) * (_NOISE_SLOWDOWN if "kraus" in self._names else 1)
        return gates * (_SECONDS_PER_GATE + _SECONDS_PER_AMPLITUDE * (1 << qubits))


def _goes_on_after_measuring(gates: Sequence[Gate]) -> bool:
    last = {wire: gate for gate in gates for wire in gate.qubits}
    return any(gate.name == "measure" and last[gate.qubits[0]] is not gate for gate in gates)


def simulate(job: Sequence[tuple[Simulation, int]], seed: int, run: Run) -> list[Bools]:
    """[shot, classical bit] for each simulation."""
    seeds = random.Random(seed)
    pieces: list[list[Bools]] = [[] for _ in job]
    calls = _calls(job, run)
    seconds = np.cumsum([0, *(call.seconds for call in calls)]).tolist()
    for done, call in zip(seconds, calls, strict=False):
        run.check()
        if seconds[-1] > _SECONDS_WORTH_TELLING:
            run.report(done / seconds[-1], f"simulating, which takes about {seconds[-1]:.0f} s")
        for number, bits in zip(call.numbers, _run(call, seeds.getrandbits(56)), strict=True):
            pieces[number].append(bits)
    return [np.vstack(each) for each in pieces]


@dataclass
class _Call:
    shots: int
    numbers: list[int]
    ways: list[_Way]
    seconds: float = 0.0


def _calls(job: Sequence[tuple[Simulation, int]], run: Run) -> list[_Call]:
    """Split a long simulation's shots over several calls, and let short ones share a call."""
    calls: list[_Call] = []
    shared: dict[tuple[str, int], _Call] = {}
    for number, (simulation, shots) in enumerate(job):
        run.check()
        way = simulation.way_for(shots)
        at_once = max(1, int(max(_SECONDS_PER_CALL, way.once) / way.per_shot))
        if shots > min(at_once, _SHOTS_IN_A_SHARED_CALL):
            sizes = [min(at_once, shots - done) for done in range(0, shots, at_once)]
            calls += [_Call(size, [number], [way], way.seconds(size)) for size in sizes]
            continue
        seconds = way.seconds(shots) + _SECONDS_TO_LOAD_A_GATE * len(way.gates)
        call = shared.get((way.method, shots))
        if call is None or call.seconds + seconds > _SECONDS_PER_CALL:
            call = shared[way.method, shots] = _Call(shots, [], [])
            calls.append(call)
        call.numbers.append(number)
        call.ways.append(way)
        call.seconds += seconds
    return calls


def _run(call: _Call, seed: int) -> list[Bools]:
    options = {"method": call.ways[0].method, "shots": call.shots, "seed_simulator": seed}
    result = simulator().run([way.circuit for way in call.ways], memory=True, **options).result()
    if not result.success:
        raise BackendError(f"Aer could not run a circuit: {result.status}")
    memories = [each.data.memory for each in result.results]
    return [_bits(memory, way.bits) for memory, way in zip(memories, call.ways, strict=True)]


def _bits(memory: Sequence[str], count: int) -> Bools:
    length = (count + 7) // 8
    data = b"".join(int(shot, 16).to_bytes(length, "little") for shot in memory)
    packed = np.frombuffer(data, np.uint8).reshape(len(memory), length)
    return np.unpackbits(packed, axis=1, count=count, bitorder="little").view(bool)


@cache
def simulator() -> Any:
    from qiskit_aer import AerSimulator

    # For circuits this small, threads and gate fusion cost more than they save.
    return AerSimulator(max_parallel_threads=1, fusion_enable=False)
