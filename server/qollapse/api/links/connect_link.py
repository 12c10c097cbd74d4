"""A sidecar over the Connect protocol.

It is spoken with http.client, because Ctrl-C cannot end a call of the connectrpc package's client.
"""

import io
import json
import socket
import ssl
import struct
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

from google.protobuf.message import DecodeError, Message
from google.protobuf.message_factory import GetMessageClass

from qollapse.api.links.link import RPCS, unexplained
from qollapse.model.errors import QollapseError
from qollapse.wire.failures import FAILURE_KEY, error_from

_ENVELOPE = struct.Struct(">BI")
_END_OF_STREAM = 2
_SECONDS_TO_CONNECT = 20
_SECONDS_TO_WAKE = 0.1
"""Python notices Ctrl-C only between system calls, so one that came just before a read, or to
another thread, waits until that read ends."""
_STATUS_OF_HTTP = {
    401: "UNAUTHENTICATED",
    403: "PERMISSION_DENIED",
    404: "UNIMPLEMENTED",
    405: "UNIMPLEMENTED",
    413: "RESOURCE_EXHAUSTED",
    429: "RESOURCE_EXHAUSTED",
    500: "INTERNAL",
    501: "UNIMPLEMENTED",
    504: "DEADLINE_EXCEEDED",
}


class _Waking(io.RawIOBase):
    """Reads a socket without a limit on the wait, and wakes now and then."""

    def __init__(self, connection: socket.socket) -> None:
        # The file keeps the socket open where http.client closes it before the body is read.
        self._socket, self._file = connection, connection.makefile("rb", 0)
        connection.settimeout(_SECONDS_TO_WAKE)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            with suppress(TimeoutError):
                return self._socket.recv_into(buffer)

    def close(self) -> None:
        self._file.close()
        super().close()


class _Response(HTTPResponse):
    def __init__(self, connection: socket.socket, *arguments: Any, **named: Any) -> None:
        super().__init__(connection, *arguments, **named)
        self.fp.close()
        self.fp = io.BufferedReader(_Waking(connection))


class ConnectLink:
    def __init__(self, url: str, token: str, tls: ssl.SSLContext | None) -> None:
        self._url, self._parts, self._tls = url, urlsplit(url), tls
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    def call(self, rpc: str, request: Message) -> Generator[Any, None, None]:
        method, answered = RPCS[rpc], False
        kind = GetMessageClass(method.output_type)
        try:
            with closing(self._connection()) as connection:
                response = self._post(connection, method, request.SerializeToString())
                answered = True
                for data in (
                    self._unpacked(response) if method.server_streaming else [response.read()]
                ):
                    yield kind.FromString(data)
        except (OSError, HTTPException, DecodeError, struct.error, ValueError) as error:
            raise unexplained(self._url, "UNAVAILABLE", repr(error), answered) from None

    def close(self) -> None:
        """Each call has a connection of its own."""

    def _connection(self) -> HTTPConnection:
        host, seconds = self._parts.netloc, _SECONDS_TO_CONNECT
        connection = (
            HTTPSConnection(host, timeout=seconds, context=self._tls)
            if self._tls
            else HTTPConnection(host, timeout=seconds)
        )
        connection.response_class = _Response
        connection.connect()
        connection.sock.settimeout(None)
        return connection

    def _post(self, connection: HTTPConnection, method: Any, data: bytes) -> HTTPResponse:
        kind = "application/proto"
        if method.server_streaming:
            kind, data = "application/connect+proto", _ENVELOPE.pack(0, len(data)) + data
        path = f"{self._parts.path}/{method.containing_service.full_name}/{method.name}"
        # A server may refuse a request before it has read all of it.
        with suppress(BrokenPipeError, ConnectionResetError):
            connection.request("POST", path, data, {"Content-Type": kind, **self._headers})
        response = connection.getresponse()
        if response.status != 200:
            failure = response.getheader(f"trailer-{FAILURE_KEY}")
            status = _STATUS_OF_HTTP.get(response.status, "UNAVAILABLE")
            details = f"HTTP {response.status} {response.reason}"
            if response.getheader("Content-Type") == "application/json":
                error = json.load(response)
                status, details = error.get("code", status).upper(), error.get("message", details)
            if response.status == 413:
                details += ": too large"
            raise self._explained(failure, status, details)
        return response

    def _unpacked(self, response: HTTPResponse) -> Iterator[bytes]:
        while True:
            flags, length = _ENVELOPE.unpack(response.read(_ENVELOPE.size))
            data = response.read(length)
            if len(data) < length:
                raise ConnectionResetError
            if flags & _END_OF_STREAM:
                break
            yield data
        end = json.loads(data)
        if error := end.get("error"):
            failure = end.get("metadata", {}).get(FAILURE_KEY, [None])[0]
            raise self._explained(failure, error.get("code", "").upper(), error.get("message", ""))

    def _explained(self, failure: str | None, status: str, details: str) -> QollapseError:
        return error_from(failure) if failure else unexplained(self._url, status, details, False)
