"""Lattices, their directions, and the staggered layouts that map editors put on them."""

from collections.abc import Sequence
from dataclasses import dataclass

from qollapse.model.arrays import Ints
from qollapse.model.errors import BadInputError, keyword

Offset = tuple[int, int, int]

AXES = ("x", "y", "z")
LAYOUTS = ("plain", "odd-rows", "even-rows", "odd-columns", "even-columns")

_SQUARE = {"east": (1, 0, 0), "north": (0, -1, 0), "west": (-1, 0, 0), "south": (0, 1, 0)}
_OFFSETS: dict[str, dict[str, Offset]] = {
    "square": _SQUARE,
    "cube": {**_SQUARE, "up": (0, 0, 1), "down": (0, 0, -1)},
    "hex": {
        "east": (1, 0, 0),
        "northeast": (1, -1, 0),
        "northwest": (0, -1, 0),
        "west": (-1, 0, 0),
        "southwest": (-1, 1, 0),
        "southeast": (0, 1, 0),
    },
}


@dataclass(frozen=True)
class Lattice:
    """The directions in which a cell has neighbours. Those in the plane run anticlockwise."""

    name: str
    directions: tuple[str, ...]
    offsets: tuple[Offset, ...]
    """Empty for a graph."""

    @property
    def dimensions(self) -> int:
        return {"cube": 3, "graph": 1}.get(self.name, 2)

    def direction(self, name: str) -> int:
        if name not in self.directions:
            name = keyword("direction", name, self.directions)
        return self.directions.index(name)

    def opposite(self, direction: int) -> int:
        x, y, z = self.offsets[direction]
        return self.offsets.index((-x, -y, -z))


def lattice_named(name: str, directions: Sequence[str] = ()) -> Lattice:
    name = keyword("lattice", name or "square", [*_OFFSETS, "graph"])
    if name == "graph":
        if not 0 < len(set(directions)) == len(directions) <= 64:
            raise BadInputError('a graph lattice needs "directions": 1 to 64 different names.')
        return Lattice(name, tuple(directions), ())
    if directions:
        raise BadInputError(f'a {name} lattice has its own directions: leave "directions" out.')
    return Lattice(name, tuple(_OFFSETS[name]), tuple(_OFFSETS[name].values()))


def layout_named(name: str, lattice: Lattice) -> str:
    layout = keyword("layout", name or "plain", LAYOUTS)
    if layout != "plain" and lattice.dimensions != 2:
        raise BadInputError(f"the layout {layout} is for square and hex lattices only.")
    return layout


def to_lattice(lattice: Lattice, layout: str, x: Ints, y: Ints) -> tuple[Ints, Ints]:
    """Turn a layout's coordinates into those in which a direction is a constant offset."""
    if layout == "plain":
        return x, y
    even = int(layout.startswith("even"))
    rows = layout.endswith("rows")
    q, r = (x - ((y + even) >> 1), y) if rows else (x, y - ((x + even) >> 1))
    if lattice.name == "hex":
        return q, r
    return q + r, (-q if rows else r)


def from_lattice(lattice: Lattice, layout: str, u: Ints, v: Ints) -> tuple[Ints, Ints]:
    """The inverse of `to_lattice`."""
    if layout == "plain":
        return u, v
    even = int(layout.startswith("even"))
    rows = layout.endswith("rows")
    q, r = (u, v) if lattice.name == "hex" else (-v, u + v) if rows else (u - v, v)
    return (q + ((r + even) >> 1), r) if rows else (q, r + ((q + even) >> 1))
