"""The part of a request that all kinds share."""

import math
import random
from collections.abc import Callable, Sequence

import numpy as np

from ..recipes import Values, applies
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import QollapseError, Steps, T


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


def with_model(call: Callable[[Message], Steps[T]], request: Message, source: Message) -> Steps[T]:
    """The request names its model by hash. If the sidecar has forgotten that, it gets it again."""
    try:
        return (yield from call(request))
    except QollapseError as error:
        if error.kind != "unknown-model":
            raise
    return (yield from call(request | {"model": source}))


def contents(request: Message, values: Values, skip: int = 0) -> Steps[list[client.Content]]:
    """One Sample call. Defaults are left out, since a method refuses options it lacks."""
    options = {
        "onInvalid": "" if values.on_invalid == "RETRY" else values.on_invalid.lower(),
        "partitions": values.partitions,
        "maxQubits": values.max_qubits,
        "timeLimit": values.time_limit,
    }
    options = {name: value for name, value in options.items() if value}
    if (
        values.kind == "MODULES"
        and values.rules == "EXAMPLE"
        and applies("likeness", values.method)
    ):
        options["likeness"] = values.likeness
    request = request | {
        "method": values.method.lower(),
        "backend": "" if values.backend == "aer" else values.backend,
        "seed": random.randrange(1_000_000) if values.seed is None else values.seed % 2**32,
        "options": options,
    }
    return (yield from client.sample(request, skip + values.count))[skip:]
