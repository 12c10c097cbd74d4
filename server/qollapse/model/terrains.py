"""Terrains, as map editors paint them on tiles. The schema in protos/ explains each field."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from qollapse.model.errors import BadInputError, located, quote, unknown
from qollapse.model.lattice import Lattice

UNSET = ""

_MOST_TERRAINS = 255

Ring = tuple[str | None, ...]
"""A tile's sides and corners in turn, clockwise from its east side. None where a set has none."""


@dataclass(frozen=True)
class Terrain:
    name: str
    color: str = ""


@dataclass(frozen=True)
class TileTerrain:
    center: str = UNSET
    sides: Sequence[str] = ()
    corners: Sequence[str] = ()

    @property
    def ring(self) -> Ring:
        absent = [None] * max(len(self.sides), len(self.corners))
        pairs = zip(self.sides or absent, self.corners or absent, strict=True)
        return tuple(each for pair in pairs for each in pair)

    @property
    def plain(self) -> str | None:
        """The terrain that covers the whole tile, if one does."""
        first, *others = {*self.sides, *self.corners, *filter(None, [self.center])}
        return None if others else first

    @property
    def main(self) -> str:
        """The terrain whose name stands for this tile, or UNSET."""
        return self.center or self.plain or UNSET


def of_ring(center: str, ring: Ring) -> TileTerrain:
    sides, corners = (tuple(each for each in ring[n::2] if each is not None) for n in (0, 1))
    return TileTerrain(center, sides, corners)


def check_terrains(
    terrains: Sequence[Terrain], of_tiles: Sequence[TileTerrain | None], lattice: Lattice
) -> None:
    if len(terrains) > _MOST_TERRAINS:
        raise BadInputError(f"a model has at most {_MOST_TERRAINS} terrains.")
    names = [terrain.name for terrain in terrains]
    for index, terrain in enumerate(terrains):
        with located(f"terrain {index + 1}"):
            if not terrain.name or names.index(terrain.name) != index:
                raise BadInputError("it needs a name of its own.")
            if not re.fullmatch("(#[0-9a-fA-F]{6})?", terrain.color):
                raise BadInputError(f"the colour {quote(terrain.color)} is not #rrggbb.")
    for number, painted in enumerate(of_tiles, 1):
        if painted is not None:
            with located(f"tile {number}"):
                _check_painted(painted, names, lattice)


def _check_painted(painted: TileTerrain, names: Sequence[str], lattice: Lattice) -> None:
    if lattice.dimensions != 2:
        raise BadInputError("terrains need a square or hex lattice.")
    count = len(lattice.directions)
    if {len(painted.sides), len(painted.corners)} - {0} != {count}:
        raise BadInputError(f'its terrain needs {count} "sides", {count} "corners" or both.')
    for name in (painted.center, *painted.sides, *painted.corners):
        if name != UNSET and name not in names:
            raise unknown("terrain", name, names)
