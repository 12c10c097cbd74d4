"""Where baking is done: in processes on this machine, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import closing, contextmanager
from multiprocessing.connection import Connection
from typing import NamedTuple

from qollapse.model.errors import BadInputError, UnavailableError, quote
from qollapse.model.run import Run

_SECONDS_TO_CONNECT = 5
_MOST_ON_WINDOWS = 61
"""Windows waits for at most 63 things at once, and the pool needs two of its own."""


class Pool(NamedTuple):
    executor: Executor
    workers: int


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


@contextmanager
def processes(count: int) -> Iterator[Pool]:
    """They end at once when the block does, or when this process is killed."""
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    with ProcessPoolExecutor(count, context, _follow, (lifeline,)) as executor, lifeline, held:
        yield Pool(executor, count)


def _follow(lifeline: Connection) -> None:
    def wait() -> None:
        try:
            lifeline.recv()
        finally:
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


@contextmanager
def cluster(address: str, run: Run) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise BadInputError('a cluster needs Dask: pip install "qollapse[cluster]".') from None
    # Dask logs tracebacks of what it also raises.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except ValueError:
        raise BadInputError(
            f"{quote(address)} is not a scheduler's address, such as tcp://127.0.0.1:8786."
        ) from None
    except OSError:
        raise UnavailableError(f"no Dask scheduler answers at {quote(address)}.") from None
    with closing(client):
        while not (threads := sum(client.nthreads().values())):
            run.report(0.0, "waiting for the cluster to have a worker")
            run.sleep(0.2)
        yield Pool(client.get_executor(pure=False), threads)
