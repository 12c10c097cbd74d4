"""Where baking is done: in processes on this machine, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, NamedTuple

from qollapse.model.errors import BadInputError, UnavailableError, quote
from qollapse.model.run import Run

_SECONDS_TO_CONNECT = 5


class Pool(NamedTuple):
    executor: Executor
    workers: int


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


@contextmanager
def processes(count: int) -> Iterator[Pool]:
    """They end at once when the block does, or when this process is killed."""
    context = multiprocessing.get_context("spawn")
    with ExitStack() as stack:
        executor = stack.enter_context(_Workers(count))
        for _ in range(count):
            ours, theirs = context.Pipe()
            with theirs:
                worker = context.Process(target=_serve, args=(theirs,), daemon=True)
                worker.start()
            stack.callback(worker.join)
            stack.callback(worker.kill)
            executor.idle.put(ours)
        yield Pool(executor, count)


class _Workers(ThreadPoolExecutor):
    """Each process has a pipe of its own, which closes when it dies.

    ProcessPoolExecutor shares one among all, so after a worker has died in the middle of a result,
    it waits for the rest for ever.
    """

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self.idle: SimpleQueue[Connection] = SimpleQueue()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, (fn, args, kwargs))

    def _call(self, task: object) -> Any:
        pipe = self.idle.get()
        try:
            pipe.send(task)
            result, error = pipe.recv()
        finally:
            self.idle.put(pipe)
        if error:
            raise error
        return result


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            work, args, kwargs = pipe.recv()
            try:
                answer: tuple[Any, Exception | None] = work(*args, **kwargs), None
            except Exception as error:
                answer = None, error
            pipe.send(answer)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(0)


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
