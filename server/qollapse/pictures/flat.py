"""Pictures of squares, diamonds and hexagons."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from qollapse.learning.images import CLEAR, Pixels
from qollapse.model.arrays import OUTSIDE, Bools, Floats, Ints
from qollapse.model.content import Content
from qollapse.model.lattice import to_lattice
from qollapse.model.model import Model
from qollapse.pictures.canvas import Canvas
from qollapse.pictures.colors import MOST_PIXELS, UNPLACED_COLOR, VIOLATION
from qollapse.pictures.entities import mark_entities
from qollapse.pictures.flips import mark_flips
from qollapse.pictures.sprites import (
    CellShape,
    MapCells,
    cell_shape,
    filled,
    tile_sprites,
    violation_mark,
)
from qollapse.pictures.ways import mark_way

_UNREACHABLE = f"{VIOLATION}90"
_PLAIN_PICTURE = 1024
_LARGEST_PLAIN_CELL = 64


class Backdrop(NamedTuple):
    """An editor's own drawing of square cells, in place of their tiles' pictures."""

    side: int
    paint: Callable[[int], Pixels]
    """Takes the side of a cell, which is less for a very large picture."""


def flat_picture(
    content: Content, model: Model, noted: MapCells | None, backdrop: Backdrop | None = None
) -> Image.Image:
    layout = content.layout or "plain"
    plain_side = min(max(_PLAIN_PICTURE // max(content.size), 1), _LARGEST_PLAIN_CELL)
    shape = cell_shape(model, layout, plain_side, noted)
    shape = CellShape("square", backdrop.side, backdrop.side) if backdrop else shape
    y, x = np.indices(content.size[::-1], np.int32).reshape(2, -1)
    places = np.column_stack(to_lattice(model.geometry, layout, x, y))
    inside = content.cells != OUTSIDE
    span = np.ptp(places @ shape.steps, axis=0) + np.array([shape.width, shape.height])
    sprites = tile_sprites(model, shape, noted is not None)
    if span.prod() > MOST_PIXELS:
        shape, sprites = _shrunk(shape, sprites, math.sqrt(MOST_PIXELS / span.prod()))
    sprites += [filled(shape, UNPLACED_COLOR), filled(shape, CLEAR)]
    middles = places @ shape.steps + (shape.width / 2, shape.height / 2)
    cells = content.cells.reshape(content.size[::-1])
    if backdrop:
        canvas = Canvas(backdrop.paint(shape.width))
        boxes = canvas.pixels.reshape(len(cells), shape.height, -1, shape.width, 4).swapaxes(1, 2)
        boxes[cells < 0] = np.array(sprites[-2:])[cells[cells < 0]]
    elif shape.kind == "square":
        canvas, middles = _mosaic(cells, middles, sprites, shape)
    else:
        canvas, middles = _collage(content.cells, middles, sprites, inside)
    if len(content.unreachable):
        _mark(canvas, filled(shape, _UNREACHABLE), middles[list(content.unreachable)])
    if len(content.violations):
        _mark(canvas, violation_mark(shape), middles[list(content.violations)])
    image = Image.fromarray(canvas.pixels)
    mark_entities(image, content, model, shape, middles)
    mark_flips(image, content.flipped_edges, model.geometry, middles, shape.steps)
    mark_way(image, content.route, middles, 1.25 * max(shape.width, shape.height))
    return image


def _shrunk(
    shape: CellShape, sprites: Sequence[Image.Image], factor: float
) -> tuple[CellShape, list[Image.Image]]:
    small = shape.scaled(factor)
    return small, [
        sprite.resize(
            (
                math.ceil(sprite.width * small.width / shape.width),
                math.ceil(sprite.height * small.height / shape.height),
            ),
            Image.Resampling.BOX,
        )
        for sprite in sprites
    ]


def _mark(canvas: Canvas, mark: Image.Image, middles: Floats) -> None:
    corners = np.floor(middles - np.divide(mark.size, 2)).astype(np.int64)
    _lay(canvas, {0: mark}, np.zeros(len(middles), np.intp), corners, middles)


def _mosaic(
    cells: Ints, middles: Floats, sprites: Sequence[Image.Image], shape: CellShape
) -> tuple[Canvas, Floats]:
    """Each cell shows its own part of its sprite. What juts out lies on top of all those.

    Also return the cells' middles in the picture, which grows to hold it.
    """
    (width, height), flat = (shape.width, shape.height), cells.ravel()
    rims = (np.array([each.size for each in sprites]) - (width, height)) // 2
    boxes = [(x, y, x + width, y + height) for x, y in rims.tolist()]
    stack = np.stack([np.asarray(each.crop(box)) for each, box in zip(sprites, boxes, strict=True)])
    # One row of a sprite is one item, so that whole rows are copied.
    lines = stack.reshape(-1, width * 4).view(f"V{width * 4}")[:, 0]
    pixels = lines.take(cells[:, None, :] * height + np.arange(height)[:, None], mode="wrap")
    canvas = Canvas(pixels.view(np.uint8).reshape(len(cells) * height, -1, 4))
    jutting, extents = {}, np.zeros((len(sprites), 4), np.int64)
    for tile in np.flatnonzero((rims > 0).any(axis=1)).tolist():
        rest = sprites[tile].copy()
        rest.paste(0, boxes[tile])
        if box := rest.getbbox():
            jutting[tile], extents[tile] = rest.crop(box), box - np.tile(rims[tile], 2)
    large = np.flatnonzero(np.isin(flat, list(jutting)))
    if not len(large):
        return canvas, middles
    spans = extents[flat[large]] + np.tile(middles[large] - (width / 2, height / 2), 2).astype(int)
    left, top = np.maximum(-spans[:, :2].min(axis=0), 0).tolist()
    right, bottom = np.maximum(spans[:, 2:].max(axis=0) - canvas.pixels.shape[1::-1], 0).tolist()
    canvas = Canvas(np.pad(canvas.pixels, ((top, bottom), (left, right), (0, 0))))
    _lay(canvas, jutting, flat[large], np.add(spans[:, :2], (left, top)), middles[large])
    return canvas, np.add(middles, (left, top))


def _collage(
    cells: Ints, middles: Floats, sprites: Sequence[Image.Image], inside: Bools
) -> tuple[Canvas, Floats]:
    """Also return the cells' middles in the picture."""
    sizes = np.array([sprite.size for sprite in sprites])[cells[inside]]
    corners = np.floor(middles[inside] - sizes / 2).astype(np.int64)
    origin = corners.min(axis=0)
    width, height = (corners - origin + sizes).max(axis=0)
    canvas = Canvas(np.zeros((height, width, 4), np.uint8))
    by_tile = dict(enumerate(sprites))
    _lay(canvas, by_tile, cells[inside] % len(sprites), corners - origin, middles[inside])
    return canvas, middles - origin


def _lay(
    canvas: Canvas,
    sprites: Mapping[int, Image.Image],
    tiles: np.ndarray,
    corners: np.ndarray,
    middles: Floats,
) -> None:
    """From the back to the front: a row at a time, and in it all sprites of one size at once."""
    alike: dict[tuple[int, int], list[int]] = {}
    for tile, sprite in sprites.items():
        alike.setdefault(sprite.size, []).append(tile)
    stacks = [_trimmed(np.array([sprites[tile] for tile in own])) for own in alike.values()]
    size, rank = np.zeros((2, max(sprites) + 1), np.intp)
    for number, own in enumerate(alike.values()):
        size[own], rank[own] = number, range(len(own))
    order = np.lexsort((corners[:, 0], size[tiles], middles[:, 1]))
    is_new_row = (np.diff(size[tiles[order]]) != 0) | (np.diff(middles[order, 1]) != 0)
    starts = np.flatnonzero(is_new_row | (np.diff(corners[order, 0]) == 0))
    for run in np.split(order, starts + 1):
        stack, inset = stacks[size[tiles[run[0]]]]
        canvas.stamp_row(stack[rank[tiles[run]]], *(corners[run] + inset).T)


def _trimmed(stack: Pixels) -> tuple[Pixels, tuple[int, int]]:
    """Without the rim that is clear in all of them, and where the rest starts."""
    left, top, right, bottom = Image.fromarray(stack.max(axis=0)).getbbox() or (0, 0, 1, 1)
    return stack[:, top:bottom, left:right].copy(), (left, top)
