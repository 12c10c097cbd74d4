"""A model's `Town`, ready to plan with."""

from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.buildings import jobs
from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import BadInputError
from qollapse.model.kit import Building, Town
from qollapse.model.memory import kept
from qollapse.model.model import Model

FREE = -1
"""A cell that a plan leaves to the solver."""
STEPS = ((1, 0), (0, -1), (-1, 0), (0, 1))


class Plan(NamedTuple):
    jobs: Ints
    """Each cell's job, as an index into the book's kinds, or FREE."""
    region: Bools
    houses: Ints | None = None
    """Each cell's building from 1, where buildings touch."""
    is_copy: bool = False
    """It is the example's own building, so it gets no variants."""


class Book:
    """It knows only the jobs for which a tile has a weight."""

    def __init__(self, model: Model, town: Town) -> None:
        _check(town, len(model.tiles))
        self.town = town
        usable = np.zeros(len(model.tiles), bool)
        usable[model.rule_table.tile[model.rule_table.weight > 0]] = True
        self.kinds = [kind for kind in town.kinds if usable[list(kind.tiles)].any()]
        self._numbers = {kind.name: number for number, kind in enumerate(self.kinds)}
        self._all = {kind.name: list(kind.tiles) for kind in town.kinds}
        self._count = len(model.tiles)
        self.air = self.job(jobs.AIR)

    def job(self, *names: str) -> int:
        """The first of these that it knows."""
        return next((self._numbers[name] for name in names if name in self._numbers), FREE)

    def tiles(self, name: str) -> Bools:
        """With two more entries for the cells -2 and -1."""
        return np.isin(np.arange(self._count + 2), self._all.get(name, []))


@kept
def book_of(model: Model) -> Book | None:
    return Book(model, model.kit.town) if model.kit and model.kit.town else None


@kept
def cells_of(building: Building) -> Ints:
    return np.array(building.cells, np.int32).reshape(building.size, order="F")


def _check(town: Town, tiles: int) -> None:
    """A model file may have been edited."""
    is_sound = all(0 <= tile < tiles for kind in town.kinds for tile in kind.tiles)
    for each in town.buildings:
        is_sound &= len(each.size) == 3 and len(each.cells) == np.prod(each.size, dtype=float) > 0
        is_sound = is_sound and max(each.cells) < tiles and each.roof_layers < each.size[2]
        is_sound &= all(g.axis < 3 and g.first <= g.last < each.size[g.axis] for g in each.growths)
    is_sound &= len(town.room_sides) == 2 * (not town.buildings) and all(town.room_sides)
    if not is_sound or town.street_width > 2:
        raise BadInputError("the kit's town does not fit its tiles. Make the model again.")


def beside(grid: np.ndarray, side: int) -> np.ndarray:
    """What lies next to each cell in one of the six directions."""
    step = (*STEPS[side], 0) if side < 4 else (0, 0, 1 if side == 4 else -1)
    padded = np.pad(grid, 1)
    window = (slice(1 + s, 1 + s + n) for s, n in zip(step, grid.shape, strict=False))
    return np.asarray(padded[tuple(window)])


def sides_of(marked: Bools) -> Ints:
    """For each cell, a bit for each level side on which a marked one lies."""
    bits = [beside(marked, side).astype(np.int32) << side for side in range(4)]
    return np.asarray(np.sum(bits, axis=0), np.int32)


def grown(marked: Bools) -> Bools:
    """[x, y]: by one column all round, corners included."""
    wide = marked | beside(marked, 0) | beside(marked, 2)
    return np.asarray(wide | beside(wide, 1) | beside(wide, 3))
