"""Errors as the Failure that travels with a failed call."""

import json

from qollapse.model.errors import ForbiddenError, QollapseError
from qollapse.wire.sentences import sentences_of

FAILURE_KEY = "qollapse-failure"

_MOST_BYTES = 4000
_MOST_TILES = 16


def failure_text(error: QollapseError) -> str:
    """ASCII JSON, short enough for a header: gRPC clients drop metadata past 8 KB."""
    message, tiles = error.message[:_MOST_BYTES], list(error.tiles[:_MOST_TILES])
    details = error.details if len(json.dumps(error.details)) <= _MOST_BYTES // 4 else {}
    while True:
        failure = {"kind": error.kind, "message": message, "at": error.at, "tiles": tiles}
        # What is forbidden is allowed by a flag of `qollapse serve`, in an editor too.
        sentences = [] if isinstance(error, ForbiddenError) else sentences_of(message)
        more = {"details": details, "sentences": sentences}
        text = json.dumps(failure | {name: value for name, value in more.items() if value})
        if len(text) <= _MOST_BYTES:
            return text
        if tiles:
            tiles.pop()
        else:
            message = message[: len(message) * 3 // 4] + "..."


def error_from(text: str) -> QollapseError:
    """The error that `failure_text` wrote. A kind from a later release is a plain QollapseError."""
    failure = json.loads(text)
    kinds: dict[str, type[QollapseError]] = {}
    waiting = [QollapseError]
    while waiting:
        kind = waiting.pop(0)
        kinds.setdefault(kind.kind, kind)
        waiting += kind.__subclasses__()
    found = kinds.get(failure.get("kind"), QollapseError)
    at, tiles = failure.get("at", ()), failure.get("tiles", ())
    return found(failure.get("message", ""), at, tiles, failure.get("details"))
