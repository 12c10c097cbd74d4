"""The places of one content's entities: which are free, and which suits a group best."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.levels import words
from qollapse.levels.cast import Cast, Members
from qollapse.levels.groups import BAD, NEVER, POOR, SMALL, Costs, Group, group_of, hitting, misfit
from qollapse.levels.places import cells_at, footprint, legs, marked, points
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.setting import holding
from qollapse.model.entities import Entity
from qollapse.model.problem import Problem

_LUCK = 6
"""About what one unlike cell around an entity costs, so the best place doesn't always win."""
_CROWD = 12
"""For each of its kind nearby: about what a missing floor costs, so they spread but stay put."""
_STAYING = BAD // 8
"""Off the cost of the place that a copy had before a stroke: more than any pull."""
CALM = 4
"""What keeps this far from the sample's start keeps as far from the level's."""
_SHORTLIST, _SHORTLIST_PER_COPY = 256, 48
"""The best places that are kept for a group: enough to choose ones that lie apart."""


class Reach(NamedTuple):
    """The cells that the player touches, those next to them, and those that a jump may touch."""

    touched: Bools
    beside: Bools
    near: Bools
    pits: Bools
    """From these a fall ends nowhere."""


class Placer:
    def __init__(
        self, cast: Cast, problem: Problem, cells: Ints, random: np.random.Generator
    ) -> None:
        self.cast, self.cells, self.random = cast, cells, random
        self.problem, self.topology = problem, problem.topology
        self.copies: list[Entity] = []
        self.tally: Counter[int] = Counter()
        """The copies of each of the sample's things."""
        self.scale = 1.0
        """The play area over the samples'."""
        self.calm = np.zeros(len(cells), bool)
        self.unlocked = np.ones(len(cells), bool)
        """Before the first lock: what opens one goes here, and so do teleporters."""
        self._reach: Reach | None = None
        self._held = np.zeros((2, len(cells) + 1), np.int32)
        self._covers: dict[int, Ints] = {}
        width, height, _ = self.topology.box
        self._strides = np.array([1, width, width * height], np.int32)
        self._crowds: dict[str, Ints] = {}
        self._costs: dict[tuple[Members, bool], tuple[Ints, Costs]] = {}
        revises = problem.controls.sketch.revises if problem.controls.sketch else None
        self.earlier = revises.content.entities if revises else ()
        """Those of the map before a stroke."""
        self._spaced = [
            (self.sources(each.tiles), each.distance) for each in problem.on_entities.separations
        ]

    def sources(self, kinds: Sequence[str]) -> set[int]:
        return {each for kind in kinds for each in self.cast.reading.named(kind)}

    def look(self, reach: Reach | None) -> None:
        self._reach = reach
        self._costs.clear()

    def allowed(self, member: int) -> Bools:
        """The cells that no ban keeps it from."""
        cells = self.problem.free.copy()
        thing, locks = self.cast.things[member], [each.lock for each in self.cast.reading.play.keys]
        opens = any(self.cast.role_of.get(other) in locks for other in thing.links.values())
        if words.says(thing.kind, words.TELEPORTER) or (opens and member not in self.cast.role_of):
            cells &= self.unlocked
        for ban in self.problem.on_entities.bans:
            if member in self.sources(ban.tiles):
                cells[self.topology.within(ban.x, ban.y, ban.z)] = False
        return cells

    def best(self, members: Members, worst: int, pull: Costs | None = None) -> int | None:
        """The cheapest origin, unless that costs the `worst`. A pull adds to each cell's cost."""
        group = group_of(self.cast.states, members)
        if (key := (members, pull is None)) not in self._costs:
            self._costs[key] = self._places(group, shortlist=pull is None)
        places, costs = self._costs[key]
        costs = costs + self._crowd(members[0])[places] + (0 if pull is None else pull[places])
        # Each copy so far can be in the way of only a few places.
        most = _SHORTLIST // 4 + len(self.copies) * sum(map(len, group.feet))
        if len(places) > most and not self._spaced:
            best = np.argpartition(costs, most)[:most]
            places, costs = places[best], costs[best]
        for member, feet in zip(members, group.feet, strict=True):
            own = places[:, None] + feet[:: len(feet) // (4 * SMALL) + 1] @ self._strides
            held = self._layer(member, feet).take(own, mode="clip").any(axis=1)
            costs = np.where(held, costs.clip(0) + BAD, costs)
            for sources, distance in self._spaced:
                others = [c.cell or 0 for c in self.copies if c.source in sources]
                if member in sources and others:
                    near = self.topology.widened(marked(self.topology, others), distance - 1)
                    own = places + self._offset(group, member) @ self._strides
                    costs += NEVER * near.take(own, mode="clip")
        return int(places[costs.argmin()]) if costs.min(initial=worst) < worst else None

    def put(self, members: Members, origin: int) -> None:
        group, axes = group_of(self.cast.states, members), len(self.topology.size)
        shift = (points(self.topology, origin) - group.origin)[:axes]
        for member, feet in zip(members, group.feet, strict=True):
            thing = self.cast.things[member]
            cell = origin + int(self._offset(group, member) @ self._strides)
            at, path = np.add(shift, thing.at or 0).tolist(), self._path(thing, cell)
            copy = replace(thing, at=at, cell=cell, source=member, path=path)
            self.copies.append(replace(copy, sample=0, links={}, image_data=b""))
            self._covers[len(self.copies)] = (origin + feet @ self._strides).clip(
                0, len(self.cells)
            )
            self._note(1)

    def take_back(self, count: int) -> None:
        """All but the first `count` copies."""
        while len(self.copies) > count:
            self._note(-1)
            self.copies.pop()

    def hold(self, entity: Entity) -> None:
        """Leave its cells to an entity that is there already."""
        own = footprint(entity, self.topology)
        self._held[int(len(own) > SMALL), own] += 1

    def spoil(self, members: Members, origin: int) -> None:
        """Never offer this place again."""
        if (members, True) in self._costs:
            places, costs = self._costs[members, True]
            costs[places == origin] = NEVER

    def _note(self, times: int) -> None:
        """Count the last copy in, or out again."""
        copy, own = self.copies[-1], self._covers[len(self.copies)]
        assert copy.source is not None
        self.tally[copy.source] += times
        self._layer(copy.source, own)[own] += times
        wanted = max(self.cast.counts[self.cast.sorts[copy.source]] * self.scale, 1)
        radius = int((self.scale * self.cast.area / wanted) ** 0.5 / 2) + 1
        box = [
            slice(max(c - radius, 0), c + radius + 1) for c in points(self.topology, copy.cell or 0)
        ]
        self._crowd(copy.source).reshape(self.topology.box[::-1])[*box[::-1]] += times * _CROWD

    def _crowd(self, member: int) -> Ints:
        kind = self.cast.things[member].kind
        if kind not in self._crowds:
            self._crowds[kind] = np.zeros(len(self.cells), np.int32)
        return self._crowds[kind]

    def _layer(self, member: int, feet: Ints) -> Ints:
        """How many copies hold each cell. Zones keep apart, and may lie across all else."""
        held: Ints = self._held[int(len(feet) > SMALL and not self.cast.reading.natures[member])]
        return held

    def _places(self, group: Group, shortlist: bool) -> tuple[Ints, Costs]:
        """With their costs. From a shortlist, a copy costs no more on a large map."""
        costs, most = self._cost(group), _SHORTLIST + int(_SHORTLIST_PER_COPY * self.scale)
        places = indices(costs < NEVER)
        if shortlist and len(places) > most:
            places = places[np.argpartition(costs[places], most)[:most]]
        return places, costs[places]

    def _cost(self, group: Group) -> Costs:
        topology, cast = self.topology, self.cast
        costs = misfit(group, topology, self.cells) + self.random.integers(
            0, _LUCK, len(self.cells)
        )
        barred, stays = np.zeros(len(costs), bool), np.full(len(costs), bool(self.earlier))
        for member, feet in zip(group.members, group.feet, strict=True):
            thing, own = cast.things[member], self._offset(group, member)[None]
            barred |= ~hitting(own, topology, self.allowed(member))
            if stays.any():
                had = [each.cell or 0 for each in self.earlier if each.source == member]
                stays &= hitting(own, topology, np.isin(np.arange(len(costs)), had))
            if member >= len(cast.entities) or self._reach is None:
                continue
            nature = cast.reading.natures[member]
            if thing.kind not in cast.touched:
                inside = cast.reading.areas[thing.sample][thing.cell]
                costs += BAD * ~hitting(
                    own, topology, holding(cast.states.play, self.cells) == inside
                )
            elif cast.in_the_open[member] and nature != "platform":
                barred |= ~hitting(feet, topology, self._reach.touched)
            else:
                # A platform is of use where the player gets above it.
                lifted = feet - np.array([0, 2 * (nature == "platform"), 0], np.int32)
                beside = self._reach.near if nature else self._reach.beside
                barred |= ~hitting(lifted if cast.reading.play.jump else feet, topology, beside)
            if nature == "platform" and cast.bridges(member):
                costs += POOR * ~hitting(feet, topology, self._reach.pits)
            if not 0 <= cast.depths[member] <= CALM:
                costs[hitting(own, topology, self.calm)] += 4 * _CROWD
        costs[stays & (costs < POOR)] -= _STAYING
        costs[barred] = NEVER
        return costs

    def _offset(self, group: Group, member: int) -> Ints:
        thing = self.cast.things[member]
        if thing.cell is None:
            return np.zeros(3, np.int32)
        return points(self.cast.reading.examples[thing.sample].topology, thing.cell) - group.origin

    def _path(self, thing: Entity, cell: int) -> Sequence[float]:
        """Each leg ends where it would meet a wall or lose the floor that it has in the sample."""
        if not thing.path:
            return ()
        reading, axes = self.cast.reading, len(thing.at)
        example, drawn = reading.examples[thing.sample].topology, reading.terrains[thing.sample]
        footing, path = self.cast.states.footing, np.reshape(thing.path, (-1, axes)).astype(float)
        down = [0, 0, -1] if axes == 3 else [0, bool(reading.play.jump), 0]
        for number, leg in enumerate(legs(thing)):
            lost = np.zeros(len(leg), bool)
            for before, now, step in (
                (drawn.clear, footing.clear, 0),
                (drawn.floor, footing.floor, down),
            ):
                there = cells_at(example, points(example, thing.cell or 0) + leg + step)
                here = cells_at(self.topology, points(self.topology, cell) + leg + step)
                lost |= holding(before, there) & ~holding(now, np.append(self.cells, -1)[here])
            if lost.any():
                path[number:] = leg[max(int(lost.argmax()) - 1, 0), :axes]
                break
        return list(path.ravel().tolist())
