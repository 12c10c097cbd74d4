"""Errors as the Failure that travels with a failed call."""

import json

from qollapse.model.errors import QollapseError

FAILURE_KEY = "qollapse-failure"

_LONGEST_MESSAGE = 1000
_MOST_TILES = 16


def failure_text(error: QollapseError) -> str:
    """ASCII JSON, short enough for a header."""
    tiles = [name for name in error.tiles[:_MOST_TILES] if len(name) <= 100]
    message = error.message[:_LONGEST_MESSAGE]
    return json.dumps({"kind": error.kind, "message": message, "at": error.at, "tiles": tiles})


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
    return found(failure.get("message", ""), failure.get("at", ()), failure.get("tiles", ()))
