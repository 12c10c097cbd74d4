"""An example on its grid: which cells are buildings, and what lies around them."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.buildings.units import (
    BODY,
    EARTH,
    LID,
    SIDES,
    SKY,
    SOLID,
    Gauge,
    Put,
    Unit,
    listed,
)
from qollapse.learning.kits.meshes import Meshes, Placement
from qollapse.learning.kits.sorting import LARGE, LOOSE, THIN
from qollapse.model.areas import parts
from qollapse.model.arrays import Floats
from qollapse.model.lattice import Offset, lattice_named
from qollapse.model.limits import require_within

House = dict[Offset, Unit]
"""By the lattice's coordinates, in which y runs south."""
STEPS = lattice_named("cube").offsets

# In cells: a piece covers the next cell if it reaches this far into it, and otherwise overhangs.
_COVERS = 0.4
# In storeys: a slab that is thicker than this is a cornice, and no floor.
_BAND = 0.1
# In degrees. Less is a slip of the hand.
_ASKEW = 4.0
# A structure is a building if this share of its bare sides is shut. A viaduct is none.
_WALLED = 0.6


class Survey(NamedTuple):
    houses: list[House]
    outdoors: dict[tuple[int, int], Unit]
    """Each other column that holds something."""


def beside(at: Offset, direction: int) -> Offset:
    x, y, z = STEPS[direction]
    return at[0] + x, at[1] + y, at[2] + z


def surveyed(kit: Meshes, gauge: Gauge) -> Survey | None:
    """None if the example shows no building."""
    kinds = np.array([gauge.meshes[each.mesh].kind for each in kit.example])
    boxes = np.array([each.box(gauge.meshes[each.mesh].shape) for each in kit.example])
    boxes /= gauge.cell.size
    sizes = boxes[:, 1] - boxes[:, 0]
    is_fabric = (sizes[:, :2].max(axis=1) >= LARGE) & ~np.isin(kinds, ("prop", "nature"))
    is_upright = is_fabric & (sizes[:, 2] > LARGE)
    if not is_upright.any():
        return None
    start = _first_middle(boxes[is_upright])
    boxes = (boxes - start) * (1, -1, 1)
    boxes.sort(axis=1)
    is_upstairs = boxes[:, 0, 2] > 0.2
    is_built = is_upright | (is_fabric & is_upstairs)
    covered = _covered(boxes, is_built)
    walls = boxes[is_upright & (kinds != "roof")]
    for number in np.flatnonzero(is_built & ~is_upright & (sizes[:, 2] > _BAND)).tolist():
        if _carries(boxes[number], walls):
            covered[number] = [(x, y, max(z - 1, 0)) for x, y, z in covered[number]]
    puts: dict[Offset, set[Put]] = defaultdict(set)
    links: dict[Offset, set[tuple[int, Put]]] = defaultdict(set)

    def put_of(copy: Placement, at: Offset) -> Put:
        turns = int(np.floor(copy.angle / 90 + 0.5))
        askew = round(copy.angle - 90 * turns, 2)
        if abs(askew) > _ASKEW and gauge.meshes[copy.mesh].kind not in LOOSE:
            raise copy.off_grid()
        offset = copy.position / gauge.cell.size - start - np.multiply(at, (1, -1, 1))
        return Put(copy.mesh, turns % 4, (0, 0, 0), askew + 0.0).moved(offset.tolist())

    for number, cells in covered.items():
        puts[cells[0]].add(put_of(kit.example[number], cells[0]))
        is_long = bool((sizes[number] > 1 + _COVERS).any())
        for at, direction in itertools.product(cells, range(6)):
            puts[at] |= set()
            if is_long and beside(at, direction) in cells:
                half = np.multiply(STEPS[direction], (-0.5, 0.5, -0.5)).tolist()
                links[at].add((direction, put_of(kit.example[number], at).moved(half)))
    structures = _structures(list(puts))
    solid = set().union(*structures)
    outdoors: dict[Offset, set[Put]] = defaultdict(set)
    for number in np.flatnonzero(~is_built).tolist():
        at = _home(boxes[number], solid, is_ground=kinds[number] in ("ground", "road"))
        (puts if at in solid else outdoors)[at].add(put_of(kit.example[number], at))
    houses = [
        {at: _unit(at, part, puts[at], links[at]) for at in sorted(part)} for part in structures
    ]
    walled = [house for house in houses if _is_walled(house, gauge)]
    if sum(map(len, walled)) < len(solid) / 2:
        return None
    others = [house for house in houses if house not in walled and _stands(house)]
    return Survey(walled + others, {at[:2]: Unit(frozenset(own)) for at, own in outdoors.items()})


def _first_middle(boxes: Floats) -> Floats:
    """Of a cell on the ground. Walls that are whole cells long end where cells do."""
    middle = np.zeros(3)
    for axis in (0, 1):
        low, high = boxes[:, :, axis].T
        off = np.abs(high - low - np.round(high - low)) + (high - low < LARGE)
        ends = (low + high - np.round(high - low)) / 2
        weights = 1 / (0.02 + off) ** 2
        apart = np.abs((ends[:200, None] - ends + 0.5) % 1 - 0.5)
        middle[axis] = ends[((apart < 0.02) @ weights).argmax()] + 0.5
    bottoms = np.sort(boxes[:, 0, 2])
    middle[2] = np.median(bottoms[bottoms < bottoms[0] + 0.3]) + 0.5
    return middle


def _carries(band: Floats, walls: Floats) -> bool:
    """A cornice that the next storey stands on belongs to the storey below, which always stays."""
    overlaps = (walls[:, 0, :2] < band[1, :2] - 0.05) & (walls[:, 1, :2] > band[0, :2] + 0.05)
    return bool((overlaps.all(axis=1) & (np.abs(walls[:, 0, 2] - band[1, 2]) < 0.03)).any())


def _covered(boxes: Floats, is_built: np.ndarray) -> dict[int, list[Offset]]:
    """Each built copy's cells. A wall on the line between two belongs to the one under a roof. A
    floor on the corner of four lies in all of them."""
    choices = {n: list(_cells(boxes[n])) for n in np.flatnonzero(is_built).tolist()}
    roofed: dict[tuple[int, ...], int] = defaultdict(lambda: -1)
    for number, (cells, *others) in choices.items():
        is_wide = np.ptp(boxes[number], axis=0)[:2].min() > THIN
        for x, y, z in cells if is_wide and not others else ():
            roofed[x, y] = max(roofed[x, y], z)
    middles = boxes[is_built].mean(axis=1)

    def merit(cells: list[Offset]) -> tuple[bool, float]:
        apart = np.abs(middles - cells[0]).max(axis=1)
        return roofed[cells[0][:2]] >= cells[0][2], float(np.sum(1 / (1 + apart**2)))

    def chosen(number: int, own: list[list[Offset]]) -> list[Offset]:
        if np.ptp(boxes[number], axis=0)[:2].min() > THIN and all(len(each) == 1 for each in own):
            return [at for [at] in own]
        return max(own, key=merit)

    return {n: chosen(n, own) if own[1:] else own[0] for n, own in choices.items()}


def _cells(box: Floats) -> Iterator[list[Offset]]:
    """The ways in which a copy may be thought to lie."""
    spans = []
    for low, high in box.T[:2].tolist():
        middle = (low + high) / 2
        if high - low > 1 + _COVERS:
            spans.append([range(round(low + _COVERS + 0.05), round(high - _COVERS - 0.05) + 1)])
        else:
            reach = 0.2 if high - low < THIN else 0.02
            ends = {int(np.floor(middle + 0.5 + step)) for step in (-reach, reach)}
            spans.append([range(end, end + 1) for end in sorted(ends)])
    bottom = max(int(np.floor(box[0, 2] + 0.8)), 0)
    layers = range(bottom, max(round(box[1, 2] - 0.7), bottom) + 1)
    for across, along in itertools.product(*spans):
        require_within("cells", len(across) * len(along) * len(layers), "a piece covers")
        yield list(itertools.product(across, along, layers))


def _structures(cells: list[Offset]) -> list[set[Offset]]:
    """The cells that hang together, with the empty rooms: those under a roof that walls part from
    the open air."""
    first = np.min(cells, axis=0) - (1, 1, 0)
    size = np.max(cells, axis=0) - first + (2, 2, 1)
    require_within("cells", int(np.prod(size, dtype=float)), "the example has")
    solid = np.zeros(size, bool)
    solid[*(cells - first).T] = True
    air = np.dstack([parts(~level) for level in solid.transpose(2, 0, 1)])
    is_roofed = np.maximum.accumulate(solid[..., ::-1], axis=2)[..., ::-1]
    numbers = parts(is_roofed & (air != air[0, 0]))
    return [
        set(map(tuple, (np.argwhere(numbers == number) + first).tolist()))
        for number in range(1, numbers.max() + 1)
    ]


def _home(box: Floats, solid: set[Offset], is_ground: bool) -> Offset:
    """A prop that touches a building is a part of it. Any other is one of its column's."""
    x, y, z = np.floor(box.mean(axis=0) + 0.499).astype(int).tolist()
    own = (x, y, max(z, 0) * (not is_ground))
    near = [own] + [beside(own, d) for d in (5, *SIDES) if not is_ground]
    for at in near:
        if at in solid and (np.maximum(box[0] - at, at - box[1]) < 0.62).all():
            return at
    return (
        (x, y, 0) if (x, y, 0) not in solid or z <= 0 else max(c for c in solid if c[:2] == (x, y))
    )


def _unit(at: Offset, solid: set[Offset], puts: set[Put], links: set[tuple[int, Put]]) -> Unit:
    def is_body(cell: Offset) -> bool:
        return cell in solid and beside(cell, 4) in solid

    return Unit(
        frozenset(puts),
        BODY if is_body(at) else LID,
        SOLID if beside(at, 5) in solid else SKY if at[2] else EARTH,
        sum(1 << side for side in SIDES if beside(at, side) not in solid),
        sum(1 << side for side in SIDES if is_body(beside(at, side)) and not is_body(at)),
        frozenset(links),
    )


def _stands(house: House) -> bool:
    return any(unit.below == EARTH for unit in house.values())


def _is_walled(house: House, gauge: Gauge) -> bool:
    shut = [
        bool(unit.links or gauge.shut(gauge.fabric(unit.puts)) >> side & 1)
        for unit in house.values()
        if unit.role == BODY
        for side in listed(unit.bare)
    ]
    return _stands(house) and len(shut) > 0 and bool(np.mean(shut) >= _WALLED)
