"""What was found in the meshes of a modular kit. The schema in protos/ explains each field."""

from collections.abc import Sequence
from dataclasses import dataclass

from qollapse.model.constraints.local import Border


@dataclass(frozen=True)
class PieceSide:
    direction: str
    cell: int = 0
    socket: str = ""
    position: Sequence[float] = ()
    hand: str = ""


@dataclass(frozen=True)
class Piece:
    name: str
    role: str = ""
    sides: Sequence[PieceSide] = ()


@dataclass(frozen=True)
class Socket:
    name: str
    color: str = ""
    plain: bool = False
    fits: Sequence[str] = ()


@dataclass(frozen=True)
class Kit:
    cell_size: Sequence[float] = ()
    centre: Sequence[float] = ()
    angle: float = 0.0
    pieces: Sequence[Piece] = ()
    sockets: Sequence[Socket] = ()
    closing: Sequence[Border] = ()
