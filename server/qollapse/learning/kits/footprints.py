"""The cells that a piece covers, and how it must be moved to lie in them."""

import itertools
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.meshes import Shape
from qollapse.learning.kits.sections import first_faces
from qollapse.model.arrays import Floats
from qollapse.model.lattice import Offset

MOST_CELLS = 64
HOME = (0, 0, 0)

# In cells. A piece that reaches this far into the next cell covers it, and one that reaches less
# far overhangs it.
_COVERS = 0.75
_SLACK = 0.06
_PROBES = np.array(list(itertools.product(np.linspace(-0.33, 0.33, 7), repeat=2))) + 0.003


class Footprint(NamedTuple):
    cells: list[Offset]
    """None at all for a piece that is too large."""
    shift: Floats
    overhang: float
    """How far it reaches past the sides of those cells, in cells."""


def footprint(shape: Shape, cell: Cell, may_shift: bool) -> Footprint:
    shift = _shift(shape, cell) if may_shift else np.zeros(3)
    low, high = (shape.bounds + shift - cell.centre) / cell.size
    spans = [
        range(min(int(np.ceil(a + _COVERS - 0.5)), 0), max(int(b - _COVERS + 0.5), 0) + 1)
        for a, b in zip(low.clip(-99, 99), high.clip(-99, 99), strict=True)
    ]
    layers = range(1) if cell.is_flat else spans[2]
    if len(spans[0]) * len(spans[1]) * len(layers) > MOST_CELLS:
        return Footprint([], shift, 0.0)
    places = [(x, -y) for x in spans[0] for y in spans[1]]
    if cell.corners == 6 and (len(places) > 1 or (high - low)[:2].max() > 1.8):
        far = max(map(len, spans[:2])) + 1
        places = [(x, y) for x in range(-far, far + 1) for y in range(-far, far + 1)]
    if len(places) > 1:
        middles = np.array(places) @ cell.steps[:2, :2] + (cell.centre - shift)[:2]
        covered = [coverage(shape, middle, cell.size[:2]) for middle in middles]
        places = [at for at, own in zip(places, covered, strict=True) if own >= 0.4 * max(covered)]
    cells = sorted(((x, y, z) for x, y in places for z in layers), key=np.linalg.norm)
    normals = np.array([cell.normal(d) for d in range(cell.corners)]).T / cell.size[:, None]
    reach = (normals.T @ shape.corners.reshape(-1, 3).T).max(axis=1)
    ends = ((np.array(cells) @ cell.steps + cell.centre - shift) @ normals).max(axis=0) + 0.5
    return Footprint(cells[:MOST_CELLS], shift, float((reach - ends).max()))


def coverage(shape: Shape, middle: Floats, size: Floats) -> float:
    """How much of the inner part of a level box the shape hides from above."""
    return float(np.isfinite(first_faces(shape.corners, middle + _PROBES * size)[0]).mean())


def _shift(shape: Shape, cell: Cell) -> Floats:
    """What is whole cells wide is moved onto the grid, and what lies far from its origin to it."""
    low, high = (shape.bounds - cell.centre) / cell.size
    width, middle = high - low, (low + high) / 2
    if cell.corners == 6:
        astray = np.abs(middle[:2]).max() > 0.25 and width[:2].max() < 1.2
        shift = -middle * (astray and np.maximum(high, -low)[:2].max() > 0.8)
    else:
        cells = width.round()
        whole = (np.abs(width - cells) < _SLACK) & (cells > 0)
        first = np.clip(np.round(low + 0.5 - 1e-3), 1 - cells, 0) - 0.5
        shift = np.where(whole & (np.abs(first - low) > 0.2), first - low, 0)
        shift = np.where(~whole & ((low > 0.5) | (high < -0.5)), -middle, shift)
    return np.asarray(shift * cell.size * (1, 1, 0))
