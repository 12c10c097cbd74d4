"""Drawn samples, whatever format they came from, and the settings to learn them with."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import Lattice, lattice_named, layout_named
from qollapse.model.limits import require_within
from qollapse.model.tiles import Tile
from qollapse.model.topology import size_text
from qollapse.v1 import generator_pb2
from qollapse.wire.values import from_message

SQUARE = lattice_named("square")


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Ints
    """[z, y, x]: indices into the sample's tiles, or -1 outside the sample."""
    layout: str = "plain"
    negative: bool = False
    name: str = ""


@dataclass(frozen=True, eq=False)
class Sample:
    """One or more grids over the same tiles."""

    tiles: Sequence[Tile]
    grids: Sequence[Grid]
    lattice: Lattice = SQUARE
    metadata: Mapping[str, str] = field(default_factory=dict)

    def size(self, grid: Grid) -> tuple[int, ...]:
        return grid.cells.shape[::-1][: self.lattice.dimensions]


@dataclass(frozen=True)
class Settings:
    pattern_size: int = 1
    symmetry: int = 1
    periodic: bool = False
    ground: bool = False
    infer_pairs: bool = False

    def overridden(self, reading: generator_pb2.Reading) -> "Settings":
        return Settings(
            reading.pattern_size if reading.HasField("pattern_size") else self.pattern_size,
            reading.symmetry if reading.HasField("symmetry") else self.symmetry,
            reading.periodic_sample if reading.HasField("periodic_sample") else self.periodic,
            reading.ground,
            reading.infer_pairs,
        )


def distinct_values(values: np.ndarray) -> np.ndarray:
    """As np.unique, whose hash table takes seconds where nearly all values differ."""
    ordered = np.sort(values, axis=None)
    distinct: np.ndarray = np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])
    return distinct


def indexed(values: np.ndarray) -> tuple[list[int], Ints]:
    """The distinct values in order, and the array as indices into them."""
    distinct = distinct_values(values)
    require_within("tiles", len(distinct), "the sample has")
    return distinct.tolist(), np.searchsorted(distinct, values).astype(np.int32)


def combined(samples: Sequence[Sample]) -> Sample:
    """One sample of all their grids. Tiles of the same name are the same tile."""
    tiles: dict[str, Tile] = {}
    for sample in samples:
        for tile in sample.tiles:
            tiles.setdefault(tile.name, tile)
    require_within("tiles", len(tiles), "the samples have")
    return replace(
        samples[0],
        tiles=list(tiles.values()),
        grids=[grid for sample in samples for grid in over_tiles(sample, list(tiles))],
    )


def over_tiles(sample: Sample, names: Sequence[str]) -> list[Grid]:
    """The grids as indices into other tiles. A tile that is not among them lies outside."""
    index = {name: number for number, name in enumerate(names)}
    lookup = np.array([*(index.get(tile.name, -1) for tile in sample.tiles), -1], np.int32)
    return [replace(grid, cells=lookup[grid.cells]) for grid in sample.grids]


def sample_of(message: generator_pb2.Samples) -> Sample:
    if message.lattice.strip().lower() == "graph":
        raise BadInputError("samples need a square, hex or cube lattice.")
    lattice = lattice_named(message.lattice)
    require_within("samples", len(message.grids), "there are")
    require_within("tiles", len(message.tiles), "the sample has")
    require_within("cells", sum(len(grid.cells) for grid in message.grids), "the samples have")
    grids = []
    for number, grid in enumerate(message.grids, 1):
        with located(f"sample {number}"):
            cells = _cells(grid, lattice, len(message.tiles))
            layout = layout_named(grid.layout, lattice)
        grids.append(Grid(cells, layout, grid.negative, f"sample {number}"))
    return Sample([from_message(Tile, tile) for tile in message.tiles], grids, lattice)


def _cells(grid: generator_pb2.Grid, lattice: Lattice, tile_count: int) -> Ints:
    size = tuple(grid.size)
    if lattice.dimensions == 2 and size[2:] == (1,):
        size = size[:2]
    if len(size) != lattice.dimensions or min(size) < 1:
        raise BadInputError(
            f"a {lattice.name} lattice needs a size of {lattice.dimensions} sides, each 1 or more."
        )
    if len(grid.cells) != math.prod(size):
        raise BadInputError(f"{len(grid.cells)} cells do not fill {size_text(size)}.")
    cells = np.array(grid.cells, np.int32)
    if cells.min() < -1 or cells.max() >= tile_count:
        raise BadInputError(f"each cell must be -1 or an index into the {tile_count} tiles.")
    return cells.reshape((*size, 1)[:3][::-1])
