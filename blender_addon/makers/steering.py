"""Density, a steering image and a footprint, as a weight map on what buildings are made of."""

from collections.abc import Sequence

import numpy as np

from ..recipes import Values
from ..scene.images import brightness
from ..sidecar.bridge import Message
from .requests import weight_map

# Columns with equal weights share a circuit, so an image is cut to this many steps.
_LEVELS = 8


def weight_maps(
    values: Values, buildings: Sequence[str], first_layer: int, within: np.ndarray
) -> list[Message]:
    """None at all for the plain preset. `within` marks the columns that may be built on."""
    if values.image is None:
        weights = _odds(np.full((1, 1), values.density))
    else:
        light = np.round(brightness(values.image, within.shape) * _LEVELS) / _LEVELS
        if values.steer == "DENSITY":
            weights = _odds(values.density * light)
        else:
            weights = _odds(values.density) * _rise(light, values.size[2], first_layer)
    if not within.all():
        weights = np.atleast_3d(weights) * within[..., None]
    return [] if (weights == 1).all() else [weight_map(buildings, weights)]


def _odds(density: np.ndarray | float) -> np.ndarray:
    return density / np.maximum(1 - density, 1e-6)


def _rise(light: np.ndarray, depth: int, first_layer: int) -> np.ndarray:
    """Buildings stop at a ceiling that follows the light, and rise faster under a high one."""
    ceiling = np.ceil(light * (depth - first_layer))[..., None]
    storey = np.arange(depth) - first_layer
    return (storey < ceiling) * np.where(storey > 0, np.maximum(ceiling / 3, 1), 1)
