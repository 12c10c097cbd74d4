"""A sketch whose entries are the corners of cells, so that each cell's tile is all but given."""

import numpy as np

from qollapse.blueprint.sketching.surfaces import Surfaces
from qollapse.model.arrays import Floats, Ints
from qollapse.model.topology import Topology
from qollapse.model.wishes import Sketch

_STEPS = ((1, 1), (0, 1), (0, 0), (1, 0))
"""From a cell to its corners, clockwise from the one at the end of its east side."""


def corners_of(sketch: Sketch, topology: Topology) -> Ints:
    """[corner, cell]: an index into the sketch's names, or -1. It is stretched if need be."""
    width, height = sketch.size[:2]
    grid = np.asarray(sketch.cells, np.int32).reshape(height, width)
    (x, y, _), (across, down, _) = topology.coordinates, topology.box
    found = [
        grid[
            (2 * (y + dy) + 1) * height // (2 * down + 2),
            (2 * (x + dx) + 1) * width // (2 * across + 2),
        ]
        for dx, dy in _STEPS
    ]
    return np.where(topology.inside, found, np.int32(-1))


def commonest(corners: Ints) -> Ints:
    """For each cell the name that most of its painted corners have."""
    votes = (corners[:, None] == corners).sum(axis=0) * (corners >= 0)
    return np.take_along_axis(corners, votes.argmax(axis=0)[None], axis=0).ravel()


def wanted_at(corners: Ints, surfaces: Surfaces) -> Ints:
    """[zone, place], from labels at [corner, zone]. A side is as its two ends, if they agree."""
    sides = np.where(corners == np.roll(corners, 1, axis=0), corners, -1)
    return np.vstack([sides[: surfaces.sides.shape[1]], corners]).T


def faults_of(wanted: Ints, surfaces: Surfaces) -> Floats:
    """[zone, tile]: the share of places that show something else than is wanted."""
    faults = np.zeros((len(wanted), len(surfaces.ring)))
    for label, shown in zip(wanted.T, surfaces.ring.T, strict=True):
        faults += (label[:, None] >= 0) & (label[:, None] != shown)
    faults /= surfaces.ring.shape[1]
    return faults
