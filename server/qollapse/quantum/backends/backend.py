"""What the methods ask of a simulator or a device."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple, Protocol

from qollapse.model.arrays import Bools
from qollapse.model.content import Provenance
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.quantum.synthesis.circuit import Circuit

Job = Sequence[tuple[Circuit, int]]
"""Circuits, each with its number of shots."""


class Measured(NamedTuple):
    bits: list[Bools]
    """[shot, classical bit] for each circuit, with at least the shots asked for."""
    provenance: Provenance
    notes: Sequence[Note] = ()


def provenance_of(backend: str, job: str, time: datetime | None = None) -> Provenance:
    moment = (time or datetime.now(UTC)).astimezone(UTC)
    return Provenance(backend, job, moment.strftime("%Y-%m-%dT%H:%M:%SZ"))


def simulated(backend: str, bits: list[Bools], seed: int) -> Measured:
    """A simulator's job is named after its seed."""
    return Measured(bits, provenance_of(backend, f"simulated-{seed:014x}"))


class Backend(Protocol):
    name: str
    noisy: bool
    real: bool
    """A device: its jobs queue and cost money, and no seed repeats them."""
    queues: bool
    """A device or its noise model: jobs are dear, so the methods send as few as they can."""
    easy_qubits: int
    """Any circuit this narrow runs."""

    def start(self, run: Run) -> None:
        """Load what the first job would have to wait for."""

    def screen(self, circuit: Circuit) -> None:
        """Raise TooLargeError with the reason, if that is plain without `start`."""

    def require_fit(self, circuit: Circuit, run: Run) -> None:
        """Raise TooLargeError with the reason, if the circuit cannot run."""
        self.screen(circuit)

    def fitted(self, circuit: Circuit, run: Run) -> Any:
        """The Qiskit circuit that runs in its place: on a device's own qubits, in its own gates."""

    def spare_shots(self, circuit: Circuit) -> tuple[int, int]:
        """How many shots cost next to nothing beside a job, and how many are worth stocking."""

    def fault_chance(self, circuit: Circuit, run: Run) -> float:
        """About how likely a shot is to suffer a fault."""

    def measure(self, job: Job, seed: int, run: Run) -> Measured: ...

    def receipt(self) -> str:
        """How to fetch again what has been paid for so far, if anything has."""
        return ""
