"""The terrain and the footprint that a result stands on, as seen from above."""

from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ..geometry.grid import Grid
from ..recipes import Values
from ..steps import QollapseError, Steps
from .volumes import Volume


class Land(NamedTuple):
    """Arrays are [x, y]."""

    within: np.ndarray  # The columns that may be built on.
    heights: np.ndarray | None  # The terrain's, in cells, if there is one.


def placed(values: Values, grid: Grid, size: tuple[int, ...]) -> np.ndarray | None:
    """Where a box of this size starts to lie in the middle of the land, if there is any."""
    if (obj := values.footprint or values.terrain) is None:
        return None
    points = Volume(obj, Matrix(), grid).points
    middle = (points.min(axis=0) + points.max(axis=0))[:2] / 2
    bottom = Volume(values.terrain or obj, Matrix(), grid).points[:, 2].min()
    return np.append(middle - np.divide(size[:2], 2), bottom) * grid.pitch


def span(obj: bpy.types.Object, grid: Grid) -> tuple[int, int]:
    """How many cells a mesh is wide and deep."""
    extent = np.ptp(Volume(obj, Matrix(), grid).points, axis=0)
    return tuple(np.maximum(extent[:2].round(), 1).astype(int).tolist())


def survey(
    values: Values, grid: Grid, to_world: Matrix, first: np.ndarray, size: tuple[int, ...]
) -> Steps[Land]:
    within, heights = np.ones(size[:2], bool), None
    for obj in filter(None, (values.footprint, values.terrain)):
        tops = yield from Volume(obj, to_world.inverted_safe(), grid).tops(first, size)
        within &= ~np.isnan(tops)
        if not within.any():
            raise QollapseError(f'No cell lies over "{obj.name}". Move the result, or enlarge it.')
        if obj == values.terrain:
            heights = _spread(tops)
    return Land(within, heights)


def _spread(tops: np.ndarray) -> np.ndarray:
    """Past its rim, a terrain goes on at the height of the rim."""
    while (missing := np.isnan(tops)).any():
        wide = np.pad(tops, 1, constant_values=np.nan)
        beside = np.fmax.reduce([wide[2:, 1:-1], wide[:-2, 1:-1], wide[1:-1, 2:], wide[1:-1, :-2]])
        tops = np.where(missing, beside, tops)
    return tops
