"""The distinct fillings of an example's cells."""

import itertools
from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.arrangement import Copy, is_wall
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.fillings import Filling, Shown, combined, edges_of, empty
from qollapse.learning.kits.matching import Face, Matching
from qollapse.model.arrays import Floats
from qollapse.model.lattice import Offset
from qollapse.model.run import heed


class Held(NamedTuple):
    copy: Copy
    cells: list[Offset]


class Catalogue:
    """Fillings of one kind have the same sides."""

    def __init__(self, cell: Cell, matching: Matching, copies: list[Copy]) -> None:
        self._cell, self._matching = cell, matching
        self._numbers: dict[Hashable, int] = {}
        walls = Counter(
            c.piece for c in copies if is_wall(c.piece, matching) and not c.piece.is_door
        )
        self._walls = [piece for piece, _ in walls.most_common() if len(piece.cells) == 1]
        self.fillings = [empty(cell, matching)]
        self.kinds: list[Hashable] = [None]
        self.bare: list[tuple[bool, ...]] = [(True,) * len(cell.lattice.offsets)]
        self.passable: list[int] = []
        self.doors: list[int] = []
        """Those for which a plain wall can stand in."""

    def add(self, at: Offset, held: list[Held], bare: tuple[bool, ...]) -> int:
        """`bare` tells which sides face the space around the example."""
        heed()
        filling = _filling(at, held, self._cell, self._matching)
        kind = (tuple(edge[:2] for edge in filling.edges), bare)
        shown = frozenset(
            (each.piece, each.turns, each.angle, *each.offset.round(4)) for each in filling.shown
        )
        number = self._numbers.setdefault((kind, shown), len(self.fillings))
        if number == len(self.fillings):
            self.fillings.append(filling)
            self.kinds.append(kind)
            self.bare.append(bare)
            walls = [each for each in held if is_wall(each.copy.piece, self._matching)]
            doors = [each for each in walls if each.copy.piece.is_door]
            if doors or not walls:
                self.passable.append(number)
            if doors and (wall := self._walled_up(doors[0])):
                self.doors.append(number)
                self.add(at, [wall if each is doors[0] else each for each in held], bare)
        return number

    def _walled_up(self, door: Held) -> Held | None:
        def faces(copy: Copy) -> list[Face]:
            return [e.face for e in edges_of(copy.piece, 0, copy.turns, self._cell, self._matching)]

        for wall, turns in itertools.product(self._walls, range(self._cell.corners)):
            copy = Copy(wall, turns, door.copy.place)
            if door.copy.is_centred and faces(copy) == faces(door.copy):
                return Held(copy, door.cells)
        return None


def beside(at: Offset, cell: Cell) -> list[Offset]:
    return [(at[0] + x, at[1] + y, at[2] + z) for x, y, z in cell.lattice.offsets]


def _filling(at: Offset, held: list[Held], cell: Cell, matching: Matching) -> Filling:
    edges = list(empty(cell, matching).edges)
    for copy, cells in held:
        if copy.is_centred:
            own = edges_of(copy.piece, cells.index(at), copy.turns, cell, matching)
            edges = [combined(a, b, matching) for a, b in zip(own, edges, strict=True)]
    for direction, beyond in enumerate(beside(at, cell)):
        middle = np.add(at, beyond) / 2
        through = frozenset(
            _kind(copy, middle, cell, matching) for copy, cells in held if beyond in cells
        )
        edges[direction] = edges[direction]._replace(through=through or None)
    shown = [
        Shown(copy.piece, copy.turns, copy.origin(cell) - at @ cell.steps, copy.askew)
        for copy, cells in held
        if cells[0] == at
    ]
    owned = [copy for copy, cells in held if cells[0] == at] or [held[-1].copy]
    top = max(reversed(owned), key=lambda copy: copy.piece.is_door)
    return Filling(top.piece, top.turns, shown, edges)


def _kind(copy: Copy, middle: Floats, cell: Cell, matching: Matching) -> Hashable:
    """Pieces of one cell that have the same sockets can stand in for each other."""
    piece, place = copy.piece, tuple((copy.place - middle).tolist())
    if len(piece.cells) > 1:
        return piece.name, copy.turns, place
    faces = tuple(edge.face for edge in edges_of(piece, 0, copy.turns, cell, matching))
    return faces, piece.is_door, place
