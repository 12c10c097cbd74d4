"""What lies between an example's buildings: its streets, and what else stands or lies about."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.buildings.cladding import Units
from qollapse.learning.kits.buildings.survey import STEPS, Survey
from qollapse.learning.kits.buildings.units import ALL_SIDES, SIDES, Gauge, Put, Unit, turned_sides
from qollapse.learning.kits.scans import PIXELS, scan, view
from qollapse.learning.kits.skylines import SAME_COLOR
from qollapse.model.arrays import Floats

Column = tuple[int, int]
BARE = Unit(frozenset())

# An example is cramped, and a yard as full of props as one would be no place to walk.
_MOST_PROPS = 0.15
# Two sides of ground are alike if they differ along less than this share of their length.
_ALIKE = 0.1
# If more of the ground than this has sides that differ, it is only rough, as cobbles are.
_MOST_PATTERNED = 0.7


class Outdoors(NamedTuple):
    street: set[Column]
    width: int
    streets: dict[int, Units]
    """By the sides on which the street goes on."""
    yard: dict[Unit, float]


def outdoors(survey: Survey, spare: Sequence[str], turns: int, gauge: Gauge) -> Outdoors:
    """`spare` are the kit's other roads and grounds."""
    built = {at[:2] for house in survey.houses for at in house}
    columns = np.array([*built, *survey.outdoors])
    free = int(np.prod(np.ptp(columns, axis=0) + 1)) - len(built)
    paved = {
        at: frozenset(put for put in unit.puts if gauge.kind(put) in ("ground", "road"))
        for at, unit in survey.outdoors.items()
    }
    paved = {at: puts for at, puts in paved.items() if puts}
    is_covered = len(paved) > 0.8 * free > 0
    street = {at for at, puts in paved.items() if "road" in map(gauge.kind, puts)}
    # Ground whose sides differ, such as a bank or a path, would not fit wherever it is scattered.
    patterned = {at for at, puts in paved.items() if any(_is_patterned(p, gauge) for p in puts)}
    if len(patterned) > _MOST_PATTERNED * len(paved):
        patterned = set()
    street = street or (patterned if is_covered else set(paved))
    seen: dict[int, Units] = {}
    for at in sorted(street):
        sides = sum(1 << s for s in SIDES if (at[0] + STEPS[s][0], at[1] + STEPS[s][1]) in street)
        for turn in range(turns):
            own = seen.setdefault(turned_sides(sides, turn), Counter())
            own[survey.outdoors[at].turned(turn)] += 1
    yard: Units = Counter()
    for at in sorted(survey.outdoors.keys() - street - patterned):
        unit = survey.outdoors[at]
        if all(gauge.kind(put) not in ("wall", "door") for put in unit.puts):
            yard.update(unit.turned(turn) for turn in range(turns))
    if not is_covered:
        yard[BARE] = max(
            turns * (free - len(survey.outdoors)), round(yard.total() / _MOST_PROPS), 1
        )
    wide = sum(all((x + i, y + j) in street for i in (0, 1) for j in (0, 1)) for x, y in street)
    width = 0 if not street else 2 if wide > len(street) / 4 else 1
    streets = _completed(seen, spare if width == 1 else (), gauge) if street else {}
    return Outdoors(street, width, streets, dict(yard or Counter([BARE])))


def _completed(seen: Mapping[int, Units], spare: Sequence[str], gauge: Gauge) -> dict[int, Units]:
    """A bend or a junction that the example lacks comes from the kit, or else from the most alike
    that it has. The end of an example's street is only where it was cut off."""
    found = {sides: units for sides, units in seen.items() if sides.bit_count() > 1} or dict(seen)
    if 5 in found:
        for sides, unit in _junctions(found[5].most_common(1)[0][0], spare, gauge):
            if sides not in found and sides.bit_count() > 1:
                found[sides] = Counter([unit])

    def nearest(sides: int) -> int:
        return min(
            found,
            key=lambda own: ((sides & ~own).bit_count(), (own ^ sides).bit_count(), own % 5 != 0),
        )

    return {sides: found[nearest(sides)] for sides in range(ALL_SIDES + 1)}


def _junctions(straight: Unit, spare: Sequence[str], gauge: Gauge) -> Iterator[tuple[int, Unit]]:
    """The kit's roads whose every side is like an end or a verge of one that runs east to west."""
    road = max(
        straight.puts, key=lambda put: (gauge.kind(put) == "road", gauge.kind(put) == "ground", put)
    )
    end, verge = _edges(road, gauge)[:2]
    if _unlikeness(end, verge) < _ALIKE:
        return
    others = straight.puts - {road} & gauge.fabric(straight.puts)
    for name in spare:
        low, high = gauge.box(Put(name, 0, (0, 0, 0)))
        put = Put(name, 0, (0, 0, 0)).moved([*(-(low + high)[:2] / 2).tolist(), road.offset[2]])
        if (np.abs((high - low)[:2] - 1) < 0.03).all():
            apart = np.array(
                [[_unlikeness(a, b) for b in (verge, end)] for a in _edges(put, gauge)]
            )
            if (apart.min(axis=1) < _ALIKE).all():
                sides = sum(1 << side for side in SIDES if apart[side].argmin())
                for turn in SIDES:
                    yield turned_sides(sides, turn), Unit(others | {put.turned(turn)})


def _is_patterned(put: Put, gauge: Gauge) -> bool:
    first, *others = _edges(put, gauge)
    return max(_unlikeness(first, each) for each in others) > 2 * _ALIKE


def _edges(put: Put, gauge: Gauge) -> list[Floats]:
    """The colours and heights along each side. A height counts ten times as much as a colour."""
    own, seen = scan(gauge.meshes[put.mesh].shape), view(gauge.points(put))
    colors = own.colors(seen.points.ravel()).reshape(PIXELS, PIXELS, 3)
    both = np.dstack([colors, 10 * seen.depths])
    return [both[-1], both[:, -1], both[0], both[:, 0]]


def _unlikeness(first: Floats, second: Floats) -> float:
    return float(np.mean(np.linalg.norm(first - second, axis=1) > SAME_COLOR))
