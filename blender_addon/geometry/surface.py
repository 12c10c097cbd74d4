"""The outer faces of voxels, with flat areas merged and no cracks between them."""

from typing import NamedTuple

import numpy as np

from ..steps import Progress, Steps, finish

EMPTY = -1


class Surface(NamedTuple):
    """Faces run anticlockwise as seen from outside. Lengths are in cells."""

    points: np.ndarray
    corners: np.ndarray  # Indices into points, face after face.
    starts: np.ndarray  # Each face's first corner.
    labels: np.ndarray  # Of each face's cell.
    uvs: np.ndarray  # For each corner. A cell's side is one unit.


# For each outward direction: its axis and sign, and the axes and signs of a viewer's right and up.
_VIEWS = (
    ((0, 1), (1, 1), (2, 1)),
    ((0, -1), (1, -1), (2, 1)),
    ((1, 1), (0, -1), (2, 1)),
    ((1, -1), (0, 1), (2, 1)),
    ((2, 1), (0, 1), (1, 1)),
    ((2, -1), (0, -1), (1, 1)),
)


def voxel_surface(labels: np.ndarray, progress: Progress) -> Steps[Surface]:
    """Labels are indexed [x, y, z]. Only faces with equal labels merge."""
    sides = []
    for view in _VIEWS:
        sides.append(_side(labels, *view))
        yield progress
    quads, face_labels = (np.concatenate(parts) for parts in zip(*sides, strict=True))
    view_of_face = np.repeat(np.arange(len(_VIEWS)), [len(quads) for quads, _ in sides])

    is_point = np.zeros(np.add(labels.shape, 1), bool)
    is_point[tuple(quads.reshape(-1, 3).T)] = True
    rim, face = _rims(quads)
    yield progress
    # A face takes in each corner of another that lies on its rim, so every edge is shared whole.
    kept = is_point[tuple(rim.T)]
    rim, face = rim[kept], face[kept]
    yield progress

    number = (np.cumsum(is_point, dtype=np.int32) - 1).reshape(is_point.shape)
    right_and_up = np.array(_VIEWS)[view_of_face[face], 1:]
    return Surface(
        points=np.argwhere(is_point),
        corners=number[tuple(rim.T)],
        starts=np.searchsorted(face, np.arange(len(quads))),
        labels=face_labels,
        uvs=np.take_along_axis(rim, right_and_up[..., 0], axis=1) * right_and_up[..., 1],
    )


def cube_surface(labels: np.ndarray) -> Surface:
    """A whole cube for each cell that is not empty, in the order of their indices."""
    one = finish(voxel_surface(np.zeros((1, 1, 1), int), Progress("")))
    cells = np.argwhere(labels != EMPTY)
    number = np.arange(len(cells))[:, None]
    views = np.repeat(np.array(_VIEWS)[:, 1:], 4, axis=0)
    return Surface(
        (cells[:, None] + one.points).reshape(-1, 3),
        (number * len(one.points) + one.corners).ravel(),
        (number * len(one.corners) + one.starts).ravel(),
        np.repeat(labels[labels != EMPTY], len(one.starts)),
        (cells[:, views[..., 0]] * views[..., 1] + one.uvs).reshape(-1, 2),
    )


def _side(
    labels: np.ndarray, outward: tuple[int, int], right: tuple[int, int], up: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """The rectangles that face one way, as [rectangle, corner, axis], and their labels."""
    axes = (outward[0], right[0], up[0])
    layers = labels.transpose(axes)
    padded = np.pad(layers, ((1, 1), (0, 0), (0, 0)), constant_values=EMPTY)
    beyond = padded[2:] if outward[1] > 0 else padded[:-2]
    layer, u0, u1, v0, v1, label = _rectangles(np.where(beyond == EMPTY, layers, EMPTY))
    if right[1] < 0:
        u0, u1 = u1, u0
    quads = np.empty((len(label), 4, 3), np.int32)
    quads[..., axes[0]] = layer[:, None] + (outward[1] > 0)
    quads[..., axes[1]] = np.stack([u0, u1, u1, u0], axis=1)
    quads[..., axes[2]] = np.stack([v0, v0, v1, v1], axis=1)
    return quads, label


def _rectangles(faces: np.ndarray) -> tuple[np.ndarray, ...]:
    """Cut each [layer, u] row into runs along v, then join equal runs of consecutive rows."""
    padded = np.pad(faces, ((0, 0), (0, 0), (1, 1)), constant_values=EMPTY)
    shown = faces != EMPTY
    layer, u, v0 = np.nonzero(shown & (faces != padded[..., :-2]))
    v1 = np.nonzero(shown & (faces != padded[..., 2:]))[2] + 1
    runs = np.stack([u, layer, v0, v1, faces[layer, u, v0]])
    runs = runs[:, np.lexsort(runs)]
    first = np.ones(runs.shape[1], bool)
    first[1:] = (np.diff(runs).T != (1, 0, 0, 0, 0)).any(axis=1)
    u0, layer, v0, v1, label = runs[:, first]
    return layer, u0, runs[0, np.roll(first, -1)] + 1, v0, v1, label


def _rims(quads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every grid point on each rectangle's rim, in order, and the rectangle it belongs to."""
    begin = quads.reshape(-1, 3)
    span = np.roll(quads, -1, axis=1).reshape(-1, 3) - begin
    length = np.abs(span).sum(axis=1)
    edge = np.repeat(np.arange(len(begin)), length)
    along = np.arange(len(edge)) - (np.cumsum(length) - length)[edge]
    return begin[edge] + np.sign(span)[edge] * along[:, None], edge // 4
