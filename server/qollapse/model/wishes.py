"""Controls that steer a content and never make it invalid. protos/ explains each field."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.model.constraints.local import Existing
from qollapse.model.errors import keyword


@dataclass(frozen=True)
class Revision:
    content: Existing
    cells: Sequence[int] | Ints
    canvas: str | None = None
    places: Sequence[int] | Ints = ()

    @property
    def is_brief(self) -> bool:
        """Whether a canvas stands for the content and the cells."""
        return bool(self.canvas) and len(self.cells) == 0


@dataclass(frozen=True)
class Sketch:
    """A rough map: for each of its places an index into `names`, or -1 to leave it free."""

    names: Sequence[str]
    size: Sequence[int]
    cells: Sequence[int] | Ints
    revises: Revision | None = None
    at: str = ""

    @property
    def at_corners(self) -> bool:
        return keyword("place for a sketch", self.at or "cells", ("cells", "corners")) == "corners"


@dataclass(frozen=True)
class SketchPart(Sketch):
    """A window of a larger sketch."""

    counts: NDArray[np.intp] | None = None
    """Of each name in the whole, since the rarer of two gets a corner that they share."""


@dataclass(frozen=True)
class Share:
    """These tiles together fill about this fraction of the region."""

    tiles: Sequence[str]
    fraction: float


@dataclass(frozen=True)
class UsualShare(Share):
    """A model's own. It holds only for the cells that a request leaves open."""


@dataclass(frozen=True)
class LeastShare(Share):
    """One that a sample asks for. More is as good, and a miss gets no note."""
