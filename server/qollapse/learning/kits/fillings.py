"""What one cell can hold: a turn of a piece or a part of one, alone or standing on ground."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.matching import Face, Matching, Socket
from qollapse.learning.kits.pieces import Piece, Side
from qollapse.model.arrays import Bools, Floats


class Shown(NamedTuple):
    """A turned mesh, and its origin as seen from the middle of the cell."""

    piece: Piece
    turns: int
    offset: Floats
    angle: float = 0.0
    """The degrees by which it is turned further."""


class Edge(NamedTuple):
    """One side of a filling."""

    face: Face
    through: Hashable = None
    """What lies across it, in both cells. The other side must have the same."""
    origins: tuple[Side, ...] = ()


@dataclass(frozen=True, eq=False)
class Filling:
    piece: Piece | None
    """The one on top, or none for empty space."""
    turns: int
    shown: Sequence[Shown]
    edges: Sequence[Edge]

    @property
    def sockets(self) -> list[Socket]:
        return [edge.face.socket for edge in self.edges]


def empty(cell: Cell, matching: Matching) -> Filling:
    directions = range(len(cell.lattice.directions))
    return Filling(None, 0, (), [Edge(matching.empty[d < cell.corners]) for d in directions])


def fillings(cell: Cell, pieces: Sequence[Piece], matching: Matching, alone: bool) -> list[Filling]:
    """Unless every piece stays `alone`, walls and props stand on the barest ground."""
    floor = _floor(pieces, matching)
    found = []
    for piece in pieces:
        for turns in range(1 if piece.mesh.fixed else cell.corners):
            for filling in _of(piece, turns, cell, matching):
                if floor is not None and piece.role == "standing":
                    below = next(_of(floor, 0, cell, matching))
                    filling = _stood_on(filling, below, cell, matching, alone)
                found.append(filling)
    return found


def edges_of(piece: Piece, number: int, turns: int, cell: Cell, matching: Matching) -> list[Edge]:
    """Around one of a turned piece's cells."""
    edges = []
    for direction in range(len(cell.lattice.directions)):
        level = direction < cell.corners
        own = (direction - turns) % cell.corners if level else direction
        side = Side(piece.name, number, own)
        if side in matching.faces:
            edges.append(Edge(matching.faces[side].turned(turns), None, (side,)))
        else:
            beyond = tuple(np.add(piece.cells[number], cell.lattice.offsets[own]).tolist())
            link = (piece.name, turns, frozenset([piece.cells[number], beyond]))
            edges.append(Edge(matching.empty[level], link))
    return edges


def combined(top: Edge, below: Edge, matching: Matching) -> Edge:
    """A wall decides what its side fits. Where it shows nothing, the ground does."""
    face = below.face if top.face in matching.empty.values() else top.face
    return Edge(face, top.through, (*top.origins, *below.origins))


def fitting(first: Sequence[Edge], second: Sequence[Edge]) -> Bools:
    """[first, second]: whether the two sides fit when they face each other."""
    keys = list(dict.fromkeys(edge[:2] for edge in (*first, *second)))
    number = {key: index for index, key in enumerate(keys)}
    rows, columns = ([number[edge[:2]] for edge in edges] for edges in (first, second))
    fit = np.array([[a[1] == b[1] and a[0].fits(b[0]) for b in keys] for a in keys])
    return np.asarray(fit[np.ix_(rows, columns)])


def without_forbidden(
    allowed: Bools, found: Sequence[Filling], cell: Cell, matching: Matching
) -> Bools:
    """`allowed` is [direction, filling, neighbour]."""
    allowed = allowed.copy()
    for pair in matching.forbidden:
        first, second = (
            np.array([[side in edge.origins for edge in each.edges] for each in found]).T
            for side in pair
        )
        for direction in range(len(allowed)):
            back = cell.lattice.opposite(direction)
            allowed[direction][np.ix_(first[direction], second[back])] = False
            allowed[back][np.ix_(second[back], first[direction])] = False
    return allowed


def _of(piece: Piece, turns: int, cell: Cell, matching: Matching) -> Iterator[Filling]:
    for number, own in enumerate(piece.cells):
        offsets = [(each - cell.centre - own @ cell.steps) for each in piece.copies]
        shown = [Shown(piece, turns, each @ cell.turn(turns)) for each in offsets]
        edges = edges_of(piece, number, turns, cell, matching)
        yield Filling(piece, turns, shown if number == 0 else (), edges)


def _floor(pieces: Sequence[Piece], matching: Matching) -> Piece | None:
    def is_plain(piece: Piece) -> bool:
        sockets = set(matching.around(piece))
        return len(piece.cells) == len(sockets) == 1 and sockets.pop().plain

    def relief(piece: Piece) -> tuple[int, float]:
        """The commonest ground comes first, and of that the barest piece."""
        return -uses[matching.around(piece)[0]], piece.mesh.shape.bounds[1, 2]

    uses = Counter(face.socket for face in matching.faces.values())
    grounds = [each for each in pieces if each.role == "ground" and each.mesh.weight > 0]
    return min(filter(is_plain, grounds), key=relief, default=None)


def _stood_on(top: Filling, floor: Filling, cell: Cell, matching: Matching, alone: bool) -> Filling:
    """A prop that begins where the ground's underside does is lifted onto it."""
    assert top.piece is not None and floor.piece is not None
    edges = [combined(a, b, matching) for a, b in zip(top.edges, floor.edges, strict=True)]
    if alone:
        return Filling(top.piece, top.turns, top.shown, edges)
    bottom, (under, over) = top.piece.mesh.shape.bounds[0, 2], floor.piece.mesh.shape.bounds[:, 2]
    is_sunk = abs(bottom - under) < 1e-3 * cell.size[0] and over - under < cell.size[0] / 4
    lift = np.array([0, 0, (over - under) * is_sunk])
    shown = [each._replace(offset=each.offset + lift) for each in top.shown]
    return Filling(top.piece, top.turns, [*floor.shown, *shown], edges)


def sides_of(found: Sequence[Filling]) -> list[Sequence[Edge]]:
    """[direction][filling]"""
    return list(zip(*(each.edges for each in found), strict=True))


def fitting_pairs(found: Sequence[Filling], cell: Cell) -> Bools:
    """[direction, filling, neighbour], by their sides alone."""
    sides = sides_of(found)
    return np.array([fitting(a, sides[cell.lattice.opposite(d)]) for d, a in enumerate(sides)])
