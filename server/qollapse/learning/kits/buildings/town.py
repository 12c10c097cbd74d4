"""An example of buildings becomes tiles, the sockets that keep them closed, and a `Town`."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.buildings import jobs
from qollapse.learning.kits.buildings.cladding import (
    GROUND,
    MIDDLE,
    UPPER,
    Cladding,
    caps,
    has_walls_amid,
    with_walls_around,
)
from qollapse.learning.kits.buildings.growths import growths
from qollapse.learning.kits.buildings.streets import Column, outdoors
from qollapse.learning.kits.buildings.survey import STEPS, House, Survey, beside
from qollapse.learning.kits.buildings.units import (
    AIR,
    ALL_SIDES,
    BODY,
    LID,
    OUTDOOR,
    SIDES,
    SKY,
    SOLID,
    Gauge,
    Unit,
    listed,
)
from qollapse.learning.kits.meshes import Meshes
from qollapse.model.areas import areas
from qollapse.model.kit import Building, TileKind, Town
from qollapse.model.limits import require_within

OUTSIDE = "outside"

# Against the air's 1. Where no plan says what is to be, only what must be built is built.
_UNPLANNED = 1e-6
# Each style adds some hundred tiles. Further buildings are clad as the one most like them.
_MOST_STYLES = 4
_FURTHEST_STREET = 3


class Tiles(NamedTuple):
    units: list[Unit]
    """The first is the air."""
    weights: list[float]
    sockets: list[list[str]]
    town: Town


class _Catalogue:
    def __init__(self) -> None:
        self.numbers: dict[Unit, int] = {}
        self.counts: dict[Unit, float] = {}
        self.kinds: dict[str, list[int]] = {}

    def add(self, job: str, units: Mapping[Unit, float]) -> None:
        for unit, count in units.items():
            self.numbers.setdefault(unit, len(self.numbers))
            self.counts.setdefault(unit, count)
        if units:
            self.kinds[job] = [self.numbers[unit] for unit in units]
        require_within("tiles", len(self.numbers), "the example has at least")

    def number(self, unit: Unit) -> int:
        return self.numbers.setdefault(unit, len(self.numbers))


def tiles_of(kit: Meshes, survey: Survey, gauge: Gauge) -> Tiles:
    shown = {each.mesh for each in kit.example}
    groups = {"", *(gauge.meshes[name].group for name in shown)}
    can_turn = gauge.cell.can_turn and not any(gauge.meshes[name].fixed for name in shown)
    turns = 4 if can_turn else 1

    def spare(kind: str) -> list[str]:
        others = (m for m in kit.meshes if m.kind == kind and m.name not in shown and m.weight)
        usable = (m for m in others if m.used or (m.used is None and m.group in groups))
        return [mesh.name for mesh in usable if not (mesh.fixed and can_turn)]

    found, around = _Catalogue(), outdoors(survey, spare("road") + spare("ground"), turns, gauge)
    found.add(jobs.AIR, {AIR: 1})
    found.add(jobs.YARD, around.yard)
    is_clear = {unit: all(gauge.kind(put) == "ground" for put in unit.puts) for unit in around.yard}
    found.add(jobs.PATH, {unit: count for unit, count in around.yard.items() if is_clear[unit]})
    for sides, ways in around.streets.items():
        found.add(jobs.street(sides), ways)
    paved = {tile for sides in around.streets for tile in found.kinds[jobs.street(sides)]}
    buildings = []
    styles: list[set[str]] = []
    for house in survey.houses:
        views = [_turned(house, turn) for turn in range(turns)]
        meshes = {put.mesh for unit in house.values() for put in unit.puts}
        style, is_new = _style(meshes, styles)
        is_amid = has_walls_amid(house, gauge)
        if is_new:
            clad = [with_walls_around(view, gauge) for view in views] if is_amid else views
            _add_cladding(found, style, clad, spare("roof"), gauge)
        _add_copies(found, views, is_amid, gauge)
        front, setback = _frontage(house, around.street, gauge)
        for turn, view in enumerate(views):
            facing = gauge.cell.lattice.directions[(front + turn) % 4] if front >= 0 else ""
            building = _building(view, found, gauge, facing, setback, style)
            buildings.append(_apart_from_cladding(building) if is_amid else building)
    units = list(found.numbers)
    found.kinds[jobs.STREET] = sorted(paved)
    found.kinds[jobs.SOLID] = [n for n, unit in enumerate(units) if unit.role != OUTDOOR]
    for side in SIDES:
        leads = (n for n, unit in enumerate(units) if gauge.doors(unit) >> side & 1)
        found.kinds[jobs.entrance(side)] = list(leads)
    scales = dict.fromkeys(around.yard, 1 / sum(around.yard.values())) | {AIR: 1.0}
    weights = [found.counts.get(unit, 1) * scales.get(unit, _UNPLANNED) for unit in units]
    kinds = [TileKind(job, tiles) for job, tiles in found.kinds.items() if tiles]
    sockets = _sockets(units, [_turned(h, n) for h in survey.houses for n in range(turns)], gauge)
    return Tiles(units, weights, sockets, Town(buildings, kinds, around.width))


def _style(meshes: set[str], styles: list[set[str]]) -> tuple[int, bool]:
    if meshes not in styles and len(styles) < _MOST_STYLES:
        styles.append(meshes)
        return len(styles) - 1, True
    return min(range(len(styles)), key=lambda style: len(styles[style] ^ meshes)), False


def _turned(house: House, turns: int) -> House:
    """With its box at the origin."""
    cells = np.array(list(house))
    for _ in range(turns):
        cells = cells[:, [1, 0, 2]] * (1, -1, 1)
    cells -= cells.min(axis=0)
    units = (unit.turned(turns) for unit in house.values())
    return {(x, y, z): unit for (x, y, z), unit in zip(cells.tolist(), units, strict=True)}


def _subsets(sides: int) -> list[int]:
    return [each for each in range(ALL_SIDES + 1) if not each & ~sides]


def _add_cladding(
    found: _Catalogue, style: int, views: list[House], roofs: list[str], gauge: Gauge
) -> None:
    cladding = Cladding(views, gauge)
    for bare in range(ALL_SIDES + 1):
        for storey in (GROUND, MIDDLE, UPPER):
            found.add(jobs.wall(style, storey, bare), cladding.walls(storey, bare))
        for side in listed(bare):
            found.add(jobs.door(style, side, bare), cladding.doors(bare, side))
    found.add(jobs.cap(style), caps(views, roofs, gauge))


def _add_copies(found: _Catalogue, views: list[House], is_amid: bool, gauge: Gauge) -> None:
    """Each cell as it is, and as it is where the building has grown past a side of it."""
    counts = Counter(unit for view in views for unit in view.values())
    for unit, count in counts.items():
        tile, is_wall = found.number(unit), unit.role == BODY and not unit.links and not is_amid
        is_wall &= not unit.bare & ~gauge.shut(gauge.fabric(unit.puts))
        others = (
            [] if is_wall else [each for each in counts if _is_like(unit, each, gauge)] or [unit]
        )
        for bare in _subsets(unit.bare):
            found.add(jobs.copy(tile, bare), {gauge.bared(unit, bare): count})
            found.add(jobs.like(tile, bare), {gauge.bared(o, bare): counts[o] for o in others})


def _is_like(unit: Unit, other: Unit, gauge: Gauge) -> bool:
    if unit[1:] != other[1:] or gauge.doors(other):
        return False
    floors = [
        sorted(tuple(gauge.box(p).mean(axis=0).round(1)) for p in u.puts if gauge.straddles(p))
        for u in (unit, other)
    ]
    endings = [[gauge.ending(gauge.fabric(u.puts), s) for s in SIDES] for u in (unit, other)]
    is_same = (np.abs(np.diff(endings, axis=0)[0]) < 0.05).mean(axis=1).min() > 0.6
    return bool(is_same) and floors[0] == floors[1]


def _apart_from_cladding(building: Building) -> Building:
    """Its cells do not meet those of its cladding. So it lends a mass no roof, and its ground floor
    is not repeated, which would take walls without doors from there."""
    growths = [each for each in building.growths if (each.axis, each.first) != (2, 0)]
    return replace(building, growths=growths, roof_layers=0)


def _frontage(house: House, street: set[Column], gauge: Gauge) -> tuple[int, int]:
    """The side of the door that is nearest to a street, or -1, and the free cells before it."""
    found = []
    for (x, y, z), unit in house.items():
        for side in listed(gauge.doors(unit)) if z == 0 else ():
            dx, dy, _ = STEPS[side]
            steps = range(1, _FURTHEST_STREET + 2)
            away = next((n - 1 for n in steps if (x + n * dx, y + n * dy) in street), 99)
            found.append((away, side))
    away, side = min(found, default=(0, -1))
    return side, away if away <= _FURTHEST_STREET else 0


def _building(
    house: House, found: _Catalogue, gauge: Gauge, front: str, setback: int, style: int
) -> Building:
    width, depth, height = (np.max(list(house), axis=0) + 1).tolist()
    cells = np.full((width, depth, height), -1)
    for at, unit in house.items():
        cells[at] = found.numbers[unit]
    eaves = min(at[2] for at, unit in house.items() if unit.role == LID)
    is_box = bool(eaves > 0 and (cells[..., : eaves + 1] >= 0).all())
    is_box &= not any(d == 5 for at, unit in house.items() if at[2] == eaves for d, _ in unit.links)
    return Building(
        (width, depth, height),
        cells.ravel(order="F").tolist(),
        list(growths(house, (width, depth, height), gauge)),
        *(front, setback, style, (height - eaves) * bool(is_box)),
    )


def _sockets(units: list[Unit], houses: Iterable[House], gauge: Gauge) -> list[list[str]]:
    """A bare side is outside, and a body's other sides are inside. Two lids meet at a seam,
    which counts as inside if the example shows it against a body."""
    seams = _seams(units, houses, gauge)
    abutting = {seam for (unit, side), seam in seams.items() if unit.abuts >> side & 1}
    links: dict[object, int] = {}

    def socket(unit: Unit, direction: int) -> str:
        if crossing := frozenset(put for d, put in unit.links if d == direction):
            return f"link {links.setdefault(crossing, len(links))}"
        if direction >= 4:
            return unit.below if direction == 5 else SOLID if unit.role == BODY else SKY
        if unit.bare >> direction & 1:
            return OUTSIDE
        seam = seams.get((unit, direction))
        return "inside" if seam is None or seam in abutting else f"seam {seam}"

    return [[socket(unit, direction) for direction in range(6)] for unit in units]


def _seams(units: list[Unit], houses: Iterable[House], gauge: Gauge) -> dict[tuple[Unit, int], int]:
    """Sides of lids have one seam if they meet in the example, or end alike."""
    sides = [(u, s) for u in units if u.role == LID for s in listed(ALL_SIDES & ~u.bare)]
    seam = {side: number for number, side in enumerate(sides)}
    pairs = [(seam[a], seam[b]) for a, b in _meeting(sides, houses, gauge) if {a, b} <= seam.keys()]
    ends = np.array(pairs, np.int32).reshape(-1, 2).T
    return dict(zip(sides, areas(len(sides), ends).tolist(), strict=True))


def _meeting(
    sides: list[tuple[Unit, int]], houses: Iterable[House], gauge: Gauge
) -> Iterator[tuple[tuple[Unit, int], tuple[Unit, int]]]:
    alike: dict[object, list[tuple[Unit, int]]] = defaultdict(list)
    for unit, side in sides:
        alike[gauge.fabric(unit.puts), side].append((unit, side))
    for own in alike.values():
        yield from itertools.pairwise(own)
    for (first, *_), (second, *_) in itertools.product(alike.values(), repeat=2):
        if second[1] == first[1] + 2 and gauge.meet(*first, second[0]):
            yield first, second
    for house, side in itertools.product(houses, (0, 1)):
        for at, unit in house.items():
            if beside(at, side) in house:
                yield (unit, side), (house[beside(at, side)], side + 2)
