"""Calls of IBM's client. It sets no time limit on a reply, so none is waited for directly."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from qollapse.model.errors import BackendError, QollapseError
from qollapse.model.run import Run
from qollapse.quantum.backends.waiting import finishes, started

Value = TypeVar("Value")

TOKENS: set[str] = set()
"""The API keys that were used, which no message may hold."""


def reply(run: Run, failure: str, call: Future[Value], seconds: float = math.inf) -> Value:
    """Qiskit, its HTTP client and IBM's login each raise errors of their own."""
    if not finishes(run, call, seconds):
        raise BackendError(f"{failure}: no reply came within {seconds:g} s")
    try:
        return call.result()
    except QollapseError:
        raise
    except Exception as error:
        cause = str(getattr(error, "message", None) or error)
        # They quote headers and settings, and a sidecar passes the message on to its client.
        for token in list(TOKENS):
            cause = cause.replace(token, "(the API key)")
        raise BackendError(f"{failure}: {cause}") from None


class Lookup(Generic[Value]):
    """A question that work can go on without. It is not asked again while a reply is due."""

    def __init__(self, ask: Callable[[], Value], seconds: float) -> None:
        self._ask, self._seconds = ask, seconds
        self._due: Future[Value] | None = None

    def answer(self, run: Run) -> Value | None:
        patience = 0 if self._due else self._seconds
        self._due = call = self._due or started(self._ask)
        if not finishes(run, call, patience):
            return None
        self._due = None
        return None if call.exception() else call.result()
