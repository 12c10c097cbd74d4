"""A model's samples at each scale, as the kernels read them. It is built once for each model."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.blueprint.kernels.matching import CHANNELS, REAL, Canvas, Source, describe
from qollapse.blueprint.likeness.frames import Frame, Values, Window, window_for
from qollapse.blueprint.likeness.lawful import lawful
from qollapse.blueprint.likeness.vectors import closest, tile_vectors
from qollapse.learning.drawings import Moved, excerpt, moved_copies, moves_in
from qollapse.learning.sample import Grid, Sample
from qollapse.learning.survey import BLANK
from qollapse.learning.windows import tile_counts
from qollapse.model.arrays import Floats, Ints
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.run import heed
from qollapse.model.samples import SampleGrid
from qollapse.model.topology import Topology

Factors = tuple[float, float, float]

LEAST_SIDE = 6
"""A sample shrinks no further, since a window then holds most of it."""

_EDGE = 0.6
"""How unlike a tile the edge is, in deviations. With more, corners come as whole copies."""
_HEIGHT = 8.0
"""In a fully layered sample, a third of the height then costs as much as a wrong window."""
_CHANCE_LAYERING = 0.1
"""A map seen from above has this much by chance, and its parts should be free to move."""
_SHRINK = 0.7
"""Each scale has half the cells of the last."""


class _Drawing(NamedTuple):
    """One sample under one turn or mirror image, in the lattice's own coordinates."""

    frame: Frame
    tiles: Ints
    height: Values
    """From 0 to 1."""


@dataclass(frozen=True, eq=False)
class Level:
    frames: list[Frame]
    source: Source
    kinds: Ints
    """Cells whose windows are the same have one kind."""
    variance: float
    """Of a cell's values, summed over the channels."""
    full: Ints
    """The cell at full size that lies where each does."""


class Pyramid:
    def __init__(self, model: Model) -> None:
        assert model.learned is not None
        self.tile_count = len(model.tiles)
        self._drawings = [
            _drawing(model, grid, moved)
            for grid in map(excerpt, model.learned.samples)
            if max(grid.cells, default=-1) >= 0
            for moved in moved_copies(model, lawful(model, grid))
        ]
        frames = [each.frame for each in self._drawings]
        self.window: Window = window_for(
            model.geometry, all(f.topology.box[2] == 1 for f in frames)
        )
        self.tiles: Ints = np.concatenate([each.tiles for each in self._drawings])
        self.places = _joined([frame.places(self.window) for frame in frames])
        heed()
        self.vectors = tile_vectors(self.tiles, self.places, self.window, self.tile_count)
        heed()
        self.alike: Ints = np.array(model.learned.alike or range(self.tile_count), np.int32)
        unseen = np.bincount(self.tiles, minlength=self.tile_count) == 0
        self.vectors[unseen] = self.vectors[self.alike[unseen]]
        self.edits = _edits(model)
        self.spots = np.concatenate([f.spots() + (n << 48) for n, f in enumerate(frames)])
        self.turns = len(moves_in(model))
        self._height = np.concatenate([each.height for each in self._drawings])
        self._box = max(frames, key=lambda frame: len(frame.cells)).topology.box
        self._levels: dict[int, Level] = {}

    def factors(self, level: int) -> Factors:
        """A thin sample, such as a side view, goes on shrinking along its length alone."""
        x, y, z = (max(_SHRINK**level, min(LEAST_SIDE / side, 1.0)) for side in self._box)
        return x, y, z

    def side(self, level: int) -> float:
        """The sample's mean side at a level."""
        sides = [s * f for s, f in zip(self._box, self.factors(level), strict=True) if s > 1]
        return float(math.prod(sides) ** (1 / max(len(sides), 1)))

    def level(self, number: int) -> Level:
        if number not in self._levels:
            self._levels[number] = self._build(number)
        return self._levels[number]

    @cached_property
    def layering(self) -> float:
        """From 0 to 1: how far height decides the tiles, and the top differs from the bottom."""
        values = self.vectors[self.tiles].astype(np.float32)
        values -= values.mean(axis=0)
        total = float(np.square(values).sum(axis=1).mean())
        band = np.minimum(self._height * 8, 7).astype(int)
        means = np.array([values[band == b].mean(axis=0) for b in np.unique(band)])
        explained = np.square(means).sum(axis=1).mean() / max(total, 1e-6)
        apart = np.square(means[0] - means[-1]).sum() / max(total, 1e-6)
        return float(explained * min(apart, 1.0))

    def _build(self, number: int) -> Level:
        full = [each.frame for each in self._drawings]
        frames, places = full, self.places
        values: NDArray[np.generic] = self.vectors[self.tiles]
        at = np.arange(len(self.tiles), dtype=np.int32)
        tiles = self.tiles
        if number:
            finer = self.level(number - 1)
            frames = [frame.scaled(self.factors(number)) for frame in full]
            places = _joined([frame.places(self.window) for frame in frames])
            values = np.rint(averaged(finer.source.canvas.values, finer.frames, frames))
            at = nearest(frames, full)
            tiles = self.nearest_tiles(values)
        heed()
        variance = max(float(values.astype(np.float32).var(axis=0).sum()), 1.0)
        canvas = Canvas(
            np.ascontiguousarray(values, np.uint8), places, np.zeros(len(at), np.float32)
        )
        edge = min(round(_EDGE * math.sqrt(variance)), 255)
        windows = np.empty((len(at), places.shape[1] * CHANNELS), np.uint8)
        describe(canvas, edge, windows)
        mixing = np.cumprod(np.full(windows.shape[1] // 8, 0x5851F42D4C957F2D, np.uint64))
        keys = windows.view(np.uint64) @ mixing + tiles.astype(np.uint64)
        _, distinct, kinds = np.unique(keys, return_index=True, return_inverse=True)
        by_tile = np.argsort(tiles, kind="stable").astype(np.int32)
        source = Source(
            canvas._replace(height=self.heights(self._height[at], variance)),
            windows,
            tiles,
            np.searchsorted(tiles[by_tile], np.arange(self.tile_count + 1)).astype(np.int32),
            by_tile,
            distinct.astype(np.int32),
            _shyness(canvas, variance) * np.float32(number > 0),
            self.window.mirrored[1 : 1 + self.window.near] - 1,
            edge,
        )
        return Level(frames, source, kinds.astype(np.int32), variance, at)

    def heights(self, height: Values, variance: float) -> Values:
        """Scaled so that the square of a difference is its cost."""
        strength = (
            _HEIGHT * max(self.layering - _CHANCE_LAYERING, 0) * variance * len(self.window.offsets)
        )
        return (height * math.sqrt(strength)).astype(np.float32)

    def nearest_tiles(self, values: NDArray[np.generic]) -> Ints:
        seen = np.unique(self.tiles)
        vectors = self.vectors[seen].astype(np.float32)
        return seen[closest(values.astype(np.float32), vectors)]


@kept
def pyramid_of(model: Model) -> Pyramid:
    return Pyramid(model)


def averaged(values: NDArray[np.generic], frames: list[Frame], others: list[Frame]) -> Values:
    """[cell, channel] of all drawings, at another scale."""
    parts = np.split(values, np.cumsum([len(frame.cells) for frame in frames[:-1]], dtype=int))
    return np.vstack(
        [to.values_from(frame, part) for to, frame, part in zip(others, frames, parts, strict=True)]
    )


def nearest(frames: list[Frame], others: list[Frame]) -> Ints:
    """For each cell of all drawings, the one that lies there at another scale."""
    starts = np.cumsum([0, *(len(frame.cells) for frame in others)]).tolist()
    return np.concatenate(
        [a.nearest_in(b) + start for a, b, start in zip(frames, others, starts, strict=False)]
    )


def _shyness(canvas: Canvas, variance: float) -> Values:
    """An edge hides any seam, so whatever stands out would like to be cut in two there."""
    values = canvas.values.astype(np.float32)
    contrast = np.square(values - np.median(values, axis=0)).sum(axis=1).clip(max=2 * variance)
    deep = (canvas.places & 3 == REAL).all(axis=1)
    return np.asarray(canvas.places.shape[1] * contrast * deep, np.float32)


def _edits(model: Model) -> Floats:
    """For each tile, its weight over the one that was learned. A user may have changed it."""
    table, count = model.rule_table, len(model.tiles)
    if model.learned is None or model.patterns is not None:
        return np.ones(count)
    grids = [Grid(np.asarray(grid.cells)) for grid in model.learned.samples]
    seen = tile_counts(Sample(model.tiles, grids, model.geometry), moves_in(model))
    ratios = np.bincount(table.tile, table.weight, count) / seen.clip(1)
    return np.asarray(ratios / (np.median(ratios[seen > 0]) or 1))


def _joined(parts: list[Ints]) -> Ints:
    starts = np.cumsum([0, *map(len, parts)]).tolist()
    return np.vstack([part + 4 * start for part, start in zip(parts, starts, strict=False)])


def _drawing(model: Model, grid: SampleGrid, moved: Moved) -> _Drawing:
    assert model.learned is not None
    lattice, cells, box = model.geometry, moved.cells.ravel(), moved.cells.shape[::-1]
    wraps = model.learned.periodic and len(cells) == len(grid.cells)
    wrap = tuple(wraps and side > 1 for side in box)
    topology = Topology(lattice, box[: lattice.dimensions], cells >= 0, wrap)
    height = topology.heights()
    if not (moved.move.turns and box[2] == 1):
        drawn = Topology(lattice, tuple(grid.size), np.ones(len(grid.cells), bool))
        height = drawn.heights()[moved.source.ravel()]
    return _Drawing(Frame(topology, cells == BLANK), cells[cells >= 0], height[cells >= 0])
