"""A sketch laid over a region, and how far each tile is from what it wants at each cell.

A terrain or a socket is wanted in the middle of its cell, and at each side and corner whose other
cells have it too. Where two names share a side or a corner, the set decides which shows there.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qollapse.blueprint.sketching import cornered
from qollapse.blueprint.sketching.inks import Ink, ink_of
from qollapse.blueprint.sketching.places import shares_of_the_way, surroundings
from qollapse.blueprint.sketching.surfaces import BARE, Surfaces, surfaces_of
from qollapse.model.arrays import Bools, Floats, Ints, indices
from qollapse.model.errors import BadInputError, quote
from qollapse.model.limits import require_within
from qollapse.model.memory import kept
from qollapse.model.paints import paints_of
from qollapse.model.problem import Problem
from qollapse.model.topology import Links
from qollapse.model.wishes import Sketch, SketchPart
from qollapse.model.zones import Zones

_MIDDLE = 0.5
"""The middle of a cell counts as much as all its sides and corners."""
_ANY_FAULT = 0.15
"""Added for any fault, so that a few tiles give way and the others are right."""
_NEIGHBORS_LABEL, _JOINER = 0.5, 0.15
"""Of a fault: an edge that lies a cell off is half of one, and a transition hardly any."""
_CALM = 0.05
"""Where nothing fits the sketch, plain tiles are this much cheaper than scraps of edges."""
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def stretched(problem: Problem, sketch: Sketch | None = None) -> Ints:
    """For each cell of the box an index into the sketch's names, or -1."""
    sketch, topology = sketch or problem.controls.sketch, problem.topology
    assert sketch is not None
    if sketch.at_corners:
        return cornered.commonest(cornered.corners_of(sketch, topology))
    cells, size = np.asarray(sketch.cells, np.int32), (*sketch.size, 1, 1)[:3]
    if topology.graph is None and size != topology.box:
        shares = shares_of_the_way(topology, same_plan=size[:2] == topology.box[:2])
        x, y, z = (
            np.clip(share * side, 0, side - 1).astype(np.intp)
            for share, side in zip(shares, size, strict=True)
        )
        cells = cells[x + size[0] * (y + size[1] * z)]
    return cells if topology.inside.all() else np.where(topology.inside, cells, np.int32(-1))


def mismatch(problem: Problem) -> Zones:
    """`rows[of[cell], tile]` is from 0 for what the sketch wants to 1, and 0 where it is blank."""
    laid = laid_sketch(problem)
    return Zones(laid.zone, laid.costs)


class LaidSketch:
    """Cells with the same names around them form a zone, which is worked out once."""

    def __init__(self, problem: Problem) -> None:
        sketch = problem.controls.sketch
        assert sketch is not None
        self.model, self.topology = problem.model, problem.topology
        self.surfaces = surfaces_of(self.model)
        self.cells = stretched(problem)
        names = sketch.names
        self._is_plan = tuple(sketch.size[2:]) in ((), (1,))
        self.counts = np.bincount(self.cells + 1, minlength=len(names) + 1)[1:]
        if isinstance(sketch, SketchPart) and sketch.counts is not None:
            self.counts = sketch.counts
        self.inks = self._inks(names)
        """By the sketch's indices, so that -1 is blank."""
        if self.topology.graph is not None:
            self.surfaces = None
            for number in indices(self.counts > 0).tolist():
                tiles = paints_of(self.model)[names[number]].chosen(self.model)
                self.inks[number] = Ink(-1, tiles, (~tiles).astype(np.float64))
        self._labels = np.array([ink.label for ink in self.inks], np.int32)
        self._divide(np.zeros(len(self.cells), bool))
        surfaces = self.surfaces
        if surfaces is not None and not surfaces.sides.size and not surfaces.centered:
            thin = (self.wanted != self.around[0, :, None]).all(axis=1)
            if thin.any():
                self._divide(thin[self.zone])

    def _inks(self, names: Sequence[str]) -> list[Ink]:
        blank = Ink(-1, np.zeros(len(self.model.tiles), bool), np.zeros(len(self.model.tiles)))
        used = zip(names, self.counts, strict=True)
        return [*(ink_of(self.model, name) if count else blank for name, count in used), blank]

    @cached_property
    def seams(self) -> Links:
        """The neighbours that the sketch paints differently."""
        source, target = self.topology.all_links()
        differ = self.cells[source] != self.cells[target]
        return Links(source[differ], target[differ])

    @cached_property
    def inner(self) -> Bools:
        """The sketched cells that lie three or more steps from a cell that is painted otherwise."""
        edge = np.bincount(self.seams.source, minlength=len(self.cells)) > 0
        return (self.cells >= 0) & ~self.topology.widened(edge, 1)

    def missed(self, cells: Ints) -> Bools:
        """The sketched cells that do not hold what was painted. A plan may be met at any level."""
        met = self.follows[self.zone, cells.clip(0)] & (cells >= 0)
        if self._is_plan:
            depth = self.topology.box[2]
            met = np.tile(met.reshape(depth, -1).any(axis=0), depth)
        missed: Bools = (self.cells >= 0) & ~met
        return missed

    def _divide(self, thin: Bools) -> None:
        """A `thin` cell would keep none of its corners, so it takes them all."""
        codes, key = 2 * self._labels[self.cells] + thin, 2 * (self.cells + 1) + thin
        beyond = np.append(codes, np.int32(-2))

        def around_of(cells: Ints) -> Ints:
            """A neighbour that is missing or has no label counts as the cell itself."""
            own, others = codes[cells], beyond[self._surroundings[:, cells]]
            return np.vstack([own, np.where((others < 0) | (own < 0), own, others)])

        edges = self._near_seams
        mixed = key[edges].astype(np.uint64)
        for row in around_of(edges).astype(np.uint64):
            mixed = (mixed ^ mixed >> np.uint64(29)) * _MIXER + row
        key[edges] = 2 * len(self.inks) + np.unique(mixed, return_inverse=True)[1]
        used = np.bincount(key) > 0
        zone = (np.cumsum(used) - 1)[key]
        first = np.empty(used.sum(), np.int32)
        first[zone] = np.arange(len(zone))
        width = max(len(self.model.tiles), len(self.surfaces.names) if self.surfaces else 0)
        require_within("table_bytes", 32 * len(first) * width, "following this sketch needs")
        self.zone, self.first = zone.astype(np.int32), first
        around = around_of(first)
        self.around: Ints = around >> 1
        """[slot, zone]: the cell's label, its neighbours' clockwise, then the diagonal ones'."""
        self._thin = (around & 1).astype(bool)
        self.wanted = self._wanted()
        """[zone, place]: the label wanted at each side and then each corner, or -1."""

    @cached_property
    def _surroundings(self) -> Ints:
        if self._labels.max() < 0:
            return np.zeros((0, len(self.cells)), np.int32)
        return surroundings(self.topology)

    @cached_property
    def _near_seams(self) -> Ints:
        """The cells that see another name around them, or a cell that does and so may be thin."""
        near = np.zeros(len(self.cells) + 1, bool)
        for others in self._surroundings:
            near[:-1] |= self.cells.take(others) != self.cells
        near[self._surroundings[:, np.flatnonzero(near)]] = True
        return indices(near[:-1])

    def _sharers(self) -> list[list[int]]:
        """For each side and corner, the slots of the other cells that meet there."""
        if self.surfaces is None or len(self.around) == 1:
            return []
        sides, count = self.surfaces.sides.shape[1], self.surfaces.corners.shape[1]
        corners = [[1 + n, 1 + (n + 1) % count, *[5 + n] * (count == 4)] for n in range(count)]
        return [*([1 + side] for side in range(sides)), *corners]

    def _wanted(self) -> Ints:
        own, sharers = self.around[0], self._sharers()
        if self.surfaces is None or not sharers:
            return np.full((len(own), 1), -1, np.int32)
        surfaces, span = self.surfaces, len(self.surfaces.names) + 1
        amount = np.bincount(self._labels[:-1] + 1, self.counts, span)[1:].tolist()
        pairs, pair_of = np.unique(own * span + self.around, return_inverse=True)
        shown = np.array(
            [
                surfaces.shown(a, b, (amount[b], -b) > (amount[a], -a)) if pair >= 0 else -1
                for pair in pairs.tolist()
                for a, b in [divmod(pair, span)]
            ],
            np.int32,
        )[pair_of.reshape(self.around.shape)]
        contested = (self._thin != self._thin[0]) & surfaces.share_a_tile[own, self.around]
        shown = np.where(contested, np.where(self._thin, self.around, own), shown)
        wanted = np.repeat(shown[:1], len(sharers), axis=0)
        for place, slots in enumerate(sharers):
            for slot in slots:
                wanted[place] = np.where(wanted[place] == shown[0], shown[slot], wanted[place])
        return wanted.T

    @cached_property
    def costs(self) -> Floats:
        """[zone, tile]"""
        inks = [self.inks[name] for name in self.cells[self.first].tolist()]
        costs = np.array([ink.costs for ink in inks])
        zones = indices(self.around[0] >= 0)
        if self.surfaces is not None and len(zones):
            faults = self._faults(self.surfaces, zones)
            costs[zones] += np.where(faults > 0, _ANY_FAULT + (1 - _ANY_FAULT) * faults, 0)
        return np.asarray(np.minimum(costs, 1))

    def _faults(self, surfaces: Surfaces, zones: Ints) -> Floats:
        around, rows = self.around[:, zones], np.arange(len(zones))
        joins = self.joins[zones]
        ring = np.zeros((len(zones), len(surfaces.ring)))
        for place, slots in enumerate(self._sharers()):
            cost = np.where(joins, _JOINER, 1.0)
            for slot in slots:
                there = around[slot] != around[0]
                cost[rows[there], around[slot, there]] = _NEIGHBORS_LABEL
                cost[rows[there], around[0, there]] = _NEIGHBORS_LABEL
            cost[rows, self.wanted[zones, place]] = 0
            ring += cost[:, surfaces.ring[:, place]]
        middle = np.where(self.follows[zones], 0.0, 1.0)
        middle[:, surfaces.plain >= 0] *= 1 - _CALM
        middle[surfaces.plain == around[0, :, None]] = 0
        faults: Floats = _MIDDLE * middle + (1 - _MIDDLE) * ring / surfaces.ring.shape[1]
        return faults

    @cached_property
    def joins(self) -> Bools:
        """[zone, label]: what belongs there as a transition. The last column is no label."""
        assert self.surfaces is not None
        joins = np.zeros((len(self.first), len(self.surfaces.names) + 1), bool)
        slots, zones = np.nonzero(self.around != self.around[0])
        pairs = self.around[0, zones] * joins.shape[1] + self.around[slots, zones]
        for pair in np.unique(pairs).tolist():
            joins[zones[pairs == pair], :-1] |= self.surfaces.joiners(*divmod(pair, joins.shape[1]))
        return joins

    @cached_property
    def follows(self) -> Bools:
        """[zone, tile]: whether it is what was painted, or a line such as a coast that ends it."""
        follows = np.array([self.inks[name].tiles for name in self.cells[self.first].tolist()])
        if self.surfaces is not None and not self.surfaces.terrains:
            lines = self.joins[:, :-1] & ~self.surfaces.areas
            edges = indices(lines.any(axis=1) & self.surfaces.areas[self.around[0]])
            follows[edges] |= lines[edges].astype(np.float32) @ self.surfaces.holds.T > 0
        elif self.surfaces is not None and self.surfaces.centered and (self.wanted >= 0).any():
            # An edge counts for both its terrains if the set has it with only one in the middle.
            exact = self.surfaces.holds.T[self.around[0]] & (self.around[0, :, None] > BARE)
            for wanted, shown in zip(self.wanted.T, self.surfaces.ring.T, strict=True):
                exact &= wanted[:, None] == shown
            exact &= self.surfaces.plain < 0
            follows |= exact & ~(exact & follows).any(axis=1, keepdims=True)
        return follows


class LaidCorners(LaidSketch):
    """A sketch at corners. `around` has the label of a cell, and then those of its corners."""

    def __init__(self, problem: Problem) -> None:
        sketch = problem.controls.sketch
        assert sketch is not None
        self.model, self.topology = problem.model, problem.topology
        self.surfaces, self._is_plan = surfaces_of(self.model), True
        assert self.surfaces is not None
        corners = cornered.corners_of(sketch, self.topology)
        self.cells = cornered.commonest(corners)
        self.counts = np.bincount(corners.ravel() + 1, minlength=len(sketch.names) + 1)[1:]
        self.inks = self._inks(sketch.names)
        for name, ink, count in zip(sketch.names, self.inks, self.counts, strict=False):
            if count and ink.label < 0:
                raise BadInputError(f"a corner takes a terrain, and {quote(name)} is not one.")
        labels = np.array([ink.label for ink in self.inks], np.int32)[
            np.vstack([self.cells, corners])
        ]
        key = np.ravel_multi_index(tuple(labels[1:] + 1), (len(self.surfaces.names) + 1,) * 4)
        _, first, zone = np.unique(key, return_index=True, return_inverse=True)
        require_within("table_bytes", 32 * len(first) * len(self.model.tiles), "this sketch needs")
        self.zone, self.first = zone.astype(np.int32), first.astype(np.int32)
        self.around = np.where(labels < 0, labels[0], labels)[:, first]
        self.wanted = cornered.wanted_at(labels[1:, first], self.surfaces)
        faults = cornered.faults_of(self.wanted, self.surfaces)
        self.follows = faults == 0
        self.costs = np.where(self.follows, 0, _ANY_FAULT + (1 - _ANY_FAULT) * faults)


@kept
def laid_sketch(problem: Problem) -> LaidSketch:
    assert problem.controls.sketch is not None
    kind = LaidCorners if problem.controls.sketch.at_corners else LaidSketch
    return kind(problem)
