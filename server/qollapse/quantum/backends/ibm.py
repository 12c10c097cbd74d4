"""IBM Quantum's devices, through SamplerV2 in job mode."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

import numpy as np

from qollapse.model.arrays import Bools
from qollapse.model.errors import BackendError, QollapseError, TooLargeError, unknown
from qollapse.model.run import Run
from qollapse.quantum.backends.backend import Job
from qollapse.quantum.backends.device import Device, require_room
from qollapse.quantum.backends.waiting import awaited
from qollapse.quantum.synthesis.circuit import Circuit

_MOST_EXECUTIONS = 10_000_000
"""IBM's limit on one job's circuits times its shots."""
_LONGEST_PAUSE = 2.0
_FAILED_POLLS = 10
_FINAL_STATES = ("DONE", "ERROR", "CANCELLED")

_NO_ACCOUNT = (
    "no IBM Quantum account is set up where Qollapse runs. Save one with Qiskit's "
    "QiskitRuntimeService.save_account(token=..., instance=...), or set QISKIT_IBM_TOKEN and "
    "QISKIT_IBM_INSTANCE. The backend fake:kolkata is a noise model that needs none."
)


class Ibm:
    """Serves one request, so that each has a fresh calibration and its own least busy device."""

    noisy = real = True
    easy_qubits = 9

    def __init__(self, device: str) -> None:
        self.name, self._wanted = f"ibm:{device}" if device else "ibm", device

    def start(self, run: Run) -> None:
        awaited(run, lambda: self._device)

    def screen(self, circuit: Circuit) -> None:
        require_room(circuit, self.name, None)

    def require_fit(self, circuit: Circuit, run: Run) -> None:
        self._device.require_fit(circuit)
        awaited(run, self._device.transpiled, circuit)

    def spare_shots(self, circuit: Circuit) -> tuple[int, int]:
        return 63, 4096

    def fault_chance(self, circuit: Circuit, run: Run) -> float:
        return awaited(run, self._device.fault_chance, circuit)

    def measure(self, job: Job, seed: int, run: Run) -> list[Bools]:
        from qiskit_ibm_runtime import SamplerV2

        # The sampler gives all circuits of a job the same number of shots.
        shots = max(count for _, count in job)
        if shots * len(job) > _MOST_EXECUTIONS:
            raise TooLargeError(
                f"a job of {len(job):,} circuits with {shots:,} shots each is past IBM's limit of "
                f"{_MOST_EXECUTIONS:,} executions. Ask for a smaller region."
            )
        circuits = [self._device.transpiled(circuit) for circuit, _ in job]
        run.check()
        run.before_device_job()
        with _explained(f"{self._device.name} did not take the job"):
            submitted = SamplerV2(mode=self._backend).run(circuits, shots=shots)
        try:
            state = self._wait(submitted, run)
        except BaseException:
            with suppress(Exception):
                submitted.cancel()
            raise
        named = f"job {submitted.job_id()} on {self._device.name}"
        with _explained(f"the result of {named} could not be read"):
            if state == "CANCELLED":
                raise BackendError(f"{named} was cancelled at IBM.")
            if state == "ERROR":
                raise BackendError(f"{named} failed: {submitted.error_message()}")
            return [
                np.asarray(each.join_data().to_bool_array(order="little"), bool)
                for each in submitted.result()
            ]

    def _wait(self, job: Any, run: Run) -> str:
        pause, failures = 0.05, 0
        named = f"job {job.job_id()} on {self._device.name}"
        run.announce(f"{named}: submitted")
        while True:
            try:
                with _explained(f"contact with {named} was lost"):
                    state = str(job.status())
                    news = state.lower()
                    if state == "QUEUED":
                        news += f", with {self._backend.status().pending_jobs} jobs waiting there"
            except BackendError:
                failures += 1
                if failures == _FAILED_POLLS:
                    raise
            else:
                failures = 0
                run.announce(f"{named}: {news}")
                if state in _FINAL_STATES:
                    return state
            run.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    @cached_property
    def _device(self) -> Device:
        with _explained(f"{self.name} could not be read"):
            return Device(self._backend.name, self._backend.target)

    @cached_property
    def _backend(self) -> Any:
        from qiskit.providers.exceptions import QiskitBackendNotFoundError
        from qiskit_ibm_runtime import QiskitRuntimeService
        from qiskit_ibm_runtime.accounts import AccountNotFoundError

        with _explained("IBM Quantum could not be reached with this account"):
            try:
                service = QiskitRuntimeService()
            except AccountNotFoundError:
                raise BackendError(_NO_ACCOUNT) from None
            if not self._wanted:
                return service.least_busy()
            for name in dict.fromkeys([f"ibm_{self._wanted.removeprefix('ibm_')}", self._wanted]):
                with suppress(QiskitBackendNotFoundError):
                    return service.backend(name)
            raise unknown("device", self._wanted, [each.name for each in service.backends()])


@contextmanager
def _explained(failure: str) -> Iterator[None]:
    """Qiskit, its HTTP client and IBM's login each raise errors of their own."""
    try:
        yield
    except QollapseError:
        raise
    except Exception as error:
        raise BackendError(f"{failure}: {getattr(error, 'message', None) or error}") from None
