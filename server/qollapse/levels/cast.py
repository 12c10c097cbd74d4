"""What holds of a sample's entities: which come once, which belong together, which are touched."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from qollapse.levels import words
from qollapse.levels.examples import roles
from qollapse.levels.groups import SMALL
from qollapse.levels.places import box_of, cells_at, footprint, spanned
from qollapse.levels.states import States
from qollapse.model.areas import areas
from qollapse.model.arrays import Bools
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.entities import Entity
from qollapse.model.memory import kept
from qollapse.model.run import heed

_GAP = 2
"""Those of one kind are a row even with a cell between them."""

Members = tuple[int, ...]
Sort = tuple[str, str]


class Cast:
    def __init__(self, states: States) -> None:
        self.states, self.reading = states, states.reading
        reading, self.things = states.reading, states.reading.things
        self.entities = self.things[: reading.entity_count]
        self.role_of = {each: name for name in roles(reading.play) for each in reading.named(name)}
        self.whole = reading.whole[: len(self.entities)]
        self.sorts = [sort_of(thing) for thing in self.things]
        self.counts = Counter(self.sorts[: len(self.entities)])
        seen = Counter((sort_of(entity), entity.sample) for entity in self.entities)
        samples = Counter(sort for (sort, _), count in seen.items() if count == 1)
        peopled = len({sample for _, sample in seen})
        self.once = [
            samples[self.sorts[number]] == peopled or self.whole[number] or number in self.role_of
            for number in range(len(self.entities))
        ]
        self.area = sum(int(reading.areas[sample].sum()) for sample in {s for _, s in seen})
        """The cells of the play area, in the samples that have entities."""

    @cached_property
    def touched(self) -> set[str]:
        """The kinds of which the player can touch one."""
        return {each.kind for each, near in zip(self.entities, self._near, strict=True) if near}

    @cached_property
    def vital(self) -> list[bool]:
        """Whether one that comes once must come even where no place suits it.

        It is the only one of its kind, or works from out of reach, as what starts the music does.
        """
        kinds = Counter(entity.kind for entity in self.entities)
        peopled = len({entity.sample for entity in self.entities})
        return [
            kinds[entity.kind] <= peopled or (entity.kind in self.touched and not near)
            for entity, near in zip(self.entities, self._near, strict=True)
        ]

    @cached_property
    def _near(self) -> list[bool]:
        """Whether the player can touch each, with some benefit of the doubt."""
        reading, near = self.reading, {}
        for sample in {e.sample for e in self.entities} if reading.play.mode != "off" else ():
            gait, footing = reading.gait(sample), reading.footings[sample]
            cells = within_reach(gait, footing, gait.stands(footing) & reading.areas[sample])
            # Only what is in a wall is touched from beside it.
            cells &= ~footing.clear | ~gait.topology.widened(~cells & gait.topology.inside, 1)
            near[sample] = cells
        return [
            bool(near and not whole)
            and bool(
                near[each.sample][footprint(each, reading.examples[each.sample].topology)].any()
            )
            for each, whole in zip(self.entities, self.whole, strict=True)
        ]

    @cached_property
    def in_the_open(self) -> list[bool]:
        """Whether an entity covers a cell that can be entered. A sign in a wall doesn't."""
        examples, terrains = self.reading.examples, self.reading.terrains
        return [
            bool(terrains[each.sample].clear[footprint(each, examples[each.sample].topology)].any())
            for each in self.entities
        ]

    @cached_property
    def depths(self) -> list[int]:
        """The steps from the start to each entity in its sample, or -1."""
        by_sample = {s: self.reading.depths(s) for s in {entity.sample for entity in self.entities}}
        return [int(by_sample[entity.sample][entity.cell]) for entity in self.entities]

    @cached_property
    def clusters(self) -> list[Members]:
        """Entities that lie side by side, such as a row of coins. They keep their places."""
        holders: dict[tuple[object, ...], list[int]] = defaultdict(list)
        arounds = {}
        for number, entity in enumerate(self.entities):
            topology = self.reading.examples[entity.sample].topology
            heed()
            low, high = box_of(entity, topology)
            if number in self.role_of or self.whole[number] or np.prod(high - low + 1) > SMALL:
                continue
            sort = entity.sample, self.once[number], bool(self.reading.natures[number])
            row = low - _GAP * np.eye(3, dtype=np.int32)
            arounds[number] = [
                *((sort, cell) for cell in cells_at(topology, spanned(low - 1, high + 1)).tolist()),
                *((sort, entity.kind, cell) for cell in cells_at(topology, row).tolist()),
            ]
            for cell in footprint(entity, topology).tolist():
                holders[sort, cell].append(number)
                holders[sort, entity.kind, cell].append(number)
        return self._parts(
            (number, other)
            for number, keys in arounds.items()
            for key in keys
            for other in holders.get(key, ())[:1]
        )

    @cached_property
    def ties(self) -> list[tuple[int, int]]:
        """Pairs that refer to each other: by a link, or by a word that only those two have.

        What many refer to and comes once, such as the player, ties none of them.
        """
        having: dict[tuple[int, str], list[int]] = defaultdict(list)
        for number, entity in enumerate(self.entities):
            for word in words.saying(entity.words, words.KEY):
                having[entity.sample, word].append(number)
        pairs = [(n, other) for n, e in enumerate(self.entities) for other in e.links.values()]
        pairs += [
            (each[0], each[1])
            for each in having.values()
            if len(each) == 2 and self.entities[each[0]].kind != self.entities[each[1]].kind
        ]
        return [(one, other) for one, other in pairs if self.once[one] or not self.once[other]]

    @cached_property
    def units(self) -> list[list[Members]]:
        """Clusters that are copied together, since they are tied."""
        chains = (pair for cluster in self.clusters for pair in itertools.pairwise(cluster))
        first = {cluster[0]: cluster for cluster in self.clusters}
        return [
            [first[member] for member in unit if member in first]
            for unit in self._parts([*chains, *self.ties])
        ]

    def bridges(self, number: int) -> bool:
        """Whether it hangs over a pit or a hazard in its sample."""
        entity = self.entities[number]
        gait = self.reading.gait(entity.sample)
        return bool(
            gait.jump and gait.landing(self.reading.terrains[entity.sample])[entity.cell] < 0
        )

    def _parts(self, pairs: Iterable[tuple[int, int]]) -> list[Members]:
        ends = np.array(list(pairs), np.int32).reshape(-1, 2).T
        parts: dict[int, list[int]] = defaultdict(list)
        for number, part in enumerate(areas(len(self.entities), ends).tolist()):
            parts[part].append(number)
        return [tuple(part) for part in parts.values()]


def sort_of(entity: Entity) -> Sort:
    """What is counted. "Coin2" is a coin as any other, and an NPC called "Mayor" is not."""
    name = re.sub(r"[\W\d_]+", "", entity.name).lower()
    return entity.kind, "" if name in re.sub(r"[\W\d_]+", "", entity.kind).lower() else name


@kept
def cast_of(states: States) -> Cast:
    return Cast(states)


def within_reach(gait: Gait, footing: Footing, places: Bools) -> Bools:
    """What a player there touches, may touch in a jump, or stands beside."""
    steps = gait.jump[1] // 2 if gait.jump else 0
    near = gait.overhead(footing, places)
    for _ in range(min(steps, gait.topology.box[0])):
        near = near | (footing.clear & (gait.beside(near, "east") | gait.beside(near, "west")))
    return gait.topology.widened(near, 1)
