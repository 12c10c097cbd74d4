"""Judges buildings by their triangles alone: air let in from outside must reach no room."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

_FINE = 8
"""Voxels to a cell."""


class Verdict(NamedTuple):
    leaks: int
    """Cells under a roof that the air reaches, and walls that have no such cell beside them."""
    shapes: list[tuple[int, ...]]
    """The box of each building's rooms, in cells."""
    houses: np.ndarray
    """Each cell's building from 1, or 0."""


def judged(triangles, walls, cell, open_windows=False):
    """The triangles are those of walls and roofs on a grid from the origin, and `walls` are the
    middles of the walls. With open windows, a hole narrower than half a cell counts as none."""
    corners = np.asarray(triangles) / cell * _FINE + _FINE * np.array([2, 2, 0])
    size = (np.ceil(corners.max(axis=(0, 1)) / _FINE).astype(int) + 2) * _FINE
    solid = np.zeros(size, bool)
    steps = np.ceil(2 * np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=(1, 2))).astype(int)
    for count in np.unique(steps):
        a, b = np.triu_indices(count + 2)
        blends = np.array([a, b - a, count + 1 - b]).T / (count + 1)
        points = (blends @ corners[steps == count]).reshape(-1, 3)
        solid[*np.floor(points).astype(int).clip(0).T] = True
    # A cell is under a roof if something lies over the middle of its top.
    middle = np.s_[_FINE // 2 :: _FINE]
    above = np.maximum.accumulate(solid[middle, middle, ::-1], axis=2)[..., ::-1]
    is_roofed = above[..., _FINE - 1 :: _FINE]
    thick = ndimage.maximum_filter(solid, 5) if open_windows else solid
    air, _ = ndimage.label(~thick)
    is_reached = (air == air[0, 0, 0])[middle, middle, middle]
    rooms = is_roofed & ~is_reached
    spots = np.asarray(walls) / cell + (2, 2, 0)
    nudges = [(x, y, 0) for x, y in ((0.3, 0), (-0.3, 0), (0, 0.3), (0, -0.3))]
    is_wall_of_a_room = np.any([rooms[*(spots + n).astype(int).T] for n in nudges], axis=0)
    houses, _ = ndimage.label(rooms)
    shapes = [tuple(each.stop - each.start for each in box) for box in ndimage.find_objects(houses)]
    leaks = int((is_roofed & is_reached).sum() + (~is_wall_of_a_room).sum())
    return Verdict(leaks, shapes, houses[2:, 2:])
