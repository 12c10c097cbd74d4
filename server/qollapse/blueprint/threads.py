"""Work that splits into parts, on as many cores as there are. The parts never depend on those."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_MOST_THREADS = 4


def each_of(work: Callable[[T], R], parts: Sequence[T]) -> list[R]:
    threads = min(len(parts), os.cpu_count() or 1, _MOST_THREADS)
    if threads <= 1:
        return [work(part) for part in parts]
    with ThreadPoolExecutor(threads, "qollapse-blueprint") as pool:
        return list(pool.map(work, parts))
