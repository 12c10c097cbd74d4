"""Where a plane cuts a shape, and what of a shape is seen from above."""

from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.meshes import Shape
from qollapse.model.arrays import Bools, Floats, Ints

_MOST_SEGMENTS = 4096
_MOST_FACES = 512


class Section(NamedTuple):
    """Segments in the plane's own (u, v). Arrays are [segment] or [segment, end]."""

    ends: Floats
    normals: Floats
    triangles: Ints
    blends: Floats
    """Each end as a blend of its triangle's corners."""

    def crossings(self, axis: int, lines: Floats) -> tuple[Floats, Floats]:
        """[segment, line]: the other coordinate, or NaN, and how far along the segment that is."""
        start, stop = self.ends[:, 0, :, None], self.ends[:, 1, :, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            along = (lines - start[:, axis]) / (stop[:, axis] - start[:, axis])
        along[(start[:, axis] <= lines) == (stop[:, axis] <= lines)] = np.nan
        return start[:, 1 - axis] + along * (stop[:, 1 - axis] - start[:, 1 - axis]), along

    def colors(self, shape: Shape, segments: Ints, along: Floats) -> Floats:
        start, stop = self.blends[segments, 0], self.blends[segments, 1]
        return shape.colors(self.triangles[segments], start + along[:, None] * (stop - start))


def seen_in(shape: Shape, origin: Floats, axes: Floats) -> Floats:
    """The corners along three right-handed axes, each in units of 1 / its length."""
    corners = shape.corners.reshape(-1, 3) @ axes.T - axes @ origin
    return np.asarray(corners.reshape(-1, 3, 3))


def section(corners: Floats, depth: float) -> Section:
    """The cut at which the third coordinate is `depth`."""
    beyond = corners[..., 2] > depth
    count = beyond.view(np.uint8) @ np.ones(3, np.uint8)
    triangles = np.flatnonzero(count % 3).astype(np.int32)
    beyond, cut = beyond[triangles], corners[triangles]
    lone = (beyond == (count[triangles] == 1)[:, None]).argmax(axis=1)
    others = (lone[:, None] + (1, 2)) % 3
    rows = np.arange(len(cut))[:, None]
    near = cut[rows, lone[:, None], 2]
    along = ((depth - near) / (cut[rows, others, 2] - near))[..., None]
    blends = np.eye(3)[lone][:, None] * (1 - along) + np.eye(3)[others] * along
    ends = blends @ cut[..., :2]
    longest = np.argsort(-np.abs(ends[:, 1] - ends[:, 0]).sum(axis=1))[:_MOST_SEGMENTS]
    normals = np.cross(cut[:, 1] - cut[:, 0], cut[:, 2] - cut[:, 0])
    whole = ends, normals[:, :2], triangles, blends
    return Section(*(each[longest] for each in whole))  # type: ignore[arg-type]


def first_faces(
    corners: Floats, points: Floats, between: tuple[float, float] = (-np.inf, np.inf)
) -> tuple[Floats, Bools]:
    """Looking down the third axis at each point: the nearest face's place, or -inf, and whether
    that face is seen from its back."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    facing = first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
    # The largest faces decide what a few points show.
    chosen = np.argsort(-np.abs(facing))[:_MOST_FACES]
    chosen = chosen[np.abs(facing[chosen]) > 1e-12]
    if not len(chosen):
        return np.full(len(points), -np.inf), np.zeros(len(points), bool)
    corners, facing = corners[chosen], facing[chosen]
    after, last = corners[:, [1, 2, 0], :2], corners[:, [2, 0, 1], :2]
    slopes = np.stack([after[..., 1] - last[..., 1], last[..., 0] - after[..., 0]], axis=-1)
    blends = (slopes @ points.T - (slopes * after).sum(axis=-1)[..., None]) / facing[:, None, None]
    depths = np.where(blends.min(axis=1) > -1e-9, (corners[:, None, :, 2] @ blends)[:, 0], -np.inf)
    depths[(depths < between[0]) | (depths > between[1])] = -np.inf
    nearest = (depths + 1e-7 * (facing > 0)[:, None]).argmax(axis=0)
    found = depths[nearest, np.arange(len(points))]
    return found, (facing[nearest] < 0) & np.isfinite(found)
