"""Work off the event loop, in turns, so that heavy calls do not hold up small ones."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncGenerator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from typing import TypeVar

T = TypeVar("T")

_TURN_SECONDS = 0.1
_SLICE_SECONDS = 0.01
_SLICE_BYTES = 256 * 1024


class Workers:
    """A few pieces of work have a turn, and the others queue for one.

    Work that outlasts its turn goes on in its thread, but no longer keeps others waiting.
    """

    def __init__(self, turns: int, threads: int) -> None:
        self._turns = asyncio.Semaphore(turns)
        self._threads = ThreadPoolExecutor(threads, thread_name_prefix="qollapse")
        self._loop = asyncio.get_running_loop()
        self.busy = 0

    async def run(self, work: Callable[[], T]) -> T:
        """If this is cancelled, work that has begun goes on until it notices for itself."""
        await self._turns.acquire()
        outcome: asyncio.Future[T] = self._loop.create_future()
        has_turn = True

        def end_turn() -> None:
            nonlocal has_turn
            if has_turn:
                has_turn = False
                timer.cancel()
                self._turns.release()

        def finish(settle: Callable[[object], None], value: object) -> None:
            self.busy -= 1
            if not outcome.cancelled():
                settle(value)
            end_turn()

        def in_thread() -> None:
            try:
                self._loop.call_soon_threadsafe(finish, outcome.set_result, work())  # type: ignore[arg-type]
            except BaseException as error:
                self._loop.call_soon_threadsafe(finish, outcome.set_exception, error)  # type: ignore[arg-type]

        timer = self._loop.call_later(_TURN_SECONDS, end_turn)
        self.busy += 1
        self._threads.submit(in_thread)
        return await outcome


class Outbox:
    """Carries a stream's responses from its thread to the event loop, the first one at once."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._items: deque[bytes] = deque()
        self._arrived = asyncio.Event()
        self._awaited = False

    @property
    def backlog(self) -> int:
        return len(self._items)

    def put(self, item: bytes) -> None:
        self._items.append(item)
        if self._awaited:
            self._awaited = False
            self._loop.call_soon_threadsafe(self._arrived.set)

    def take(self) -> list[bytes]:
        """All that is ready now."""
        return [self._items.popleft() for _ in range(len(self._items))]

    async def pump(
        self,
        items: Iterator[bytes],
        workers: Workers,
        working: Callable[[], AbstractContextManager[None]],
    ) -> AsyncGenerator[bytes]:
        """Make the items a slice at a time, and the next slice only once the last one is read."""

        def fill() -> bool:
            with working():
                return self._fill(items)

        more, begun = True, False
        while more:
            step = asyncio.ensure_future(workers.run(fill))
            step.add_done_callback(lambda _: self._arrived.set())
            try:
                if begun:
                    # Sending beside a busy worker makes the two fight over the interpreter.
                    await asyncio.wait([step], timeout=2 * _SLICE_SECONDS)
                begun = True
                while self._items or not step.done():
                    if self._items:
                        yield self._items.popleft()
                    else:
                        await self._next_arrival()
                more = step.result()
            finally:
                if not step.cancel() and not step.cancelled():
                    step.exception()  # Marks it as seen: the reader left before it.

    async def _next_arrival(self) -> None:
        self._arrived.clear()
        self._awaited = True
        if not self._items:
            await self._arrived.wait()

    def _fill(self, items: Iterator[bytes]) -> bool:
        end, size = time.monotonic() + _SLICE_SECONDS, 0
        for item in items:
            self.put(item)
            size += len(item)
            if size >= _SLICE_BYTES or time.monotonic() >= end:
                return True
        return False
