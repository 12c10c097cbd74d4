"""Following one job from the queue to its result."""

import itertools
from contextlib import suppress
from typing import Any, NoReturn

from qollapse.model.errors import BackendError, NotFoundError
from qollapse.model.run import Run
from qollapse.quantum.backends.ibm.account import Account
from qollapse.quantum.backends.ibm.calls import Lookup, reply
from qollapse.quantum.backends.waiting import finishes, started

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0
_FAILED_POLLS = 10
_FAILED_DOWNLOADS = 8
_POLLS_PER_QUOTA_CHECK = 30
_SECONDS_FOR_POLL = 60.0
_SECONDS_FOR_DOWNLOAD = 600.0
_SECONDS_FOR_QUEUE_LENGTH = 1.0
_SECONDS_FOR_CANCEL = 2.0
_FINAL_STATES = ("DONE", "ERROR", "CANCELLED")


def cancelled(job: Any) -> bool:
    """Try to cancel a job, briefly, even when the run itself is over."""
    call = started(lambda: job.cancel())
    return finishes(Run(), call, _SECONDS_FOR_CANCEL) and call.exception() is None


class Following:
    def __init__(self, job: Any, device: Any, account: Account, fetching: str, run: Run) -> None:
        """`fetching` tells how to get its result later."""
        self._job, self._account, self._run = job, account, run
        self._named = f"job {job.job_id()} on {device.name}"
        self._state = "submitted"
        self._queue = Lookup(lambda: device.status().pending_jobs, _SECONDS_FOR_QUEUE_LENGTH)
        self._fetching = fetching

    def result(self, ours: bool) -> Any:
        """If the wait ends early, a job that is `ours` to cancel is cancelled."""
        try:
            self._wait()
        except (BackendError, NotFoundError) as error:
            gone = ours and cancelled(self._job)
            self._give_up(
                error, "The job was cancelled." if gone else "The job may still run.", gone
            )
        except BaseException:
            if ours:
                cancelled(self._job)
            raise
        if self._state != "done":
            ending = "failed" if self._state == "error" else "was cancelled at IBM"
            raise BackendError(f"{self._named} {ending}: {self._reason()}")
        try:
            return self._download()
        except (BackendError, NotFoundError) as error:
            self._give_up(error, "IBM keeps the result.", False)

    def _give_up(self, error: BackendError | NotFoundError, fate: str, gone: bool) -> NoReturn:
        cause = error.message.rstrip(".")
        if isinstance(error, NotFoundError):
            cause = f"the time limit ended while {self._named} was {self._state}"
            fate += " Raise the limit, or choose a less busy device." * gone
        raise type(error)(f"{cause}. {fate}" + f" {self._fetching}" * (not gone)) from None

    def _wait(self) -> None:
        self._run.announce(f"{self._named}: submitted")
        lost, failures = f"contact with {self._named} was lost", 0
        for poll in itertools.count():
            try:
                state = str(reply(self._run, lost, started(self._job.status), _SECONDS_FOR_POLL))
            except BackendError:
                failures += 1
                if failures == _FAILED_POLLS:
                    raise
            else:
                failures, self._state = 0, state.lower()
                ahead = self._queue.answer(self._run) if state == "QUEUED" else None
                queue = "" if ahead is None else f", with {ahead} jobs waiting there"
                self._run.announce(f"{self._named}: {self._state}{queue}")
                if state in _FINAL_STATES:
                    return
                if state == "QUEUED" and (poll + 1) % _POLLS_PER_QUOTA_CHECK == 0:
                    self._account.watch_quota(self._run)
            self._pause(poll)

    def _reason(self) -> str:
        """The client's `error_message` is empty for a cancelled job. The reason is kept aside."""
        told = self._job.error_message() or getattr(self._job, "_reason", None)
        return str(told or "no reason was given.")

    def _download(self) -> Any:
        failure = f"the result of {self._named} could not be downloaded"

        def once() -> Any:
            found = reply(self._run, failure, started(self._job.result), _SECONDS_FOR_DOWNLOAD)
            if not found:
                raise BackendError(f"{failure}: the reply was empty")
            return found

        for attempt in range(1, _FAILED_DOWNLOADS):
            with suppress(BackendError):
                return once()
            self._pause(attempt)
        return once()

    def _pause(self, number: int) -> None:
        self._run.sleep(min(_FIRST_PAUSE * 2 ** min(number, 10), _LONGEST_PAUSE))
