"""A likely mistake in a model."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    message: str
    tiles: Sequence[str] = ()
    kind: str = ""
    """Either "unplaceable", "dead-side", "missing-pair" or "impossible"."""
