"""Which slices of a building can be repeated, so that it grows and stays closed."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from qollapse.learning.kits.buildings.survey import House
from qollapse.learning.kits.buildings.units import BODY, EARTH, LID, Gauge, Unit
from qollapse.model.kit import Growth
from qollapse.model.lattice import Offset

Slice = dict[tuple[int, ...], Unit]

# The direction in which each level axis runs.
_ONWARD = (0, 3)
# A piece may be this many cells long and still repeat.
_LONGEST = 3


def growths(house: House, size: Offset, gauge: Gauge) -> Iterator[Growth]:
    """Along each axis the inner slices that fit themselves. Without any, a level axis repeats an
    end or else the whole, and a building of one storey repeats that."""
    for axis, length in enumerate(size):
        slices: list[Slice] = [{} for _ in range(length)]
        for at, unit in house.items():
            slices[at[axis]][at[:axis] + at[axis + 1 :]] = unit
        fits = _storey_repeats if axis == 2 else partial(_run_repeats, onward=_ONWARD[axis])
        found: list[Growth] = []
        for period in range(1, _LONGEST + 1):
            for first in range(1, length - period):
                last = first + period - 1
                is_free = all(last < each.first or each.last < first for each in found)
                if is_free and fits(slices[first], slices[last], gauge):
                    run = (unit for own in slices[first : last + 1] for unit in own.values())
                    found.append(Growth(axis, first, last, not any(map(gauge.doors, run))))
        ends = sorted({0} if axis == 2 else {0, length - 1}) if not found else []
        found += [Growth(axis, n, n) for n in ends if fits(slices[n], slices[n], gauge)]
        if not found and axis < 2 and _are_alike(slices[0], slices[-1]):
            found.append(Growth(axis, 0, length - 1))
        yield from sorted(found, key=lambda each: each.first)


def _are_alike(first: Slice, last: Slice) -> bool:
    return first.keys() == last.keys() and all(first[at].role == last[at].role for at in first)


def _run_repeats(first: Slice, last: Slice, gauge: Gauge, onward: int) -> bool:
    """Whether the first slice can follow the last."""
    back = (onward + 2) % 4
    if not _are_alike(first, last):
        return False
    for at, after in first.items():
        before = last[at]
        if any(
            d == side for unit, side in ((before, onward), (after, back)) for d, _ in unit.links
        ):
            return False
        if after.role == LID and before.bare >> onward & after.bare >> back & 1 and len(first) > 1:
            continue  # It stands free, as a chimney does, and its copy will too.
        before = gauge.bared(before, before.bare & ~(1 << onward))
        if not gauge.meet(before, onward, gauge.bared(after, after.bare & ~(1 << back))):
            return False
    return True


def _storey_repeats(first: Slice, last: Slice, gauge: Gauge) -> bool:
    """Each cell must carry another, be filled to its top, and not taper."""
    if first.keys() != last.keys():
        return False
    for at, upper in first.items():
        lower = last[at]
        if lower.role != BODY or (first is not last and upper.below == EARTH):
            return False
        if any(d == side for unit, side in ((lower, 4), (upper, 5)) for d, _ in unit.links):
            return False
        walls = [
            [put for put in gauge.fabric(unit.puts) if np.ptp(gauge.box(put)[:, 2]) > 0.6]
            for unit in (lower, upper)
        ]
        if not any(walls):
            continue
        if not all(walls) or (lower.bare & ~gauge.shut(frozenset(walls[0])) and not lower.links):
            return False
        top = max(gauge.box(put)[1, 2] for put in gauge.fabric(lower.puts))
        if not -0.03 < top - 1 - min(gauge.box(put)[0, 2] for put in walls[1]) < 0.15:
            return False
    return True
