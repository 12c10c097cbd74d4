"""Calls to a sidecar in both protocols, made without Qollapse's own client."""

import http.client
import json
import ssl
import struct
import time
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import grpc
import pytest
from google.protobuf.json_format import MessageToDict, ParseDict

from qollapse.v1 import generator_pb2
from qollapse.v1.generator_pb2_grpc import GeneratorServiceStub

SERVICE = "qollapse.v1.GeneratorService"
STREAMS = ("Sample", "GenerateChunks")

SMALL = {"model": {"preset": "pipes"}, "region": {"size": [6, 4]}, "seed": 7}
HEAVY = {"model": {"preset": "pipes"}, "region": {"size": [700, 700]}, "method": "cwfc"}
"""Keeps a core busy for many seconds."""

_LONG_NAMES = ["a" * 100_000, "b" * 100_000]
BULKY = {
    "model": {
        "inline": {
            "tiles": [{"name": name} for name in _LONG_NAMES],
            "rules": [{"tile": name} for name in _LONG_NAMES],
        }
    },
    "region": {"size": [4, 4]},
}
"""Cheap to solve, but a few dozen responses fill every buffer, so a stream waits for its reader."""


class RefusedError(Exception):
    def __init__(self, status, message, failure):
        super().__init__(f"{status}: {message}")
        self.status, self.message = status, message
        self.failure = json.loads(failure) if failure else {}


class Grpc:
    def __init__(self, address, token=None, trusted=None):
        self.address, self.trusted = address, trusted
        self.metadata = [("authorization", f"Bearer {token}")] if token else []

    def channel(self):
        if self.trusted is None:
            return grpc.insecure_channel(self.address)
        credentials = grpc.ssl_channel_credentials(self.trusted.read_bytes())
        return grpc.secure_channel(self.address, credentials)

    @contextmanager
    def start(self, rpc, body, seconds=120):
        """The responses, as JSON values. Leaving the block cancels the call."""
        request = ParseDict(body, getattr(generator_pb2, f"{rpc}Request")())
        with self.channel() as channel:
            method = getattr(GeneratorServiceStub(channel), rpc)
            begin = method if rpc in STREAMS else method.future
            call = begin(request, metadata=self.metadata, timeout=seconds)
            try:
                yield self._responses(rpc, call)
            finally:
                call.cancel()

    def _responses(self, rpc, call):
        try:
            yield from map(MessageToDict, call if rpc in STREAMS else [call.result()])
        except grpc.RpcError as error:
            failure = dict(error.trailing_metadata() or ()).get("qollapse-failure")
            raise RefusedError(error.code().name, error.details(), failure) from None


class Connect:
    def __init__(self, url, token=None, trusted=None, **headers):
        self.address, self.trusted = urlsplit(url).netloc, trusted
        self.headers = headers | ({"Authorization": f"Bearer {token}"} if token else {})

    def connection(self):
        if self.trusted is None:
            return http.client.HTTPConnection(self.address, timeout=120)
        context = ssl.create_default_context(cafile=self.trusted)
        return http.client.HTTPSConnection(self.address, timeout=120, context=context)

    def get(self, path, method="GET"):
        with closing(self.connection()) as connection:
            connection.request(method, path, headers=self.headers)
            response = connection.getresponse()
            return response.status, response.read().decode(), response.headers

    @contextmanager
    def start(self, rpc, body, seconds=120):
        """The responses, as JSON values. Leaving the block closes the connection."""
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        kind = "application/json"
        if rpc in STREAMS:
            data, kind = struct.pack(">BI", 0, len(data)) + data, "application/connect+json"
        headers = {"Content-Type": kind, "Connect-Timeout-Ms": str(int(seconds * 1000))}
        with closing(self.connection()) as connection:
            connection.request("POST", f"/{SERVICE}/{rpc}", data, headers | self.headers)
            yield self._responses(rpc, connection)

    def _responses(self, rpc, connection):
        response = connection.getresponse()
        if response.status != 200:
            raise _refusal(json.load(response), response.getheader("trailer-qollapse-failure"))
        if rpc not in STREAMS:
            yield json.load(response)
            return
        while True:
            flags, length = struct.unpack(">BI", response.read(5))
            message = json.loads(response.read(length))
            if flags & 2:
                break
            yield message
        if "error" in message:
            (failure,) = message.get("metadata", {}).get("qollapse-failure", [None])
            raise _refusal(message["error"], failure)


def _refusal(error, failure):
    return RefusedError(error["code"].upper(), error.get("message"), failure)


def caller(protocol, sidecar, **options):
    return Grpc(sidecar.grpc, **options) if protocol == "grpc" else Connect(sidecar.http, **options)


def ask(client, rpc, body, **options):
    """A unary call's response, or a list of a stream's."""
    with client.start(rpc, body, **options) as responses:
        return list(responses) if rpc in STREAMS else next(responses)


def refusal(client, rpc, body, **options):
    with pytest.raises(RefusedError) as raised:
        ask(client, rpc, body, **options)
    return raised.value


def metric(sidecar, name, **options):
    """The sum of the samples whose line starts so."""
    _, text, _ = Connect(sidecar.http, **options).get("/metrics")
    return sum(
        float(line.rpartition(" ")[2]) for line in text.splitlines() if line.startswith(name)
    )


def eventually(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.02)
