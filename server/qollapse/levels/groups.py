"""Entities that move together, and how well a place suits them.

Costs come in tiers, so that one sum ranks them. Endless worlds repeat them: whole numbers only.
"""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qollapse.levels.places import box_of, cells_at, legs, points, spanned
from qollapse.levels.states import States
from qollapse.model.arrays import Bools, Ints
from qollapse.model.memory import kept
from qollapse.model.run import heed
from qollapse.model.terms import Need
from qollapse.model.topology import Topology

Costs = NDArray[np.int64]

FAIR = 2**10
"""From here on a path is cut short, or a tile's neighbours must change."""
POOR = 2**18
"""It lacks what it stands on, hangs from or closes."""
BAD = 2**26
"""It is stuck in a wall."""
NEVER = 2**40

SMALL = 12
"""In cells. A larger entity is a zone, which may lie across walls and other entities."""
_UNLIKE, _OTHER_TILE = 5, 1
_MOST_CELLS = 96
_DROP = 6
"""A floor that lies further below has nothing to do with an entity."""


@dataclass(frozen=True, eq=False)
class Group:
    members: tuple[int, ...]
    """Indices of the reading's things."""
    origin: Ints
    """Where the first one stands in its sample. The offsets are measured from there."""
    offsets: Ints
    costs: Costs
    """[offset, state]. The last two are for no tile, and for beyond the region."""
    feet: tuple[Ints, ...]
    """The offsets that each member covers."""
    closes: bool
    """Whether it has walls on two opposite sides, as a door does."""


def misfit(group: Group, topology: Topology, cells: Ints) -> Costs:
    """For each cell, what it costs to have the group's origin there."""
    total = np.zeros(topology.box[::-1], np.int64)
    for costs, there in zip(group.costs, _shifted(topology, cells, group.offsets, -1), strict=True):
        total += costs.take(there)
    if topology.layout != "plain":
        # Every other row or column of a staggered map lies differently.
        axis = int(topology.layout.endswith("rows"))
        odd = (topology.coordinates[axis] - group.origin[axis]) % 2
        total += (odd * np.int64(NEVER) * (len(group.members) > 1)).reshape(total.shape)
    return np.where(topology.inside, total.ravel(), NEVER)


def hitting(offsets: Ints, topology: Topology, chosen: Bools) -> Bools:
    """The origins at which one of the offsets lies on a chosen cell."""
    some = offsets[:: len(offsets) // _MOST_CELLS + 1]
    return np.asarray(np.any([*_shifted(topology, chosen, some, False)], axis=0)).ravel()


def needs_at(group: Group, topology: Topology, cell: int) -> list[Need]:
    """What the cells must hold so that the group stands well there."""
    cells = cells_at(topology, points(topology, cell) + group.offsets)
    fits = group.costs[:, :-2] < POOR
    return [
        Need([c], f) for c, f in zip(cells.tolist(), fits, strict=True) if c >= 0 and not f.all()
    ]


def _shifted(
    topology: Topology, values: np.ndarray, offsets: Ints, beyond: int
) -> Iterator[np.ndarray]:
    """For each offset, [z, y, x]: the value that lies there from each cell."""
    box, steps = topology.box[::-1], offsets.clip(np.negative(topology.box), topology.box)[:, ::-1]
    rim = abs(steps).max(axis=0)
    image = np.full(box + 2 * rim, beyond, values.dtype)
    image[*map(slice, rim, rim + box)] = values.reshape(box)
    for z, y, x in (steps + rim).tolist():
        yield image[z : z + box[0], y : y + box[1], x : x + box[2]]


@kept
def group_of(states: States, members: tuple[int, ...]) -> Group:
    heed()
    shapes = _shapes(states)
    first = states.reading.things[members[0]]
    origin = np.zeros(3, np.int32)
    if first.cell is not None:
        origin = points(states.reading.examples[first.sample].topology, first.cell)
    costs: dict[tuple[int, ...], Costs] = {}
    for member in members:
        for point, row in shapes.costs(member):
            offset = tuple((point - origin).tolist())
            costs[offset] = np.maximum(costs.get(offset, row), row)
    feet = tuple(spanned(*shapes.boxes[member]) - origin for member in members)
    closes = any(shapes.closing(member) is not None for member in members)
    offsets = np.array(list(costs), np.int32)
    return Group(members, origin, offsets, np.array(list(costs.values())), feet, closes)


@kept
def _shapes(states: States) -> "_Shapes":
    return _Shapes(states)


class _Shapes:
    """What lies in and around each thing in its sample, and which of that it depends on."""

    def __init__(self, states: States) -> None:
        self._states, self._reading = states, states.reading
        self._things = states.reading.things
        footing = states.footing
        # The two entries past the states are for no tile, and for beyond the region.
        self._clear, self._floor = (
            np.append(m, [False] * 2) for m in (footing.clear, footing.floor)
        )
        nature = footing.clear + 2 * footing.floor + 4 * footing.ladder
        self._nature = np.append(nature, [-1, -1])
        alike = np.array(states.origin.learned.alike if states.origin.learned else (), np.int32)
        self._look = np.append(alike[states.tile_of] if len(alike) else states.tile_of, [-1, -1])
        self._rarity = np.append(states.toll, [0, 0])
        self._play = np.append(states.play, [False] * 2)
        self._axes = states.origin.geometry.dimensions
        self._falls = bool(states.reading.play.jump) or self._axes == 3
        self._down = (2, -1) if self._axes == 3 else (1, 1)
        nowhere = np.zeros(3, np.int32)
        self.boxes = [
            box_of(thing, self._topology(number)) if thing.at else (nowhere, nowhere)
            for number, thing in enumerate(self._things)
        ]

    def costs(self, number: int) -> list[tuple[Ints, Costs]]:
        """For points of its sample, what each state would cost there."""
        thing, (low, high) = self._things[number], self.boxes[number]
        found = self._as_a_tile(number) if number >= self._reading.entity_count else []
        if (axis := self.closing(number)) is not None:
            for side in itertools.product(range(self._axes), (-1, 1)):
                slab = self._slab(number, *side)
                if side[0] == axis:
                    found += [(point, POOR * self._clear) for point in slab]
                else:
                    open_ = self._clear[self._drawn(number, slab)] | (thing.cell is None)
                    found += [(point, POOR * ~self._clear) for point in slab[open_]]
        if thing.cell is None:
            return [*found, (low, BAD * ~self._play)]
        rim = (np.arange(3) < self._axes).astype(np.int32)
        around = spanned(low - rim, high + rim)
        around = np.vstack([around[:: len(around) // _MOST_CELLS + 1], self._drop(number)])
        for point, state in zip(around, self._drawn(number, around), strict=True):
            unlike = _UNLIKE * (self._nature != self._nature[state])
            telling = _OTHER_TILE + 2 * self._rarity[state] * (len(around) <= 4 * SMALL)
            found.append((point, unlike + telling * (self._look != self._look[state])))
        return [*found, *self._inside(number), *self._held(number), *self._along_path(number)]

    def closing(self, number: int) -> int | None:
        """The axis along which it has a wall on both sides, if its kind does or it is a lock."""
        thing, play = self._things[number], self._reading.play
        axes = [a for a in range(self._axes) if {(a, -1), (a, 1)} <= self._walls[number]]
        if any(number in self._reading.named(each.lock) for each in play.keys):
            low, high = self.boxes[number]
            return [*axes, 1 if play.jump else int((high - low)[:2].argmax())][0]
        return axes[0] if axes and self._usual[thing.kind, None] else None

    def _inside(self, number: int) -> list[tuple[Ints, Costs]]:
        """It stays as much in the open, or in the wall, as it is."""
        thing, at = self._things[number], spanned(*self.boxes[number])
        own = points(self._topology(number), thing.cell or 0)
        state = self._drawn(number, own)
        beyond = BAD * (self._nature < 0)
        found = [(corner, beyond) for corner in self.boxes[number]]
        if len(at) > SMALL and not self._reading.natures[number]:
            at = own[None]
        drawn = self._drawn(number, at)
        for point, each in zip(at, drawn, strict=True):
            if self._clear[each] or not self._clear[drawn].any():
                unlike = FAIR * (self._nature != self._nature[each])
                found.append((point, unlike + BAD * (self._clear != self._clear[each])))
        if not self._clear[drawn].any():
            # What is set into a wall faces the same way.
            sides = itertools.product(range(self._axes), (-1, 1))
            around = np.vstack([self._slab(number, *side) for side in sides])
            facing = around[self._play[self._drawn(number, around)]][:1]
            found += [(point, POOR * ~self._clear) for point in facing]
        is_tile = number >= self._reading.entity_count
        if not is_tile and (self._marks_tile(number) or not self._reading.play.solid):
            found.append((own, POOR * (self._look != self._look[state])))
        return found

    def _held(self, number: int) -> list[tuple[Ints, Costs]]:
        """What it stands on or hangs from, and the edge of the level that it leads over."""
        found: list[tuple[Ints, Costs]] = []
        if not self._play[self._drawn(number, spanned(*self.boxes[number]))].any():
            return found
        for side in itertools.product(range(self._axes), (-1, 1)):
            slab = self._slab(number, *side)
            drawn = self._drawn(number, slab)
            if len(slab) > SMALL:
                continue
            if self._falls and side == self._down:
                found += [(point, POOR * ~self._floor) for point in slab[self._floor[drawn]]]
            if (drawn < 0).all():
                found += [(point, POOR * (self._nature >= 0)) for point in slab]
            elif side in self._walls[number] and self._usual[self._things[number].kind, side]:
                found += [(point, POOR * self._clear) for point in slab]
        return found

    def _along_path(self, number: int) -> list[tuple[Ints, Costs]]:
        """A patrol keeps its room, and its floor."""
        thing = self._things[number]
        if not thing.path:
            return []
        own = points(self._topology(number), thing.cell or 0)
        at = own + np.unique(np.vstack(legs(thing)), axis=0)[:_MOST_CELLS]
        at = at[self._clear[self._drawn(number, at)]]
        below = at + np.eye(3, dtype=np.int32)[self._down[0]] * self._down[1]
        below = below[self._floor[self._drawn(number, below)] & self._falls]
        return [(p, FAIR * ~self._clear) for p in at] + [(p, FAIR * ~self._floor) for p in below]

    def _as_a_tile(self, number: int) -> list[tuple[Ints, Costs]]:
        """Its neighbours are such as the rules allow it."""
        model, thing = self._states.model, self._things[number]
        if model.patterns is not None or model.lattice == "graph":
            return []
        table = model.rule_table
        allowed = np.asarray(table.allowed[model.tile_set([thing.kind])[table.tile]].any(axis=0))
        return [
            (self.boxes[number][0] + offset, FAIR * np.append(~tiles, [False] * 2))
            for offset, tiles in zip(model.geometry.offsets, allowed, strict=True)
        ]

    def _drop(self, number: int) -> Ints:
        """The points beneath it, down to the floor."""
        own = points(self._topology(number), self._things[number].cell or 0)
        depths = np.arange(1, _DROP + 1, dtype=np.int32) * self._down[1]
        at = own + np.outer(depths, np.arange(3) == self._down[0])
        airy = np.append(self._clear[self._drawn(number, at)], False)
        return np.asarray(at[: (airy.argmin() + 1) * self._falls])

    def _marks_tile(self, number: int) -> bool:
        """Whether its tile seldom comes without its kind, as a door's doesn't without its warp."""
        thing = self._things[number]
        state = self._states.grids[thing.sample][thing.cell]
        return bool(3 * self._on[thing.kind, int(state)] >= self._states.counts[state])

    @cached_property
    def _on(self) -> Counter[tuple[str, int]]:
        return Counter(
            (thing.kind, int(self._states.grids[thing.sample][thing.cell]))
            for thing in self._things
            if thing.cell is not None
        )

    @cached_property
    def _walls(self) -> list[set[tuple[int, int]]]:
        """For each thing in the open, the sides that are all wall."""
        found = []
        for number in range(len(self._things)):
            heed()
            sides = list(itertools.product(range(self._axes), (-1, 1)))
            if not self._play[self._drawn(number, spanned(*self.boxes[number]))].any():
                sides = []
            drawn = [self._drawn(number, self._slab(number, *side)) for side in sides]
            found.append({s for s, d in zip(sides, drawn, strict=True) if not self._clear[d].any()})
        return found

    @cached_property
    def _usual(self) -> dict[tuple[str, tuple[int, int] | None], bool]:
        """Whether three of a kind's four have a wall on a side, or else on two opposite sides."""
        counts: Counter[tuple[str, tuple[int, int] | None]] = Counter()
        for thing, walls in zip(self._things, self._walls, strict=True):
            counts.update((thing.kind, side) for side in walls)
            counts[thing.kind, None] += any((axis, -sign) in walls for axis, sign in walls)
        kinds = Counter(thing.kind for thing in self._things)
        return {key: 4 * count >= 3 * kinds[key[0]] for key, count in counts.items()}

    def _slab(self, number: int, axis: int, sign: int) -> Ints:
        """The points just outside one side of its box."""
        low, high = (corner.copy() for corner in self.boxes[number])
        low[axis] = high[axis] = high[axis] + 1 if sign > 0 else low[axis] - 1
        return spanned(low, high)

    def _drawn(self, number: int, at: Ints) -> Ints:
        """The states at points of its sample, and -1 beyond that."""
        if self._things[number].cell is None:
            return np.full(at.shape[:-1], -1, np.int32)
        cells = cells_at(self._topology(number), at)
        return np.where(cells >= 0, self._states.grids[self._things[number].sample][cells], -1)

    def _topology(self, number: int) -> Topology:
        return self._reading.examples[self._things[number].sample].topology
