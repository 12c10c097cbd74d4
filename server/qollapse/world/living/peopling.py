"""A world's entities. Each square of a grid gets its own, by looking at its finished cells."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from qollapse.levels.cast import within_reach
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.gait import Gait
from qollapse.model.entities import Entity
from qollapse.model.memory import recall, remember
from qollapse.model.run import Run
from qollapse.world.box import seed_of
from qollapse.world.kernels.spotting import CRAMPED, HELD, PLAY, TOUCHED, take_spot
from qollapse.world.layers import Ground
from qollapse.world.living.doors import Doors
from qollapse.world.living.jumping import reach_in
from qollapse.world.living.mending import around
from qollapse.world.living.passes import Extent, Grid
from qollapse.world.living.terrain import LivingTerrain
from qollapse.world.living.troupe import ONE, SIDE, Unit, troupe_of

_DISTRICT = {1: 8, 2: 4, 3: 4}
"""In squares, by the number of endless axes. What a sample has once, a district has once."""
_CALM = 3
"""Nothing stands this near the start."""
_BESIDE_THE_WAY = 2
"""What is solid or deadly keeps this far from a side view's way, so that jumps clear it."""
_TRIES = 12
"""For a party with a door. Most places that suit a door lie on a way through the square."""


class People:
    def __init__(self, terrain: LivingTerrain, ground: Ground, seed: int, name: Hashable) -> None:
        self._terrain, self._ground, self._seed, self._name = terrain, ground, seed, name
        self._troupe = troupe_of(terrain)
        self._squares = Grid(terrain.section, SIDE, [(0, SIDE)] * len(terrain.section.axes))

    def within(self, box: Extent, start: Sequence[int], run: Run) -> list[Entity]:
        """Those that stand in a box. Linked ones all come with the box of their first."""
        found: list[Entity] = []
        for square in self._squares.meeting(box) if self._troupe.units else ():
            key = self._name, "entities", square.corner
            if (rows := recall(key)) is None:
                rows = remember(key, np.array(list(self._spots(square, start, run)), np.int32))
            parties: dict[int, list[list[int]]] = {}
            for party, *row in rows.tolist():
                parties.setdefault(party, []).append(row)
            for rows in parties.values():
                found += self._entities(rows, square, box, len(found))
        return found

    def _entities(
        self, rows: Sequence[Sequence[int]], square: Extent, box: Extent, before: int
    ) -> list[Entity]:
        """A party, unless its first lies outside the box."""
        found, (depth, height, width) = list[Entity](), box.shape
        numbers = {row[0]: number for number, row in enumerate(rows, before)}
        for member, *point in rows:
            place = [c + first for c, first in zip(point[:3], square.corner[::-1], strict=True)]
            x, y, z = own = [c - first for c, first in zip(place, box.corner[::-1], strict=True)]
            inside = 0 <= x < width and 0 <= y < height and 0 <= z < depth
            if not (inside or found):
                break
            thing = self._troupe.things[member]
            shift = [now - then for now, then in zip(own, point[3:], strict=True)]
            copy = replace(
                thing,
                at=[c + by for c, by in zip(thing.at, shift, strict=False)],
                cell=x + width * (y + height * z) if inside else None,
                source=member,
                links={name: numbers[to] for name, to in thing.links.items() if to in numbers},
                id=f"{','.join(map(str, place[: len(thing.at)]))}:{member}",
                sample=0,
                image_data=b"",
            )
            found.append(copy)
        return found

    def _spots(self, square: Extent, start: Sequence[int], run: Run) -> Iterator[list[int]]:
        """For each copy: its party, its source, and its cell here and in its sample."""
        troupe, party = self._troupe, 0
        states, natures = self._images(square, start, run)
        area = int(np.count_nonzero(natures & PLAY))
        doors = self._doors(square, start, natures)
        for number, unit in enumerate(troupe.units):
            run.check()
            key = seed_of(self._seed, "entity", number, *square.corner)
            count = (unit.rate * area // troupe.area + key % ONE) // ONE
            for copy in range(count if unit.rate else self._is_seat(square, number)):
                if not (taken := self._take(unit, states, natures, doors, (key >> 2) + copy)):
                    break
                origins, doors = taken
                for cluster, origin in zip(unit.clusters, origins, strict=True):
                    rest, x = divmod(origin, troupe.image[2])
                    at = *divmod(rest, troupe.image[1]), x
                    here = [c - margin for c, margin in zip(at, troupe.margins, strict=True)][::-1]
                    for member, offset in zip(cluster.members, cluster.offsets, strict=True):
                        both = zip((*here, *cluster.origin), (*offset, *offset), strict=True)
                        yield [party, member, *map(sum, both)]
                        party += not unit.is_linked
                party += 1

    def _take(
        self, unit: Unit, states: Ints, natures: Ints, doors: Doors | None, seed: int
    ) -> tuple[list[int], Doors | None] | None:
        """The origins of a party's clusters, whose cells are then held, and the doors with its."""
        barred = np.zeros_like(natures)
        for attempt in range(_TRIES):
            trial, luck = natures | barred, seed + (attempt << 32)
            origins = [take_spot(each.shape, states, trial, luck) for each in unit.clusters]
            if min(origins) < 0:
                break
            more = doors
            if doors and any(any(cluster.doors) for cluster in unit.clusters):
                shut, openers = self._doors_and_openers(unit, origins)
                if (more := doors.plus(shut, openers)) is None:
                    # If the doors will do, their openers get another try.
                    barred[np.any(openers, axis=0) if doors.plus(shut, ()) else shut] = HELD
                    continue
            natures |= trial & ~barred
            return origins, more
        return None

    def _doors_and_openers(
        self, unit: Unit, origins: Sequence[int]
    ) -> tuple[Bools, tuple[Bools, ...]]:
        shut, openers = np.zeros(math.prod(self._troupe.image), bool), []
        for cluster, origin in zip(unit.clusters, origins, strict=True):
            steps, owners = cluster.shape.feet.T
            for number, member in enumerate(cluster.members):
                cells = np.zeros_like(shut)
                cells[origin + steps[owners == number]] = True
                shut |= cells & cluster.doors[number]
                openers += [cells] * (member in self._troupe.openers)
        return shut, tuple(openers)

    def _doors(self, square: Extent, start: Sequence[int], natures: Ints) -> Doors | None:
        """None if the world has no doors, or no player."""
        terrain, troupe = self._terrain, self._troupe
        if terrain.play.mode == "off" or not troupe.openers:
            return None
        image = Extent(square.corner, troupe.square).grown(troupe.margins)
        inward = [-max(terrain.play.body or [1]) * each for each in terrain.section.endless]
        entries = np.ones(image.shape, bool)
        entries[image.grown(inward).within(image)] = False
        if common := _calm(start).common(image):
            entries[common.within(image)] = True
        gait = Gait(terrain.topology(image.shape), terrain.play.body)
        return Doors(gait, natures & PLAY > 0, entries.ravel())

    def _images(self, square: Extent, start: Sequence[int], run: Run) -> tuple[Ints, Ints]:
        """The states and the natures of a square's cells, with the troupe's margins."""
        terrain, view = self._terrain, square.grown((0, 0, SIDE * bool(self._terrain.promise)))
        nodes, _ = self._ground.read(*view, run)
        square, states = Extent(square.corner, self._troupe.square), terrain.tiles(nodes)
        play = terrain.states.play[states]
        touched, cramped = around(play, 1), around(~play, max(terrain.play.body or [1]))
        if terrain.promise:
            gait, reached, safe = reach_in(terrain, nodes)
            footing, way = terrain.footing.of(states.ravel()), np.zeros(states.shape, bool)
            beside = within_reach(gait, footing, reached & safe) & ~footing.clear
            touched = (gait.overhead(footing, reached & safe) | beside).reshape(states.shape)
            for x, y in terrain.promise.cells(nodes):
                way[0, y, x] = True
            cramped = around(way, _BESIDE_THE_WAY)
        natures = (PLAY * play + TOUCHED * touched + CRAMPED * (cramped & play))[
            square.within(view)
        ]
        natures += HELD * (terrain.places.tiles(square) >= 0)
        if common := _calm(start).common(square):
            natures[common.within(square)] |= HELD
        images = np.zeros((2, *self._troupe.image), np.int32)
        # The state past the last stands for no tile, and the next for what lies beyond the world.
        images[0], images[1] = len(terrain.states.tile_of) + 1, HELD
        inner = square.within(square.grown(self._troupe.margins))
        images[0][inner], images[1][inner] = states[square.within(view)], natures
        return images[0].ravel(), images[1].ravel()

    def _is_seat(self, square: Extent, unit: int) -> bool:
        """A district's seat lies in its first half, so two are never near each other."""
        axes = self._terrain.section.axes
        side = _DISTRICT[len(axes)]
        district, own = zip(*(divmod(square.corner[a] // SIDE, side) for a in axes), strict=True)
        key = seed_of(self._seed, "seat", unit, *district)
        return all(c == (key >> 16 * axis) % (side // 2) for axis, c in enumerate(own))


def _calm(start: Sequence[int]) -> Extent:
    return Extent((*start, 0)[2::-1], (1, 1, 1)).grown([_CALM] * 3)
