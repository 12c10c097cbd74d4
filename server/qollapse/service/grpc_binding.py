"""The service over gRPC, with standard health and reflection."""

from collections.abc import Callable
from contextlib import aclosing
from typing import Any, NoReturn

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from qollapse.model.errors import QollapseError
from qollapse.model.limits import limit
from qollapse.service.access import require_token
from qollapse.service.codecs import BINARY
from qollapse.service.dispatch import Dispatcher, Request
from qollapse.service.rpcs import RPCS, SERVICE, Rpc
from qollapse.wire.failures import FAILURE_KEY, failure_text

_Context = grpc.aio.ServicerContext[bytes, bytes]

_DETAIL_BYTES = 1200
"""Clients take 8 KB of metadata. The Failure has half of that, and a byte here may cost three."""


class GrpcBinding(grpc.GenericRpcHandler):
    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._health = health.aio.HealthServicer()
        self._server = grpc.aio.server(
            options=[
                # Somewhat past the limit, the refusal is ours and says how to raise it.
                ("grpc.max_receive_message_length", min(2 * limit("message_bytes"), 2**31 - 1)),
                ("grpc.so_reuseport", 0),
                # Pings find a client that vanished without closing its connection.
                ("grpc.keepalive_time_ms", 30_000),
                ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
            ]
        )
        self._handlers = {f"/{SERVICE}/{rpc.name}": self._handler(rpc) for rpc in RPCS}
        self._server.add_generic_rpc_handlers([self])
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        names = [SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self._server)

    async def start(self, port: int) -> int:
        settings = self._dispatcher.settings
        address = settings.address(port)
        if settings.tls_key and settings.tls_certificate:
            pair = (settings.tls_key.read_bytes(), settings.tls_certificate.read_bytes())
            port = self._server.add_secure_port(address, grpc.ssl_server_credentials([pair]))
        else:
            port = self._server.add_insecure_port(address)
        await self.set_serving(False)
        await self._server.start()
        return port

    async def set_serving(self, serving: bool) -> None:
        states = health_pb2.HealthCheckResponse
        for name in ("", SERVICE):
            await self._health.set(name, states.SERVING if serving else states.NOT_SERVING)

    async def stop(self, seconds: float) -> None:
        await self._server.stop(seconds)

    def service(self, details: Any) -> Any:
        """The handler of a call. One without the token is refused before its request is read."""
        handler = self._handlers.get(details.method)
        if handler and self._dispatcher.settings.token:
            authorization = dict(details.invocation_metadata).get("authorization", "")
            try:
                require_token(self._dispatcher.settings, authorization)
            except QollapseError as error:
                return self._refusing(details.method, error)
        return handler

    def _refusing(self, path: str, error: QollapseError) -> "grpc.RpcMethodHandler[bytes, bytes]":
        async def refuse(_: object, context: _Context) -> None:
            self._dispatcher.record_refusal(path, "grpc", context.peer(), error)
            await _abort(context, error)

        return grpc.stream_stream_rpc_method_handler(refuse)

    def _handler(self, rpc: Rpc) -> "grpc.RpcMethodHandler[bytes, bytes]":
        dispatcher = self._dispatcher

        def request(data: bytes, context: _Context) -> Request:
            return Request(rpc, data, BINARY, "grpc", context.peer())

        async def unary(data: bytes, context: _Context) -> bytes:
            try:
                return await dispatcher.unary(request(data, context))
            except QollapseError as error:
                await _abort(context, error)

        async def stream(data: bytes, context: _Context) -> None:
            try:
                async with aclosing(dispatcher.stream(request(data, context))) as responses:
                    async for response in responses:
                        await context.write(response)
            except QollapseError as error:
                await _abort(context, error)

        if rpc.streams:
            streaming: Callable[..., Any] = stream
            return grpc.unary_stream_rpc_method_handler(streaming)
        return grpc.unary_unary_rpc_method_handler(unary)


async def _abort(context: _Context, error: QollapseError) -> NoReturn:
    details = error.message.encode(errors="replace")[:_DETAIL_BYTES].decode(errors="ignore")
    trailers = ((FAILURE_KEY, failure_text(error)),)
    await context.abort(grpc.StatusCode[error.rpc_status], details, trailers)
