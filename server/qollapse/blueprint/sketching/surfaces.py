"""The terrains or sockets that a model's tiles show, and how two of them meet."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.paints import socket_name
from qollapse.model.terrains import UNSET

FAR = 10_000
"""The distance between two things that no chain joins."""

BARE = 0
"""The label of an unset place, and of a side without a socket."""


@dataclass(frozen=True, eq=False)
class Surfaces:
    """A label is an index into `names`, and -1 is none."""

    names: list[str]
    sides: Ints
    """[tile, side], clockwise from east. Up and down do not count."""
    corners: Ints
    """[tile, corner], each after the side of its number."""
    centers: Ints
    """Each tile's label in its middle, if the set has such."""
    terrains: bool
    _steps: dict[int, Ints] = field(default_factory=dict)
    _bias: dict[tuple[int, int], int] = field(default_factory=dict)

    @cached_property
    def ring(self) -> Ints:
        return np.hstack([self.sides, self.corners])

    @cached_property
    def centered(self) -> bool:
        return bool((self.centers >= 0).any())

    @cached_property
    def holds(self) -> Bools:
        """[tile, label]: whether the tile shows it anywhere."""
        holds = np.zeros((len(self.ring), len(self.names) + 1), bool)
        np.put_along_axis(holds, np.column_stack([self.ring, self.centers]), True, axis=1)
        return holds[:, :-1]

    @cached_property
    def plain(self) -> Ints:
        """The label that covers each tile, or -1."""
        return np.where(self.holds.sum(axis=1) == 1, self.holds.argmax(axis=1), -1).astype(np.int32)

    @cached_property
    def areas(self) -> Bools:
        """The labels that have a plain tile. The others are lines, such as a road or a coast."""
        return np.isin(np.arange(len(self.names)), self.plain)

    @cached_property
    def share_a_tile(self) -> Bools:
        holds = self.holds.astype(np.float32)
        sharing: Bools = holds.T @ holds > 0
        return sharing

    @cached_property
    def touch(self) -> Bools:
        """As `share_a_tile`, but an unset side may also lie against a terrain without edges."""
        touch = self.share_a_tile.copy()
        if self.terrains and self.areas[BARE]:
            grounds = self.areas & (steps_from(touch, [BARE]) == FAR)
            touch[BARE, grounds] = touch[grounds, BARE] = True
        return touch

    def steps(self, label: int) -> Ints:
        """How many transitions lead from this label to each."""
        if label not in self._steps:
            self._steps[label] = steps_from(self.touch, [label])
        return self._steps[label]

    def between(self, one: int, other: int) -> list[int]:
        """The labels on a shortest chain of transitions."""
        return chain(self.touch, self.steps(one), self.steps(other))

    def joiners(self, one: int, other: int) -> Bools:
        """What belongs at a boundary: the labels of a shortest chain, or a line such as a coast."""
        way, direct = self.steps(one) + self.steps(other), self.steps(one)[other]
        joins: Bools = (way == direct) & (direct < FAR)
        both = self.holds[self.holds[:, one] & self.holds[:, other]]
        if len(both) and not self.terrains:
            simplest = both[both.sum(axis=1) == both.sum(axis=1).min()]
            joins = simplest.any(axis=0) & ~self.areas
        joins[[one, other]] = False
        return joins

    def shown(self, own: int, other: int, commoner: bool) -> int:
        """What a cell of one label should show at a side or corner that it shares with another.

        `commoner` settles what the set leaves open: whether the sketch has more of `other`.
        """
        if own == other:
            return own if self._on_a_ring[own] else BARE
        if not self.share_a_tile[own, other]:
            step = next(iter(self.between(own, other)), own)
            return step if self.share_a_tile[own, step] else own
        if not self.areas[other]:
            return own if self._on_a_ring[own] else BARE
        if not self.areas[own]:
            return other
        if (own, other) not in self._bias:
            self._bias[own, other] = self._edge_tiles(own, other) - self._edge_tiles(other, own)
        if self._bias[own, other]:
            return other if self._bias[own, other] > 0 else own
        # The background takes a side, so that a road stays narrow. It gives up a corner, so that a
        # path of one cell's width shows at all.
        background = (self._reach[other], commoner) > (self._reach[own], False)
        return other if background == bool(self.sides.size) else own

    @cached_property
    def _on_a_ring(self) -> Bools:
        return np.isin(np.arange(len(self.names)), self.ring)

    @cached_property
    def _reach(self) -> list[int]:
        """A background is what most others lead to."""
        return [FAR, *self.share_a_tile[1:].sum(axis=1).tolist()]

    def _edge_tiles(self, inner: int, outer: int) -> int:
        """How many shapes the set has for the edge of an area of `inner`, with `outer` around."""
        found = self.holds[:, inner] & self.holds[:, outer] & (self.holds.sum(axis=1) == 2)
        if self.centered:
            found &= self.centers == inner
        if self.sides.size and self.corners.size:
            within = (self.sides == inner) & (np.roll(self.sides, -1, axis=1) == inner)
            filled = self.corners == inner
            found &= (within | ~filled).all(axis=1) & filled.any(axis=1)
        return len(np.unique(self.ring[found], axis=0))


@kept
def surfaces_of(model: Model) -> Surfaces | None:
    painted = any(tile.terrain for tile in model.tiles)
    socketed = model.lattice != "graph" and any(tile.sockets for tile in model.tiles)
    return _terrains(model) if painted else _sockets(model) if socketed else None


def steps_from(touch: Bools, start: Ints | list[int]) -> Ints:
    steps = np.full(len(touch), FAR, np.int32)
    front, count = np.array(start, np.int32), 0
    while len(front):
        steps[front] = count
        front, count = indices(touch[front].any(axis=0) & (steps == FAR)), count + 1
    return steps


def chain(touch: Bools, from_start: Ints, from_end: Ints) -> list[int]:
    """What lies between the two ends of a shortest way, in order."""
    way = from_start + from_end
    found = [int(np.argmin(np.where(from_start == 0, way, 2 * FAR)))]
    while 1 < from_end[found[-1]] < FAR:
        found.append(int(np.argmax(touch[found[-1]] & (from_end < from_end[found[-1]]))))
    return found[1:]


def _terrains(model: Model) -> Surfaces:
    names = [UNSET, *(terrain.name for terrain in model.terrains)]
    label = {name: number for number, name in enumerate(names)}
    painted = {n: tile.terrain for n, tile in enumerate(model.tiles) if tile.terrain}
    count = len(model.geometry.directions)
    tables = []
    for part in ("sides", "corners"):
        rows = {n: row for n, each in painted.items() if (row := getattr(each, part))}
        tables.append(np.full((len(model.tiles), count if rows else 0), -1, np.int32))
        for number, row in rows.items():
            tables[-1][number] = [label[name] for name in row]
    centers = np.full(len(model.tiles), -1, np.int32)
    for number, each in painted.items():
        centers[number] = label[each.center] or -1
    return Surfaces(names, tables[0], tables[1], centers, terrains=True)


def _sockets(model: Model) -> Surfaces:
    count = 6 if model.lattice == "hex" else 4
    label = {UNSET: BARE}
    columns = [
        [label.setdefault(socket_name(each), len(label)) for each in model.sockets(-side % count)]
        for side in range(count)
    ]
    sides = np.array(columns, np.int32).T
    return Surfaces(list(label), sides, sides[:, :0], np.full(len(sides), -1, np.int32), False)
