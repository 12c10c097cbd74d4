"""Shots from a backend, each used once, and the account of what a content used."""

import hashlib
from collections.abc import Generator, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.content import CircuitRun, Stats
from qollapse.model.run import Run
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Outcomes

_GROWTH = 4
_MOST_SPARE_BITS = 1 << 17
_MOST_SHOTS_AHEAD = 20_000
_MOST_STOCK = 150_000
_LOOK_AHEAD = 256


@dataclass
class _Stock:
    circuit: Circuit
    outcomes: Outcomes
    jobs: Ints
    """The job that each shot came from."""
    ordered: int
    """How many spare shots the last job took."""

    @property
    def size(self) -> int:
        return self.circuit.size + self.outcomes.bits.size // 50

    def drop(self, count: int) -> None:
        self.outcomes = Outcomes._make(each[count:] for each in self.outcomes)
        self.jobs = self.jobs[count:]


class Shots:
    """A job takes more shots than are needed now, and more each time that they run out.

    What it returns depends only on the seed and on what was asked before.
    """

    def __init__(self, backend: Backend, seed: int, run: Run, record: bool = False) -> None:
        self._backend, self._seed, self._run, self._record = backend, seed, run, record
        self._stocks: dict[Hashable, _Stock] = {}
        self._job_count = self._stocked = 0
        self.contents_ahead = 0
        """How many more contents are sure to need the same shots, so that one job serves all."""
        self.start_content()

    def start_content(self) -> None:
        self.stats = Stats()
        self.records: list[CircuitRun] = []
        self._jobs_used: dict[int, int] = {}

    def measure(self, wanted: Sequence[tuple[Circuit, Ints]]) -> list[Outcomes]:
        """A shot for each row of cells, [copy, step], of each circuit. Takes at most one job."""
        self._run.check()
        if self._stocked > _MOST_STOCK:
            self._stocks.clear()
            self._stocked = 0
        keys = [circuit.reading.key for circuit, _ in wanted]
        needs: dict[Hashable, tuple[Circuit, int]] = {}
        for key, (circuit, cells) in zip(keys, wanted, strict=True):
            needs[key] = circuit, needs.get(key, (circuit, 0))[1] + len(cells)
        self._restock(needs)
        return [self._take(key, cells) for key, (_, cells) in zip(keys, wanted, strict=True)]

    def has_spare(self, circuit: Circuit) -> bool:
        """Whether another shot would need no job."""
        stock = self._stocks.get(circuit.reading.key)
        return stock is not None and len(stock.jobs) > 0

    def sound_spares(self, circuit: Circuit, copies: int) -> Generator[tuple[Ints, Stats]]:
        """What `measure` would give content after content, up to the first conflict, noise or job.

        It costs a tenth as much. Shots count as used once the next ones are asked for.
        """
        stock = self._stocks.get(circuit.reading.key)
        while stock and not self._record and self._stocked <= _MOST_STOCK:
            ahead = Outcomes._make(each[: _LOOK_AHEAD * copies] for each in stock.outcomes)
            jobs = stock.jobs[: len(ahead.tiles)]
            unusual = np.append(ahead.conflict | ahead.noise | (jobs != jobs[:1]), True)
            count, used = int(unusual.argmax()) // copies * copies, 0
            if count == 0:
                return
            try:
                for used in range(0, count, copies):
                    stats = Stats(0.0, 1, 1, circuit.qubits, circuit.two_qubit_gates)
                    yield ahead.tiles[used : used + copies], stats
                used = count
            finally:
                stock.drop(used)

    def _restock(self, needs: dict[Hashable, tuple[Circuit, int]]) -> None:
        orders = []
        for key, (circuit, count) in needs.items():
            stock = self._stocks.get(key)
            missing = count - (len(stock.jobs) if stock else 0)
            if missing > 0:
                first, most = self._backend.spare_shots(circuit)
                most = min(most, _MOST_SPARE_BITS // circuit.classical_bits)
                spare = min(_GROWTH * stock.ordered + _GROWTH if stock else first, most)
                spare = max(spare, min(count * self.contents_ahead, _MOST_SHOTS_AHEAD))
                orders.append((key, circuit, missing + spare, spare))
        if not orders:
            return
        seed = hashlib.blake2s(f"{self._seed}/{self._job_count}".encode(), digest_size=7).digest()
        job = [(circuit, shots) for _, circuit, shots, _ in orders]
        results = self._backend.measure(job, int.from_bytes(seed), self._run)
        for (key, circuit, _, spare), bits in zip(orders, results, strict=True):
            self._run.check()
            jobs = np.full(len(bits), self._job_count, np.int32)
            if old := self._stocks.get(key):
                bits, jobs = np.vstack([old.outcomes.bits, bits]), np.append(old.jobs, jobs)
            self._stocks[key] = _Stock(circuit, circuit.outcomes(bits), jobs, spare)
            self._stocked += self._stocks[key].size
        self._job_count += 1

    def _take(self, key: Hashable, cells: Ints) -> Outcomes:
        stock, count = self._stocks[key], len(cells)
        taken = Outcomes._make(each[:count] for each in stock.outcomes)
        jobs = stock.jobs[:count].tolist()
        stock.drop(count)
        for job in dict.fromkeys(jobs):
            self._jobs_used.setdefault(job, len(self._jobs_used))
        stats, circuit = self.stats, stock.circuit
        stats.jobs = len(self._jobs_used)
        stats.circuits += 1
        stats.max_qubits = max(stats.max_qubits, circuit.qubits)
        stats.two_qubit_gates += circuit.two_qubit_gates
        if self._record:
            for bits, own, job in zip(taken.bits, cells.tolist(), jobs, strict=True):
                outcome = "".join("01"[bit] for bit in bits[::-1].tolist())
                self.records.append(CircuitRun(circuit.qasm, outcome, own, self._jobs_used[job]))
        return taken
