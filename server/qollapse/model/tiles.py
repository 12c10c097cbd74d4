"""Tiles, rules and patterns as users write them. The schema in protos/ explains each field."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from qollapse.model.terrains import TileTerrain

FunctionalFactor = Callable[[int, Mapping[int, str]], float]
"""The paper's u(i, C): from a cell's index and the tiles placed so far, by cell, to a factor."""


@dataclass(frozen=True)
class Factor:
    """Multiplies a weight inside a box: the paper's u(i)."""

    x: Sequence[int] = ()
    y: Sequence[int] = ()
    z: Sequence[int] = ()
    times: float | None = None


@dataclass(frozen=True)
class Variant:
    """How a tile was made from another: mirrored east to west or not, then turned."""

    of: str
    turns: int = 0
    mirrored: bool = False


@dataclass(frozen=True)
class Counterparts:
    """The tiles that a tile becomes when a content is turned or mirrored; "" is itself."""

    turned: str = ""
    mirrored_x: str = ""
    mirrored_y: str = ""
    mirrored_z: str = ""


@dataclass(frozen=True)
class Part:
    """A mesh that a tile shows: turned about its origin, which then lies at the offset."""

    mesh: str
    turns: int = 0
    offset: Sequence[float] = ()
    angle: float = 0.0


@dataclass(frozen=True)
class Tile:
    name: str
    color: str = ""
    image: str = ""
    image_data: bytes = field(default=b"", repr=False)
    reference: str = ""
    sockets: Mapping[str, str] = field(default_factory=dict)
    weight: float | None = None
    factors: Sequence[Factor] = ()
    rotate: bool = False
    mirror: bool = False
    variant: Variant | None = None
    counterparts: Counterparts | None = None
    blank: bool = False
    parts: Sequence[Part] = ()
    terrain: TileTerrain | None = None
    words: Sequence[str] = ()
    covers: Sequence[int] = ()

    @property
    def family(self) -> str:
        """The name of the tile that it is a variant of, or else its own."""
        return self.variant.of if self.variant else self.name


@dataclass(frozen=True)
class Neighbors:
    directions: Sequence[str]
    tiles: Sequence[str]


@dataclass(frozen=True)
class Rule:
    """The paper's (v, u, P). `function` exists in Python only: no file or request carries it."""

    tile: str
    weight: float = 1.0
    neighbors: Sequence[Neighbors] = ()
    factors: Sequence[Factor] = ()
    function: FunctionalFactor | None = None


class ImpliedRule(Rule):
    """A rule that files and messages leave out, because its tile's sockets say the same in less."""


@dataclass(frozen=True)
class Pattern:
    cells: Sequence[int]
    weight: float = 1.0
    ground: bool = False
    seam: bool = False


@dataclass(frozen=True)
class Patterns:
    """The overlapping model: every window of this size is one of the items."""

    size: Sequence[int]
    items: Sequence[Pattern]
