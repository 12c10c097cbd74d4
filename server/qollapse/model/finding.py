"""A likely mistake in a model."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    message: str
    tiles: Sequence[str] = ()
    kind: str = ""
    """Either "unplaceable", "dead-side", "missing-pair", "symmetry" or "impossible"."""
    sides: Sequence[str] = ()
    """The directions at fault: of a dead side, or from the first tile of a missing pair."""
    cause: str = ""
    """Why a tile is unplaceable: "no-weight", "controls", "no-neighbour" or "clash"."""
    at: Sequence[int] = ()
