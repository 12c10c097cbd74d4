"""An IBM Quantum account: its devices, its jobs and its quota."""

import os
from contextlib import suppress
from functools import cached_property
from typing import Any

from qollapse.model.errors import BackendError, TooLargeError, quote, unknown
from qollapse.model.run import Run
from qollapse.quantum.backends.ibm.calls import TOKENS, Lookup, reply
from qollapse.quantum.backends.waiting import started

_SECONDS_FOR_QUOTA = 60.0
_SECONDS_FOR_QUOTA_IN_QUEUE = 10.0

_NO_ACCOUNT = (
    "no IBM Quantum account is set up where Qollapse runs. Save one with Qiskit's "
    "QiskitRuntimeService.save_account(token=..., instance=...), or set QISKIT_IBM_TOKEN and "
    "QISKIT_IBM_INSTANCE. The backend fake:kolkata is a noise model that needs none."
)
_MORE_TIME = (
    "Add time to it on IBM's site, name another in QISKIT_IBM_INSTANCE, or use a noise model such "
    "as fake:fez."
)
_NO_QUOTA = (
    "the IBM Quantum instance has used up its quota, and runs no job until it has time again. "
    + _MORE_TIME
)


class Account:
    """Logs in on first use."""

    def __init__(self) -> None:
        self._usage = Lookup(lambda: self._service.usage(), _SECONDS_FOR_QUOTA_IN_QUEUE)

    def require_quota(self, seconds: float, run: Run) -> None:
        """Without quota IBM still takes a job. Its client sends none if it can't read the quota."""
        failure = "no job was sent, since the account's quota could not be read"
        usage = reply(run, failure, started(self._paying_usage), _SECONDS_FOR_QUOTA)
        if usage.get("usage_limit_reached"):
            raise BackendError(_NO_QUOTA)
        if (left := usage.get("usage_remaining_seconds", seconds)) < seconds:
            raise BackendError(
                f"the IBM Quantum instance has {left:g} s left, and the job needs about "
                f"{seconds:.0f}, so it was not sent. {_MORE_TIME}"
            )

    def watch_quota(self, run: Run) -> None:
        """For a job in the queue, which a failed look-up must not cost its place."""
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

    def tagged(self, tag: str) -> list[Any]:
        """The oldest first."""
        return list(self._service.jobs(job_tags=[tag], descending=False, include_mocks=True))

    def _paying_usage(self) -> Any:
        """Where no instance is named, the client moves on to a paid one that has the device."""
        service = self._service
        saved = service.active_account()
        instances = {each["crn"]: each for each in service.instances()}
        if not saved.get("instance") and not saved.get("plans_preference") and len(instances) > 1:
            chosen = instances[service.active_instance()]
            if chosen["pricing_type"] not in ("free", "trial"):
                raise BackendError(
                    f"this job would be billed to the instance {quote(chosen['name'])}, which you "
                    "did not choose. Name an instance in the saved account or QISKIT_IBM_INSTANCE."
                )
        return service.usage()

    @cached_property
    def _service(self) -> Any:
        from qiskit_ibm_runtime import QiskitRuntimeService
        from qiskit_ibm_runtime.accounts import AccountManager, AccountNotFoundError

        try:
            account = AccountManager.get()
        except AccountNotFoundError:
            raise BackendError(_NO_ACCOUNT) from None
        TOKENS.update(str(account.token).split())
        addresses = account.url, os.environ.get("IAM_URL") or account.url
        if not account.verify or not all(each.lower().startswith("https:") for each in addresses):
            raise BackendError(
                "the IBM account is set up to send its API key without checked TLS. Give it an "
                "https address (url, QISKIT_IBM_URL or IAM_URL), and leave verify on."
            )
        return QiskitRuntimeService()
