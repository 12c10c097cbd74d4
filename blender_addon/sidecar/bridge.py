"""Blender's end of the worker, the child process that speaks gRPC.

gRPC keeps threads, which can crash Blender, so it never loads here. Messages travel as JSON in
files, because a file can be polled on every platform and never blocks its writer.
"""

import itertools
import json
import os
import sys
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from ..preferences import Endpoint
from ..steps import QollapseError
from .child import Child
from .sentences import message_of

Message = dict[str, Any]

_SCRIPT = Path(__file__).parents[1] / "worker" / "start.py"
_numbers = itertools.count()
_worker: Child | None = None


def call(
    endpoint: Endpoint, rpc: str, request: Message, fields: Collection[str] = ()
) -> Iterator[Message | None]:
    """The call's responses, and None whenever there is none yet. Closing this cancels the call.

    `fields` are the settings that a failure may advise the artist to change.
    """
    worker = _running_worker()
    path = worker.folder / str(next(_numbers))
    order = {"rpc": rpc, "request": request, "endpoint": endpoint._asdict()}
    path.with_suffix(".request").write_text(json.dumps(order), encoding="ascii")
    try:
        with path.with_suffix(".replies").open("a+b") as replies:
            worker.tell(json.dumps(["call", str(path)]))
            yield from _read_replies(worker, replies, fields)
    finally:
        worker.tell(json.dumps(["close", str(path)]))


def stop() -> None:
    global _worker
    if _worker is not None:
        _worker.stop()
        _worker = None


def _running_worker() -> Child:
    global _worker
    if _worker is None or not _worker.is_running:
        stop()
        # Blender's own search path holds the wheels that it installed for this extension.
        paths = [str(Path(path).absolute()) for path in sys.path if path]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}
        _worker = Child([sys.executable, "-s", str(_SCRIPT)], environment)
    return _worker


def _read_replies(
    worker: Child, replies: BinaryIO, fields: Collection[str]
) -> Iterator[Message | None]:
    line = b""
    while True:
        line += replies.readline()
        if not line.endswith(b"\n"):
            if not worker.is_running:
                raise QollapseError(f"Qollapse's gRPC process ended: {worker.last_words()}")
            yield None
            continue
        reply, line = json.loads(line), b""
        if failure := reply.get("failure"):
            facts = {name: failure[name] for name in ("at", "tiles", "details") if name in failure}
            raise QollapseError(message_of(failure, fields), failure["kind"], **facts)
        if "response" not in reply:
            return
        yield reply["response"]
