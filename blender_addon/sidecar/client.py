"""The sidecar's calls as steps, and what is known of its state."""

import base64
import time
from collections.abc import Collection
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
    pieces: list[Message]
    order: np.ndarray | None  # For each cell, how many collapsed before it.


def flattened(grid: np.ndarray) -> list:
    """An array along Blender's axes in the sidecar's order, where y runs south."""
    return grid[:, ::-1].ravel(order="F").tolist()


def ask(rpc: str, request: Message, text: str, fields: Collection[str] = ()) -> Steps[Message]:
    """A call with one response."""
    with closing(bridge.call(process.current_endpoint(), rpc, request, fields)) as responses:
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


def sample(
    request: Message, count: int, start: int, fields: Collection[str]
) -> Steps[list[Content]]:
    """All the contents of one Sample call."""
    contents: list[Content] = []
    latest: Message = {}
    request = {**request, "count": count, "start": start, "progress": True}
    with closing(bridge.call(process.current_endpoint(), "Sample", request, fields)) as responses:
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
    def upright(flat: np.ndarray) -> np.ndarray:
        return flat.reshape([*message["size"], 1, 1][:3], order="F")[:, ::-1]

    cells, sequence = (
        np.frombuffer(base64.b64decode(message[name]), np.intc) for name in ("cells", "order")
    )
    violations, order = np.zeros(cells.size, bool), np.zeros(cells.size, np.intc)
    violations[message.get("violations", [])] = True
    order[sequence] = np.arange(len(sequence))
    return Content(
        *(message["tiles"], upright(cells), upright(violations)),
        *(message.get("seed", 0), message.get("index", 0), _summary(message)),
        *(message.get("notes", []), message.get("pieces", [])),
        upright(order) if len(sequence) else None,
    )


def _summary(message: Message) -> str:
    """How a content came about, as the sidecar tells it."""
    parts = [message["method"]]
    backend, stats = message.get("backend", ""), message.get("stats", {})
    jobs = message.get("provenance", [])
    devices = " and ".join(map(_device, dict.fromkeys(job["backend"] for job in jobs)))
    if backend.startswith("bank"):
        parts[0] += " from a bank" + (f" measured on {devices}" if jobs else "")
        parts.append(_counted(stats.get("shots", 0), "recorded shot"))
    elif backend:
        parts[0] += f" on {devices or _device(backend)}"
        parts.append(_counted(stats.get("circuits", 0), "circuit"))
        parts.append(_counted(stats.get("maxQubits", 0), "qubit"))
    if jobs and backend.startswith(("bank", "ibm")):
        more = f" and {len(jobs) - 1} more" if jobs[1:] else ""
        parts.append(f"job {jobs[0].get('job', '?')} of {jobs[0].get('time', '?')}{more}")
    if repaired := message.get("repaired"):
        parts.append(f"{_counted(len(repaired), 'cell')} repaired classically")
    if violations := message.get("violations"):
        parts.append(_counted(len(violations), "violation"))
    if index := message.get("index"):
        parts.append(f"variation {index + 1} of its seed")
    return ", ".join(parts)


def _device(backend: str) -> str:
    return backend + (" (a noise model)" if backend.startswith("fake:") else "")


def _counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"
