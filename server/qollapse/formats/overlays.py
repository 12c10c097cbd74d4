"""Masks, weight maps and existing tiles from pictures and maps."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from qollapse.formats import csv_file, model_file, png, text_level, tile_picture
from qollapse.formats.bundle import Source
from qollapse.formats.files import PathLike, read_whole
from qollapse.formats.format import Format
from qollapse.formats.gathering import gather
from qollapse.formats.json_text import parse_json
from qollapse.formats.kinds import format_of
from qollapse.formats.reading import sources_of
from qollapse.formats.tables import BLANK, Manner
from qollapse.formats.tiled import reader as tiled
from qollapse.formats.vox import reader as vox
from qollapse.learning.images import Pixels, color_name, pixels_of, rgba_of
from qollapse.learning.sample import Sample, over_tiles
from qollapse.model.arrays import Floats, Ints
from qollapse.model.constraints.local import Existing, WeightMap
from qollapse.model.errors import BadInputError, located, quote
from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.v1.generator_pb2 import Reading

_LUMA = (0.299, 0.587, 0.114)


def read_sample(
    path: PathLike, flat: bool = True, knows: Callable[[str], bool] = lambda _: False
) -> Sample:
    """The cells of any file that holds some, a pixel to a cell. Empty places are -1.

    A table is taken cell for cell if the caller `knows` each name in it. Otherwise it may have
    evident labels.
    """
    sources = sources_of(gather([path]))
    kind = format_of(sources[0])
    sample: Sample | Model | None = None
    if kind.blank == BLANK:
        with located(sources[0].name):
            sample = _table(sources[0], kind, flat, knows)
    elif kind.blank is not None:
        sample = kind.read(sources, Reading(tile_size=[1], blank_is_tile=bool(kind.blank)))
    if not isinstance(sample, Sample):
        with located(sources[0].name):
            raise BadInputError(
                f"it is {kind.name}, which holds no cells. Give a map or a picture."
            )
    # A map's objects are left aside.
    sample = sample.first or sample
    tiles = [tile for tile in sample.tiles if set(tile.name.split("+")) != {kind.blank}]
    return replace(sample, tiles=tiles, grids=over_tiles(sample, [tile.name for tile in tiles]))


def _table(source: Source, kind: Format, flat: bool, knows: Callable[[str], bool]) -> Sample:
    read = csv_file.read if kind is csv_file.FORMAT else text_level.read
    manner, whole = Manner(blank_is_tile=True, flat=flat, exact=True), None
    with suppress(BadInputError):
        whole = read(source, replace(manner, labels=False))
    if whole is None or not all(tile.name == BLANK or knows(tile.name) for tile in whole.tiles):
        whole = read(source, manner)
    if len(whole.grids) > 1:
        raise BadInputError("its blocks differ in size, so they are not a cube's levels.")
    return whole


def read_mask(path: PathLike, flat: bool = False) -> Region:
    """Inside are a map's tiles, a CSV's fields but "0", and a picture's light or opaque pixels."""
    source = _source(path)
    with located(source.name):
        if format_of(source) is png.FORMAT:
            pixels = pixels_of(source.data, as_cells=True)
            opaque = pixels[..., 3] >= 128
            inside = _brightness(pixels) >= 0.5 if opaque.all() else opaque
            return Region(size=inside.shape[::-1], mask=inside.ravel().tolist())
    sample = read_sample(path, flat)
    drawn = np.array([*(tile.name != "0" for tile in sample.tiles), False])
    grid = sample.grids[0]
    layout = "" if grid.layout == "plain" else grid.layout
    return Region(size=sample.size(grid), mask=drawn[grid.cells].ravel().tolist(), layout=layout)


def read_weight_map(path: PathLike, tiles: Sequence[str]) -> WeightMap:
    """A picture's brightness, from 0 for black to 1 for white, or a CSV's numbers."""
    source = _source(path)
    with located(source.name):
        kind = format_of(source)
        if kind is png.FORMAT:
            values = _brightness(pixels_of(source.data, as_cells=True))
        elif kind is csv_file.FORMAT:
            levels = csv_file.levels(source)
            if len({(len(level), len(level[0])) for level in levels}) > 1:
                raise BadInputError("its blocks differ in size, so they are not a cube's levels.")
            values = np.array([[list(map(_number, row)) for row in level] for level in levels])
            values = values[0] if len(levels) == 1 else values
        else:
            raise BadInputError("a weight map is a PNG or a CSV file.")
    return WeightMap(tuple(tiles), values.ravel().tolist(), values.shape[::-1])


def read_existing(path: PathLike, model: Model) -> tuple[tuple[int, ...], Existing]:
    """The size, and the tiles that are there. Blank, clear and air cells are the ones to fill."""
    source = _source(path)
    with located(source.name):
        kind = format_of(source)
        if kind is model_file.FORMAT:
            size, names, cells = _content(source)
        tiled_picture = kind is png.FORMAT and tile_picture.shows_tiles(model)
        drawn = tile_picture.cells_in(source, model) if tiled_picture else None
    if kind is not model_file.FORMAT:
        sample = drawn or read_sample(
            path, model.geometry.dimensions == 2, set(model.names).__contains__
        )
        size, cells = sample.size(sample.grids[0]), sample.grids[0].cells.ravel()
        names = [tile.name for tile in sample.tiles]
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


def _aliases(model: Model, kind: Format) -> dict[str, tuple[int, ...]]:
    """A picture names a tile by its colour, and a map by its reference."""
    found: dict[str, tuple[int, ...]] = {}
    for number, tile in enumerate(model.tiles):
        if kind is png.FORMAT and tile.color:
            alias = color_name(rgba_of(tile.color))
        else:
            alias = tile.reference if kind in (tiled.FORMAT, vox.FORMAT) else ""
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
        raise BadInputError('a map in JSON needs "tiles", a "size" and "cells" that fill it.')
    return size, names, cells


def _brightness(pixels: Pixels) -> Floats:
    brightness: Floats = (pixels[..., :3] @ _LUMA * pixels[..., 3] / 255).round() / 255
    return brightness


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise BadInputError(f"{quote(text)} is not a number such as 0.5.") from None
