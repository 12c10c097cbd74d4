"""The order in which QWFC and HWFC place cells: the paper's sigma."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import UNPLACED, Ints, indices
from qollapse.model.errors import BadInputError, keyword, located, quote
from qollapse.model.lattice import to_lattice
from qollapse.model.problem import Problem
from qollapse.model.topology import Topology

_Keys = tuple[NDArray[np.generic], ...]
"""What to sort cells by, the least significant first."""


def _index(topology: Topology) -> _Keys:
    return topology.coordinates


def _snake(topology: Topology) -> _Keys:
    x, y, z = topology.coordinates
    height = topology.box[1]
    row = z * height + np.where(z % 2, height - 1 - y, y)
    return np.where(row % 2, -x, x), row


def _bottom_up(topology: Topology) -> _Keys:
    x, y, z = topology.coordinates
    return (x, y, z) if topology.lattice.dimensions == 3 else (x, -y)


def _top_down(topology: Topology) -> _Keys:
    x, y, z = topology.coordinates
    return x, y, -z


def _center_out(topology: Topology) -> _Keys:
    """Ring by ring, each anticlockwise from the east."""
    x, y, z = topology.coordinates
    u, v = to_lattice(topology.lattice, topology.layout, x, y)
    east, south, up = (c - c[topology.inside].mean() for c in (u, v, z))
    hexagons = topology.lattice.name == "hex"
    ring = np.abs([east, south, east + south if hexagons else up]).max(axis=0)
    return np.arctan2(-south, east).round(9) % (2 * np.pi), ring.round(9)


ORDERS: dict[str, Callable[[Topology], _Keys]] = {
    "index": _index,
    "snake": _snake,
    "bottom-up": _bottom_up,
    "top-down": _top_down,
    "center-out": _center_out,
}


def order_of(problem: Problem, order: str = "") -> Ints:
    """The region's cells in the order that a name or a list gives, or else the model."""
    order = (order or problem.model.order or "index").strip()
    if order[:1].isalpha():
        keys = ORDERS[keyword("order", order, ORDERS)](problem.topology)
        cells = np.lexsort(keys).astype(np.int32)
        return cells[problem.topology.inside[cells]]
    with located("the order"):
        cells = listed_cells(order, problem.topology)
        require_each_once(cells, problem)
    return cells


def listed_cells(text: str, topology: Topology) -> Ints:
    words = text.replace(",", " ").split()
    for word in words:
        if not word.isdecimal() or len(word) > 10:
            raise BadInputError(f"{quote(word)} is not a cell's index.")
        if int(word) >= topology.count:
            raise BadInputError(f"there is no cell {word}: the last is {topology.count - 1}.")
        if not topology.inside[int(word)]:
            raise BadInputError(f"cell {word} is left out by the region's shape.")
    return np.array([int(word) for word in words], np.int32)


def require_each_once(cells: Ints, problem: Problem) -> None:
    """Cells that hold a tile from the start may be left out."""
    times = np.bincount(cells, minlength=problem.topology.count)
    if times.max() > 1:
        raise BadInputError(f"cell {times.argmax()} is listed twice.")
    missing = indices((times == 0) & (problem.start == UNPLACED))
    if len(missing):
        raise BadInputError(f"cell {missing[0]} is missing. List every cell of the region once.")
