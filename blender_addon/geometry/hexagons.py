"""The outer faces of one layer of hexagonal prisms, one unit from flat side to flat side."""

import numpy as np

from .surface import EMPTY, Surface

# Corners lie on a grid of half widths by quarter heights, anticlockwise from the lower right.
_CORNERS = np.array([(1, -1), (1, 1), (0, 2), (-1, 1), (-1, -1), (0, -2)])
_UNIT = np.array([0.5, 3**0.5 / 6, 1])
# The neighbour beyond the edge that starts at each corner. Here y runs north.
_NEIGHBORS = ((1, 0), (1, 1), (0, 1), (-1, 0), (-1, -1), (0, -1))


def hexagon_surface(labels: np.ndarray) -> Surface:
    """Labels are axial, and indexed [x, y, 0] with y running north."""
    flat = labels[..., 0]
    x, y = np.nonzero(flat != EMPTY)
    centres = np.stack([2 * x + flat.shape[1] - y, 3 * y + 2], axis=1)
    bottom = np.pad(centres[:, None] + _CORNERS, ((0, 0), (0, 0), (0, 1)))
    top = bottom + np.array([0, 0, 1])
    faces, face_labels = [top, bottom[:, ::-1]], [flat[x, y]] * 2
    cap = _CORNERS * _UNIT[:2] * 3**0.5 / 2 + 0.5
    uvs = [np.tile(cap, (len(x), 1)), np.tile(cap[::-1], (len(x), 1))]
    padded = np.pad(flat, 1, constant_values=EMPTY)
    for a, (dx, dy) in enumerate(_NEIGHBORS):
        b = (a + 1) % 6
        shown = padded[x + 1 + dx, y + 1 + dy] == EMPTY
        faces.append(np.stack([bottom[:, a], bottom[:, b], top[:, b], top[:, a]], axis=1)[shown])
        face_labels.append(flat[x, y][shown])
        uvs.append(np.tile([(0, 0), (1, 0), (1, 1), (0, 1)], (shown.sum(), 1)))
    rims = np.concatenate([each.reshape(-1, 3) for each in faces])
    points, corners = np.unique(rims, axis=0, return_inverse=True)
    sides = np.repeat([each.shape[1] for each in faces], [len(each) for each in faces])
    return Surface(
        points * _UNIT,
        corners.ravel(),
        np.cumsum(sides) - sides,
        np.concatenate(face_labels),
        np.concatenate(uvs),
    )
