"""Long work is a generator of short steps, so that Blender can draw between them.

Work changes the scene only in its last step. Closing the generator earlier cancels it cleanly.
"""

import re
import time
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class QollapseError(Exception):
    """Why something could not be done, in words for the artist."""

    def __init__(
        self,
        message: str,
        kind: str = "bad-input",
        at: Sequence[int] = (),
        tiles: Sequence[str] = (),
        details: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.kind, self.at, self.tiles, self.details = kind, at, tiles, details or {}


def sentence(message: str) -> str:
    """The sidecar's messages begin in lower case, or with a file's name, which must stay as is."""
    if re.match(r"[^,:]*\.[A-Za-z]\w*[,:]", message):
        return message
    return message[:1].upper() + message[1:]


class Progress(NamedTuple):
    text: str
    fraction: float = 0.0
    waiting: bool = False  # The next step depends on another process.


Steps = Generator[Progress, None, T]


def finish(steps: Steps[T]) -> T:
    """Run all the steps now."""
    try:
        while True:
            if next(steps).waiting:
                time.sleep(0.002)
    except StopIteration as end:
        return end.value
    finally:
        steps.close()


def advance(steps: Steps[T], seconds: float = 0.02) -> Progress:
    """Run steps until one waits or the time is up. StopIteration carries the result."""
    deadline = time.monotonic() + seconds
    while True:
        progress = next(steps)
        if progress.waiting or time.monotonic() >= deadline:
            return progress
