"""Which terrain or tile a painted colour stands for."""

import numpy as np

from qollapse.learning.images import Pixels, rgba_of
from qollapse.model.arrays import Bools, Floats
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.model.paints import is_empty, paints_of
from qollapse.pictures.colors import tile_colors, tile_pixels

_EYE = np.array([2.0, 4.0, 3.0]) / 9
"""How much a difference in red, green and blue shows."""
_DOUBT = 12.0
"""Colours this close look alike, so that the commoner tile wins."""
_RARITY = 0.15
_LINE_BIAS = 0.5


def nearest_names(model: Model, colors: Pixels, thin: Bools) -> list[str]:
    """For each RGBA colour a terrain, or else a tile that can fill an area. "" if it is clear.

    A tile's very own colour stands for it, whatever it can fill. One that is drawn in `thin` lines
    may stand for a socket that makes lines, such as a road.
    """
    names, swatches, rarities = _swatches(model)
    best, nearest = np.full(len(colors), np.inf), np.zeros(len(colors), np.intp)
    for number, (swatch, rarity) in enumerate(zip(swatches, rarities, strict=True)):
        distance = np.sqrt((colors[:, :3] - swatch) ** 2 @ _EYE)
        distance = np.where(distance > 0, distance + _DOUBT, 1e-3) * (1 + _RARITY * rarity)
        nearest[distance < best] = number
        best = np.minimum(best, distance)
    for name, swatch in _lines(model).items() if thin.any() else ():
        distance = _LINE_BIAS * np.sqrt((colors[:, :3] - swatch) ** 2 @ _EYE)
        nearer = thin & (distance < best)
        nearest[nearer], best[nearer] = len(names), distance[nearer]
        names.append(name)
    own = {
        rgba_of(tile.color): tile.family
        for tile in reversed(model.tiles)
        if tile.color and rgba_of(tile.color)[3]
    }
    return [
        own.get(color.tobytes(), names[number] if color[3] >= 128 else "")
        for color, number in zip(colors, nearest, strict=True)
    ]


def _swatches(model: Model) -> tuple[list[str], Floats, Floats]:
    colors, weights, areas = tile_colors(model), _weights(model), _filling(model)
    shown = np.array([not is_empty(tile) for tile in model.tiles]) & (weights > 0)
    found = [(each.name, each.color, 0.0) for each in model.terrains if each.color]
    for number in np.flatnonzero(shown & areas if (shown & areas).any() else shown).tolist():
        tile = model.tiles[number]
        name = tile.family
        if tile.terrain is None or (name := tile.terrain.plain or ""):
            found.append((name, colors[number], np.log(weights.max() / weights[number])))
    if not found:
        raise BadInputError("the model has no tile that a colour could stand for.")
    swatches = np.array([list(rgba_of(color)[:3]) for _, color, _ in found], np.float64)
    return [name for name, _, _ in found], swatches, np.array([each[2] for each in found])


def _lines(model: Model) -> dict[str, Floats]:
    """The even sockets that no tile has all around, each in the middle of its likeliest tile."""
    sockets = [set(tile.sockets.values()) for tile in model.tiles]
    areas = {next(iter(each)) for each in sockets if len(each) == 1}
    pictures, lines = tile_pixels(model), {}
    for number in np.argsort(_weights(model), kind="stable").tolist():
        pixels, others = pictures[number], list(sockets[number] - areas)
        paint = paints_of(model).get(others[0]) if len(others) == 1 else None
        if pixels is not None and paint and paint.kind == "socket":
            lines[others[0]] = pixels[len(pixels) // 2, pixels.shape[1] // 2, :3].astype(np.float64)
    return lines


def _weights(model: Model) -> Floats:
    if model.patterns is not None:
        return np.ones(len(model.tiles))
    table = model.rule_table
    return np.bincount(table.tile, table.weight, len(model.tiles)).astype(np.float64)


def _filling(model: Model) -> Bools:
    """The tiles that fit beside themselves all around, and have no edge or line on them."""
    if model.patterns is not None or model.lattice == "cube":
        return np.ones(len(model.tiles), bool)
    table = model.rule_table
    fits = table.allowed[np.arange(len(table.tile)), :, table.tile].all(axis=1)
    even = [len(set(t.sockets.values())) < 2 or t.terrain is not None for t in model.tiles]
    filling: Bools = np.isin(np.arange(len(model.tiles)), table.tile[fits]) & even
    return filling
