"""Masks, weight maps and existing tiles from pictures and maps."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from qollapse.formats import csv_file, kinds, png
from qollapse.formats.bundle import Source
from qollapse.formats.files import PathLike, read_whole
from qollapse.formats.gathering import gather
from qollapse.formats.json_text import parse_json
from qollapse.formats.reading import sources_of
from qollapse.formats.tiled import reader as tiled
from qollapse.formats.vox import reader as vox
from qollapse.learning.images import CLEAR, Pixels, color_name, pixels_of, rgba_of
from qollapse.learning.sample import Sample
from qollapse.model.arrays import Floats, Ints
from qollapse.model.constraints.local import Existing, WeightMap
from qollapse.model.errors import BadInputError, located, quote
from qollapse.model.model import Model
from qollapse.model.region import Region

_BLANKS = {kinds.PNG: CLEAR, kinds.CSV: csv_file.BLANK, kinds.VOX: "0", kinds.TILED: ""}
_LUMA = (0.299, 0.587, 0.114)


def read_mask(path: PathLike) -> Region:
    """Inside are a map's tiles, a CSV's fields but "0", and a picture's light or opaque pixels."""
    source = _source(path)
    with located(source.name):
        kind = kinds.kind_of(source)
        if kind == kinds.PNG:
            pixels = pixels_of(source.data, as_cells=True)
            opaque = pixels[..., 3] >= 128
            inside = _brightness(pixels) >= 0.5 if opaque.all() else opaque
            return Region(size=inside.shape[::-1], mask=inside.ravel().tolist())
    sample = _drawn(path, source, kind)
    drawn = np.array([*(tile.name not in (_BLANKS[kind], "0") for tile in sample.tiles), False])
    grid = sample.grids[0]
    layout = "" if grid.layout == "plain" else grid.layout
    return Region(size=sample.size(grid), mask=drawn[grid.cells].ravel().tolist(), layout=layout)


def read_weight_map(path: PathLike, tiles: Sequence[str]) -> WeightMap:
    """A picture's brightness, from 0 for black to 1 for white, or a CSV's numbers."""
    source = _source(path)
    with located(source.name):
        kind = kinds.kind_of(source)
        if kind == kinds.PNG:
            values = _brightness(pixels_of(source.data, as_cells=True))
        elif kind == kinds.CSV:
            values = np.array([list(map(_number, row)) for row in csv_file.table(source)])
        else:
            raise BadInputError("a weight map is a PNG or a CSV file.")
    return WeightMap(tuple(tiles), values.ravel().tolist(), values.shape[::-1])


def read_existing(path: PathLike, model: Model) -> tuple[tuple[int, ...], Existing]:
    """The size, and the tiles that are there. Blank, clear and air cells are the ones to fill."""
    source = _source(path)
    with located(source.name):
        kind = kinds.kind_of(source)
        if kind == kinds.MODEL:
            size, names, cells = _content(source)
    if kind != kinds.MODEL:
        sample = _drawn(path, source, kind)
        size, cells = sample.size(sample.grids[0]), sample.grids[0].cells.ravel()
        names = ["" if tile.name == _BLANKS[kind] else tile.name for tile in sample.tiles]
    lookup = np.full(len(names) + 1, -1, np.int32)
    aliases = _aliases(model, kind)
    for tile in np.unique(cells[cells >= 0]).tolist():
        if names[tile]:
            at = np.unravel_index(np.argmax(cells == tile), size[::-1])[::-1]
            with located(source.name), located(f"at ({', '.join(map(str, at))})"):
                found = aliases.get(names[tile]) or model.tiles_named(names[tile])
                if len(found) > 1:
                    raise BadInputError(f"{quote(names[tile])} stands for more than one tile.")
            lookup[tile] = found[0]
    return size, Existing(model.names, lookup[np.maximum(cells, -1)].tolist())


def _source(path: PathLike) -> Source:
    return Source(Path(path).name, read_whole(path))


def _drawn(path: PathLike, source: Source, kind: str) -> Sample:
    if kind == kinds.TILED:
        return tiled.read(sources_of(gather([path])))
    with located(source.name):
        if kind not in _BLANKS:
            raise BadInputError("expected a PNG, a CSV file, a Tiled map or a MagicaVoxel file.")
        if kind == kinds.CSV:
            return csv_file.read(source, blank_is_tile=True)
        return png.read(source) if kind == kinds.PNG else vox.read(source)


def _aliases(model: Model, kind: str) -> dict[str, tuple[int, ...]]:
    """A picture names a tile by its colour, and a map by its reference."""
    found: dict[str, tuple[int, ...]] = {}
    for number, tile in enumerate(model.tiles):
        if kind == kinds.PNG and tile.color:
            alias = color_name(rgba_of(tile.color))
        else:
            alias = tile.reference if kind in (kinds.TILED, kinds.VOX) else ""
        found[alias] = (*found.get(alias, ()), number)
    return found


def _content(source: Source) -> tuple[tuple[int, ...], list[str], Ints]:
    value = parse_json(source.data)
    try:
        size, names = tuple(map(int, value["size"])), [str(name) for name in value["tiles"]]
        cells = np.array(value["cells"], np.int32)
        fits = min(size) > 0 and cells.shape == (math.prod(size),) and cells.max() < len(names)
    except (KeyError, TypeError, ValueError, OverflowError):
        fits = False
    if not fits:
        raise BadInputError('a content needs "tiles", a "size" and "cells" that fill it.')
    return size, names, cells


def _brightness(pixels: Pixels) -> Floats:
    brightness: Floats = (pixels[..., :3] @ _LUMA * pixels[..., 3] / 255).round() / 255
    return brightness


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise BadInputError(f"{quote(text)} is not a number such as 0.5.") from None
