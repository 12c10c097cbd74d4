"""Samples as they were drawn, with the user's options. A model keeps both, to be read anew."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from qollapse.learning.choosing import learn_well
from qollapse.learning.parts import largest_part
from qollapse.learning.sample import Grid, Sample, Settings, over_tiles
from qollapse.model.errors import keyword
from qollapse.model.model import Model
from qollapse.model.samples import Drawing, SampleGrid
from qollapse.model.tiles import Tile

LARGEST_PART = "largest_part"
"""The one choice that is no field of Settings."""


@dataclass(frozen=True, eq=False)
class Lesson:
    sample: Sample
    settings: Settings
    name: str = ""
    size: Sequence[int] = ()

    def model(self, chosen: Mapping[str, int] | None = None) -> Model:
        """With these options added to the user's. Those of `first` are its first tiles."""
        chosen, sample, first = dict(chosen or {}), self.sample, self.sample.first
        if first is not None:
            tiles = {tile.name: tile for tile in (*first.tiles, *sample.tiles)}
            sample = replace(sample, tiles=[*tiles.values()], grids=over_tiles(sample, [*tiles]))
        level = largest_part(sample) if chosen.get(LARGEST_PART) else sample
        model = learn_well(level, _with(self.settings, chosen), self.name, self.size)
        assert model.learned is not None
        options = {
            name: int(value)
            for name, value in vars(self.settings).items()
            if value != getattr(Settings, name)
        }
        drawn = [_drawing(model, each, self.size) for each in (sample, first) if each]
        learned = replace(model.learned, drawn=drawn, options=options, chosen=chosen)
        return replace(model, learned=learned)


def lesson_of(model: Model) -> Lesson:
    """What the model was learned from, without its entities. It has to keep its drawings."""
    assert model.learned is not None
    sample, *first = (_sample(model, drawing) for drawing in model.learned.drawn)
    sample = replace(sample, first=first[0] if first else None)
    settings = _with(Settings(), model.learned.options)
    return Lesson(sample, settings, model.name, model.learned.drawn[0].size)


def _with(settings: Settings, options: Mapping[str, int]) -> Settings:
    kinds = {each.name: int if each.type is int else bool for each in fields(Settings)}
    known: dict[str, Any] = {
        name: kinds[keyword("reading option", name, kinds)](value)
        for name, value in options.items()
        if name != LARGEST_PART
    }
    return replace(settings, **known)


def _drawing(model: Model, sample: Sample, size: Sequence[int]) -> Drawing:
    assert model.learned is not None
    grids = [
        SampleGrid(sample.size(grid), grid.cells.ravel().tolist(), grid.layout, grid.negative)
        for grid in sample.grids
    ]
    return Drawing(
        len(sample.tiles),
        grids if grids != model.learned.samples else (),
        sample.blank,
        sample.blank_layer,
        sample.turning,
        [
            Tile(drawn.name, counterparts=drawn.counterparts)
            for drawn, now in zip(sample.tiles, model.tiles, strict=False)
            if drawn.counterparts != now.counterparts
        ],
        sample.metadata if sample.metadata != model.metadata else {},
        size,
    )


def _sample(model: Model, drawing: Drawing) -> Sample:
    assert model.learned is not None
    turning = {tile.name: tile for tile in drawing.counterparts}
    return Sample(
        [
            replace(tile, counterparts=turning.get(tile.name, tile).counterparts)
            for tile in model.tiles[: drawing.tiles]
        ],
        [
            Grid(
                np.array(grid.cells, np.int32).reshape((*grid.size, 1)[2::-1]),
                grid.layout or "plain",
                grid.negative,
            )
            for grid in drawing.samples or model.learned.samples
        ],
        model.geometry,
        drawing.metadata or model.metadata,
        blank=drawing.blank,
        blank_layer=drawing.blank_layer,
        turning=drawing.turning,
        terrains=model.terrains,
    )
