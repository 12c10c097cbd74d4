"""What an example teaches: the fillings of its cells, in each of its turns, and which may meet."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.arrangement import Copy, arranged, is_prop, is_wall
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.fillings import Edge, Filling, Shown, combined, edges_of, empty, fitting
from qollapse.learning.kits.matching import Face, Matching
from qollapse.learning.kits.meshes import Meshes
from qollapse.learning.kits.pieces import Piece
from qollapse.model.areas import areas
from qollapse.model.arrays import OUTSIDE, Bools, Floats, Ints
from qollapse.model.lattice import Offset
from qollapse.model.limits import require_within


class Lesson(NamedTuple):
    fillings: list[Filling]
    """The first is empty space."""
    grids: list[Ints]
    """[z, y, x]"""
    allowed: Bools
    is_enclosed: bool
    """Walls part the example from the space around it."""
    passable: list[int]
    """The fillings that one can walk on, if doors join all of them in the example."""


class _Held(NamedTuple):
    copy: Copy
    cells: list[Offset]


def lesson(kit: Meshes, cell: Cell, pieces: Sequence[Piece], matching: Matching) -> Lesson:
    """An example that stacks stands on the ground, with empty space beside and above it. A flat one
    has empty space around it if walls enclose it, and is otherwise a cutting from a larger map."""
    copies = arranged(kit.example, cell, pieces, matching)
    turning = any(not copy.piece.mesh.fixed for copy in copies)
    views = [
        _cells([copy.turned(turns, cell) for copy in copies], cell, matching)
        for turns in range(cell.corners if turning else 1)
    ]
    is_enclosed = cell.is_flat and _is_enclosed(views[0], cell, matching)
    has_ground = any(copy.piece.role == "ground" for copy in copies)
    has_space = is_enclosed or not has_ground or bool(kit.empty_weight)
    seen = _Catalogue(cell, matching, copies)
    grids = []
    for turns, view in enumerate(views):
        places = np.array(list(view))
        first = places.min(axis=0) - (has_space, has_space, 0)
        size = places.max(axis=0) - first + 1 + (has_space, has_space, not cell.is_flat)
        require_within("cells", len(views) * int(np.prod(size, dtype=float)), "the example has")
        grids.append(np.full(size[::-1], 0 if has_space else OUTSIDE, np.int32))
        for at, held in view.items():
            bare = tuple(is_enclosed and each not in view for each in _beside(at, cell))
            is_barred = turns and any(each.copy.piece.mesh.fixed for each in held)
            grids[-1][*(at - first)[::-1]] = OUTSIDE if is_barred else seen.add(at, held, bare)
    require_within("tiles", len(seen.fillings), "the example has")
    pairs = _pairs(grids, len(seen.fillings), cell)
    allowed = _widened(pairs, seen, cell) if cell.is_flat else pairs
    has_door = any(copy.piece.is_door for copy in copies)
    is_joined = is_enclosed and has_door and _is_one_area(np.isin(grids[0], seen.passable), cell)
    return Lesson(seen.fillings, grids, allowed, is_enclosed, seen.passable if is_joined else [])


class _Catalogue:
    """The distinct fillings. Those of one kind have the same sides."""

    def __init__(self, cell: Cell, matching: Matching, copies: list[Copy]) -> None:
        self._cell, self._matching = cell, matching
        self._numbers: dict[Hashable, int] = {}
        walls = Counter(
            c.piece for c in copies if is_wall(c.piece, matching) and not c.piece.is_door
        )
        self._walls = [piece for piece, _ in walls.most_common() if len(piece.cells) == 1]
        self.fillings = [empty(cell, matching)]
        self.kinds: list[Hashable] = [None]
        self.passable = [0]
        self.doors: list[int] = []
        """Those for which a plain wall can stand in."""

    def add(self, at: Offset, held: list[_Held], bare: tuple[bool, ...]) -> int:
        """`bare` tells which sides face the space around the example."""
        filling = _filling(at, held, self._cell, self._matching)
        kind = (tuple(edge[:2] for edge in filling.edges), bare)
        shown = frozenset((each.piece, each.turns, *each.offset.round(4)) for each in filling.shown)
        number = self._numbers.setdefault((kind, shown), len(self.fillings))
        if number == len(self.fillings):
            self.fillings.append(filling)
            self.kinds.append(kind)
            walls = [each for each in held if is_wall(each.copy.piece, self._matching)]
            doors = [each for each in walls if each.copy.piece.is_door]
            if doors or not walls:
                self.passable.append(number)
            if doors and (wall := self._walled_up(doors[0])):
                self.doors.append(number)
                self.add(at, [wall if each is doors[0] else each for each in held], bare)
        return number

    def _walled_up(self, door: _Held) -> _Held | None:
        def faces(copy: Copy) -> list[Face]:
            return [e.face for e in edges_of(copy.piece, 0, copy.turns, self._cell, self._matching)]

        for wall, turns in itertools.product(self._walls, range(self._cell.corners)):
            copy = Copy(wall, turns, door.copy.place)
            if door.copy.is_centred and faces(copy) == faces(door.copy):
                return _Held(copy, door.cells)
        return None


def _is_one_area(chosen: Bools, cell: Cell) -> bool:
    numbers = np.pad(np.where(chosen, chosen.cumsum().reshape(chosen.shape), 0), 1)
    moved = [np.roll(numbers, step[::-1], (0, 1, 2)) for step in cell.lattice.offsets]
    links = np.hstack([[numbers.ravel(), each.ravel()] for each in moved]).astype(np.int32)
    return not areas(int(chosen.sum()), links[:, links.all(axis=0)] - 1).any()


def _beside(at: Offset, cell: Cell) -> list[Offset]:
    return [(at[0] + x, at[1] + y, at[2] + z) for x, y, z in cell.lattice.offsets]


def _cells(copies: list[Copy], cell: Cell, matching: Matching) -> dict[Offset, list[_Held]]:
    """Ground comes first in each cell, and props last."""
    view = defaultdict(list)
    for copy in sorted(
        copies, key=lambda c: (c.piece.role != "ground", is_prop(c.piece, matching))
    ):
        held = _Held(copy, copy.cells(cell, matching))
        for at in held.cells:
            view[at].append(held)
    return dict(view)


def _is_enclosed(view: dict[Offset, list[_Held]], cell: Cell, matching: Matching) -> bool:
    rim = [held for at, held in view.items() if not all(map(view.__contains__, _beside(at, cell)))]
    walled = [any(is_wall(each.copy.piece, matching) for each in held) for held in rim]
    return sum(walled) > 0.6 * len(walled)


def _filling(at: Offset, held: list[_Held], cell: Cell, matching: Matching) -> Filling:
    edges = list(empty(cell, matching).edges)
    for copy, cells in held:
        if copy.is_centred:
            own = edges_of(copy.piece, cells.index(at), copy.turns, cell, matching)
            edges = [combined(a, b, matching) for a, b in zip(own, edges, strict=True)]
    for direction, beyond in enumerate(_beside(at, cell)):
        middle = np.add(at, beyond) / 2
        through = frozenset(
            _kind(copy, middle, cell, matching) for copy, cells in held if beyond in cells
        )
        edges[direction] = edges[direction]._replace(through=through or None)
    shown = [
        Shown(copy.piece, copy.turns, copy.origin(cell) - at @ cell.steps)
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


def _pairs(grids: list[Ints], count: int, cell: Cell) -> Bools:
    seen = np.zeros((len(cell.lattice.offsets), count + 1, count + 1), bool)
    for grid in grids:
        padded = np.pad(grid, 1, constant_values=OUTSIDE)
        for direction, (x, y, z) in enumerate(cell.lattice.offsets):
            seen[direction, padded, np.roll(padded, (-z, -y, -x), (0, 1, 2))] = True
    return seen[:, :-1, :-1]


def _widened(pairs: Bools, seen: _Catalogue, cell: Cell) -> Bools:
    """A small example would only be copied. So fillings with the same sides stand in for each
    other, one that fits itself may repeat, and a side that met nothing goes by its socket."""
    found, alike = seen.fillings, np.array([seen.kinds.index(kind) for kind in seen.kinds])
    same = (alike[:, None] == alike).astype(np.float32)
    allowed = same @ pairs @ same > 0
    widened = allowed.copy()
    by_space = allowed[:, :, 0] & (alike > 0)
    for direction, own in enumerate(allowed):
        back = cell.lattice.opposite(direction)
        sides: list[list[Edge]] = [[each.edges[d] for each in found] for d in (direction, back)]
        repeats = (same > 0) & ~(by_space[direction] | by_space[back])
        unmet = ~own.any(axis=1)[:, None] | ~own.any(axis=0)
        widened[direction] |= fitting(*sides) & (repeats | unmet)
    is_door = np.isin(np.arange(len(found)), seen.doors)
    return np.asarray(pairs | widened & ~(is_door[:, None] & is_door))
