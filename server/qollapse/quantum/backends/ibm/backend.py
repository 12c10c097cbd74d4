"""The backend: choosing a device, and sending it jobs or fetching those sent before."""

import hashlib
import itertools
import re
import secrets
from collections.abc import Callable, Collection
from typing import Any, TypeVar

import numpy as np

from qollapse.model.errors import BadInputError, TooLargeError, keyword, quote
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.quantum.backends.backend import Backend, Job, Measured, provenance_of
from qollapse.quantum.backends.device import Device, require_room
from qollapse.quantum.backends.ibm.account import Account
from qollapse.quantum.backends.ibm.calls import reply
from qollapse.quantum.backends.ibm.costs import MOST_EXECUTIONS, Packing, packing
from qollapse.quantum.backends.ibm.following import Following
from qollapse.quantum.backends.ibm.submitting import EXTRAS, submitted
from qollapse.quantum.backends.waiting import awaited, started
from qollapse.quantum.synthesis.circuit import Circuit

Value = TypeVar("Value")


class Ibm(Backend):
    """Serves one request, so that each has a fresh calibration and its own least busy device."""

    noisy = real = queues = True
    easy_qubits = 9

    def __init__(self, device: str, extras: Collection[str] = ()) -> None:
        """A device's name, nothing for the least busy one, or `job:` and the ids to start with."""
        self.name, self._wanted = f"ibm:{device}" if device else "ibm", device
        self._extras = [keyword("addition to a backend", each, EXTRAS) for each in extras]
        self._to_fetch = device[4:].split(",") if device.startswith("job:") else []
        for job_id in self._to_fetch:
            if not re.fullmatch(r"[a-z0-9-]+", job_id):
                raise BadInputError(f"{quote(job_id)} is not the id of a job at IBM.")
        self._account, self._job_ids = Account(), list[str]()
        self._chosen: tuple[Any, Device] | None = None
        self._qubits, self._resets = 1, False
        self.lasting_tag = ""
        """With one, jobs outlive the request, and a later one with the same tag fetches them."""

    def start(self, run: Run) -> None:
        if self._chosen is None:
            self._choose(self._qubits, self._resets, run)

    def screen(self, circuit: Circuit) -> None:
        require_room(circuit, self.name, None)
        self._qubits = max(self._qubits, circuit.qubits)
        self._resets |= circuit.resets

    def require_fit(self, circuit: Circuit, run: Run) -> None:
        self.fitted(circuit, run)

    def fitted(self, circuit: Circuit, run: Run) -> Any:
        """A circuit that outgrows the least busy device moves the request to another."""
        if not self._wanted and not self._device.suits(circuit):
            self._choose(max(self._qubits, circuit.qubits), self._resets or circuit.resets, run)
        self._device.require_fit(circuit)
        return awaited(run, self._device.transpiled, circuit)

    def spare_shots(self, circuit: Circuit) -> tuple[int, int]:
        return 63, 4096

    def fault_chance(self, circuit: Circuit, run: Run) -> float:
        return awaited(run, self._device.fault_chance, circuit)

    def measure(self, job: Job, seed: int, run: Run) -> Measured:
        packed = packing(job)
        if packed.executions > MOST_EXECUTIONS:
            raise TooLargeError(
                f"a job of {packed.executions:,} shots is past IBM's limit of "
                f"{MOST_EXECUTIONS:,}. Ask for a smaller region."
            )
        entries = [c for (c, _), n in zip(job, packed.copies, strict=True) for _ in range(n)]
        earlier = self._sent_before(run)
        sent = earlier or self._submit(entries, packed, run)
        device, job_id = sent.backend(), sent.job_id()
        following = Following(sent, device, self._account, self._fetching(job_id), run)
        result = following.result(ours=not earlier and not self.lasting_tag)
        if not _answers(result, entries, packed.shots):
            raise BadInputError(
                f"job {job_id} ran other circuits, or fewer shots, than this request needs. "
                "Repeat the request that sent it, with the same seed and count."
            )
        self._job_ids.append(job_id)
        bits = (np.asarray(each.join_data().to_bool_array(order="little"), bool) for each in result)
        spans = result.metadata["executor"].chunk_timing
        return Measured(
            [np.vstack([*itertools.islice(bits, copies)]) for copies in packed.copies],
            provenance_of(device.name, job_id, spans[-1].stop if spans else None),
            _mock_notes(device),
        )

    def receipt(self) -> str:
        return self._fetching() if self._job_ids else ""

    def _fetching(self, *more: str) -> str:
        if self.lasting_tag:
            return "To fetch its result, run the same command again."
        backend = "+".join([f"ibm:job:{','.join([*self._job_ids, *more])}", *self._extras])
        return f"To fetch what was measured, repeat the request and seed with the backend {backend}"

    def _sent_before(self, run: Run) -> Any:
        """The job that an earlier request sent in this one's place, unless that came to nothing."""

        def alive() -> Any:
            jobs = self._account.tagged(self._tag())
            return next((job for job in jobs if job.status() not in ("ERROR", "CANCELLED")), None)

        if job_id := next(iter(self._to_fetch[len(self._job_ids) :]), None):
            return self._ask(run, lambda: self._account.job(job_id))
        return self._ask(run, alive) if self.lasting_tag else None

    def _submit(self, entries: list[Circuit], packed: Packing, run: Run) -> Any:
        fitted = {circuit: self.fitted(circuit, run).copy() for circuit in dict.fromkeys(entries)}
        for circuit, each in fitted.items():
            each.metadata = _mark(circuit)
        assert self._chosen is not None
        circuits, device = [fitted[circuit] for circuit in entries], self._chosen[0]
        return submitted(self._account, device, circuits, packed, self._extras, self._tag(), run)

    def _tag(self) -> str:
        return f"qollapse-{self.lasting_tag or secrets.token_hex(8)}-{len(self._job_ids)}"

    @property
    def _device(self) -> Device:
        assert self._chosen is not None
        return self._chosen[1]

    def _choose(self, qubits: int, resets: bool, run: Run) -> None:
        def find() -> Any:
            if self._to_fetch:
                return self._account.job(self._to_fetch[-1]).backend()
            if self._wanted:
                return self._account.named(self._wanted)
            return self._account.least_busy(qubits, resets)

        backend = self._ask(run, find)
        reading = started(lambda: Device(backend.name, backend.target))
        self._chosen = backend, reply(run, f"{self.name} could not be read", reading)

    def _ask(self, run: Run, question: Callable[[], Value]) -> Value:
        run.check()
        return reply(run, "IBM Quantum could not be reached with this account", started(question))


def _mock_notes(device: Any) -> list[Note]:
    if not (getattr(device, "is_mock", False) or device.name.startswith("mock_")):
        return []
    message = (
        f"{device.name} is one of IBM's mock devices. It runs no circuit and returns random bits, "
        "so this result was not measured. Name a real device, or a noise model such as fake:fez."
    )
    return [Note("mock-device", message, details={"backend": device.name}, warning=True)]


def _mark(circuit: Circuit) -> dict[str, str]:
    """Goes to IBM with a circuit and comes back with its result. No calibration changes it."""
    return {"qollapse": hashlib.blake2s(circuit.qasm.encode(), digest_size=8).hexdigest()}


def _answers(result: Any, entries: list[Circuit], shots: int) -> bool:
    found = [getattr(each, "metadata", {}).get("circuit_metadata") for each in result]
    marks = [*map(_mark, entries)]
    return found == marks and all(each.join_data().num_shots >= shots for each in result)
