"""Controls that speak of single cells: pins, bans, borders, weight maps and existing tiles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import UNPLACED, Bools, Floats, Ints, indices
from qollapse.model.constraints.setting import Setting, listed_tiles
from qollapse.model.entities import Entity
from qollapse.model.errors import BadInputError, listing, quote
from qollapse.model.rules import check_weight
from qollapse.model.topology import Topology, check_ranges, size_text


class Scale(NamedTuple):
    """Multiply the weight of these tiles in these cells."""

    cells: Ints
    tiles: Bools
    times: float | Floats = 0.0


@dataclass(frozen=True)
class Pin:
    """The cell holds one of these tiles."""

    at: Sequence[int]
    tiles: Sequence[str]

    def describe(self) -> str:
        return f"the pin of {listing(self.tiles, 'or')} at ({', '.join(map(str, self.at))})"

    def scale(self, setting: Setting) -> Scale:
        cell = setting.topology.cell_at(self.at)
        return Scale(np.array([cell], np.int32), ~listed_tiles(setting, self.tiles))


@dataclass(frozen=True)
class Ban:
    """These tiles are kept out of a box, or out of everywhere."""

    tiles: Sequence[str]
    x: Sequence[int] = ()
    y: Sequence[int] = ()
    z: Sequence[int] = ()

    def describe(self) -> str:
        return f"the ban on {listing(self.tiles)}"

    def scale(self, setting: Setting) -> Scale:
        check_ranges(self.x, self.y, self.z)
        cells = setting.topology.within(self.x, self.y, self.z)
        return Scale(cells, listed_tiles(setting, self.tiles))


@dataclass(frozen=True, eq=False)
class CellBan(Ban):
    """A ban that the sidecar derives, on any cells."""

    cells: Sequence[int] | Ints = ()
    reason: str = ""

    def describe(self) -> str:
        return self.reason

    def scale(self, setting: Setting) -> Scale:
        return Scale(np.asarray(self.cells, np.int32), setting.model.tile_set(self.tiles))


@dataclass(frozen=True)
class Border:
    """Cells that lack a neighbour on one of these sides, or on any, hold only these tiles."""

    tiles: Sequence[str]
    sides: Sequence[str] = ()

    def describe(self) -> str:
        return f"the border of {listing(self.tiles, 'or')}"

    def scale(self, setting: Setting) -> Scale:
        topology = setting.topology
        enclosed = topology.inside.copy()
        for side in self.sides or _deep_sides(topology):
            direction = topology.lattice.direction(side)
            if topology.graph is None:
                enclosed &= topology.steps[direction] >= 0
            else:
                enclosed &= np.bincount(topology.links(direction).source, None, topology.count) > 0
        cells = indices(topology.inside & ~enclosed)
        if len(cells) == 0:
            raise BadInputError("the region has no edge there, since it wraps around.")
        return Scale(cells, ~listed_tiles(setting, self.tiles))


def _deep_sides(topology: Topology) -> Sequence[str]:
    """The directions in which the region is more than one cell thick, or all if there is none."""
    sides = topology.lattice.directions
    deep = [side for d, side in enumerate(sides) if len(topology.links(d).source)]
    return deep if deep and topology.graph is None else sides


@dataclass(frozen=True)
class WeightMap:
    """Multiplies the weight of these tiles, cell by cell. The map is stretched over the box."""

    tiles: Sequence[str]
    values: Sequence[float]
    size: Sequence[int] = ()

    def describe(self) -> str:
        return f"the weight map of {listing(self.tiles)}"

    def scale(self, setting: Setting) -> Scale:
        topology = setting.topology
        size = tuple(self.size or topology.size)
        values = np.array(self.values, np.float64)
        if len(size) > 3 or min(size) < 1 or len(values) != math.prod(size):
            raise BadInputError(f"{len(values)} values do not fill a map of {size_text(size)}.")
        check_weight(values.min())
        check_weight(values.max())
        sides = (*size, 1, 1)[:3]
        x, y, z = (
            (2 * np.arange(box) + 1) * side // (2 * box)
            for box, side in zip(topology.box, sides, strict=True)
        )
        stretched = values.reshape(sides[::-1])[np.ix_(z, y, x)].ravel()
        return Scale(topology.cells, listed_tiles(setting, self.tiles), stretched[topology.cells])


@dataclass(frozen=True)
class Addition:
    """In these cells, this existing tile may give way to those that it `becomes`."""

    tile: str
    becomes: Sequence[str]
    cells: Sequence[int]


@dataclass(frozen=True)
class Existing:
    """What is already there: for each cell of the box an index into `tiles`, or -1 to fill it."""

    tiles: Sequence[str]
    cells: Sequence[int] | Ints
    loose: Sequence[int] = ()
    additions: Sequence[Addition] = ()
    layers: Sequence[int] = ()
    open: Sequence[int] = ()
    entities: Sequence[Entity] = ()

    def describe(self) -> str:
        return "the existing tiles"

    def placed(self, setting: Setting) -> Ints:
        """The model's tile in each cell, or UNPLACED."""
        topology = setting.topology
        cells = np.array(self.cells, np.int64)
        if len(cells) != topology.count:
            raise BadInputError(
                f"{len(cells)} cells do not fill a size of {size_text(topology.size)}."
            )
        if cells.max() >= len(self.tiles):
            raise BadInputError(
                f"a cell has index {cells.max()}, past the {len(self.tiles)} tiles."
            )
        tiles = np.full(len(self.tiles) + 1, UNPLACED, np.int32)
        cells[(cells < 0) | ~topology.inside] = -1
        for index in np.unique(cells[cells >= 0]):
            tiles[index], *others = setting.model.tiles_named(self.tiles[index])
            if others:
                raise BadInputError(f"{quote(self.tiles[index])} has variants: name one of them.")
        return tiles[cells]
