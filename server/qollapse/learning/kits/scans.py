"""A shape as points spread evenly over its surface, and small pictures of those from any side."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.meshes import Shape
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.memory import kept
from qollapse.model.run import heed

PIXELS = 16
TOP = 4
# For east, north, west, south and the top: what lies to the right, upwards and towards the viewer.
AXES = np.array(
    [
        *(((-y, x, 0), (0, 0, 1), (x, y, 0)) for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))),
        np.eye(3),
    ]
)

_THUMBNAIL = 32
# Three points to each of a thumbnail's pixels leave few of them empty.
_DENSITY, _FEWEST, _MOST = 3 * _THUMBNAIL**2, 3000, 24_000
# Steps whose multiples fill a square most evenly: the powers of the plastic number.
_EVEN = np.array([0.7548776662466927, 0.5698402909980532])


class Scan:
    def __init__(self, shape: Shape) -> None:
        self._shape, corners = shape, shape.corners
        self._normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        areas = np.linalg.norm(self._normals, axis=1) / 2 + 1e-30
        self._normals /= 2 * areas[:, None]
        extent = max(float(shape.size.max()), 1e-12)
        count = int(np.clip(areas.sum() / extent**2 * _DENSITY, _FEWEST, _MOST))
        ends = areas.cumsum()
        self._triangles = np.searchsorted(ends, (np.arange(count) + 0.5) / count * ends[-1])
        square = np.arange(count)[:, None] * _EVEN % 1
        square = np.where(square.sum(axis=1, keepdims=True) > 1, 1 - square, square)
        self._blends = np.column_stack([1 - square.sum(axis=1), square])
        self.points: Floats = np.einsum("pc,pck->pk", self._blends, corners[self._triangles])

    def colors(self, points: Ints) -> Floats:
        return self._shape.colors(self._triangles[points], self._blends[points])

    def normals(self, points: Ints) -> Floats:
        return np.asarray(self._normals[self._triangles[points]])

    @cached_property
    def thumbnail(self) -> bytes:
        """RGBA, from the south-west and above, as editors show a new scene."""
        towards = np.array([-0.62, -0.62, 0.48])
        right = np.array([1, -1, 0]) / 2**0.5
        seen = self.points @ np.array([right, np.cross(towards, right), towards]).T
        low, high = seen.min(axis=0), seen.max(axis=0)
        span = 1.02 * (high - low)[:2].max() + 1e-12
        picture = view((seen - (low + high) / 2) / span, _THUMBNAIL)
        shown = picture.points[picture.met]
        light = 0.55 + 0.45 * np.abs(self.normals(shown) @ (-0.2, -0.55, 0.8))
        pixels = np.zeros((_THUMBNAIL, _THUMBNAIL, 4))
        pixels[picture.met] = np.column_stack([self.colors(shown) * light[:, None], shown >= 0])
        return bytes((pixels.clip(0, 1).transpose(1, 0, 2)[::-1] * 255).astype(np.uint8).ravel())


@kept
def scan(shape: Shape) -> Scan:
    return Scan(shape)


class View(NamedTuple):
    """[right, up]"""

    depths: Floats
    """How near to the viewer the nearest point lies."""
    points: Ints
    """Its index, or -1."""

    @property
    def met(self) -> Bools:
        return self.points >= 0


def view(points: Floats, pixels: int = PIXELS) -> View:
    """Of the square from -0.5 to 0.5, along the third axis."""
    heed()
    u, v = (np.floor((points[:, axis] + 0.5) * pixels).astype(np.int32) for axis in (0, 1))
    chosen = np.flatnonzero((u >= 0) & (u < pixels) & (v >= 0) & (v < pixels))
    pixel, depth = u[chosen] * pixels + v[chosen], points[chosen, 2]
    depths, nearest = np.full(pixels**2, -9.0), np.full(pixels**2, -1, np.int32)
    np.maximum.at(depths, pixel, depth)
    in_front = depth == depths[pixel]
    nearest[pixel[in_front]] = chosen[in_front]
    return View(depths.reshape(pixels, pixels), nearest.reshape(pixels, pixels))


class Look(NamedTuple):
    """A view with its colours, in a frame that a piece fills."""

    met: Bools
    depths: Floats
    colors: Floats


def looks(shape: Shape, middle: Floats, size: Floats) -> list[Look]:
    """From each of the five sides of a box."""
    own = scan(shape)
    points = (own.points - middle) / np.maximum(size * 1.001, 1e-12)
    views = [view(points @ axes.T) for axes in AXES]
    colors = own.colors(np.concatenate([each.points.ravel() for each in views]))
    return [
        Look(each.met, each.depths, paint)
        for each, paint in zip(views, colors.reshape(-1, PIXELS, PIXELS, 3), strict=True)
    ]


@kept
def own_looks(shape: Shape) -> list[Look]:
    """In the box of its own bounds."""
    return looks(shape, shape.middle, shape.size)
