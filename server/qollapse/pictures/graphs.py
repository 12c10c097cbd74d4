"""Pictures of graphs: a disc for each cell, and a line for each edge."""

import math
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from qollapse.model.arrays import Floats
from qollapse.model.content import Content
from qollapse.model.model import Model
from qollapse.model.region import Edge
from qollapse.pictures.colors import UNPLACED_COLOR, VIOLATION, tile_colors
from qollapse.pictures.ways import mark_way

_MOST_ARRANGED = 400
_MOST_LABELLED = 80
_ROUNDS = 150
_INK = "#39445a"


def graph_picture(content: Content, model: Model, edges: Sequence[Edge]) -> Image.Image:
    count = len(content.cells)
    ends = np.array([(edge.from_, edge.to) for edge in edges], np.int64).reshape(-1, 2)
    side = 2 * min(max(round(170 * math.sqrt(count)), 360), 1600)
    radius = max(min(side / math.sqrt(count) / 7, 44), 2)
    places = _arranged(count, ends) * (side - 8 * radius) + 4 * radius
    image = Image.new("RGBA", (side, side), "white")
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(26)
    for line in places[ends].reshape(-1, 4).tolist():
        pen.line(line, "#a9b1c1", max(round(radius / 10), 1))
    mark_way(image, content.route, places, 2 * side)
    colors, broken = [*tile_colors(model), UNPLACED_COLOR, UNPLACED_COLOR], set(content.violations)
    for cell, (tile, (x, y)) in enumerate(
        zip(content.cells.tolist(), places.tolist(), strict=True)
    ):
        rim, weight = (VIOLATION, 4) if cell in broken else (_INK, 14)
        pen.circle((x, y), radius, colors[tile][:7], rim, math.ceil(radius / weight))
        if count <= _MOST_LABELLED:
            name = " ".join(content.tiles[tile].split())[:20] if tile >= 0 else "?"
            place = (x, y + radius + 4)
            pen.text(
                place, f"{cell}: {name}", _INK, font, "ma", stroke_width=4, stroke_fill="white"
            )
    return image.reduce(2)


def _arranged(count: int, ends: np.ndarray) -> Floats:
    """Places in the unit square, whose distances follow the graph's. A large graph is a spiral."""
    turn = np.arange(count) * math.pi * (3 - math.sqrt(5))
    places = (
        np.column_stack([np.cos(turn), np.sin(turn)]) * np.sqrt(np.arange(count) + 0.5)[:, None]
    )
    if 1 < count <= _MOST_ARRANGED:
        places = _relaxed(_distances(count, ends), places)
    centred = places - (places.max(axis=0) + places.min(axis=0)) / 2
    arranged: Floats = centred / max(np.ptp(places, axis=0).max(), 1e-9) + 0.5
    return arranged


def _distances(count: int, ends: np.ndarray) -> Floats:
    distance = np.full((count, count), np.inf)
    distance[ends[:, 0], ends[:, 1]] = distance[ends[:, 1], ends[:, 0]] = 1
    np.fill_diagonal(distance, 0)
    for via in range(count):
        distance = np.minimum(distance, distance[:, via, None] + distance[via])
    return distance.clip(max=distance[np.isfinite(distance)].max() + 1)


def _relaxed(distance: Floats, scatter: Floats) -> Floats:
    """Classical scaling gives the outline, and stress majorisation evens out the edges."""
    centring = np.eye(len(distance)) - 1 / len(distance)
    values, vectors = np.linalg.eigh(-centring @ distance**2 @ centring / 2)
    places: Floats = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0)) + scatter / 100
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    for _ in range(_ROUNDS):
        apart = places[:, None] - places
        wanted = places + apart * (distance / np.linalg.norm(apart, axis=2).clip(1e-9))[..., None]
        places = (
            places + np.einsum("ij,ijk->ik", weight, wanted) / weight.sum(axis=1)[:, None]
        ) / 2
    return places
