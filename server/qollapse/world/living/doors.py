"""Doors that something else opens. A player may come from any side, so none may bar the network."""

from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Bools
from qollapse.model.constraints.gait import Gait
from qollapse.routing.graphs import Graph


class Doors(NamedTuple):
    """Those of one square. They shut off only dead ends that hold nothing which opens a door."""

    gait: Gait
    floor: Bools
    """With the doors shut."""
    entries: Bools
    """Where a player may first be: at the square's sides, or near the start."""
    openers: tuple[Bools, ...] = ()
    """The cells of each."""

    def plus(self, shut: Bools, openers: tuple[Bools, ...]) -> "Doors | None":
        """With one more party, unless that breaks the rule."""
        more = self._replace(floor=self.floor & ~shut, openers=self.openers + openers)
        if (shut & self.entries).any():
            return None
        count, (reached, now) = self._reached()[1], more._reached()
        # What is set in a wall is worked from beside it.
        topology = self.gait.topology
        spots = (o if self.floor[o].any() else topology.widened(o, 1) for o in more.openers)
        return more if now <= count and all(reached[each].any() for each in spots) else None

    def _reached(self) -> tuple[Bools, int]:
        """The cells that a player gets to with no door opened, and in how many pieces they lie."""
        gait = self.gait
        piece = Graph(gait.topology.count, *gait.neighbors).pieces(gait.fitting(self.floor))
        entered = np.unique(piece[self.entries & (piece >= 0)])
        return gait.covered(np.isin(piece, entered)), len(entered)
