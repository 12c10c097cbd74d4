"""Density and a steering image, as weight maps on the tiles that buildings are made of."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..recipes import Values
from ..scene.images import brightness
from ..sidecar.bridge import Message
from .requests import weight_map

# Columns with equal weights share a circuit, so an image is cut to this many steps.
_LEVELS = 8


class _Buildings(NamedTuple):
    tiles: Sequence[str]
    first_layer: int


_WALLS = ("brick", "concrete", "glass")
_BUILDINGS = {
    "SKYLINE": _Buildings(["solid"], 0),
    "CITY": _Buildings([*_WALLS, *(f"{wall} roof" for wall in _WALLS), "roof", "setback"], 1),
}


def weight_maps(values: Values) -> list[Message]:
    """None at all for the plain preset."""
    buildings = _BUILDINGS[values.kind]
    if values.image is None:
        weights = _odds(np.full((1, 1), values.density))
    else:
        light = np.round(brightness(values.image, values.size[:2]) * _LEVELS) / _LEVELS
        if values.steer == "DENSITY":
            weights = _odds(values.density * light)
        else:
            weights = _odds(values.density) * _rise(light, values.size[2], buildings)
    return [] if (weights == 1).all() else [weight_map(buildings.tiles, weights)]


def _odds(density: np.ndarray | float) -> np.ndarray:
    return density / np.maximum(1 - density, 1e-6)


def _rise(light: np.ndarray, depth: int, buildings: _Buildings) -> np.ndarray:
    """Buildings stop at a ceiling that follows the light, and rise faster under a high one."""
    ceiling = np.ceil(light * (depth - buildings.first_layer))[..., None]
    storey = np.arange(depth) - buildings.first_layer
    return (storey < ceiling) * np.where(storey > 0, np.maximum(ceiling / 3, 1), 1)
