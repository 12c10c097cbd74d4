"""Pictures of squares, diamonds and hexagons."""

import math
from collections.abc import Sequence

import numpy as np
from PIL import Image

from qollapse.learning.images import CLEAR
from qollapse.model.arrays import OUTSIDE, Ints
from qollapse.model.content import Content
from qollapse.model.lattice import to_lattice
from qollapse.model.model import Model
from qollapse.pictures.colors import MOST_PIXELS, UNPLACED_COLOR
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

_PLAIN_PICTURE = 1024
_LARGEST_PLAIN_CELL = 64


def flat_picture(content: Content, model: Model, noted: MapCells | None) -> Image.Image:
    layout = content.layout or "plain"
    plain_side = min(max(_PLAIN_PICTURE // max(content.size), 1), _LARGEST_PLAIN_CELL)
    shape = cell_shape(model, layout, plain_side, noted)
    y, x = np.indices(content.size[::-1], np.int32).reshape(2, -1)
    places = np.column_stack(to_lattice(model.geometry, layout, x, y))
    inside = content.cells != OUTSIDE
    span = np.ptp(places @ shape.steps, axis=0) + np.array([shape.width, shape.height])
    sprites = tile_sprites(model, shape, noted is not None)
    if span.prod() > MOST_PIXELS:
        shape, sprites = _shrunk(shape, sprites, math.sqrt(MOST_PIXELS / span.prod()))
    sprites += [filled(shape, UNPLACED_COLOR), filled(shape, CLEAR)]
    middles = places @ shape.steps + (shape.width / 2, shape.height / 2)
    if shape.kind == "square" and {each.size for each in sprites} == {(shape.width, shape.height)}:
        image = _mosaic(content.cells.reshape(content.size[::-1]), sprites)
    else:
        image, middles = _collage(content.cells, middles, sprites, inside)
    if len(content.violations):
        mark = violation_mark(shape)
        for x0, y0 in (middles[list(content.violations)] - np.divide(mark.size, 2)).tolist():
            image.alpha_composite(mark, (math.floor(x0), math.floor(y0)))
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


def _mosaic(cells: Ints, sprites: Sequence[Image.Image]) -> Image.Image:
    stack = np.stack([np.asarray(sprite) for sprite in sprites])
    rows = np.arange(stack.shape[1])[:, None]
    pixels = stack[cells[:, None, :], rows]
    return Image.fromarray(pixels.reshape(len(cells) * len(rows), -1, 4))


def _collage(
    cells: Ints, middles: np.ndarray, sprites: Sequence[Image.Image], inside: np.ndarray
) -> tuple[Image.Image, np.ndarray]:
    """Draw from the back to the front. Also return the cells' middles in the picture."""
    sizes = np.array([sprite.size for sprite in sprites])[cells[inside]]
    corners = np.floor(middles[inside] - sizes / 2).astype(np.int64)
    origin = corners.min(axis=0)
    corners -= origin
    width, height = (corners + sizes).max(axis=0).tolist()
    image = Image.new("RGBA", (width, height))
    order = np.lexsort(middles[inside].T)
    for tile, corner in zip(cells[inside][order].tolist(), corners[order].tolist(), strict=True):
        image.alpha_composite(sprites[tile], tuple(corner))
    return image, middles - origin
