"""A sidecar over the Connect protocol."""

import re
from collections.abc import Generator
from typing import Any

from connectrpc.client import ResponseMetadata
from connectrpc.errors import ConnectError
from google.protobuf.message import Message
from pyqwest import SyncClient, SyncHTTPTransport

from qollapse.api.links.link import RPCS, unexplained
from qollapse.v1.generator_connect import GeneratorServiceClientSync
from qollapse.wire.failures import FAILURE_KEY, error_from


class ConnectLink:
    def __init__(self, url: str, host: str, token: str, trusted: bytes | None) -> None:
        self._url = url
        self._transport = SyncHTTPTransport(
            tls_ca_cert=trusted, tls_include_system_certs=trusted is None
        )
        self._client = GeneratorServiceClientSync(
            url,
            send_compression=None,
            accept_compression=(),
            read_max_bytes=None,
            http_client=SyncClient(self._transport),
        )
        self._headers = {"authorization": f"Bearer {token}"} if token else {}

    def call(self, rpc: str, request: Message) -> Generator[Any, None, None]:
        responses, answered = self._responses(rpc, request), False
        try:
            while True:
                # The metadata is caught in a context variable, which must not outlive a yield.
                with ResponseMetadata() as metadata:
                    response = next(responses, None)
                if response is None:
                    return
                answered = True
                yield response
        except ConnectError as error:
            if FAILURE_KEY in metadata.trailers:
                raise error_from(metadata.trailers[FAILURE_KEY]) from None
            raise unexplained(self._url, error.code.name, error.message, answered) from None
        finally:
            responses.close()

    def close(self) -> None:
        self._client.close()
        self._transport.close()

    def _responses(self, rpc: str, request: Message) -> Generator[Any, None, None]:
        method = getattr(self._client, re.sub("(?<=.)(?=[A-Z])", "_", rpc).lower())
        answer = method(request, headers=self._headers)
        yield from answer if RPCS[rpc].server_streaming else [answer]
