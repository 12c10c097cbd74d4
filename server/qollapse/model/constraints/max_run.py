"""How many of some tiles may stand in a row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.setting import Setting, holding, listed_tiles
from qollapse.model.errors import BadInputError, listing


@dataclass(frozen=True)
class MaxRun:
    """No straight line holds more than `length` of these tiles in a row. A full ring is endless."""

    tiles: Sequence[str]
    length: int
    directions: Sequence[str] = ()

    def describe(self) -> str:
        return f"the longest run of {self.length} for {listing(self.tiles)}"

    def members(self, setting: Setting) -> Bools:
        if self.length < 1:
            raise BadInputError("a run is at least 1 long. Use a ban to keep tiles out.")
        self.lines(setting)
        return listed_tiles(setting, self.tiles)

    def lines(self, setting: Setting) -> list[tuple[int, int]]:
        """The lines that count, each as its two directions."""
        if setting.topology.graph is not None:
            raise BadInputError("a graph has no straight lines.")
        lattice = setting.topology.lattice
        named = [lattice.direction(name) for name in self.directions or lattice.directions]
        return sorted({(min(d, lattice.opposite(d)), max(d, lattice.opposite(d))) for d in named})

    def violations(self, setting: Setting, cells: Ints) -> Bools:
        """The first cell of each stretch that is too long."""
        held = np.append(holding(self.members(setting), cells), False)
        broken = np.zeros(len(cells), bool)
        for direction, _ in self.lines(setting):
            start = end = indices(held)
            for _ in range(min(self.length, len(cells))):
                end = setting.topology.steps[direction][end]
                start, end = start[held[end]], end[held[end]]
                if len(start) == 0:
                    break
            broken[start] = True
        return broken
