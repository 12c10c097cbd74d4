"""Waiting for a backend's slow steps in a way that a cancel can end."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from queue import Empty, SimpleQueue
from typing import TypeVar

from qollapse.model.run import Run

Value = TypeVar("Value")
_Inbox = SimpleQueue[Callable[[], None]]

_SECONDS_BETWEEN_CHECKS = 0.1

_idle: SimpleQueue[_Inbox] = SimpleQueue()


def awaited(run: Run, step: Callable[..., Value], *arguments: object) -> Value:
    """Importing, logging in and transpiling cannot be interrupted, so they are left behind.

    The main thread needs no help: Ctrl-C interrupts it.
    """
    run.check()
    if threading.current_thread() is threading.main_thread():
        return step(*arguments)
    future = started(lambda: step(*arguments))
    finishes(run, future)
    return future.result()


def started(step: Callable[[], Value]) -> Future[Value]:
    """Run a step on another thread, which does not keep the process alive."""
    future: Future[Value] = Future()

    def work() -> None:
        try:
            future.set_result(step())
        except BaseException as error:
            future.set_exception(error)

    _idle_thread().put(work)
    return future


def finishes(run: Run, future: Future[Value], seconds: float = math.inf) -> bool:
    """Wait at most this long, unless the run is cancelled or its time is up."""
    end = time.monotonic() + seconds
    while not wait([future], min(_SECONDS_BETWEEN_CHECKS, seconds)).done:
        run.check()
        if time.monotonic() >= end:
            return False
    return True


def _idle_thread() -> _Inbox:
    try:
        return _idle.get_nowait()
    except Empty:
        inbox = _Inbox()
        threading.Thread(target=_serve, args=(inbox,), name="qollapse-backend", daemon=True).start()
        return inbox


def _serve(inbox: _Inbox) -> None:
    """Never ends: once the thread that imported Qiskit has ended, its native code crashes."""
    while True:
        inbox.get()()
        _idle.put(inbox)
