"""A sidecar over gRPC."""

import os
from collections.abc import Generator
from typing import Any

from google.protobuf.message import Message

# gRPC reads this when it loads. Its own log would repeat our errors in its words.
os.environ.setdefault("GRPC_VERBOSITY", "NONE")

import grpc

from qollapse.api.links.link import RPCS, unexplained
from qollapse.model.errors import QollapseError
from qollapse.service.settings import is_loopback
from qollapse.v1.generator_pb2_grpc import GeneratorServiceStub
from qollapse.wire.failures import FAILURE_KEY, error_from


class GrpcLink:
    def __init__(
        self, target: str, host: str, token: str, tls: bool, trusted: bytes | None
    ) -> None:
        options = [
            ("grpc.max_receive_message_length", -1),
            ("grpc.enable_http_proxy", int(not is_loopback(host))),
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 1000),
            ("grpc.keepalive_time_ms", 20_000),
            ("grpc.use_local_subchannel_pool", 1),
        ]
        if tls:
            credentials = grpc.ssl_channel_credentials(trusted)
            self._channel = grpc.secure_channel(target, credentials, options)
        else:
            self._channel = grpc.insecure_channel(target, options)
        self._target = target
        self._stub = GeneratorServiceStub(self._channel)  # type: ignore[no-untyped-call]
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()

    def call(self, rpc: str, request: Message) -> Generator[Any, None, None]:
        stream, answered = None, False
        try:
            answer = getattr(self._stub, rpc)(request, metadata=self._metadata)
            stream = answer if RPCS[rpc].server_streaming else None
            for response in [answer] if stream is None else stream:
                answered = True
                yield response
        except grpc.RpcError as error:
            raise self._explained(error, answered) from None
        finally:
            if stream is not None:
                stream.cancel()

    def close(self) -> None:
        self._channel.close()

    def _explained(self, error: Any, answered: bool) -> QollapseError:
        trailers = dict(error.trailing_metadata() or ())
        if FAILURE_KEY in trailers:
            return error_from(trailers[FAILURE_KEY])
        status, details = error.code().name, error.details() or ""
        # gRPC calls it INTERNAL when a proxy cuts the stream of a replica that is gone.
        cut = status == "INTERNAL" and "RST_STREAM" in details
        return unexplained(self._target, "UNAVAILABLE" if cut else status, details, answered)
