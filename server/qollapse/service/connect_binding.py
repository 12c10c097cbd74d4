"""The service over the Connect protocol: HTTP/1.1, with JSON or binary bodies."""

from collections.abc import AsyncIterator
from contextlib import aclosing
from typing import Any, NamedTuple

from connectrpc.code import Code
from connectrpc.errors import ConnectError
from connectrpc.method import IdempotencyLevel, MethodInfo, StreamType
from connectrpc.request import RequestContext
from connectrpc.server import ConnectASGIApplication, Endpoint

from qollapse.model.errors import QollapseError
from qollapse.model.limits import limit
from qollapse.service.codecs import BINARY, JSON, Codec
from qollapse.service.dispatch import Dispatcher, Request
from qollapse.service.rpcs import RPCS, SERVICE, Rpc
from qollapse.wire.failures import FAILURE_KEY, failure_text


class _Body(NamedTuple):
    data: bytes
    codec: Codec


_Context = RequestContext[_Body, bytes]


class _Passing:
    """Hands bodies on as they are, so that workers convert them and the event loop stays free."""

    def __init__(self, codec: Codec) -> None:
        self._codec = codec

    def name(self) -> str:
        return self._codec.name

    def encode(self, message: bytes) -> bytes:
        return message

    def decode(self, data: bytes | bytearray, message_class: type[_Body]) -> _Body:
        return _Body(bytes(data), self._codec)


class ConnectBinding(ConnectASGIApplication[Dispatcher]):
    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(
            service=dispatcher,
            endpoints=lambda _: {f"/{SERVICE}/{r.name}": _endpoint(dispatcher, r) for r in RPCS},
            read_max_bytes=2 * limit("message_bytes"),
            compressions=(),
            codecs=[_Passing(BINARY), _Passing(JSON)],
        )

    @property
    def path(self) -> str:
        return f"/{SERVICE}"


def code_of(error: QollapseError) -> Code:
    return Code[error.rpc_status.replace("CANCELLED", "CANCELED")]


def _endpoint(dispatcher: Dispatcher, rpc: Rpc) -> Any:
    def request(body: _Body, context: _Context) -> Request:
        return Request(rpc, *body, "connect", context.client_address or "")

    async def unary(body: _Body, context: _Context) -> bytes:
        try:
            return await dispatcher.unary(request(body, context))
        except QollapseError as error:
            raise _failure(context, error) from None

    async def stream(body: _Body, context: _Context) -> AsyncIterator[bytes]:
        context.response_headers["x-accel-buffering"] = "no"
        try:
            async with aclosing(dispatcher.stream(request(body, context))) as responses:
                async for response in responses:
                    yield response
        except QollapseError as error:
            raise _failure(context, error) from None

    method = MethodInfo(
        name=rpc.name,
        service_name=SERVICE,
        input=_Body,
        output=bytes,
        idempotency_level=IdempotencyLevel.UNKNOWN,
        stream_type=StreamType.SERVER_STREAM if rpc.streams else StreamType.UNARY,
    )
    return Endpoint.server_stream(method, stream) if rpc.streams else Endpoint.unary(method, unary)


def _failure(context: _Context, error: QollapseError) -> ConnectError:
    context.response_trailers[FAILURE_KEY] = failure_text(error)
    return ConnectError(code_of(error), error.message.encode(errors="replace").decode())
