"""Drawn samples, whatever format they came from, and the settings to learn them with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.entities import Area, Entity
from qollapse.model.lattice import Lattice, lattice_named
from qollapse.model.limits import require_within
from qollapse.model.note import Note
from qollapse.model.terrains import Terrain
from qollapse.model.tiles import Tile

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
    notes: Sequence[Note] = ()
    """What was chosen for the user while it was read."""
    blank: Tile | None = None
    """What -1 becomes if blanks are read as a tile. None where they never are."""
    blank_layer: str = ""
    """If names join those of layers with "+": the text for a blank layer."""
    stacked: Callable[[Sequence[str]], Sequence[Tile]] | None = None
    """Makes the tiles of stacks that were not drawn, by name, where they need pictures."""
    turning: Sequence[Tile] = ()
    """Tiles with the counterparts that they have under a symmetry, and those counterparts."""
    first: "Sample | None" = None
    """The same files as worlds of version 1 read them, if that differs."""
    terrains: Sequence[Terrain] = ()
    entities: Sequence[Entity] = ()
    """Each has a size and a cell, and its `sample` is an index into `grids`."""
    areas: Sequence[Area] = ()

    def size(self, grid: Grid) -> tuple[int, ...]:
        return grid.cells.shape[::-1][: self.lattice.dimensions]


@dataclass(frozen=True)
class Settings:
    pattern_size: int = 1
    symmetry: int = 1
    periodic: bool = False
    ground: bool = False
    infer_pairs: bool = False
    blank_is_tile: bool | None = None
    """None leaves it to be chosen."""
    find_edges: bool = True
    loosen: bool = True
    """Whether a sparse sample of tiles that can turn may gain pairs."""
    unmirrored: bool = False
    hanging: bool = False
    """No blank margin goes on a side from which things hang, or on which they stand."""
    tight_frame: bool = False
    """The sample has a frame, though what it holds touches its edge."""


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
        notes=[note for sample in samples for note in sample.notes],
    )


def over_tiles(sample: Sample, names: Sequence[str]) -> list[Grid]:
    """The grids as indices into other tiles. A tile that is not among them lies outside."""
    index = {name: number for number, name in enumerate(names)}
    lookup = np.array([*(index.get(tile.name, -1) for tile in sample.tiles), -1], np.int32)
    return [replace(grid, cells=lookup[grid.cells]) for grid in sample.grids]
