"""Work that splits into parts, on as many cores as there are. The parts never depend on those."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

LEAST_SPLIT = 1500
"""Cells. Fewer are done before another thread has started."""

_MOST_THREADS = 4
"""Work splits in halves, and two requests may overlap."""


def each_of(work: Callable[[T], R], parts: Sequence[T]) -> list[R]:
    """The caller works too, on whatever no helper has begun. So calls may nest."""
    if len(parts) < 2 or (os.cpu_count() or 1) < 2:
        return [work(part) for part in parts]
    futures = [_helpers(os.getpid()).submit(work, part) for part in parts[1:]]
    try:
        own = {0: work(parts[0])}
        for number in range(len(futures), 0, -1):
            if futures[number - 1].cancel():
                own[number] = work(parts[number])
        return [own[n] if n in own else futures[n - 1].result() for n in range(len(parts))]
    finally:
        wait([future for future in futures if not future.cancel()])


@cache
def _helpers(_process: int) -> ThreadPoolExecutor:
    """They stay, since a new thread is slow to get a core of its own. A fork needs new ones."""
    return ThreadPoolExecutor(min(os.cpu_count() or 2, _MOST_THREADS) - 1, "qollapse-blueprint")
