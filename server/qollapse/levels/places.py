"""Cells as coordinates, and the cells that an entity covers."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from qollapse.model.areas import areas, largest
from qollapse.model.arrays import Bools, Ints
from qollapse.model.entities import Entity
from qollapse.model.topology import Topology

_OVERHANG = 0.3
"""A box may reach this far into a cell without covering it, as sprites do."""


def points(topology: Topology, cells: Sequence[int] | Ints | int) -> Ints:
    """[..., (x, y, z)]"""
    width, height, _ = topology.box
    if isinstance(cells, int):
        return np.array(
            [cells % width, cells // width % height, cells // (width * height)], np.int32
        )
    rest, x = np.divmod(np.asarray(cells, np.int32), width)
    return np.stack([x, rest % height, rest // height], axis=-1)


def cells_at(topology: Topology, at: Ints) -> Ints:
    """The inverse of `points`, with -1 outside the region."""
    width, height, _ = topology.box
    within = ((at >= 0) & (at < topology.box)).all(axis=-1)
    cells = np.where(within, at @ [1, width, width * height], 0)
    return np.where(within & topology.inside[cells], cells, -1).astype(np.int32)


def apart(topology: Topology, cells: Ints | slice, other: int) -> Ints:
    """Along the axes, whatever lies between."""
    sides = zip(topology.box, points(topology, other), strict=True)
    x, y, z = (abs(np.arange(side) - at) for side, at in sides)
    return np.asarray((z[:, None, None] + y[:, None] + x).ravel()[cells])


def marked(topology: Topology, cells: Sequence[int] | Ints) -> Bools:
    chosen = np.zeros(topology.count + 1, bool)
    chosen[np.asarray(cells, np.intp)] = True
    return chosen[:-1]


def largest_piece(topology: Topology, chosen: Bools) -> Bools:
    ends = np.stack(topology.all_links())
    return largest(areas(len(chosen), ends[:, chosen[ends].all(axis=0)]), chosen)


def box_of(entity: Entity, topology: Topology) -> tuple[Ints, Ints]:
    """The least and the greatest point that it covers in the region's box."""
    low, high = np.zeros((2, 3), np.int32)
    sides = zip(entity.at, (*entity.size, 0, 0, 0), topology.size, strict=False)
    for axis, (start, size, most) in enumerate(sides):
        slack = min(_OVERHANG, size / 2)
        low[axis] = min(max(math.floor(start + slack), 0), most - 1)
        high[axis] = min(max(math.ceil(start + size - slack) - 1, low[axis]), most - 1)
    if entity.cell is None:
        return low, high
    own = points(topology, entity.cell)
    return (np.minimum(low, own), np.maximum(high, own)) if entity.at else (own, own)


def spanned(low: Ints, high: Ints) -> Ints:
    """Every point of a box."""
    return np.asarray(np.indices(tuple(high - low + 1), np.int32).reshape(3, -1).T + low)


def footprint(entity: Entity, topology: Topology) -> Ints:
    cells = cells_at(topology, spanned(*box_of(entity, topology)))
    return cells[cells >= 0]


def contact(entity: Entity, topology: Topology, clear: Bools) -> Bools:
    """The cells in which it is touched: its own, or those beside it if it is all in a wall."""
    own = marked(topology, footprint(entity, topology))
    return own if clear[own].any() else topology.widened(own, 1)


def legs(entity: Entity) -> list[Ints]:
    """For each stop of its path, the steps in whole cells on the way there from the last."""
    axes = max(len(entity.at), 1)
    stops = np.zeros((len(entity.path) // axes + 1, 3))
    stops[1:, :axes] = np.reshape(entity.path[: (len(stops) - 1) * axes], (-1, axes))
    # A path far longer than a level is only sampled.
    return [
        np.linspace(start, end, min(int(abs(end - start).max()), 256) + 2).round().astype(np.int32)
        for start, end in itertools.pairwise(stops)
    ]


def swept(entity: Entity, topology: Topology) -> Ints:
    """The cells that it covers somewhere on its path."""
    steps = np.unique(np.vstack([np.zeros((1, 3), np.int32), *legs(entity)]), axis=0)
    cells = cells_at(topology, spanned(*box_of(entity, topology)) + steps[:, None])
    return np.unique(cells[cells >= 0])
