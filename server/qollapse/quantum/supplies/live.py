"""Shots from jobs on a backend."""

import hashlib
from collections.abc import Generator, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.content import Provenance, Stats
from qollapse.model.errors import NotFoundError, TooLargeError
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.model.task import Task
from qollapse.quantum.accounts import Chance
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.backends.device import fitted_qasm
from qollapse.quantum.supplies.supply import Asking, Candidate, Order, Supply, Wanted
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Outcomes

_GROWTH = 4
_MOST_SPARE_BITS = 1 << 17
_MOST_SHOTS_AHEAD = 20_000
_MOST_STOCK = 150_000
_LOOK_AHEAD = 256
_FEWEST_SPARES = 3
"""If two shots in three are sound, a circuit then needs another job once in eighty times."""
_MOST_FAULTS = 1 / 3
"""Noise that no rule shows shifts the odds, so most shots must be free of it."""


def runs_well(candidate: Candidate, backend: Backend, run: Run) -> bool:
    """Whether most shots are free of faults. Nothing is smaller than one qubit, so that must do."""
    try:
        circuit = candidate.circuit(run)
        if candidate.bits > 1 and backend.fault_chance(circuit, run) > _MOST_FAULTS:
            return False
        backend.require_fit(circuit, run)
    except TooLargeError:
        if candidate.bits == 1:
            raise
        return False
    return True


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
        self.outcomes, self.jobs = self.outcomes.at(slice(count, None)), self.jobs[count:]


class Live(Supply):
    """A job takes more shots than are needed now, and more each time that they run out.

    What it returns depends only on the seed and on what was asked before.
    """

    jobs: list[Provenance]

    def __init__(self, task: Task, backend: Backend, seed: int, sharers: int) -> None:
        super().__init__(task)
        self._backend, self._seed = backend, seed
        # A simulator's shots must not depend on the count, and cost nothing.
        self._sharers = sharers if backend.real else 1
        self._stocks: dict[Hashable, _Stock] = {}
        self._stocked, self.jobs = 0, []
        self._chance, self._notes = Chance(), dict[str, Note]()
        self._sent: dict[Circuit, str] = {}
        self.contents_ahead = 0
        """How many more contents are sure to need the same shots, so that one job serves all."""

    def first_usable(self, candidates: Sequence[Candidate]) -> int:
        backend, run = self._backend, self._run
        return next(n for n, each in enumerate(candidates) if runs_well(each, backend, run))

    def measure(self, wanted: Wanted) -> Asking[list[Outcomes]]:
        self._run.check()
        if self._stocked > _MOST_STOCK:
            self._stocks.clear()
            self._sent.clear()
            self._stocked = 0
        keys = [circuit.reading.key for circuit, _ in wanted]
        needs: dict[Hashable, tuple[Circuit, int]] = {}
        for key, (circuit, cells) in zip(keys, wanted, strict=True):
            needs[key] = circuit, needs.get(key, (circuit, 0))[1] + len(cells)
        yield from self._restock(needs)
        return [self._take(key, cells) for key, (_, cells) in zip(keys, wanted, strict=True)]

    def has_spare(self, circuit: Circuit) -> bool:
        stock = self._stocks.get(circuit.reading.key)
        return stock is not None and len(stock.jobs) > 0

    def notes(self) -> list[Note]:
        chance = self._chance.notes(self.jobs[-1].backend) if self.jobs else []
        return [*self._notes.values(), *chance]

    def sound_spares(
        self, circuit: Circuit, copies: int
    ) -> Generator[tuple[Ints, Stats, Provenance]]:
        """What `measure` would give content after content, up to the first conflict, noise or job.

        It costs a tenth as much. Shots count as used once the next ones are asked for.
        """
        stock = self._stocks.get(circuit.reading.key)
        while stock and not self._record and self._stocked <= _MOST_STOCK:
            ahead = stock.outcomes.at(slice(_LOOK_AHEAD * copies))
            jobs = stock.jobs[: len(ahead.tiles)]
            unusual = np.append(ahead.conflict | ahead.noise | (jobs != jobs[:1]), True)
            count, used = int(unusual.argmax()) // copies * copies, 0
            if count == 0:
                return
            job = self.jobs[jobs[0]]
            try:
                for used in range(0, count, copies):
                    stats = Stats(0.0, 1, 1, circuit.qubits, circuit.two_qubit_gates, shots=copies)
                    yield ahead.tiles[used : used + copies], stats, job
                used = count
            finally:
                stock.drop(used)

    def _restock(self, needs: dict[Hashable, tuple[Circuit, int]]) -> Asking[None]:
        orders = []
        for key, (circuit, count) in needs.items():
            stock = self._stocks.get(key)
            missing = count - (len(stock.jobs) if stock else 0)
            if missing > 0:
                spare = self._spare(circuit, count, stock)
                orders.append((key, circuit, missing + spare, spare))
        if not orders:
            return
        self._spend_job()
        seed = hashlib.blake2s(f"{self._seed}/{len(self.jobs)}".encode(), digest_size=7).digest()
        job = [(circuit, shots) for _, circuit, shots, _ in orders]
        measured = yield Order(job, int.from_bytes(seed))
        for (key, circuit, _, spare), bits in zip(orders, measured.bits, strict=True):
            self._run.check()
            outcomes, jobs = circuit.outcomes(bits), np.full(len(bits), len(self.jobs), np.int32)
            if self._backend.noisy or outcomes.faults.any():
                self._chance.add(circuit, outcomes)
            if (old := self._stocks.get(key)) and len(old.jobs):
                outcomes = circuit.outcomes(np.vstack([old.outcomes.bits, bits]))
                jobs = np.append(old.jobs, jobs)
            self._stocks[key] = _Stock(circuit, outcomes, jobs, spare)
            self._stocked += self._stocks[key].size
        self.jobs.append(measured.provenance)
        self._notes.update({note.kind: note for note in measured.notes})

    def _spare(self, circuit: Circuit, count: int, stock: _Stock | None) -> int:
        first, most = self._backend.spare_shots(circuit)
        most = min(most, _MOST_SPARE_BITS // circuit.classical_bits)
        if self._sharers > 1:
            first, most = (max(each // self._sharers, _FEWEST_SPARES) for each in (first, most))
        spare = min(_GROWTH * stock.ordered + _GROWTH if stock else first, most)
        return max(spare, min(count * self.contents_ahead, _MOST_SHOTS_AHEAD))

    def _spend_job(self) -> None:
        if self._backend.real and self.jobs_left <= 0:
            raise NotFoundError(
                f"noise or conflicts kept spoiling this result on {self._backend.name}, so no "
                f"more is paid for it after {self.stats.jobs} jobs. Use smaller circuits, set "
                "--on-invalid to repair, or measure once with qollapse bank."
            )
        self.jobs_left -= 1

    def _take(self, key: Hashable, cells: Ints) -> Outcomes:
        stock, count = self._stocks[key], len(cells)
        taken = stock.outcomes.at(slice(count))
        self._count(stock.circuit, cells, taken, stock.jobs[:count].tolist())
        stock.drop(count)
        return taken

    def _as_sent(self, circuit: Circuit) -> str:
        if self._backend.noisy and circuit not in self._sent:
            self._sent[circuit] = fitted_qasm(self._backend.fitted(circuit, self._run))
        return self._sent.get(circuit, "")
