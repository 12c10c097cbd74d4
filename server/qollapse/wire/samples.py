"""Samples and reading options from their messages."""

import math

import numpy as np

from qollapse.learning.entities import checked
from qollapse.learning.sample import Grid, Sample, Settings
from qollapse.model.arrays import Ints
from qollapse.model.entities import Area, Entity
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import Lattice, lattice_named, layout_named
from qollapse.model.limits import require_within
from qollapse.model.tiles import Tile
from qollapse.model.topology import size_text
from qollapse.v1 import content_pb2, generator_pb2
from qollapse.wire.values import from_message

_BLANK = Tile("empty", reference="-", blank=True)


def settings_of(reading: generator_pb2.Reading, usual: Settings) -> Settings:
    for option in ("ground", "blank_is_tile"):
        if getattr(reading, option) and getattr(reading, f"no_{option}"):
            name = option.replace("_", "-")
            raise BadInputError(f'give the option "{name}" or "no-{name}", not both.')
    return Settings(
        reading.pattern_size if reading.HasField("pattern_size") else usual.pattern_size,
        reading.symmetry if reading.HasField("symmetry") else usual.symmetry,
        reading.periodic_sample if reading.HasField("periodic_sample") else usual.periodic,
        reading.ground,
        reading.infer_pairs,
        reading.blank_is_tile or (False if reading.no_blank_is_tile else None),
        not reading.no_ground,
        not (reading.HasField("symmetry") or reading.infer_pairs),
    )


def options_given(reading: generator_pb2.Reading) -> list[str]:
    """Those that ask for something. Overruling a choice that is not made asks for nothing."""
    return [field.name for field, _ in reading.ListFields() if not field.name.startswith("no_")]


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
            cells = cells_of(grid, lattice, len(message.tiles))
            layout = layout_named(grid.layout, lattice)
        grids.append(Grid(cells, layout, grid.negative, f"sample {number}"))
    require_within("tiles", len(message.turning), "turned and mirrored, the sample has")
    areas = [from_message(Area, area) for area in message.areas]
    require_within("entities", len(message.entities), "the samples have")
    entities = [from_message(Entity, entity) for entity in message.entities]
    sizes = [grid.cells.shape[::-1][: lattice.dimensions] for grid in grids]
    return Sample(
        [from_message(Tile, tile) for tile in message.tiles],
        grids,
        lattice,
        blank=from_message(Tile, message.blank) if message.HasField("blank") else _BLANK,
        blank_layer=message.blank_layer,
        turning=[from_message(Tile, tile) for tile in message.turning],
        entities=checked(entities, areas, sizes),
        areas=areas,
    )


def cells_of(
    grid: generator_pb2.Grid | content_pb2.SampleGrid, lattice: Lattice, tile_count: int
) -> Ints:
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
