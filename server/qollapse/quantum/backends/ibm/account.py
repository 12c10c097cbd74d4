"""An IBM Quantum account: its devices, its jobs and its quota."""

from contextlib import suppress
from functools import cached_property
from typing import Any

from qollapse.model.errors import BackendError, TooLargeError, unknown
from qollapse.model.run import Run
from qollapse.quantum.backends.ibm.calls import Lookup

_SECONDS_FOR_QUOTA = 10.0

_NO_ACCOUNT = (
    "no IBM Quantum account is set up where Qollapse runs. Save one with Qiskit's "
    "QiskitRuntimeService.save_account(token=..., instance=...), or set QISKIT_IBM_TOKEN and "
    "QISKIT_IBM_INSTANCE. The backend fake:kolkata is a noise model that needs none."
)
_NO_QUOTA = (
    "the IBM Quantum instance has used up its quota, and runs no job until it has time again. "
    "Add time to it on IBM's site, name another in QISKIT_IBM_INSTANCE, or use a noise model such "
    "as fake:fez."
)


class Account:
    """Logs in on first use."""

    def __init__(self) -> None:
        self._usage = Lookup(lambda: self._service.usage(), _SECONDS_FOR_QUOTA)

    def require_quota(self, run: Run) -> None:
        """Without quota IBM still takes a job, and the client only warns that it will not run."""
        if (self._usage.answer(run) or {}).get("usage_limit_reached"):
            raise BackendError(_NO_QUOTA)

    def named(self, wanted: str) -> Any:
        from qiskit.providers.exceptions import QiskitBackendNotFoundError

        for name in dict.fromkeys([f"ibm_{wanted.removeprefix('ibm_')}", wanted]):
            with suppress(QiskitBackendNotFoundError):
                return self._service.backend(name)
        raise unknown("device", wanted, [each.name for each in self._service.backends()])

    def least_busy(self, qubits: int, resets: bool) -> Any:
        from qiskit.providers.exceptions import QiskitBackendNotFoundError

        able = (lambda device: "reset" in device.target) if resets else None
        try:
            return self._service.least_busy(min_num_qubits=qubits, filters=able)
        except QiskitBackendNotFoundError:
            none = "no device of this account that is online"
            if resets:
                raise BackendError(
                    f"{none} has {qubits} qubits and can reset them: leave reuse-qubits out."
                ) from None
            if qubits > 1:
                raise TooLargeError(f"it needs {qubits} qubits, and {none} has as many") from None
            raise BackendError("no device of this account is online.") from None

    def job(self, job_id: str) -> Any:
        return self._service.job(job_id)

    @cached_property
    def _service(self) -> Any:
        from qiskit_ibm_runtime import QiskitRuntimeService
        from qiskit_ibm_runtime.accounts import AccountNotFoundError

        try:
            return QiskitRuntimeService()
        except AccountNotFoundError:
            raise BackendError(_NO_ACCOUNT) from None
