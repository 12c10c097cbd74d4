"""Waiting for a backend's slow steps in a way that a cancel can end."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from qollapse.model.run import Run

Value = TypeVar("Value")

_SECONDS_BETWEEN_CHECKS = 0.1


def awaited(run: Run, step: Callable[..., Value], *arguments: object) -> Value:
    """Importing, logging in and transpiling cannot be interrupted, so they are left behind.

    The main thread needs no help: Ctrl-C interrupts it.
    """
    run.check()
    if threading.current_thread() is threading.main_thread():
        return step(*arguments)
    future: Future[Value] = Future()

    def work() -> None:
        try:
            future.set_result(step(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, name="qollapse-backend", daemon=True).start()
    while not wait([future], _SECONDS_BETWEEN_CHECKS).done:
        run.check()
    return future.result()
