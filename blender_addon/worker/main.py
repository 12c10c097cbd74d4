"""The child process that makes the extension's gRPC calls. Blender never imports it.

Each line of input is ["call", PATH] or ["close", PATH]. A call reads PATH.request, and appends
lines of JSON to PATH.replies: any number of {"response": …}, then {} or {"failure": …}. The
process ends with its input, and so with Blender.
"""

import array
import asyncio
import base64
import contextlib
import json
import signal
import sys
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

import grpc
from google.protobuf import json_format
from google.protobuf.message import Message

from qollapse.v1 import generator_pb2, generator_pb2_grpc

Json = dict[str, Any]

_DESCRIBE_SECONDS = 10
_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    # A shared connection would go on backing off while a sidecar starts.
    ("grpc.use_local_subchannel_pool", 1),
]


def open_channel(endpoint: Json) -> grpc.aio.Channel:
    address = f"{endpoint['host']}:{endpoint['port']}"
    if not endpoint["tls"]:
        return grpc.aio.insecure_channel(address, _OPTIONS)
    roots = Path(endpoint["certificate"]).read_bytes() if endpoint["certificate"] else None
    return grpc.aio.secure_channel(address, grpc.ssl_channel_credentials(roots), _OPTIONS)


def parse_request(rpc: str, fields: Json) -> Message:
    # The JSON mapping takes microseconds for each number, which is too slow for whole grids.
    values = [each.pop("values") for each in fields.get("controls", {}).get("weightMaps", [])]
    request = json_format.ParseDict(fields, getattr(generator_pb2, f"{rpc}Request")())
    for index, numbers in enumerate(values):
        request.controls.weight_maps[index].values.extend(numbers)
    return request


def sample_as_json(response: generator_pb2.SampleResponse) -> Json:
    """The JSON form, except that lists of cells are the base64 of their machine integers."""
    if not response.HasField("content"):
        return json_format.MessageToDict(response)
    packed = {}
    for name in ("cells", "order"):
        packed[name] = base64.b64encode(array.array("i", getattr(response.content, name))).decode()
        response.content.ClearField(name)
    fields = json_format.MessageToDict(response)
    fields["content"] |= packed
    return fields


async def responses(rpc: str, request: Json, endpoint: Json) -> AsyncIterator[Json]:
    async with open_channel(endpoint) as channel:
        call = getattr(generator_pb2_grpc.GeneratorServiceStub(channel), rpc)(
            parse_request(rpc, request),
            metadata=[("authorization", f"Bearer {endpoint['token']}")]
            if endpoint["token"]
            else [],
            timeout=_DESCRIBE_SECONDS if rpc == "Describe" else None,
        )
        if rpc == "Sample":
            async for response in call:
                yield sample_as_json(response)
        else:
            response = await call
            if rpc == "Learn":
                # They are most of a model, and only the sidecar reads them.
                response.model.ClearField("rules")
                response.model.ClearField("patterns")
            yield json_format.MessageToDict(response)


def failure_of(error: grpc.aio.AioRpcError) -> Json:
    for key, value in error.trailing_metadata() or ():
        if key == "qollapse-failure":
            return json.loads(value)
    if error.code() == grpc.StatusCode.UNAVAILABLE:
        return {"kind": "unavailable", "message": "The connection to the sidecar was lost."}
    return {"kind": "backend", "message": f"The sidecar failed: {error.details()}"}


async def answer(path: Path) -> None:
    with path.with_suffix(".replies").open("a", encoding="ascii", buffering=1) as replies:
        last: Json = {}
        try:
            order = json.loads(path.with_suffix(".request").read_bytes())
            async for response in responses(**order):
                replies.write(json.dumps({"response": response}) + "\n")
        except grpc.aio.AioRpcError as error:
            last = {"failure": failure_of(error)}
        except Exception as error:  # Blender waits for a last line, whatever went wrong.
            last = {"failure": {"kind": "bad-input", "message": str(error)}}
        replies.write(json.dumps(last) + "\n")


async def close(path: Path, task: asyncio.Task) -> None:
    task.cancel()
    with contextlib.suppress(asyncio.CancelledError):
        await task
    for suffix in (".request", ".replies"):
        with contextlib.suppress(OSError):
            path.with_suffix(suffix).unlink()


async def main() -> None:
    calls: dict[str, asyncio.Task] = {}
    while line := await asyncio.to_thread(sys.stdin.readline):
        verb, path = json.loads(line)
        if verb == "call":
            calls[path] = asyncio.create_task(answer(Path(path)))
        else:
            await close(Path(path), calls.pop(path))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in Blender's terminal is for Blender.
    asyncio.run(main())
