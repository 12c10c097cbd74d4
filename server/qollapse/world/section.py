"""A world's cross-section: the thinnest slice that, repeated, says what may lie where.

Shapes and positions in this package are (z, y, x), as arrays are indexed.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Bools, Floats, Ints, Words
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.lattice import AXES
from qollapse.model.limits import require_within
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.topology import Topology
from qollapse.solver.kernels.bits import packed
from qollapse.solver.relations import joined
from qollapse.world.kernels.odds import HEAVIEST, Odds, tallies_of
from qollapse.world.states import states_of

Triple = tuple[int, ...]
T = TypeVar("T", bound=np.generic)


class Section:
    """The model must bring no controls and no region of its own. `size` is (W, H[, D])."""

    def __init__(
        self,
        model: Model,
        size: Sequence[int],
        endless: Sequence[str],
        layout: str,
        controls: Controls,
    ) -> None:
        self.model, self.size, self.layout = model, size, layout
        self.endless = tuple(axis in endless for axis in AXES[::-1])
        thin = [
            1 + (axis == staggered_axis(layout)) if axis in endless else side
            for axis, side in zip(AXES, size, strict=False)
        ]
        self._problem = Problem(model, Region(thin, wrap=endless, layout=layout), controls)
        self.states = states_of(model)
        self.relations = joined(self.states.relations)
        views = [self._view(axis) for axis in range(3)]
        self.shape: Triple = tuple(count for count, _, _ in views)
        """In nodes."""
        self._nodes = [nodes for _, nodes, _ in views]
        self._places = [places for _, _, places in views]
        size_in_bytes = 16 * math.prod(self.shape) * len(self.states)
        require_within("table_bytes", size_in_bytes, "the world's cross-section needs")
        allowed, weights = self._pattern_odds() if model.patterns else self._rule_odds()
        self.start: Words = packed(allowed).reshape(*self.shape, -1)
        """[z, y, x, word]: the states that each node may take."""
        rows, zone_of = np.unique(_whole(weights), axis=0, return_inverse=True)
        option_of, rows = self.states.option_of, np.ascontiguousarray(rows)
        zones = zone_of.astype(np.int32).ravel()
        self.odds = Odds(option_of, zones, rows, tallies_of(option_of, rows))

    @cached_property
    def axes(self) -> tuple[int, ...]:
        """The endless ones."""
        return tuple(axis for axis in range(3) if self.endless[axis])

    @property
    def scales(self) -> Floats:
        """The most that the controls multiply each tile's weight by anywhere."""
        scales = self._problem.tile_scales
        return np.asarray(scales.rows[np.unique(scales.of)].max(axis=0))

    def spanning(self, sides: Sequence[int]) -> Triple:
        """The shape with these sides along the endless axes."""
        given = dict(zip(self.axes, sides, strict=True))
        return tuple(given.get(axis, side) for axis, side in enumerate(self.shape))

    def topology(self, shape: Triple, periodic: bool = False) -> Topology:
        """Of a box of nodes."""
        lattice = self.model.geometry
        wrap = tuple(periodic and each for each in self.endless[::-1])
        size = shape[::-1][: lattice.dimensions]
        return Topology(lattice, size, np.ones(math.prod(shape), bool), wrap, self.layout)

    def repeated(self, values: NDArray[T], shape: Triple) -> NDArray[T]:
        """Values for the nodes of the section, as [z, y, x, …], repeated to fill a box."""
        places = (np.arange(side) % own for side, own in zip(shape, self.shape, strict=True))
        return values[np.ix_(*places)]

    def tiles(self, states: Ints) -> Ints:
        """The cells that a box of nodes shows."""
        shown = self.states.tiles
        if shown[0].size == 1 or len(self.axes) == self.model.geometry.dimensions:
            return shown[:, 0, 0, 0].take(states)
        nodes, places = list(self._nodes), list(self._places)
        for axis in self.axes:
            nodes[axis] = np.arange(states.shape[axis], dtype=np.int32)
            places[axis] = places[axis][:1]
        return np.asarray(shown[(states[np.ix_(*nodes)], *np.ix_(*places))])

    def _view(self, axis: int) -> tuple[int, Ints, Ints]:
        """How many nodes lie along an axis, which shows each cell, and at which of its places."""
        side, window = self._problem.topology.box[2 - axis], self.states.tiles.shape[1:]
        cells = np.arange(side, dtype=np.int32)
        if self.endless[axis] or window[axis] == 1 == max(window[1:]):
            return side, cells, 0 * cells
        if self.layout != "plain" and axis > 0:
            # Windows lie aslant, so some that start beyond the end reach inside.
            margin = 2 * max(window)
            return side + 2 * margin, cells + margin, 0 * cells
        count = max(side - window[axis] + 1, 1)
        nodes = np.minimum(cells, count - 1)
        return count, nodes, cells - nodes

    def _rule_odds(self) -> tuple[Bools, Floats]:
        """Each node's states, and its tiles' weights: all their rules together."""
        table, merged = self.model.rule_table, self.model.rule_table.merged()
        rules, scales = self._problem.rule_weights, self._problem.tile_scales
        order = np.argsort(table.tile, kind="stable")
        cuts = np.searchsorted(table.tile[order], np.arange(1, table.tile_count))
        sums = np.array([list(map(math.fsum, np.split(row[order], cuts))) for row in rules.rows])
        scale = scales.rows[scales.of]
        allowed = (rules.rows[:, merged.origin] > 0)[rules.of] & (scale[:, merged.tile] > 0)
        return allowed, sums[rules.of] * scale

    def _pattern_odds(self) -> tuple[Bools, Floats]:
        """A pattern is scaled by the tile in its first place."""
        table, scales = self.model.pattern_table, self._problem.tile_scales
        assert table is not None
        allowed = np.tile(table.allowed_at(1), (*self.shape, 1))
        weights = np.tile(table.weight, (*self.shape, 1))
        if table.ground.any():
            if self.layout != "plain":
                raise BadInputError("a staggered world cannot have a ground.")
            allowed[np.s_[0] if self.model.lattice == "cube" else np.s_[:, -1]] &= table.ground
        for cell, position in enumerate(np.ndindex(*self._problem.topology.box[::-1])):
            node = tuple(nodes[c] for nodes, c in zip(self._nodes, position, strict=True))
            z, y, x = (places[c] for places, c in zip(self._places, position, strict=True))
            scale = scales.rows[scales.of[cell], self.states.tiles[:, z, y, x]]
            allowed[node] &= scale > 0
            if z == y == x == 0:
                weights[node] *= scale
        return allowed.reshape(-1, len(table.weight)), weights.reshape(-1, len(table.weight))


def staggered_axis(layout: str) -> str:
    """The axis along which odd and even lines differ, or ""."""
    return "" if layout == "plain" else "y" if layout.endswith("rows") else "x"


def _whole(weights: Floats) -> NDArray[np.int64]:
    largest = weights.max(axis=1, keepdims=True)
    shares = weights / np.where(largest > 0, largest, 1)
    return np.maximum((shares * HEAVIEST).astype(np.int64), 1)
