"""The sidecar's calls as steps, and what is known of its state."""

import base64
import time
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .. import preferences
from ..steps import Progress, QollapseError, Steps
from . import bridge, process
from .bridge import Message

UNFILLED = -2
_START_SECONDS = 180


@dataclass
class State:
    ready: bool = False
    text: str = "Looking for the sidecar"
    backends: list[str] = field(default_factory=list)
    limits: dict[str, float] = field(default_factory=dict)


state = State()


class Content(NamedTuple):
    """A filled region. Its arrays are indexed [x, y, z] along Blender's axes."""

    tiles: list[str]
    cells: np.ndarray
    violations: np.ndarray
    seed: int
    index: int
    summary: str
    notes: list[Message]


def flattened(grid: np.ndarray) -> list:
    """An array along Blender's axes in the sidecar's order, where y runs south."""
    return grid[:, ::-1].ravel(order="F").tolist()


def ask(rpc: str, request: Message, text: str) -> Steps[Message]:
    """A call with one response."""
    with closing(bridge.call(process.current_endpoint(), rpc, request)) as responses:
        while (response := next(responses)) is None:
            yield Progress(text, waiting=True)
    return response


def probe(text: str = "Looking for the sidecar") -> Steps[bool]:
    """Whether a sidecar answers. One that answers with a refusal raises it."""
    try:
        description = yield from ask("Describe", {}, text)
    except QollapseError as error:
        state.ready = False
        if error.kind != "unavailable":
            state.text = str(error)
            raise
        state.text = "Sidecar starting" if process.is_running() else "Sidecar not running"
        return False
    state.ready = True
    state.text = f"Sidecar {description['version']} ready"
    state.backends = description.get("backends", [])
    state.limits = description.get("limits", {})
    return True


def connect(start: bool = False) -> Steps[None]:
    """Make sure that a sidecar answers, starting one if asked to or if the preferences allow."""
    if (yield from probe()):
        return
    endpoint = preferences.endpoint()
    if not endpoint.is_local or endpoint.tls or not (start or preferences.current().auto_start):
        raise QollapseError(
            f'No sidecar answers at {endpoint.address}. Start one with "qollapse serve", '
            "or check the address and TLS in Qollapse's preferences."
        )
    sidecar = process.start(endpoint)
    started = time.monotonic()
    while not (yield from probe("Starting the sidecar")):
        if not sidecar.is_running:
            raise QollapseError(f"The sidecar did not start: {sidecar.last_words()}")
        now = time.monotonic()
        if now - started > _START_SECONDS:
            process.stop()
            raise QollapseError(f"The sidecar did not answer within {_START_SECONDS} seconds.")
        while time.monotonic() < now + 0.2:
            yield Progress("Starting the sidecar", waiting=True)


def disconnect() -> None:
    """Stop the sidecar if this Blender started it."""
    process.stop()
    state.ready, state.text = False, State.text


def sample(request: Message, count: int) -> Steps[list[Content]]:
    """All the contents of one Sample call."""
    contents: list[Content] = []
    latest: Message = {}
    request = {**request, "count": count, "progress": True}
    with closing(bridge.call(process.current_endpoint(), "Sample", request)) as responses:
        for response in responses:
            if response is not None:
                latest = response.get("progress", {})
                if "content" in response:
                    contents.append(_content(response["content"]))
            fraction = (len(contents) + latest.get("fraction", 0)) / count
            yield Progress(latest.get("message") or "Solving", fraction, response is None)
    if len(contents) < count:
        raise QollapseError(f"The sidecar stopped after {len(contents)} of {count} results.")
    return contents


def _content(message: Message) -> Content:
    shape = [*message["size"], 1, 1][:3]
    cells = np.frombuffer(base64.b64decode(message["cells"]), np.intc)
    violations = np.zeros(cells.size, bool)
    violations[message.get("violations", [])] = True
    cells, violations = (flat.reshape(shape, order="F")[:, ::-1] for flat in (cells, violations))
    seed, index = message.get("seed", 0), message.get("index", 0)
    notes = message.get("notes", [])
    return Content(message["tiles"], cells, violations, seed, index, _summary(message), notes)


def _summary(message: Message) -> str:
    """How a content came about, as the sidecar tells it."""
    parts = [message["method"]]
    if backend := message.get("backend", ""):
        stats = message.get("stats", {})
        parts[0] += f" on {backend}" + (" (a noise model)" if backend.startswith("fake:") else "")
        parts.append(_counted(stats.get("circuits", 0), "circuit"))
        parts.append(_counted(stats.get("maxQubits", 0), "qubit"))
    if repaired := message.get("repaired"):
        parts.append(f"{_counted(len(repaired), 'cell')} repaired classically")
    if violations := message.get("violations"):
        parts.append(_counted(len(violations), "violation"))
    if index := message.get("index"):
        parts.append(f"variation {index + 1} of its seed")
    return ", ".join(parts)


def _counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"
