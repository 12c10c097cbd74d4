"""How many copies of each entity a level gets, in which order, and how they refer to each other."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from qollapse.levels.cast import Members, Sort, sort_of
from qollapse.levels.failures import refusal, unplayable
from qollapse.levels.groups import BAD, FAIR, NEVER, POOR, Costs, group_of
from qollapse.levels.places import apart, points
from qollapse.levels.placing import Placer
from qollapse.model.arrays import Ints
from qollapse.model.entities import Entity
from qollapse.model.errors import listing
from qollapse.model.limits import require_within

_REFUSALS = 4
"""So often in a row may a unit block the player's way before it is given up."""
_FARTHEST_PULL = 200
"""Below the cost of a misfit, so that nearness only chooses among places that suit."""

Unit = Sequence[Members]


class Crowd:
    """Fills a placer, whose copies so far are the start, the goal, the keys and the locks."""

    def __init__(self, placer: Placer, staying: Sequence[Entity], depths: Ints | None) -> None:
        """`depths` are the steps from the start to each cell."""
        self.placer, self.cast, self._depths = placer, placer.cast, depths
        self.there = Counter(entity.kind for entity in staying)
        self.have = Counter(self.cast.sorts[copy.source or 0] for copy in placer.copies)
        # Densities are those of the cells that are filled, so only what comes once is spent.
        there = {sort_of(each) for each in staying}
        for sort, once, vital in zip(
            self.cast.sorts, self.cast.once, self.cast.vital, strict=False
        ):
            if once and (sort in there or (vital and self.there[sort[0]])):
                self.have[sort] = 1
        self.wanted = self._wanted()
        require_within("entities", sum(self.wanted.values()), "a level of this size would have")
        self._limits = [
            (each, placer.sources(each.tiles)) for each in placer.problem.on_entities.limits
        ]
        self._links: list[dict[int, int]] = [{} for _ in placer.copies]
        """For each copy, the copies of its unit by their sources."""
        self._refused: Counter[tuple[Members, ...]] = Counter()
        self._tied = {member for pair in self.cast.ties for member in pair}
        self.accepts: Callable[[Sequence[Entity]], bool] = lambda copies: True
        """Asked about new copies that hold or block the player."""

    def pin(self) -> None:
        for pin in self.placer.problem.on_entities.pins:
            cell, sources = self.placer.topology.cell_at(pin.at), self.placer.sources(pin.tiles)
            if not any(c.cell == cell and c.source in sources for c in self.placer.copies):
                self.placer.put((min(sources),), cell)
                self._record(len(self.placer.copies) - 1)

    def fill(self, blocking: bool) -> None:
        """The units with entities that hold or block the player, or else all others."""
        cast, natures = self.cast, self.cast.reading.natures
        units = [u for u in cast.units if any(natures[m] for m in _members(u)) == blocking]
        for unit in units:
            if any(cast.once[m] and not cast.whole[m] for m in _members(unit)):
                vital = any(cast.once[m] and cast.vital[m] for m in _members(unit))
                if not self._place(self._owed(unit), NEVER if vital else POOR):
                    for member in set(_members(self._owed(unit))) - self._tied:
                        self._place([(member,)], POOR)
        units = [unit for unit in units if not any(cast.once[m] for m in _members(unit))]
        singles = [[(m,)] for unit in units for m in _members(unit) if m not in self._tied]
        # Only a place that was held before a stroke costs less than nothing.
        for choices in (units, singles) if self.placer.earlier else ():
            self._rounds(choices, 0, self._is_allowed)
        for worst, choices in ((FAIR, units), (POOR, units), (POOR, singles)):
            self._rounds(choices, worst, self._is_wanted)

    def meet_limits(self) -> None:
        for limit, sources in self._limits:
            singles = [[(member,)] for member in sorted(sources)]
            units = [unit for unit in self.cast.units if {*_members(unit)} <= sources]
            units = [unit for unit in units if self.cast.role_of.keys().isdisjoint(_members(unit))]

            def is_short(unit: Unit, least: int = limit.min, of: set[int] = sources) -> bool:
                return self._count(of) + len(_members(unit)) <= least and self._is_allowed(unit)

            for worst, choices in ((POOR, units), (POOR, singles), (BAD, singles)):
                self._rounds(choices, worst, is_short)
            if (count := self._count(sources)) < limit.min:
                message = (
                    f"only {count} places suit {listing(limit.tiles, 'or')}, and the limit asks "
                    f"for {limit.min}. Try a larger size, or a lower limit."
                )
                counts = {"found": str(count), "wanted": str(limit.min)}
                raise refusal(unplayable("few-places", message, (), limit.tiles, **counts))

    def stretch(self) -> None:
        """What serves the whole level keeps its place in it, and grows with it."""
        topology = self.placer.topology
        first: dict[str, int] = {}
        for member, thing in enumerate(self.cast.entities):
            if not self.cast.whole[member] or self.there[thing.kind]:
                continue
            if first.setdefault(thing.kind, thing.sample) != thing.sample:
                continue
            if self._is_allowed([(member,)]):
                old = np.array(self.cast.reading.examples[thing.sample].topology.size)
                low, new = np.array(thing.at), np.array(topology.size)
                size = np.array([*thing.size, 0, 0, 0][: len(low)], float)
                spans = size >= old / 2
                moved = np.clip(low / np.maximum(old - size, 1), 0, 1) * (new - old)
                at = np.where(spans, low, low + moved.round())
                size = np.where(spans, np.maximum(size + new - old, 1), size)
                foot = np.clip(at + size / 2, 0, new - 1).astype(int)
                cell = int(np.ravel_multi_index(tuple(foot[::-1]), topology.size[::-1]))
                copy = replace(thing, at=at.tolist(), size=size.tolist(), cell=cell, source=member)
                self.placer.copies.append(replace(copy, sample=0, image_data=b""))
                self._record(len(self.placer.copies) - 1)

    def linked(self) -> list[Entity]:
        """A link leads to the copy in its own unit, or else to the first of its target or kind."""
        copies, things = self.placer.copies, self.cast.things
        kept = [n for n, c in enumerate(copies) if (c.source or 0) < len(self.cast.entities)]
        number = {old: new for new, old in enumerate(kept)}
        first: dict[int | str | None, int] = {}
        for index in kept:
            first.setdefault(copies[index].source, index)
            first.setdefault(copies[index].kind, index)

        def links(index: int) -> dict[str, int]:
            found = {
                name: self._links[index].get(other, first.get(other, first.get(things[other].kind)))
                for name, other in things[copies[index].source or 0].links.items()
            }
            return {name: number[other] for name, other in found.items() if other is not None}

        return [replace(copies[index], links=links(index)) for index in kept]

    def _wanted(self) -> Counter[Sort]:
        cast, wanted = self.cast, Counter[Sort]()
        many = {sort for sort, once in zip(cast.sorts, cast.once, strict=False) if not once}
        for sort, count in cast.counts.items():
            share = int(count * self.placer.scale + self.placer.random.random())
            wanted[sort] = (
                max(share, int(self.placer.problem.free.all() and count > 1)) if sort in many else 1
            )
        return wanted

    def _owed(self, unit: Unit) -> Unit:
        """The unit without what the level has already, or may not have."""

        def is_owed(member: int) -> bool:
            spent = self.cast.once[member] and self.have[self.cast.sorts[member]]
            apart_ = member in self.cast.role_of or self.cast.whole[member]
            return not spent and not apart_ and self._is_allowed([(member,)])

        owed = [members for cluster in unit if (members := tuple(filter(is_owed, cluster)))]
        while owed and not self._is_allowed(owed):
            owed = [*owed[:-1], *([owed[-1][:-1]] if owed[-1][:-1] else [])]
        return owed

    def _is_wanted(self, unit: Unit) -> bool:
        sorts = Counter(self.cast.sorts[member] for member in _members(unit))
        spare = all(self.have[sort] + count <= self.wanted[sort] for sort, count in sorts.items())
        return spare and self._is_allowed(unit)

    def _is_allowed(self, unit: Unit) -> bool:
        return all(
            self._count(sources) + len(sources.intersection(_members(unit))) <= limit.max
            for limit, sources in self._limits
            if limit.max is not None and not sources.isdisjoint(_members(unit))
        )

    def _count(self, sources: set[int]) -> int:
        kinds = {self.cast.things[source].kind for source in sources}
        return sum(self.placer.tally[s] for s in sources) + sum(self.there[k] for k in kinds)

    def _rounds(self, units: Sequence[Unit], worst: int, wanted: Callable[[Unit], bool]) -> None:
        """Each in turn, so that all are copied about as often."""
        while units:
            shuffled = (units[each] for each in self.placer.random.permutation(len(units)))
            units = [unit for unit in shuffled if wanted(unit) and self._place(unit, worst)]

    def _place(self, unit: Unit, worst: int) -> bool:
        placer, natures = self.placer, self.cast.reading.natures
        count = len(placer.copies)
        while self._refused[key := tuple(unit)] < _REFUSALS:
            origins = self._spread(unit, worst)
            blocking = [c for c in placer.copies[count:] if natures[c.source or 0]]
            if origins and (not blocking or self.accepts(blocking)):
                self._record(count)
                self._refused[key] = 0
                return True
            placer.take_back(count)
            if not origins:
                break
            self._refused[key] += 1
            for members, origin in origins:
                placer.spoil(members, origin)
        return False

    def _spread(self, unit: Unit, worst: int) -> list[tuple[Members, int]]:
        """Doors first, since few places suit them. A cluster that fits nowhere is halved."""
        placer, count, placed = self.placer, len(self.placer.copies), []
        spaced = placer.sources(
            [k for s in placer.problem.on_entities.separations for k in s.tiles]
        )
        waiting = sorted(unit, key=lambda members: group_of(self.cast.states, members).closes)
        while waiting:
            members = waiting.pop()
            tied = [c for c in placer.copies[count:] if c.source in self._tied]
            pull = self._pull(members, tied) if tied and self._tied & {*members} else None
            origin = None
            if len(members) == 1 or len(spaced.intersection(members)) < 2:
                origin = placer.best(members, min(worst, POOR) if members[1:] else worst, pull)
            if origin is not None:
                placer.put(members, origin)
                placed.append((members, origin))
            elif len(members) == 1:
                return []
            else:
                order = sorted(members, key=lambda member: tuple(self.cast.things[member].at))
                waiting += [tuple(order[: len(order) // 2]), tuple(order[len(order) // 2 :])]
        return placed

    def _pull(self, members: Members, others: Sequence[Entity]) -> Costs:
        """As far from the others as in the sample, and on the same side as seen from the start.

        So a button still comes before the door that it opens.
        """
        cast, topology = self.cast, self.placer.topology
        thing = cast.things[members[0]]
        example = cast.reading.examples[thing.sample].topology

        def span(other: Entity) -> int:
            drawn = points(example, [thing.cell or 0, cast.things[other.source or 0].cell or 0])
            return int(abs(drawn[0] - drawn[1]).sum())

        nearest = min(others, key=span)
        far = apart(topology, slice(None), nearest.cell or 0)
        pull = np.minimum(abs(far - span(nearest)), _FARTHEST_PULL, dtype=np.int64)
        for other in others:
            mine, its = cast.depths[members[0]], cast.depths[other.source or 0]
            doors = [group_of(cast.states, m).closes for m in (members, (other.source or 0,))]
            if doors == [False, True] and 0 <= mine < its and self._depths is not None:
                pull += BAD * (self._depths >= self._depths[other.cell])
        return pull

    def _record(self, count: int) -> None:
        new = self.placer.copies[count:]
        own = {copy.source or 0: count + number for number, copy in enumerate(new)}
        self._links += [own] * len(new)
        self.have.update(self.cast.sorts[copy.source or 0] for copy in new)


def _members(unit: Unit) -> list[int]:
    return [member for cluster in unit for member in cluster]
