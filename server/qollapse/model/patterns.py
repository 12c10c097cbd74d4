"""The overlapping model: its patterns as a table, and the windows that they must fill."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qollapse.model.arrays import OUTSIDE, Bools, Floats, Ints
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import Lattice, to_lattice
from qollapse.model.limits import require_within
from qollapse.model.rules import check_weight
from qollapse.model.tiles import Patterns
from qollapse.model.topology import Topology, size_text


@dataclass(frozen=True, eq=False)
class PatternTable:
    box: tuple[int, int, int]
    cells: Ints
    """[pattern, place in the window]"""
    weight: Floats
    ground: Bools
    seam: Bools

    def allowed_at(self, level: int) -> Bools:
        """The patterns for a window at this level: see Windows."""
        allowed = self.weight > 0
        if level >= 0:
            allowed &= ~self.seam
        if level == 0 and self.ground.any():
            allowed &= self.ground
        return allowed


@dataclass(frozen=True, eq=False)
class Windows:
    """The windows that touch a cell to fill. They are the cells of a box of their own."""

    topology: Topology
    cells: Ints
    """[window, place in it]: the content's cell, or -1 outside the region."""
    level: Ints
    """0 for a window that rests on the bottom, -1 for one that wraps past it, else 1."""


def pattern_table(patterns: Patterns, lattice: Lattice, tile_count: int) -> PatternTable:
    if lattice.name == "graph":
        raise BadInputError("patterns need a square, hex or cube lattice.")
    if len(patterns.size) != lattice.dimensions or min(patterns.size) < 1:
        raise BadInputError(
            f"the patterns need a size of {lattice.dimensions} sides, each 1 or more."
        )
    if not patterns.items:
        raise BadInputError("the list of patterns is empty.")
    require_within("patterns", len(patterns.items), "the model has")
    for number, item in enumerate(patterns.items, 1):
        with located(f"pattern {number}"):
            check_weight(item.weight)
            if len(item.cells) != math.prod(patterns.size):
                raise BadInputError(
                    f"{len(item.cells)} cells do not fill {size_text(patterns.size)}."
                )
            if min(item.cells) < 0 or max(item.cells) >= tile_count:
                raise BadInputError(f"its cells must be tile indices from 0 to {tile_count - 1}.")
    width, height, depth = (*patterns.size, 1)[:3]
    return PatternTable(
        (width, height, depth),
        np.array([item.cells for item in patterns.items], np.int32),
        np.array([item.weight for item in patterns.items], np.float64),
        np.array([item.ground for item in patterns.items], bool),
        np.array([item.seam for item in patterns.items], bool),
    )


def windows_of(table: PatternTable, topology: Topology, free: Bools) -> Windows:
    """Windows stay inside the box, except along an axis that wraps or is shorter than they are."""
    if topology.graph is not None:
        raise BadInputError("the overlapping model needs a box, not a graph.")
    require_within("table_bytes", 4 * topology.count * math.prod(table.box), "the windows need")
    image = _cell_image(topology)
    vertical = 0 if topology.lattice.dimensions == 3 else 1
    last_whole = max(image.shape[vertical] - table.box[2 - vertical], 0)
    for axis, (reach, wraps) in enumerate(zip(table.box[::-1], topology.wrap[::-1], strict=True)):
        side = image.shape[axis]
        if wraps:
            image = image.take(np.arange(side + reach - 1), axis, mode="wrap")
        elif side < reach:
            padding = [(0, reach - side if each == axis else 0) for each in range(3)]
            image = np.pad(image, padding, constant_values=OUTSIDE)
    view = sliding_window_view(image, table.box[::-1])
    shape = view.shape[:3]
    cells = view.reshape(math.prod(shape), -1)
    height = np.indices(shape, np.int32)[vertical].ravel()
    above_bottom = height if vertical == 0 else last_whole - height
    level = np.where(height > last_whole, -1, np.sign(above_bottom)).astype(np.int32)
    size = shape[::-1][: topology.lattice.dimensions]
    touching = np.ones(len(cells), bool)
    if not free.all() or topology.layout != "plain":
        touching = np.asarray(np.append(free, False)[cells].any(axis=1))
    return Windows(Topology(topology.lattice, size, touching, topology.wrap), cells, level)


def _cell_image(topology: Topology) -> Ints:
    """Cell indices as [z, y, x] in lattice coordinates."""
    cells = np.where(topology.inside, np.arange(topology.count), OUTSIDE).astype(np.int32)
    if topology.layout == "plain":
        return cells.reshape(topology.box[::-1])
    if any(topology.wrap):
        raise BadInputError("the overlapping model cannot wrap a staggered map around.")
    u, v = to_lattice(topology.lattice, topology.layout, *topology.coordinates[:2])
    width, height = int(np.ptp(u)) + 1, int(np.ptp(v)) + 1
    require_within("cells", width * height, "the staggered map spans")
    image = np.full((1, height, width), OUTSIDE, np.int32)
    image[0, v - v.min(), u - u.min()] = cells
    return image
