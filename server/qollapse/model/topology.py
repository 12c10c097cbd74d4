"""A region laid on a lattice: which cells there are, and which are neighbours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import OUTSIDE, Bools, Ints, indices
from qollapse.model.errors import BadInputError, keyword, located
from qollapse.model.lattice import AXES, Lattice, Offset, from_lattice, layout_named, to_lattice
from qollapse.model.limits import require_within
from qollapse.model.region import Graph, Region
from qollapse.model.run import heed

_MOST_CELLS_LINKED = 256 * 256
"""A larger region works its links out each time, to spare memory."""


class Links(NamedTuple):
    """In one direction, `target[i]` is a neighbour of `source[i]`."""

    source: Ints
    target: Ints


@dataclass(frozen=True, eq=False)
class Topology:
    lattice: Lattice
    size: tuple[int, ...]
    """(W, H), (W, H, D), or (cells,) for a graph."""
    inside: Bools
    """For each cell of the box, whether it is part of the region."""
    wrap: tuple[bool, ...] = (False, False, False)
    layout: str = "plain"
    graph: tuple[Links, ...] | None = None
    origin: tuple[int, ...] = (0, 0, 0)
    """Where a window's first cell lies in the region that users know."""

    @property
    def box(self) -> tuple[int, int, int]:
        width, height, depth = (*self.size, 1, 1)[:3]
        return width, height, depth

    @property
    def count(self) -> int:
        """The cells of the box, those outside the region included."""
        return len(self.inside)

    @cached_property
    def cells(self) -> Ints:
        return indices(self.inside)

    @property
    def coordinates(self) -> tuple[Ints, Ints, Ints]:
        """x, y and z of every cell of the box."""
        z, y, x = np.indices(self.box[::-1], np.int32).reshape(3, -1)
        return x, y, z

    def heights(self) -> NDArray[np.float32]:
        """Of each cell of the box, from 0 to 1: along z where that has an extent, else along y."""
        axis = 2 if self.box[2] > 1 else 1
        return ((self.coordinates[axis] + 0.5) / self.box[axis]).astype(np.float32)

    def position(self, cell: int) -> tuple[int, ...]:
        own = reversed(np.unravel_index(cell, self.size[::-1]))
        return tuple(int(c) + first for c, first in zip(own, self.origin, strict=False))

    def place(self, cell: int) -> str:
        """A cell as messages name it."""
        return f"cell {cell}" if self.graph is not None else str(self.position(cell))

    def cell_at(self, position: Sequence[int]) -> int:
        """The index of a cell of the region. Negative coordinates count from the far end."""
        shown = f"({', '.join(map(str, position))})"
        if len(position) != len(self.size):
            raise BadInputError(f"{shown} needs {len(self.size)} coordinates in this region.")
        if any(not -side <= c < side for c, side in zip(position, self.size, strict=True)):
            raise BadInputError(f"{shown} lies outside the {size_text(self.size)} region.")
        cell = int(np.ravel_multi_index(tuple(position)[::-1], self.size[::-1], mode="wrap"))
        if not self.inside[cell]:
            raise BadInputError(f"{shown} is left out by the region's shape.")
        return cell

    def within(self, x: Sequence[int], y: Sequence[int], z: Sequence[int]) -> Ints:
        """The cells in inclusive ranges, whose negative numbers count from the far end."""
        chosen = np.zeros(self.box[::-1], bool)
        spans = [_span(*pair) for pair in zip((x, y, z), self.box, strict=True)]
        chosen[spans[2], spans[1], spans[0]] = True
        return indices(chosen.ravel() & self.inside)

    @cached_property
    def steps(self) -> Ints:
        """Each cell's neighbour as [direction, cell], or -1. Not for graphs."""
        heed()
        if self.layout != "plain":
            return np.stack([self._staggered(offset) for offset in self.lattice.offsets])
        width, height, depth = self.box
        padded = np.full((depth + 2, height + 2, width + 2), OUTSIDE, np.int32)
        numbers = np.where(self.inside, np.arange(self.count, dtype=np.int32), np.int32(OUTSIDE))
        padded[1:-1, 1:-1, 1:-1] = numbers.reshape(depth, height, width)
        for axis in np.flatnonzero(self.wrap):
            padded.swapaxes(0, 2 - axis)[[0, -1]] = padded.swapaxes(0, 2 - axis)[[-2, 1]]
        steps = np.array(
            [
                padded[1 + z :, 1 + y :, 1 + x :][:depth, :height, :width]
                for x, y, z in self.lattice.offsets
            ]
        ).reshape(-1, self.count)
        steps[:, ~self.inside] = OUTSIDE
        return steps

    def links(self, direction: int) -> Links:
        if self.graph is not None:
            return self.graph[direction]
        if direction in self._links:
            return self._links[direction]
        heed()
        source = indices(self.steps[direction] >= 0)
        links = Links(source, self.steps[direction][source])
        if self.count <= _MOST_CELLS_LINKED:
            self._links[direction] = links
        return links

    def all_links(self) -> Links:
        """Those of each direction in turn."""
        links = map(self.links, range(len(self.lattice.directions)))
        return Links(*(np.concatenate(ends) for ends in zip(*links, strict=True)))

    @cached_property
    def _links(self) -> dict[int, Links]:
        return {}

    def widened(self, chosen: Bools, steps: int) -> Bools:
        """The chosen cells, and those within some steps of them."""
        chosen, newest = chosen.copy(), indices(chosen)
        for _ in range(steps):
            if self.graph is None:
                reached = self.steps[:, newest].ravel()
            else:
                reached = np.concatenate([source[chosen[target]] for source, target in self.graph])
            before = chosen.copy()
            chosen[reached[reached >= 0]] = True
            newest = indices(chosen & ~before)
        return chosen

    def cropped(self, wanted: Bools, margin: int) -> tuple["Topology", Ints]:
        """The least box around some cells, and the cell of this box for each of its own."""
        spans, shaped = [], wanted.reshape(self.box[::-1])
        for axis, side in enumerate(self.box):
            used = np.flatnonzero(shaped.any(axis=tuple({0, 1, 2} - {2 - axis})))
            low, high = max(used[0] - margin, 0) // 2 * 2, min(used[-1] + margin + 1, side)
            spans.append(slice(0, side) if self.wrap[axis] else slice(low, high))
        z, y, x = np.ix_(*(np.arange(s.start, s.stop, dtype=np.int32) for s in spans[::-1]))
        cells = x + self.box[0] * (y + self.box[1] * z)
        size = cells.shape[::-1][: len(self.size)]
        return replace(self, size=size, inside=self.inside[cells.ravel()]), cells.ravel()

    def _staggered(self, offset: Offset) -> Ints:
        x, y, z = self.coordinates
        u, v = to_lattice(self.lattice, self.layout, x, y)
        x, y = from_lattice(self.lattice, self.layout, u + offset[0], v + offset[1])
        cell = np.zeros(self.count, np.int32)
        exists = self.inside.copy()
        for c, side, wraps in zip(
            (z + offset[2], y, x), self.box[::-1], self.wrap[::-1], strict=True
        ):
            if wraps:
                c %= side
            else:
                exists &= (c >= 0) & (c < side)
            cell = cell * side + c
        exists &= self.inside.take(cell, mode="clip")
        return np.where(exists, cell, np.int32(OUTSIDE))


def size_text(size: Sequence[int]) -> str:
    return "×".join(map(str, size))


def topology_of(region: Region, lattice: Lattice) -> Topology:
    if sum([len(region.size) > 0, region.radius is not None, region.graph is not None]) > 1:
        raise BadInputError("a region is a size, a radius or a graph: give only one.")
    if region.graph is not None:
        if len(region.mask) or region.wrap or region.periodic or region.layout:
            raise BadInputError("a graph has no mask, wrapping or layout: its edges say it all.")
        return _graph(region.graph, lattice)
    if lattice.name == "graph":
        raise BadInputError('a model on a graph lattice needs a region with a "graph".')
    size = _size(region, lattice)
    layout = layout_named(region.layout if region.radius is None else "", lattice)
    return Topology(lattice, size, _inside(region, size), _wrap(region, size, layout), layout)


def _size(region: Region, lattice: Lattice) -> tuple[int, ...]:
    size = tuple(int(side) for side in region.size)
    if region.radius is not None:
        if lattice.name != "hex":
            raise BadInputError(f"a radius needs a hex lattice, and this one is {lattice.name}.")
        if region.radius < 0:
            raise BadInputError(f"the radius must be 0 or more, not {region.radius}.")
        size = (2 * region.radius + 1,) * 2
    if lattice.dimensions == 2 and size[2:] == (1,):
        size = size[:2]
    if len(size) != lattice.dimensions:
        example = size_text([16, 16, 8][: lattice.dimensions])
        given = f", not {size_text(size)}" if size else ""
        raise BadInputError(f"a {lattice.name} lattice needs a size such as {example}{given}.")
    if min(size) < 1:
        raise BadInputError(f"the size is {size_text(size)}, but every side must be at least 1.")
    require_within("cells", math.prod(size), f"a size of {size_text(size)} has")
    return size


def _inside(region: Region, size: tuple[int, ...]) -> Bools:
    inside = np.ones(math.prod(size), bool)
    if len(region.mask):
        if len(region.mask) != len(inside):
            raise BadInputError(
                f"the mask has {len(region.mask)} entries, "
                f"but a size of {size_text(size)} has {len(inside)} cells."
            )
        inside = np.array(region.mask, bool)
    if region.radius is not None:
        inside &= abs(np.indices(size).sum(axis=0).ravel() - 2 * region.radius) <= region.radius
    if not inside.any():
        raise BadInputError("the mask leaves no cell to fill.")
    return inside


def _wrap(region: Region, size: tuple[int, ...], layout: str) -> tuple[bool, ...]:
    axes = AXES[: len(size)]
    wrapped = axes if region.periodic else [keyword("axis", axis, axes) for axis in region.wrap]
    if wrapped and region.radius is not None:
        raise BadInputError("a hexagon cannot wrap around: give a size in place of the radius.")
    staggered = "y" if layout.endswith("rows") else "x"
    if layout != "plain" and staggered in wrapped and size[AXES.index(staggered)] % 2:
        raise BadInputError(
            f"a map with {layout} wraps along {staggered} only if that side is even."
        )
    return tuple(axis in wrapped for axis in AXES)


def _graph(graph: Graph, lattice: Lattice) -> Topology:
    if graph.cells < 1:
        raise BadInputError("a graph needs at least 1 cell.")
    require_within("cells", graph.cells, "the graph has")
    pairs: list[set[tuple[int, int]]] = [set() for _ in lattice.directions]
    for number, edge in enumerate(graph.edges, 1):
        with located(f"edge {number}"):
            if not (0 <= edge.from_ < graph.cells and 0 <= edge.to < graph.cells):
                raise BadInputError(f"the graph's cells are 0 to {graph.cells - 1}.")
            pairs[lattice.direction(edge.direction)].add((edge.from_, edge.to))
    links = [Links(*np.array(sorted(each), np.int32).reshape(-1, 2).T.copy()) for each in pairs]
    return Topology(lattice, (graph.cells,), np.ones(graph.cells, bool), graph=tuple(links))


def check_ranges(*ranges: Sequence[int]) -> None:
    for axis, bounds in zip(AXES, ranges, strict=True):
        if len(bounds) > 2:
            raise BadInputError(f'"{axis}" must be [first, last], not {len(bounds)} numbers.')
        if len(bounds) == 2 and bounds[0] > bounds[1] and (bounds[0] < 0) == (bounds[1] < 0):
            raise BadInputError(f'"{axis}" runs backwards, from {bounds[0]} to {bounds[1]}.')


def _span(bounds: Sequence[int], side: int) -> slice:
    if not bounds:
        return slice(None)
    first, last = (c + side if c < 0 else c for c in (bounds[0], bounds[-1]))
    return slice(max(first, 0), max(last + 1, 0))
