"""Shots for one content after another, each used once, and the account of what a content used."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from typing import NamedTuple, Protocol, TypeVar

from qollapse.model.arrays import Ints
from qollapse.model.content import CircuitRun, Draft, Provenance, Stats
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.model.task import Task
from qollapse.quantum.accounts import stand_in_notes
from qollapse.quantum.backends.backend import Job, Measured
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Outcomes

Value = TypeVar("Value")


class Order(NamedTuple):
    job: Job
    seed: int


Asking = Generator[Order, Measured, Value]
"""Work that stops for each job that it needs, so that several contents can share one."""

Wanted = Sequence[tuple[Circuit, Ints]]
"""Circuits, each with the cells that its shots are for: [copy, step]."""


class Candidate(Protocol):
    """A circuit that need not be built to be turned down."""

    @property
    def digest(self) -> bytes: ...

    @property
    def bits(self) -> int: ...

    def circuit(self, run: Run) -> Circuit: ...


class Supply(ABC):
    jobs: Sequence[Provenance] = ()
    """All that it has shots of."""

    def __init__(self, task: Task) -> None:
        self._run, self._record = task.run, task.options.record_circuits
        self.counts_copies = False
        """Whether each shot counts as a use of its circuit, and not each request for some."""
        self.jobs_left = 0
        """How many more the content may send to a real device."""

    def start_content(self, seed: int) -> None:
        self.stats = Stats()
        self._records: list[CircuitRun] = []
        self._jobs_used: dict[int, int] = {}

    @abstractmethod
    def first_usable(self, candidates: Sequence[Candidate]) -> int | None:
        """Of some that get ever smaller. With None, any of them can be made up of other shots."""

    @abstractmethod
    def measure(self, wanted: Wanted) -> Asking[list[Outcomes]]:
        """A shot for each row of cells. Takes at most one job."""

    def has_spare(self, circuit: Circuit) -> bool:
        """Whether another shot would need no job."""
        return True

    def notes(self) -> Sequence[Note]:
        return ()

    def draft(self, cells: Ints, seed: int, index: int = 0) -> Draft:
        """The content with its account."""
        return Draft(
            cells,
            seed,
            index,
            self.stats,
            self._records,
            notes=[*self.notes(), *stand_in_notes(self.stats)],
            provenance=[self.jobs[job] for job in self._jobs_used],
        )

    def _count(
        self,
        circuit: Circuit,
        cells: Ints,
        taken: Outcomes,
        jobs: list[int],
        numbers: Sequence[int] = (),
    ) -> None:
        """Put shots in the account, with their jobs and, from a bank, their numbers there."""
        for job in dict.fromkeys(jobs):
            self._jobs_used.setdefault(job, len(self._jobs_used))
        stats, uses = self.stats, len(jobs) if self.counts_copies else 1
        stats.jobs = len(self._jobs_used)
        stats.shots += len(jobs)
        stats.circuits += uses
        stats.max_qubits = max(stats.max_qubits, circuit.qubits)
        stats.two_qubit_gates += uses * circuit.two_qubit_gates
        if not self._record:
            return
        for row, (bits, own, job) in enumerate(zip(taken.bits, cells.tolist(), jobs, strict=True)):
            outcome = "".join("01"[bit] for bit in bits[::-1].tolist())
            sent, number = self._as_sent(circuit), numbers[row] if numbers else None
            self._records.append(
                CircuitRun(circuit.qasm, outcome, own, self._jobs_used[job], sent, number)
            )

    def _as_sent(self, circuit: Circuit) -> str:
        return ""
