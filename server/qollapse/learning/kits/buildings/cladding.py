"""The cells of a building of any shape, in the style of one of the example's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from qollapse.learning.kits.buildings.survey import House, beside
from qollapse.learning.kits.buildings.units import (
    ALL_SIDES,
    BODY,
    EARTH,
    LID,
    SIDES,
    SOLID,
    Gauge,
    Put,
    Unit,
    listed,
)
from qollapse.learning.kits.scans import AXES
from qollapse.learning.kits.skylines import SAME_COLOR

Units = Counter[Unit]
"""With how often the example shows each."""

GROUND, MIDDLE, UPPER = "ground", "middle", "upper"
# Where a storey takes its walls from, if the example has no such storey or no such wall in it.
_SOURCES = {
    GROUND: (GROUND, MIDDLE, UPPER),
    MIDDLE: (MIDDLE, UPPER, GROUND),
    UPPER: (UPPER, MIDDLE, GROUND),
}
# More ways to build one kind of cell add little, since variants are chosen later.
_MOST_WAYS = 4


class Cladding:
    def __init__(self, turns: Sequence[House], gauge: Gauge) -> None:
        """It gets one building in all its turns."""
        self._gauge = gauge
        self._whole = cache(self._from_one_cell)
        self._seen: dict[str, Units] = {storey: Counter() for storey in _SOURCES}
        for house in turns:
            for at, unit in house.items():
                if unit.role == BODY and not unit.links:
                    is_upper = house[beside(at, 4)].role == LID
                    storey = GROUND if unit.below == EARTH else UPPER if is_upper else MIDDLE
                    self._seen[storey][unit] += 1

    def walls(self, storey: str, bare: int) -> Units:
        """The ways to build a cell that has these sides in the open, and no door."""
        below = EARTH if storey == GROUND else SOLID
        if not bare:
            return Counter([Unit(self._filler(storey), BODY, below, 0)])
        for source in _SOURCES[storey]:
            found = self._whole(source, bare, 0) or self._composed(source, bare, Counter())
            if found:
                return _on(below, found)
        return Counter()

    def doors(self, bare: int, side: int) -> Units:
        """The same on the ground, with a door in one of those sides."""
        if found := self._whole(GROUND, bare, 1 << side):
            return found
        doors = self._whole(GROUND, 1 << side, 1 << side)
        sources = (self._composed(source, bare, doors) for source in _SOURCES[GROUND])
        return _on(EARTH, next(filter(None, sources), Counter())) if doors else doors

    def _from_one_cell(self, storey: str, bare: int, doors: int) -> Units:
        """Those that show their windows and leave no wall indoors come first, and then those
        that lay just so in the example."""
        gauge = self._gauge
        ranks: dict[Unit, tuple[bool, int, bool]] = {}
        found: Units = Counter()
        for seen, count in self._seen[storey].items():
            unit = gauge.bared(seen, bare)
            shut, fronts = gauge.shut(gauge.fabric(unit.puts)), gauge.fronts(unit.puts)
            has_door = any(gauge.kind(put) == "door" for put in unit.puts)
            if bare & ~shut or has_door != bool(doors) or gauge.doors(unit) != doors:
                continue
            rank = (
                not fronts or bool(fronts & bare),
                -(shut & ~bare).bit_count(),
                seen.bare == bare,
            )
            found[unit] += count
            ranks[unit] = max(rank, ranks.get(unit, rank))
        best = max(ranks.values(), default=None)
        return _few(Counter({unit: n for unit, n in found.items() if ranks[unit] == best}))

    def _composed(self, storey: str, bare: int, doors: Units) -> Units:
        """From several, side by side: a wall for each side that is still open."""
        found: Units = Counter()
        for way in range(2):
            puts = frozenset(put for unit in list(doors)[:1] for put in unit.puts)
            for side in listed(bare):
                if self._gauge.shut(self._gauge.fabric(puts)) >> side & 1:
                    continue
                walls = list(self._whole(storey, 1 << side, 0))
                if not walls:
                    return Counter()
                wall = walls[(way + side) % len(walls)].puts
                puts |= {put for put in wall if not puts or not self._is_floor(put)}
            found[Unit(puts, BODY, EARTH, bare)] += 1
        return found

    def _is_floor(self, put: Put) -> bool:
        return bool(np.ptp(self._gauge.box(put)[:, 2]) < 0.3 and not self._gauge.panel(put))

    def _filler(self, storey: str) -> frozenset[Put]:
        """Nothing, unless blocks are narrower than their cells and would show a hollow."""
        for unit in self.walls(storey, 1):
            boxes = np.array([self._gauge.box(put) for put in self._gauge.fabric(unit.puts)])
            if self._gauge.shut(unit.puts) == ALL_SIDES and np.ptp(boxes[..., 1]) < 0.98:
                return unit.puts
        return frozenset()


def has_walls_amid(house: House, gauge: Gauge) -> bool:
    """Such a building has corner pieces, and its floors lie between its cells."""
    sides = [unit for unit in house.values() if unit.role == BODY and unit.bare.bit_count() == 1]
    return sum(any(map(gauge.is_amid, unit.puts)) for unit in sides) > len(sides) / 2


def with_walls_around(house: House, gauge: Gauge) -> House:
    """To clad a mass like such a building: its straight walls move out to the sides of their cells,
    its roof into them, and all else goes."""
    found = {}
    for at, unit in house.items():
        puts = []
        if unit.role == LID:
            puts = [
                p.moved([*-gauge.box(p).mean(axis=0)[:2], 0])
                for p in unit.puts
                if gauge.straddles(p)
            ]
        elif unit.bare.bit_count() == 1:
            outwards = (AXES[unit.bare.bit_length() - 1][2] / 2).tolist()
            puts = [put.moved(outwards) for put in unit.puts if gauge.is_amid(put)]
        found[at] = unit._replace(puts=frozenset(puts), links=frozenset())
    return found


def _on(below: str, units: Units) -> Units:
    found: Units = Counter()
    for unit, count in units.items():
        found[unit._replace(below=below)] += count
    return found


def _few(units: Units) -> Units:
    ranked = sorted(units.items(), key=lambda item: (-item[1], sorted(item[0].puts)))
    return Counter(dict(ranked[:_MOST_WAYS]))


def caps(turns: Sequence[House], spare: Sequence[str], gauge: Gauge) -> Units:
    """Roofs for a single cell. Best are the example's own that are closed and even all round, then
    such roofs of the same colour among the kit's `spare` ones, and then the example's others."""
    lids = Counter(
        Unit(gauge.fabric(unit.puts), LID, SOLID)
        for house in turns
        for unit in house.values()
        if unit.role == LID and unit.below == SOLID and not unit.links and gauge.fabric(unit.puts)
    )
    closed = Counter({lid: n for lid, n in lids.items() if all(map(gauge.is_closed, lid.puts))})
    even = Counter({lid: n for lid, n in closed.items() if _is_even(lid, gauge)})
    return even or Counter(_like(lids, spare, len(turns), gauge)) or closed or lids


def _is_even(lid: Unit, gauge: Gauge) -> bool:
    """It has a ridge, a point or no slope at all. Half of a gable has none of these."""
    heights = gauge.cover(lid.puts)
    return bool(np.mean(np.abs(heights - heights[::-1, ::-1]) < 0.1) > 0.9 and heights.min() > -9)


def _like(lids: Units, spare: Sequence[str], turns: int, gauge: Gauge) -> Iterator[Unit]:
    if not lids:
        return
    [usual, *_] = sorted(lids.most_common(1)[0][0].puts)
    color, bottom = np.median(gauge.colors_from_above(usual), axis=0), gauge.box(usual)[0, 2]
    for name in spare:
        low, high = gauge.box(Put(name, 0, (0, 0, 0)))
        rise = usual.offset[2] if abs(low[2] + usual.offset[2] - bottom) < 0.1 else bottom - low[2]
        put = Put(name, 0, (0, 0, 0)).moved([*(-(low + high)[:2] / 2).tolist(), float(rise)])
        lid = Unit(frozenset([put]), LID, SOLID)
        if (np.abs((high - low)[:2] - 1.13) < 0.17).all() and _is_even(lid, gauge):
            shade = np.linalg.norm(np.median(gauge.colors_from_above(put), axis=0) - color)
            if shade < SAME_COLOR and gauge.is_closed(put):
                yield from (lid.turned(each) for each in SIDES[: min(turns, 2)])
