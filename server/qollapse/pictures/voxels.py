"""Pictures of cubes, seen from above the south-east corner."""

from functools import cache

import numpy as np
from PIL import Image, ImageDraw

from qollapse.learning.images import Pixels, rgba_of
from qollapse.model.arrays import OUTSIDE, UNPLACED
from qollapse.model.content import Content
from qollapse.model.model import Model
from qollapse.pictures.colors import UNPLACED_COLOR, VIOLATION, tile_colors, tile_pixels
from qollapse.pictures.flips import mark_flips
from qollapse.pictures.ways import mark_way

_PICTURE = 1600
_LARGEST_UNIT = 16
_FLOOR = "#39445a"
_SHADES = 8


def voxel_picture(content: Content, model: Model) -> Image.Image:
    """A tile's picture covers the sides of its cubes. Lower cubes are darker, to show depth."""
    width, height, depth = content.size
    unit = min(
        max(_PICTURE // max(2 * (width + height), width + height + 2 * depth), 1), _LARGEST_UNIT
    )
    smooth = 2 if unit > 1 else 1
    unit *= smooth
    colors = [*tile_colors(model), VIOLATION, _FLOOR, UNPLACED_COLOR]
    walls = [*tile_pixels(model), None, None, None]
    broken, floor, unplaced = range(len(model.tiles), len(colors))
    cells = np.where(content.cells == UNPLACED, unplaced, content.cells)
    cells[list(content.violations)] = broken
    cells = cells.reshape(depth, height, width)
    cells = np.concatenate([np.where((cells != OUTSIDE).any(axis=0), floor, OUTSIDE)[None], cells])

    @cache
    def cube(tile: int, shade: int) -> Image.Image:
        light = 1.0 if tile >= broken else 0.72 + 0.28 * shade / _SHADES
        return _cube(
            colors[tile], walls[tile], unit, light, unit // 2 if tile == floor else 2 * unit
        )

    solid = np.pad(np.array([*(rgba_of(color)[3] > 0 for color in colors), False])[cells], (0, 1))
    covered = solid[1:, :-1, :-1] & solid[:-1, 1:, :-1] & solid[:-1, :-1, 1:]
    covered[0] = False
    z, y, x = np.nonzero(solid[:-1, :-1, :-1] & ~covered)
    left, top = 2 * unit * (x - y + height - 1), unit * (x + y + 2 * (depth - z))
    image = Image.new(
        "RGBA", (2 * unit * (width + height), unit * (width + height + 2 * depth + 2))
    )
    drawn = np.column_stack([cells[z, y, x], z * _SHADES // depth, left, top])
    for tile, shade, x0, y0 in drawn.tolist():
        image.paste(cube(tile, shade), (x0, y0), cube(tile, shade))
    if content.flipped_edges or len(content.route):
        steps = unit * np.array([(2.0, 1), (-2, 1), (0, -2)])
        places = np.indices((depth, height, width)).reshape(3, -1)[::-1].T
        middles = places @ steps + (2 * unit * height, 2 * unit * depth)
        mark_flips(image, content.flipped_edges, model.geometry, middles, steps)
        mark_way(image, content.route, middles, 3 * unit)
    image = image.reduce(smooth)
    return image.crop(image.getbbox())


def _cube(color: str, wall: Pixels | None, unit: int, light: float, tall: int) -> Image.Image:
    """Four units wide, with a top of two units and sides that are `tall`."""
    u = unit
    sprite = Image.new("RGBA", (4 * u, 2 * u + tall))
    plain = Image.new("RGBA", (2 * u, tall), color[:7])
    side = (
        plain
        if wall is None
        else Image.alpha_composite(plain, Image.fromarray(wall).resize(plain.size))
    )
    for left, slope, start, shade in ((0, -0.5, -u, 0.82), (2 * u, 0.5, -2 * u, 0.6)):
        skew = (1, 0, 0, slope, 1, start)
        face = _lit(side, shade * light).transform(
            (2 * u, sprite.height), Image.Transform.AFFINE, skew
        )
        sprite.paste(face, (left, 0))
    red, green, blue, _ = rgba_of(color)
    roof, edge = (
        tuple(min(round(c * light * gain), 255) for c in (red, green, blue)) for gain in (1.12, 0.9)
    )
    corners = [(2 * u, 0), (4 * u, u), (2 * u, 2 * u), (0, u)]
    ImageDraw.Draw(sprite).polygon(corners, roof, edge if u >= 8 else roof, max(u // 12, 1))
    return sprite


def _lit(image: Image.Image, light: float) -> Image.Image:
    return Image.fromarray((np.asarray(image) * (light, light, light, 1)).astype(np.uint8))
