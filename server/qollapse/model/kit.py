"""What was found in the meshes of a modular kit. The schema in protos/ explains each field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from qollapse.model.constraints.local import Border


@dataclass(frozen=True)
class PieceSide:
    direction: str
    cell: int = 0
    socket: str = ""
    position: Sequence[float] = ()
    hand: str = ""


@dataclass(frozen=True)
class StandIn:
    mesh: str
    shift: Sequence[float] = ()
    weight: float = 0.0


@dataclass(frozen=True)
class Piece:
    name: str
    role: str = ""
    sides: Sequence[PieceSide] = ()
    kind: str = ""
    group: str = ""
    unused: str = ""
    stand_ins: Sequence[StandIn] = ()
    thumbnail: bytes = field(default=b"", repr=False)


@dataclass(frozen=True)
class Socket:
    name: str
    color: str = ""
    plain: bool = False
    fits: Sequence[str] = ()


@dataclass(frozen=True)
class Growth:
    axis: int = 0
    first: int = 0
    last: int = 0
    spare: bool = False


@dataclass(frozen=True)
class Building:
    size: Sequence[int]
    cells: Sequence[int]
    growths: Sequence[Growth] = ()
    front: str = ""
    setback: int = 0
    style: int = 0
    roof_layers: int = 0


@dataclass(frozen=True)
class TileKind:
    name: str
    tiles: Sequence[int]


@dataclass(frozen=True)
class Town:
    buildings: Sequence[Building] = ()
    kinds: Sequence[TileKind] = ()
    street_width: int = 0
    room_sides: Sequence[int] = ()
    vacancy: float = 0.0
    footings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Kit:
    cell_size: Sequence[float] = ()
    centre: Sequence[float] = ()
    angle: float = 0.0
    pieces: Sequence[Piece] = ()
    sockets: Sequence[Socket] = ()
    closing: Sequence[Border] = ()
    town: Town | None = None


@dataclass(frozen=True)
class Site:
    ground: Sequence[float] = ()
    mass: Sequence[bool] = ()


@dataclass(frozen=True)
class PlacedPiece:
    cell: int
    part: int
    mesh: str
    shift: Sequence[float] = ()
    slope: Sequence[float] = ()
    building: int = 0
