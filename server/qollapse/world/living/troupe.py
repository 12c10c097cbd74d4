"""Which of the samples' entities a world has, how often, and what place each needs."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qollapse.levels.cast import Members, cast_of
from qollapse.levels.groups import FAIR, POOR, group_of
from qollapse.model.arrays import Ints
from qollapse.model.entities import Entity
from qollapse.model.memory import kept
from qollapse.world.kernels.spotting import CRAMPED, HELD, PLAY, TOUCHED, Shape
from qollapse.world.living.terrain import LivingTerrain

SIDE = 32
"""Of the squares that are peopled. It is the usual chunk's, which then needs no cell beyond it."""
ONE = 2**16
_WIDEST = SIDE // 2
"""A wider cluster would fit in too few places of a square, and is halved."""


class Cluster(NamedTuple):
    members: Members
    offsets: Sequence[Sequence[int]]
    """From the origin to each member's cell, as (x, y, z)."""
    origin: Sequence[int]
    """In the sample."""
    shape: Shape
    doors: Sequence[bool]
    """For each member, whether it closes a passage until another opens it."""


class Unit(NamedTuple):
    """Clusters that refer to each other, and so come together."""

    clusters: Sequence[Cluster]
    rate: int
    """Copies for as much play area as the samples have, times ONE. A rare one has 0."""
    is_linked: bool


class Troupe:
    """The player, keys and locks, and what serves a whole level stay out."""

    def __init__(self, terrain: LivingTerrain) -> None:
        self._terrain, self._cast = terrain, cast_of(terrain.states)
        self._drawn = Counter(entity.kind for entity in self._cast.entities)
        self.things: Sequence[Entity] = self._cast.things
        section, states = terrain.section, terrain.states
        self._doors = {
            to
            for thing in self.things
            for to in thing.links.values()
            if not self.things[to].links and group_of(states, (to,)).closes
        }
        self.openers: set[int] = set()
        """What opens a door, by itself or through others."""
        worked = self._doors
        while worked := {n for n, t in enumerate(self.things) if worked & {*t.links.values()}}:
            worked -= self.openers
            self.openers |= worked
        peopled = {entity.sample for entity in self._cast.entities}
        grids = [states.grids[sample] for sample in peopled]
        self.area = max(sum(int(states.play[grid[grid >= 0]].sum()) for grid in grids), 1)
        """The play area of the samples that have entities."""
        self.square = terrain.cells_of(section.spanning([SIDE] * len(section.axes)))
        found = list(self._units())
        groups = [group_of(states, members) for clusters, _ in found for members in clusters]
        far = np.vstack([np.zeros((1, 3), int), *(a for g in groups for a in (g.offsets, *g.feet))])
        reaches = zip(abs(far).max(axis=0)[::-1].tolist(), section.endless, strict=True)
        self.margins = [0 if endless else min(reach, 2 * SIDE) for reach, endless in reaches]
        """Around a square's image, as (z, y, x). Nothing reaches over a side that has no end."""
        self.image = tuple(s + 2 * m for s, m in zip(self.square, self.margins, strict=True))
        self.units = [
            Unit([self._cluster(each) for each in clusters], rate, self._is_linked(clusters))
            for clusters, rate in sorted(found, key=lambda unit: unit[1] > 0)
        ]
        """The rare come first, so that they find room."""

    def _units(self) -> Iterator[tuple[list[Members], int]]:
        cast, play, counts = self._cast, self._terrain.play, self._counts()
        absent = {play.start, *(name for each in play.keys for name in (each.key, each.lock))}

        def comes(member: int) -> bool:
            is_absent = cast.role_of.get(member) in absent or cast.whole[member]
            return not is_absent and counts[self.things[member].kind] > 0

        for unit in cast.units:
            clusters = [half for each in unit for half in self._halved(tuple(filter(comes, each)))]
            for together in [clusters] if self._is_linked(clusters) else ([c] for c in clusters):
                members = list(itertools.chain(*together))
                kinds = [self.things[member].kind for member in members]
                rate = min(ONE * counts[kind] // self._drawn[kind] for kind in kinds)
                is_rare = rate == ONE and any(cast.once[member] for member in members)
                yield together, 0 if is_rare else rate

    def _counts(self) -> dict[str, int]:
        """Of each kind, in as much play area as the samples have."""
        counts, asked = dict(self._drawn), self._terrain.on_entities
        limits = [(each.tiles, each.min, each.max) for each in asked.limits]
        for names, least, most in (*limits, *((ban.tiles, 0, 0) for ban in asked.bans)):
            for kind in {self.things[n].kind for k in names for n in self._cast.reading.named(k)}:
                counts[kind] = min(max(counts[kind], least), self.area if most is None else most)
        return counts

    def _is_linked(self, clusters: Sequence[Members]) -> bool:
        return any(self.things[member].links for member in itertools.chain(*clusters))

    def _halved(self, members: Members) -> list[Members]:
        at = np.array([self._point(member) for member in members]).reshape(-1, 3)
        if len(members) < 2 or np.ptp(at, axis=0).max() < _WIDEST:
            return [members] * bool(members)
        order = [members[n] for n in np.argsort(at[:, np.ptp(at, axis=0).argmax()], kind="stable")]
        half = len(order) // 2
        return self._halved(tuple(order[:half])) + self._halved(tuple(order[half:]))

    def _cluster(self, members: Members) -> Cluster:
        cast, section = self._cast, self._terrain.section
        reading, group = cast.reading, group_of(cast.states, members)
        strides = np.array([1, self.image[2], self.image[2] * self.image[1]])
        offsets = np.array([self._point(member) for member in members]) - group.origin
        every = np.vstack([group.offsets, offsets, *group.feet])[:, ::-1]
        at = np.indices(self.square).reshape(3, -1).T + self.margins
        inside = ((at + every.min(axis=0) >= 0) & (at + every.max(axis=0) < self.image)).all(axis=1)
        if section.layout != "plain":
            axis = int(section.layout.endswith("rows"))
            inside &= (at[:, 2 - axis] - self.margins[2 - axis] - group.origin[axis]) % 2 == 0
        feet = [(step, n) for n, own in enumerate(group.feet) for step in (own @ strides).tolist()]
        things = [self.things[member] for member in members]
        wanted = [
            PLAY * bool(reading.areas[thing.sample][thing.cell])
            + TOUCHED * (thing.kind in cast.touched)
            for thing in things
        ]
        blocks = [reading.natures[member] in ("solid", "hazard") for member in members]
        doors = [member in self._doors for member in members]
        if self._terrain.promise:
            blocks = [one or other for one, other in zip(blocks, doors, strict=True)]
        dearest = np.argsort(-group.costs.max(axis=1), kind="stable")
        shape = Shape(
            steps=(group.offsets[dearest] @ strides).astype(np.int32),
            costs=group.costs[dearest].astype(np.int64),
            worst=FAIR if any(thing.path for thing in things) else POOR,
            feet=np.array(feet, np.int32).reshape(-1, 2),
            wanted=np.array(wanted, np.int32),
            shunned=np.array([HELD + CRAMPED * each for each in blocks], np.int32),
            origins=(at[inside] @ strides[::-1]).astype(np.int32),
        )
        return Cluster(members, offsets.tolist(), group.origin.tolist(), shape, doors)

    def _point(self, member: int) -> Ints:
        """Where an entity stands in its sample."""
        return group_of(self._cast.states, (member,)).origin


@kept
def troupe_of(terrain: LivingTerrain) -> Troupe:
    return Troupe(terrain)
