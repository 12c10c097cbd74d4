"""Entities on a flat picture: each one's own art, or else its outline."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np
from PIL import Image, ImageDraw

from qollapse.learning.entities import cell_of, original_of
from qollapse.learning.images import distinct_color, pixels_of
from qollapse.model.arrays import Floats
from qollapse.model.content import Content
from qollapse.model.errors import located, quote
from qollapse.model.model import Model
from qollapse.pictures.sprites import CellShape

_SMALLEST_NAMED_CELL = 12
"""In pixels. On smaller cells, a name would hide too much of the level."""
_BOX = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_POINT = np.array([(-1, 0), (0, -1), (1, 0), (0, 1)]) / 3


def mark_entities(
    image: Image.Image, content: Content, model: Model, shape: CellShape, middles: Floats
) -> None:
    """An outline has its kind beside it if it is the only one, as a start or a goal is."""
    slanted = shape.kind == "diamond" and content.layout in ("", "plain")
    axes = shape.steps if slanted else np.diag([shape.width, shape.height])
    counts = Counter(each.kind for each in content.entities)
    colors = {kind: distinct_color(number, 0.8) for number, kind in enumerate(sorted(counts))}
    sprite_of = cache(_sprite)
    for entity in content.entities:
        original, cell = original_of(entity, model), cell_of(entity, content.size)
        place = np.add(divmod(cell, content.size[0])[::-1], 0.5)
        size = np.array(entity.size or (0, 0))
        corners = (
            middles[cell] + (entity.at - place + (_BOX * size if size.all() else _POINT)) @ axes
        )
        least, most = corners.min(axis=0), corners.max(axis=0)
        if original.image_data and size.all():
            room = np.clip(np.round(most - least), 1, image.size).astype(int).tolist()
            with located(f"the picture of {quote(entity.kind)}"):
                sprite = sprite_of(original.image_data, None if slanted else tuple(room))
            foot = (least[0] + most[0] - sprite.width) / 2, most[1] - sprite.height
            image.alpha_composite(sprite, (round(foot[0]), round(foot[1])))
        else:
            named = counts[entity.kind] == 1 and shape.width >= _SMALLEST_NAMED_CELL
            color = (original.color or colors[entity.kind])[:7]
            _outline(image, corners, color, not size.all(), entity.kind if named else "")


def _sprite(data: bytes, size: Sequence[int] | None) -> Image.Image:
    sprite = Image.fromarray(pixels_of(data))
    return sprite.resize((size[0], size[1]), Image.Resampling.NEAREST) if size else sprite


def _outline(image: Image.Image, corners: Floats, color: str, solid: bool, name: str) -> None:
    pen = ImageDraw.Draw(image)
    if solid:
        pen.polygon(corners.ravel().tolist(), color, "#000000")
    else:
        pen.line(corners[[0, 1, 2, 3, 0]].ravel().tolist(), color, 2)
    if name := " ".join(name.split()):
        half = pen.textlength(name) / 2 + 1
        x = min(max(corners[:, 0].mean(), half), image.width - half)
        y = max(corners[:, 1].min() - 1, 13)
        pen.text((x, y), name, "#ffffff", anchor="md", stroke_width=1, stroke_fill="#000000")
