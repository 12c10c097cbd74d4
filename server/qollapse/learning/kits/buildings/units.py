"""What one cell of a town holds, and what its pieces shut off."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.meshes import Mesh
from qollapse.learning.kits.scans import AXES, PIXELS, TOP, scan, view
from qollapse.learning.kits.sorting import LOOSE, THIN, WALLS, openings
from qollapse.model.arrays import Floats

SIDES = range(4)
ALL_SIDES = 15
BODY, LID, OUTDOOR = "body", "lid", "outdoor"
EARTH, SOLID, SKY = "earth", "solid", "sky"

# A side is shut if this much of it is hidden. The rest may be a window or an open doorway.
_SHUT = 0.55
# In cells: how far from a side its wall may stand, and the strip along it that shows how it ends.
_REACH, _STRIP = 0.65, 0.12
_SAME_HEIGHT = 0.13


def turned_sides(sides: int, turns: int) -> int:
    """A set of level sides has a bit for each direction."""
    return (sides << turns | sides >> 4 - turns) & ALL_SIDES


def listed(sides: int) -> list[int]:
    return [side for side in SIDES if sides >> side & 1]


class Put(NamedTuple):
    """A turned mesh, and its origin as seen from the middle of a cell, in cells."""

    mesh: str
    turns: int
    offset: tuple[float, float, float]
    angle: float = 0.0

    def turned(self, turns: int) -> "Put":
        x, y, z = self.offset
        for _ in range(turns):
            x, y = -y + 0.0, x
        return Put(self.mesh, (self.turns + turns) % 4, (x, y, z), self.angle)

    def moved(self, step: Iterable[float]) -> "Put":
        x, y, z = (round(float(a + b), 4) + 0.0 for a, b in zip(self.offset, step, strict=True))
        return self._replace(offset=(x, y, z))


class Unit(NamedTuple):
    puts: frozenset[Put]
    role: str = OUTDOOR
    """A building's cell is a lid if nothing of the building lies on it, and else a body."""
    below: str = EARTH
    bare: int = ALL_SIDES
    """The sides that face the open air."""
    abuts: int = 0
    """The sides of a lid that meet a body."""
    links: frozenset[tuple[int, Put]] = frozenset()
    """By direction, the pieces that go on into the next cell, as seen from the side's middle."""

    def turned(self, turns: int) -> "Unit":
        return self._replace(
            puts=frozenset(put.turned(turns) for put in self.puts),
            bare=turned_sides(self.bare, turns),
            abuts=turned_sides(self.abuts, turns),
            links=frozenset(
                ((d + turns) % 4 if d < TOP else d, put.turned(turns)) for d, put in self.links
            ),
        )


AIR = Unit(frozenset(), below=SKY)


class Gauge:
    """Measures puts in their cell. Sides are directions, and lengths are in cells."""

    def __init__(self, meshes: Mapping[str, Mesh], cell: Cell) -> None:
        self.meshes, self.cell = meshes, cell
        self.box = cache(self._box)
        self.shut = cache(self._shut)
        self.panel = cache(self._panel)
        self.ending = cache(self._ending)
        self.points = cache(self._placed)

    def kind(self, put: Put) -> str:
        return self.meshes[put.mesh].kind

    def is_loose(self, put: Put) -> bool:
        """A prop, as against what a building is made of."""
        return self.kind(put) in LOOSE and np.ptp(self.box(put), axis=0)[:2].min() < 0.9

    def straddles(self, put: Put) -> bool:
        """It is one cell large, and lies between cells."""
        box = self.box(put)[:, :2]
        return bool(
            (np.abs(np.ptp(box, axis=0) - 1) < 0.3).all() and np.abs(box.mean(axis=0)).max() > 0.4
        )

    def is_amid(self, put: Put) -> bool:
        """It is a straight wall that runs through the middle of its cell."""
        box = self.box(put)
        is_wall = np.ptp(box, axis=0)[:2].min() < THIN and self.kind(put) in WALLS
        return bool(is_wall and np.abs(box.mean(axis=0)[:2]).max() < 0.15)

    def fabric(self, puts: Iterable[Put]) -> frozenset[Put]:
        return frozenset(put for put in puts if not self.is_loose(put))

    def turning(self, put: Put) -> Floats:
        return self.cell.turn(put.turns + put.angle / 90)

    def doors(self, unit: Unit) -> int:
        """The bare sides through which a door leads."""
        found = 0
        for put in (each for each in unit.puts if self.kind(each) == "door"):
            shut = self.shut(frozenset([put])) or ALL_SIDES
            seen = openings(self.meshes[put.mesh].shape)
            ways = listed(shut & unit.bare)
            is_thin = np.ptp(self.box(put), axis=0)[:2].min() < THIN
            if ways and (is_thin or self.fronts([put]) & unit.bare or not seen.fronts):
                found |= 1 << max(ways, key=lambda side: seen.detail[(side - put.turns) % 4])
        return found

    def fronts(self, puts: Iterable[Put]) -> int:
        """The sides on which doors and windows are seen."""
        sides = 0
        for put in (each for each in puts if self.kind(each) in ("door", "window")):
            for side in openings(self.meshes[put.mesh].shape).fronts:
                sides |= 1 << (side + put.turns) % 4
        return sides

    def bared(self, unit: Unit, sides: int) -> Unit:
        """With just these sides bare. The walls and props along the others go."""
        kept = (put for put in unit.puts if not (self.panel(put) & unit.bare & ~sides))
        return unit._replace(puts=frozenset(kept), bare=sides)

    def meet(self, first: Unit, side: int, second: Unit) -> bool:
        """Whether the first ends on this side as the second, which lies there, begins."""
        own = self.ending(self.fabric(first.puts), side)
        others = self.ending(self.fabric(second.puts), (side + 2) % 4)
        return bool(np.mean(np.abs(own - others) < _SAME_HEIGHT) >= 0.8)

    def is_closed(self, put: Put) -> bool:
        """As a roof on its own: from no side does one see into it or through it."""
        own, points = scan(self.meshes[put.mesh].shape), self.points(put)
        for side, axes in enumerate(AXES):
            seen = view(points @ axes.T)
            normals = own.normals(seen.points[seen.met]) @ self.turning(put)
            under_top = np.maximum.accumulate(seen.met[:, ::-1], axis=1) | (side == TOP)
            if seen.met.sum() < 0.93 * under_top.sum() or np.mean(normals @ axes[2] < -0.3) > 0.25:
                return False
        return True

    def colors_from_above(self, put: Put) -> Floats:
        seen = view(self.points(put))
        return scan(self.meshes[put.mesh].shape).colors(seen.points[seen.met])

    def cover(self, puts: Iterable[Put]) -> Floats:
        """[x, y]: the height of what lies there, or -9."""
        return view(self._all(puts)).depths

    def _placed(self, put: Put) -> Floats:
        points = scan(self.meshes[put.mesh].shape).points
        return np.asarray(points @ (self.turning(put) / self.cell.size) + put.offset)

    def _all(self, puts: Iterable[Put]) -> Floats:
        return np.concatenate([np.zeros((0, 3)), *map(self.points, puts)])

    def _box(self, put: Put) -> Floats:
        return self.meshes[put.mesh].shape.box(self.turning(put) / self.cell.size, put.offset)

    def _shut(self, puts: frozenset[Put]) -> int:
        points = self._all(puts)
        hidden = [np.mean(view(points @ AXES[side].T).depths > 0.5 - _REACH) for side in SIDES]
        return sum(1 << side for side in SIDES if hidden[side] >= _SHUT)

    def _panel(self, put: Put) -> int:
        """The side along which it stands, if it keeps to one."""
        box = self.box(put)
        for side in SIDES:
            near, far = np.sort(box @ AXES[side][2])
            is_along = far - near <= np.ptp(box @ AXES[side][0]) or near > 0.4
            if near > 0.5 - THIN and is_along and (far > 0.45 or not self.is_loose(put)):
                return 1 << side
        return 0

    def _ending(self, puts: frozenset[Put], side: int) -> Floats:
        """The height of the strip along a side, from west to east or from south to north."""
        points = self._all(put for put in puts if not self.straddles(put))
        strip = points[np.abs(points @ AXES[side][2] - 0.5 + _STRIP / 2) < _STRIP / 2]
        heights = np.full(PIXELS + 2, -9.0)
        along = ((strip[:, 1 - side % 2] + 0.5) * PIXELS + 1).astype(int).clip(0, PIXELS + 1)
        np.maximum.at(heights, along, strip[:, 2])
        return heights[1:-1]
