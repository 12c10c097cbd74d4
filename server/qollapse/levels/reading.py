"""How a model's samples are played: what the user gave, and the rest as the samples show it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from qollapse.levels import words
from qollapse.levels.examples import (
    entities_of,
    examples_of,
    footing_of,
    nature_of,
    roles,
    tile_roles,
    with_entity,
)
from qollapse.levels.places import footprint, largest_piece, marked
from qollapse.model.areas import largest
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.blanks import blank_tiles
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.constraints.setting import holding
from qollapse.model.entities import Entity
from qollapse.model.kinds import is_kind
from qollapse.model.model import Model
from qollapse.model.play import Play
from qollapse.model.topology import Topology
from qollapse.routing.graphs import Graph

_MUCH, _MOSTLY = 0.75, 0.9
_LONG = 12
"""A shorter entity is an object, however small its sample is."""
_ANNEXES = 0.3
"""Of the play area. More is the void around it."""
_WIDEST = 3
"""A wider passage is a room, and costs much of the level around it."""


class Reading:
    """The samples under one way to play them."""

    def __init__(self, model: Model, play: Play) -> None:
        self.model, self.play = model, play
        self.examples = examples_of(model)
        self.things = entities_of(model, self.examples)
        """The samples' entities, and then one for each role that a tile has."""
        self.entity_count = len(self.things)
        self.things += [self._tile_thing(name) for name in tile_roles(model, play)]

    def named(self, name: str) -> list[int]:
        """The things of a kind."""
        if is_kind(self.model, name):
            return [each for each in self.model.kinds[name] if each < self.entity_count]
        tiles = range(self.entity_count, len(self.things))
        return [each for each in tiles if self.things[each].kind == name]

    def role(self, name: str, sample: int | None = None) -> Entity | None:
        """The first thing of a kind that is drawn, in one sample or in any."""
        drawn = (self.things[each] for each in self.named(name))
        return next((t for t in drawn if t.cell is not None and sample in (None, t.sample)), None)

    def gait(self, sample: int) -> Gait:
        play = self.play
        return Gait(self.examples[sample].topology, play.body, play.jump, play.headroom)

    @property
    def is_named(self) -> bool:
        """Whether what is solid was given tile by tile, so that all the rest is to be walked."""
        return all(word in self.model.names for word in self.play.solid)

    @cached_property
    def main(self) -> int:
        """The sample that stands for all: the first with a start."""
        start = self.role(self.play.start)
        return start.sample if start else 0

    @cached_property
    def terrains(self) -> list[Footing]:
        """Of each sample's cells, without its entities."""
        return [footing_of(self.model, self.play, d.cells, d.marks) for d in self.examples]

    @cached_property
    def whole(self) -> list[bool]:
        """Whether each thing serves its whole level, and so has no place in it."""
        with_role = {each for name in roles(self.play) for each in self.named(name)}
        return [
            number not in with_role and _serves(thing, self.examples[thing.sample].topology)
            for number, thing in enumerate(self.things)
        ]

    @cached_property
    def natures(self) -> list[str]:
        operated = {other for thing in self.things for other in thing.links.values()}
        natures = [nature_of(thing, self.play) for thing in self.things]
        return [
            "" if self.whole[number] or (nature == "solid" and number in operated) else nature
            for number, nature in enumerate(natures)
        ]

    @cached_property
    def footings(self) -> list[Footing]:
        """With the entities that hold or block the player."""
        found = list(self.terrains)
        for thing, nature in zip(self.things, self.natures, strict=True):
            if nature:
                topology = self.examples[thing.sample].topology
                found[thing.sample] = with_entity(found[thing.sample], topology, thing, nature)
        return found

    @cached_property
    def areas(self) -> list[Bools]:
        """Each sample's play area."""
        if self.play.mode == "off":
            return [each.clear for each in self.terrains]
        return [self._area(sample) for sample in range(len(self.examples))]

    @cached_property
    def width(self) -> int:
        if not self.examples:
            return 1
        return usual_width(self.examples[self.main].topology, self.areas[self.main])

    def teleports(self, sample: int, landing: Ints) -> list[tuple[int, int]]:
        """From place to place, by the links between teleporters."""
        ends = [
            (landing[thing.cell], landing[other.cell])
            for thing in self.things
            for other in (self.things[each] for each in thing.links.values())
            if thing.sample == other.sample == sample and teleports(thing, other)
        ]
        return [(int(one), int(other)) for one, other in ends if min(one, other) >= 0]

    def depths(self, sample: int) -> Ints:
        """The steps from the start to each cell as if the player could fly, or -1."""
        gait, flat = Gait(self.examples[sample].topology), Footing.flat(self.terrains[sample].clear)
        start = self.role(self.play.start, sample)
        graph = Graph.of(gait.ways(flat), self.teleports(sample, gait.landing(flat)))
        return graph.steps_from([start.cell] if start and start.cell is not None else [])

    def _area(self, sample: int) -> Bools:
        """The start's piece, or that of most entities. Teleporters join pieces."""
        example, terrain = self.examples[sample], self.terrains[sample]
        gait = Gait(example.topology)
        ways = gait.ways(terrain)
        if not ways.stands.any():
            return ways.stands
        ends = self.teleports(sample, gait.landing(terrain))
        part = Graph.of(ways, [*ends, *(each[::-1] for each in ends)]).parts
        drawn = [thing for thing in self.things[: self.entity_count] if thing.sample == sample]
        held = marked(example.topology, [thing.cell or 0 for thing in drawn]) & ways.stands
        area = np.zeros(len(part), bool)
        for thing in filter(
            None, (self.role(n, sample) for n in (self.play.start, self.play.goal))
        ):
            own = footprint(thing, example.topology)
            area |= np.isin(part, part[own[ways.stands[own]]])
        if not area.any():
            area = self._likeliest(sample, part, ways.stands, held)
        return np.asarray(area | self._annexes(sample, part, ways.stands & ~area, area))

    def _annexes(self, sample: int, part: Ints, rest: Bools, area: Bools) -> Bools:
        """Closed yards and secret rooms, which have the play area's ground and are small beside it.

        Kept apart, they would need walls all round that no passage could cross.
        """
        cells = self.examples[sample].cells
        votes = np.bincount(part[rest], np.isin(cells[rest], cells[area]) - 0.4, len(part))
        annexes: Bools = rest & (votes[part] > 0)
        flat = self.model.lattice != "cube"
        return annexes & (flat and (self.is_named or annexes.sum() < _ANNEXES * area.sum()))

    def _likeliest(self, sample: int, part: Ints, stands: Bools, held: Bools) -> Bools:
        """A piece that runs all round the others is the void outside the walls. So is one that
        reaches the edge with nothing drawn on it, where another has a floor."""
        topology = self.examples[sample].topology
        if held.sum() > 1:
            return np.asarray(part == np.bincount(part[held]).argmax())
        first = largest(part, stands)
        second = largest(part, stands & ~first)
        rim = topology.inside & (topology.steps[:4] < 0).any(axis=0)
        bare = holding(self.model.tile_set(blank_tiles(self.model)), self.examples[sample].cells)
        floorless = bare[first].all() and not (bare[second].any() or self.play.jump)
        is_void = first[rim].mean() >= _MOSTLY or (floorless and first[rim].any())
        is_flat = topology.lattice.name != "cube"
        return second if is_void and is_flat and 4 * second.sum() >= first.sum() else first

    def _tile_thing(self, name: str) -> Entity:
        tiles = self.model.tile_set([name])
        for sample, example in enumerate(self.examples):
            for cell in indices(holding(tiles, example.cells))[:1].tolist():
                at = example.topology.position(cell)
                return Entity(name, at, (1,) * len(at), cell, sample=sample)
        return Entity(name)

    def under(self, **changes: str | Sequence[object]) -> "Reading":
        return Reading(self.model, replace(self.play, **changes))  # type: ignore[arg-type]


def teleports(thing: Entity, other: Entity) -> bool:
    """Whether a link carries the player: from a teleporter, to any but what merely opens it."""
    return words.says(thing.kind, words.TELEPORTER) or (
        thing.kind == other.kind and words.says(thing.kind, words.LOCK)
    )


def _serves(entity: Entity, topology: Topology) -> bool:
    """It says so, lies outside the map, or reaches across it as a kill zone does."""
    sides = zip(entity.at, (*entity.size, 0, 0, 0), topology.size, strict=False)
    return words.WHOLE_LEVEL in entity.words or any(
        start > side or start + length < 0 or length >= max(_MOSTLY * side, _LONG)
        for start, length, side in sides
    )


def usual_width(topology: Topology, area: Bools) -> int:
    """How wide an area's passages are: a square this large gets to most of it."""
    for width in range(_WIDEST, 1, -1) if topology.lattice.name == "square" else ():
        gait = Gait(topology, (width, width))
        if gait.covered(largest_piece(topology, gait.fitting(area))).sum() >= _MUCH * area.sum():
            return width
    return 1
