"""Sending a job, so that it is paid for once at most."""

from collections.abc import Collection
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from qollapse.model.errors import BackendError
from qollapse.model.run import Run
from qollapse.quantum.backends.ibm.account import Account
from qollapse.quantum.backends.ibm.calls import reply
from qollapse.quantum.backends.ibm.costs import Packing
from qollapse.quantum.backends.ibm.following import cancelled
from qollapse.quantum.backends.waiting import started

EXTRAS: dict[str, dict[str, Any]] = {
    "decoupling": {"dynamical_decoupling": {"enable": True}},
    "twirling": {"twirling": {"enable_gates": True, "enable_measure": True}},
}
"""The sampler's options for what may follow a backend's name, after a plus."""


def submitted(
    account: Account,
    device: Any,
    circuits: list[Any],
    packed: Packing,
    extras: Collection[str],
    tag: str,
    run: Run,
) -> Any:
    """The tag must be this job's alone."""
    from qiskit_ibm_runtime import SamplerV2

    options: dict[str, Any] = {
        "max_execution_time": packed.allowed_seconds(),
        "environment": {"job_tags": ["qollapse", tag]},
    }
    for extra in extras:
        options |= EXTRAS[extra]

    def send() -> Any:
        """The client repeats a request that got a gateway's error, and IBM may have taken each."""
        try:
            job = SamplerV2(mode=device, options=options).run(circuits, shots=packed.shots)
        except Exception:
            if (job := next(iter(_taken(account, tag)), None)) is None:
                raise
        for other in _taken(account, tag):
            if other.job_id() != job.job_id():
                cancelled(other)
        return job

    account.require_quota(packed.seconds, run)
    run.check()
    run.before_device_job()
    call = started(send)
    try:
        return reply(run, f"{device.name} did not take the job", call)
    except BackendError:
        raise
    except BaseException:
        call.add_done_callback(_cancel_if_taken)
        raise


def _taken(account: Account, tag: str) -> list[Any]:
    with suppress(Exception):
        return account.tagged(tag)
    return []


def _cancel_if_taken(submitting: Future[Any]) -> None:
    """Nobody waits for this job any more."""
    if submitting.exception() is None:
        cancelled(submitting.result())
