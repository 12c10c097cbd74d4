"""From a request's bytes to its responses' bytes: admission, work, errors and the log."""

import asyncio
import traceback
from collections.abc import AsyncGenerator, Iterator
from contextlib import aclosing, contextmanager
from typing import NamedTuple

from google.protobuf.message import Message

from qollapse.model.errors import CancelledError, OverloadedError, QollapseError, UnavailableError
from qollapse.model.limits import require_within
from qollapse.service.access import DeviceBudget
from qollapse.service.call import Call, Precedence
from qollapse.service.codecs import BINARY, Codec
from qollapse.service.monitor import Monitor
from qollapse.service.rpcs import RPCS, Rpc
from qollapse.service.settings import Settings
from qollapse.service.workers import Outbox, Workers

_MOST_UNREAD_PROGRESS = 16


class Request(NamedTuple):
    rpc: Rpc
    data: bytes
    codec: Codec
    protocol: str
    peer: str

    def decoded(self) -> Message:
        require_within("message_bytes", len(self.data), "the request has")
        return self.codec.decode(self.data, self.rpc.request)


class Dispatcher:
    """Its calls raise only QollapseError. Cancelling one stops its work."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._calls: set[Call] = set()
        self._devices = DeviceBudget(settings)
        self._precedence = Precedence()
        # Work that was cancelled keeps its thread for a moment after its call has gone.
        self.workers = Workers(settings.workers, threads=2 * settings.max_calls)
        self.monitor = Monitor(settings.quiet, self._calls.__len__, lambda: self._devices.spent)
        self.warm = asyncio.Event()
        self.draining = False

    @property
    def serving(self) -> bool:
        return self.warm.is_set() and not self.draining

    async def unary(self, request: Request) -> bytes:
        def answer() -> bytes:
            with call.working():
                return request.codec.encode(request.rpc.answer(request.decoded(), call))

        with self._admitted(request) as call:
            if request.rpc.name != "Describe":
                await self.warm.wait()
            response = await self.workers.run(answer)
            call.responses = 1
            return response

    async def stream(self, request: Request) -> AsyncGenerator[bytes]:
        outbox = Outbox()

        def interject(message: Message) -> None:
            if outbox.backlog < _MOST_UNREAD_PROGRESS:
                outbox.put(request.codec.encode(message))

        def responses() -> Iterator[bytes]:
            for message in request.rpc.answer(request.decoded(), call):
                yield request.codec.encode(message)
                if call.endless and self.draining:
                    raise _shutting_down()

        with self._admitted(request) as call:
            call.interject = interject
            await self.warm.wait()
            async with aclosing(outbox.pump(responses(), self.workers, call.working)) as pumped:
                async for response in pumped:
                    more = outbox.take() if call.batched and request.codec is BINARY else []
                    call.responses += 1 + len(more)
                    yield b"".join([response, *more])

    def record_refusal(self, path: str, protocol: str, peer: str, error: QollapseError) -> None:
        """Log a request that was turned away before its body was read."""
        name = next((rpc.name for rpc in RPCS if path.endswith(f"/{rpc.name}")), "none")
        call = Call(name, protocol, peer, self._devices, self._precedence)
        self.monitor.record(call, error.rpc_status, error.message)

    async def drain(self, hurry: asyncio.Event) -> None:
        """Take no more calls, let those that run finish, and cancel any that take too long."""
        self.draining = True
        if not self.warm.is_set():
            return
        clock = asyncio.get_running_loop().time
        end = clock() + self.settings.drain_seconds
        while not all(c.endless for c in self._calls) and clock() < end and not hurry.is_set():
            await asyncio.sleep(0.02)
        for call in self._calls:
            call.cancel()
        end = clock() + 3  # Time to withdraw a job from a device's queue.
        while self.workers.busy and clock() < end:
            await asyncio.sleep(0.02)

    @contextmanager
    def _admitted(self, request: Request) -> Iterator[Call]:
        call = Call(
            request.rpc.name, request.protocol, request.peer, self._devices, self._precedence
        )
        status, message = "CANCELLED", ""
        try:
            self._admit()
            self._calls.add(call)
            yield call
            status = "OK"
        except (asyncio.CancelledError, GeneratorExit):
            raise
        except BaseException as raised:  # A panic in Qiskit's Rust code is not an Exception.
            error = self._explained(raised)
            status, message = error.rpc_status, error.message
            raise error from None
        finally:
            if status != "OK":
                call.cancel()
            self._calls.discard(call)
            self.monitor.record(call, status, message)

    def _admit(self) -> None:
        if self.draining:
            raise _shutting_down()
        if len(self._calls) >= self.settings.max_calls:
            raise OverloadedError(
                f"the sidecar is busy with {len(self._calls)} calls, which is its --max-calls. "
                "Try again in a moment."
            )

    def _explained(self, error: BaseException) -> QollapseError:
        if isinstance(error, CancelledError) and self.draining:
            return _shutting_down()
        if isinstance(error, QollapseError):
            return error
        if isinstance(error, MemoryError):
            return OverloadedError("the sidecar ran out of memory. Ask for less at once.")
        self.monitor.say("".join(traceback.format_exception(error)).rstrip())
        return QollapseError(
            f"the sidecar met a bug of its own ({type(error).__name__}). Its log has the details."
        )


def _shutting_down() -> UnavailableError:
    return UnavailableError("the sidecar is shutting down.")
