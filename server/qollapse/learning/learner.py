"""A sample and its settings become a model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.entities import on_grids
from qollapse.learning.overlapping import learn_patterns
from qollapse.learning.pairs import learn_pairs
from qollapse.learning.sample import Sample, Settings, over_tiles
from qollapse.learning.symmetry import Move, sample_moves
from qollapse.learning.windows import tile_counts
from qollapse.model.constraints.local import Ban
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.limits import require_within
from qollapse.model.model import FORMAT_VERSION, Model
from qollapse.model.region import Region
from qollapse.model.samples import Learned, SampleGrid
from qollapse.model.tiles import Counterparts, Rule, Tile


def learn(
    sample: Sample,
    settings: Settings,
    name: str = "",
    size: Sequence[int] = (),
    rules: Sequence[Rule] = (),
) -> Model:
    """The model keeps the sample's tiles in order. It fills `size`, or else the sample's own.

    `rules` take the place of the sample's own pairs.
    """
    moves = moves_of(sample, settings)
    if settings.pattern_size < 1:
        raise BadInputError(f"the pattern size must be 1 or more, not {settings.pattern_size}.")
    if settings.infer_pairs and settings.pattern_size > 1:
        raise BadInputError(
            "inferring pairs needs a pattern size of 1. Set that, or leave --infer-pairs out."
        )
    require_within("samples", len(sample.grids), "there are")
    drawn = [grid for grid in sample.grids if not grid.negative and (grid.cells >= 0).any()]
    if not drawn:
        raise BadInputError("the sample is empty: draw some tiles in it.")
    shown = on_grids(sample, drawn)
    sample = replace(shown, grids=[*drawn, *(grid for grid in sample.grids if grid.negative)])
    unruled = Model(
        tiles=[
            replace(tile, weight=None, factors=(), rotate=False, mirror=False)
            for tile in _with_mutual_mirrors(sample.tiles)
        ],
        lattice=sample.lattice.name,
        region=Region(size=tuple(size or sample.size(drawn[0]))),
        controls=Controls(bans=_ground(sample, moves) if settings.ground else ()),
        name=name,
        metadata=sample.metadata,
        notes=tuple(sample.notes),
        terrains=sample.terrains,
        version=FORMAT_VERSION,
        learned=Learned(
            [
                SampleGrid(sample.size(grid), grid.cells.ravel().tolist(), grid.layout)
                for grid in drawn
            ],
            settings.symmetry,
            settings.periodic,
            settings.unmirrored,
            entities=sample.entities,
            areas=sample.areas,
        ),
    )
    if settings.pattern_size == 1:
        return replace(unruled, rules=rules or learn_pairs(sample, settings, moves))
    return replace(unruled, patterns=learn_patterns(sample, settings, moves))


def without_unseen_tiles(sample: Sample, settings: Settings, kept: int = 0) -> Sample:
    """Drop the tiles, past the first `kept`, that no moved copy of a positive grid shows."""
    counts = tile_counts(sample, moves_of(sample, settings))
    counts[:kept] = 1
    tiles = [tile for tile, count in zip(sample.tiles, counts, strict=True) if count]
    grids = over_tiles(sample, [tile.name for tile in tiles])
    first = sample.first and without_unseen_tiles(sample.first, settings)
    return replace(sample, tiles=tiles, grids=grids, first=first)


def moves_of(sample: Sample, settings: Settings) -> list[Move]:
    moves = sample_moves(sample.lattice)
    if not 1 <= settings.symmetry <= len(moves):
        raise BadInputError(f"the symmetry must be 1 to {len(moves)}, not {settings.symmetry}.")
    return [
        move for move in moves[: settings.symmetry] if not (settings.unmirrored and move.mirrored)
    ]


def _ground(sample: Sample, moves: Sequence[Move]) -> list[Ban]:
    """The bottom and the top hold what the sample's do. Without the top, ground could fill all."""
    solid = sample.lattice.dimensions == 3
    upright = [move for move in moves if solid or move.turns == 0]
    bans = []
    for end in (0, -1):
        seen = tile_counts(sample, upright, np.s_[end] if solid else np.s_[:, end])
        others = [tile.name for tile, count in zip(sample.tiles, seen, strict=True) if not count]
        if others and seen.any():
            bans.append(Ban(others, z=(end, end)) if solid else Ban(others, y=(end, end)))
    return bans


def _with_mutual_mirrors(tiles: Sequence[Tile]) -> list[Tile]:
    """Keep the counterparts that are among the tiles and, if they are mirror images, point back."""
    named = {tile.name: tile for tile in tiles}

    def kept(tile: Tile) -> Counterparts | None:
        found = {
            change: name
            for change, name in vars(tile.counterparts or Counterparts()).items()
            if name in named
            and (change == "turned" or getattr(named[name].counterparts, change, "") == tile.name)
        }
        return Counterparts(**found) if found else None

    return [replace(tile, counterparts=kept(tile)) for tile in tiles]
