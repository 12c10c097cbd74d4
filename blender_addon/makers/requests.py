"""The part of a request that all kinds share."""

import base64
import hashlib
import json
import math
import random
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from pathlib import Path

import bpy
import numpy as np

from ..fields import FIELDS
from ..recipes import Values, applies
from ..sidecar import client
from ..sidecar.bridge import Message
from ..sidecar.sentences import message_of
from ..steps import QollapseError, Steps, T, sentence
from . import files


def check_size(size: Sequence[int]) -> None:
    """Refuse before any array of this size is made."""
    text = "×".join(map(str, size))
    if min(size) < 1:
        raise QollapseError(f"The size is {text}. Give it at least 1 cell along each axis.")
    most = client.state.limits.get("cells", math.inf)
    if math.prod(size) > most:
        raise QollapseError(f"The size is {text}, and the sidecar's limit is {most:,.0f} cells.")


def weight_map(tiles: Sequence[str], weights: np.ndarray) -> Message:
    return {"tiles": tiles, "size": weights.shape, "values": client.flattened(weights)}


def with_model(call: Callable[[Message], Steps[T]], request: Message, full: Message) -> Steps[T]:
    """The request names its model and its bank by hash. A sidecar that lacks one gets both."""
    try:
        return (yield from call(request))
    except QollapseError as error:
        if error.kind != "unknown-model":
            raise
    return (yield from call(request | full))


def contents(
    request: Message, source: Message, values: Values, start: int = 0
) -> Steps[list[client.Content]]:
    """One Sample call. Defaults are left out, since a method refuses options it lacks."""
    options = {
        "onInvalid": "" if values.on_invalid == "RETRY" else values.on_invalid.lower(),
        "partitions": values.partitions,
        "maxQubits": values.max_qubits,
        "timeLimit": values.time_limit,
        "recordOrder": getattr(values, "output", "") == "CUBES",
    }
    options = {name: value for name, value in options.items() if value}
    if getattr(values, "rules", "") == "EXAMPLE" and applies("likeness", values.method):
        options["likeness"] = values.likeness
    backend, bank = _backend(values)
    request = request | {
        "method": values.method.lower(),
        "backend": backend,
        "seed": random.randrange(1_000_000) if values.seed is None else values.seed % 2**32,
        "options": options,
    }
    full = {"model": source, "options": options | {"bank": base64.b64encode(bank).decode()}}
    sample = partial(client.sample, count=values.count, start=start, fields=FIELDS[values.kind])
    return (yield from with_model(sample, request, full))


def unlike(values: Values, size: Sequence[int], tiles: Collection[str]) -> list[Message]:
    """What a reroll is to differ from, unless its size or its model has changed since."""
    if not values.earlier or not size:
        return []
    shape, earlier = json.loads(values.earlier)
    is_alike = shape == [*size, 1][:3] and all(tile in tiles for tile in earlier["tiles"])
    return [earlier] if is_alike else []


def heed(values: Values, notes: Iterable[Message]) -> None:
    """Pass the sidecar's notes on. It marks those that tell of a poor result."""
    for note in notes:
        told = values.warnings if note.get("warning") else values.remarks
        told.append(sentence(message_of(note, FIELDS[values.kind])))


def _backend(values: Values) -> tuple[str, bytes]:
    """Its name for the sidecar, and the bytes of the bank if it is one."""
    backend = values.backend.strip()
    kind, _, path = backend.partition(":")
    if path := values.bank or (kind.lower() == "bank" and path):
        bank = files.read(Path(bpy.path.abspath(path)))
        return f"bank:{hashlib.sha256(bank).hexdigest()}", bank
    if kind.lower().startswith("ibm") and not bpy.app.online_access:
        raise QollapseError(
            "An IBM device is reached over the internet. "
            "Allow online access in Preferences > System > Network."
        )
    return "" if backend == "aer" else backend, b""
