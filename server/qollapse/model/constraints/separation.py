"""How close some tiles may come to each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.setting import Setting, both_ways, holding, listed_tiles
from qollapse.model.errors import BadInputError, listing


@dataclass(frozen=True)
class Separation:
    """Any two of these tiles are at least `distance` steps apart, walking inside the region."""

    tiles: Sequence[str]
    distance: int

    def describe(self) -> str:
        return f"the separation of {self.distance} steps for {listing(self.tiles)}"

    def members(self, setting: Setting) -> Bools:
        if self.distance < 1:
            raise BadInputError("the distance must be at least 1.")
        return listed_tiles(setting, self.tiles)

    def violations(self, setting: Setting, cells: Ints) -> Bools:
        """Spread from all the tiles at once: two are too close where their areas meet early."""
        first, other = both_ways(setting.topology)
        source = np.repeat(np.arange(len(cells)), np.diff(first))
        held = indices(holding(self.members(setting), cells))
        nearest = np.full(len(cells), -1)
        nearest[held] = held
        steps = np.zeros(len(cells), np.int64)
        for step in range(1, self.distance // 2 + 1):
            growing = (nearest[source] >= 0) & (nearest[other] < 0)
            if not growing.any():
                break
            nearest[other[growing]] = nearest[source[growing]]
            steps[other[growing]] = step
        meeting = (
            (nearest[source] >= 0) & (nearest[other] >= 0) & (nearest[source] != nearest[other])
        )
        meeting &= steps[source] + steps[other] + 1 < self.distance
        broken = np.zeros(len(cells), bool)
        broken[nearest[source[meeting]]] = True
        return broken
