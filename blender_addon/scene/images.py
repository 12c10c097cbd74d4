"""An image's brightness over a grid."""

from collections.abc import Sequence

import bpy
import numpy as np

from ..steps import QollapseError


def brightness(image: bpy.types.Image, size: Sequence[int]) -> np.ndarray:
    """From 0 to 1, indexed [x, y]: the mean over each cell. Transparent counts as dark."""
    width, height = image.size
    if not width or not height:
        raise QollapseError(f'The image "{image.name}" has no pixels. Is its file missing?')
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    light = pixels[..., :3].mean(axis=2) * (pixels[..., 3] if image.channels == 4 else 1)
    light = np.nan_to_num(light).clip(0, 1).T
    for axis, cells in enumerate(size):
        edges = np.arange(cells + 1) * light.shape[axis] // cells
        widths = np.expand_dims(np.maximum(np.diff(edges), 1), 1 - axis)
        light = np.add.reduceat(light, edges[:-1], axis=axis) / widths
    return light
