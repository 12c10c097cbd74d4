"""The backend: choosing a device, and sending it jobs or fetching those sent before."""

import hashlib
import re
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np

from qollapse.model.arrays import Bools
from qollapse.model.errors import BackendError, BadInputError, NotFoundError, TooLargeError, quote
from qollapse.model.run import Run
from qollapse.quantum.backends.backend import Job
from qollapse.quantum.backends.device import Device, require_room
from qollapse.quantum.backends.ibm.account import Account
from qollapse.quantum.backends.ibm.calls import reply
from qollapse.quantum.backends.ibm.following import Following, cancelled, fetching
from qollapse.quantum.backends.waiting import awaited, started
from qollapse.quantum.synthesis.circuit import Circuit

Value = TypeVar("Value")

_MOST_EXECUTIONS = 10_000_000
"""IBM's limit on one job's circuits times its shots."""


class Ibm:
    """Serves one request, so that each has a fresh calibration and its own least busy device."""

    noisy = real = True
    easy_qubits = 9

    def __init__(self, device: str) -> None:
        """A device's name, nothing for the least busy one, or `job:` and the ids to start with."""
        self.name, self._wanted = f"ibm:{device}" if device else "ibm", device
        self._to_fetch = device[4:].split(",") if device.startswith("job:") else []
        for job_id in self._to_fetch:
            if not re.fullmatch(r"[a-z0-9-]+", job_id):
                raise BadInputError(f"{quote(job_id)} is not the id of a job at IBM.")
        self._account, self._job_ids = Account(), list[str]()
        self._chosen: tuple[Any, Device] | None = None
        self._qubits, self._resets = 1, False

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

    def measure(self, job: Job, seed: int, run: Run) -> list[Bools]:
        try:
            return self._measure(job, run)
        except (BackendError, NotFoundError) as error:
            if self._job_ids and self._job_ids[0] not in error.message:
                error.message = f"{error.message.rstrip('.')}. {fetching(self._job_ids)}"
            raise

    def _measure(self, job: Job, run: Run) -> list[Bools]:
        assert self._chosen is not None
        # The sampler gives all circuits of a job the same number of shots.
        shots = max(count for _, count in job)
        if shots * len(job) > _MOST_EXECUTIONS:
            raise TooLargeError(
                f"a job of {len(job):,} circuits with {shots:,} shots each is past IBM's limit of "
                f"{_MOST_EXECUTIONS:,} executions. Ask for a smaller region."
            )
        marks = [_mark(circuit) for circuit, _ in job]
        job_id = next(iter(self._to_fetch[len(self._job_ids) :]), None)
        if job_id:
            sent = self._ask(run, lambda: self._account.job(job_id))
        else:
            sent = self._submit([self.fitted(each, run) for each, _ in job], marks, shots, run)
        result = Following(sent, self._chosen[0], self._account, self._job_ids, run).result(
            not job_id
        )
        self._job_ids.append(sent.job_id())
        if job_id and not _answers(result, marks, shots):
            raise BadInputError(
                f"job {job_id} ran other circuits, or fewer shots, than this request needs. "
                "Repeat the request that sent it, with the same seed and count."
            )
        return [np.asarray(each.join_data().to_bool_array(order="little"), bool) for each in result]

    def _submit(self, fitted: list[Any], marks: list[dict[str, str]], shots: int, run: Run) -> Any:
        from qiskit_ibm_runtime import SamplerV2

        assert self._chosen is not None
        backend, circuits = self._chosen[0], [each.copy() for each in fitted]
        for circuit, mark in zip(circuits, marks, strict=True):
            circuit.metadata = mark
        self._account.require_quota(run)
        run.check()
        run.before_device_job()
        call = started(lambda: SamplerV2(mode=backend).run(circuits, shots=shots))
        try:
            return reply(run, f"{backend.name} did not take the job", call)
        except BaseException:
            call.add_done_callback(_cancel_if_taken)
            raise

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


def _cancel_if_taken(submitting: Future[Any]) -> None:
    """Nobody waits for this job any more."""
    if submitting.exception() is None:
        cancelled(submitting.result())


def _mark(circuit: Circuit) -> dict[str, str]:
    """Goes to IBM with a circuit and comes back with its result. No calibration changes it."""
    return {"qollapse": hashlib.blake2s(circuit.qasm.encode(), digest_size=8).hexdigest()}


def _answers(result: Any, marks: list[dict[str, str]], shots: int) -> bool:
    found = [getattr(each, "metadata", {}).get("circuit_metadata") for each in result]
    return found == marks and all(each.join_data().num_shots >= shots for each in result)
