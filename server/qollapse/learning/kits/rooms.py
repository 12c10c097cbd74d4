"""Every cell that rooms can have, from the walls, doors and floors of an example that is walled in.

Walls run through the middles of cells, so a cell has a quarter of a room at each of its corners.
"""

import itertools
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.arrangement import Copy, is_prop, is_wall
from qollapse.learning.kits.buildings import jobs
from qollapse.learning.kits.catalogue import Catalogue, Held
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.fillings import edges_of, fitting_pairs
from qollapse.learning.kits.footprints import HOME
from qollapse.learning.kits.matching import Matching
from qollapse.learning.kits.pieces import Piece
from qollapse.model.arrays import Bools, Ints
from qollapse.model.kit import TileKind
from qollapse.model.lattice import Offset

# Anticlockwise from the north-east, with y running south.
_CORNERS = ((0.5, -0.5), (-0.5, -0.5), (-0.5, 0.5), (0.5, 0.5))
# Each further floor multiplies the tiles. The rarer ones stay as the example shows them.
_MOST_FLOORS = 3


class Rooms(NamedTuple):
    kinds: list[TileKind]
    sides: tuple[int, int]
    allowed: Bools


class _Walls(NamedTuple):
    """By the sides to which they run from the middle of a cell."""

    plain: dict[int, Copy]
    doors: dict[int, Copy]

    def around(self, walls: int, doors: int) -> list[Copy] | None:
        """One piece if there is one, or else the fewest that overlap the least."""
        if doors and doors not in self.doors:
            return None
        fitting = [sides for sides in self.plain if not sides & ~(walls & ~doors)]
        for count in range(5):
            for chosen in sorted(itertools.combinations(fitting, count), key=_arms):
                if doors | int(np.bitwise_or.reduce([0, *chosen])) == walls:
                    plain = [self.plain[sides] for sides in chosen]
                    return [*plain, self.doors[doors]] if doors else plain
        return None


def _arms(chosen: Sequence[int]) -> int:
    return sum(sides.bit_count() for sides in chosen)


def rooms_of(
    view: Mapping[Offset, list[Held]],
    pieces: Sequence[Piece],
    seen: Catalogue,
    cell: Cell,
    matching: Matching,
) -> Rooms | None:
    """It adds them to the catalogue. None if the example's pieces cannot make every corner."""
    owned = [each for at, held in view.items() for each in held if each.cells[0] == at]
    walls = _walls(owned, pieces, cell, matching)
    grounds = [c for c, _ in owned if c.piece.role == "ground" and not is_prop(c.piece, matching)]
    counts = Counter(each.piece for each in grounds if len(each.piece.cells) == 1)
    floors = [next(c for c in grounds if c.piece is p) for p, _ in counts.most_common(_MOST_FLOORS)]
    if not floors or any(walls.around(sides, 0) is None for sides in (3, 5, 7, 15)):
        return None
    keys: dict[str, dict[Hashable, None]] = {}
    shapes: dict[Hashable, tuple[int, int]] = {}
    for corners, sides, doors in _cells(len(floors), walls):
        copies = [*_floors(corners, floors), *(walls.around(sides, doors) or ())]
        bare = tuple(not (corners[side] or corners[side - 1]) for side in range(4))
        number = seen.add(HOME, [Held(c, c.cells(cell, matching)) for c in copies], bare)
        floored = sum(bool(each) << corner for corner, each in enumerate(corners))
        keys.setdefault(jobs.room(sides, floored, doors), {})[_key(number, seen)] = None
        shapes[_key(number, seen)] = sides, floored
    alike: dict[Hashable, list[int]] = {}
    for number in range(len(seen.fillings)):
        alike.setdefault(_key(number, seen), []).append(number)
    kinds = {job: [n for key in own for n in alike[key]] for job, own in keys.items()}
    kinds[jobs.AIR] = [0]
    found = [TileKind(job, tiles) for job, tiles in kinds.items()]
    arms, floored_corners = np.array(
        [shapes.get(_key(n, seen), (0, 0)) for n in range(len(seen.fillings))]
    ).T
    return Rooms(found, _room_sides(view, matching), _allowed(seen, arms, floored_corners, cell))


def _key(number: int, seen: Catalogue) -> tuple[Hashable, bool]:
    return seen.kinds[number], any(each.piece.is_door for each in seen.fillings[number].shown)


def _walls(owned: list[Held], pieces: Sequence[Piece], cell: Cell, matching: Matching) -> _Walls:
    """The example's commonest of each shape, and the kit's others where they have its sockets."""

    def ends(copy: Copy) -> dict[int, object]:
        edges = edges_of(copy.piece, 0, copy.turns, cell, matching)
        return {d: e.face.socket for d, e in enumerate(edges) if not e.face.socket.plain}

    counts = Counter(each.copy.piece for each in owned)
    own = [each for each in owned if is_wall(each.copy.piece, matching)]
    own.sort(key=lambda each: (each.copy.piece.mesh.kind == "window", -counts[each.copy.piece]))
    copies = [
        copy._replace(place=copy.place - np.multiply(cells[0], (1, 1, 0))) for copy, cells in own
    ]
    if centred := [copy for copy in copies if copy.is_centred and len(copy.piece.cells) == 1]:
        sockets = {socket for copy in centred for socket in ends(copy).values()}
        spare = (
            Copy(p, 0, centred[0].place) for p in pieces if p not in counts and len(p.cells) == 1
        )
        copies += [copy for copy in spare if sockets.issuperset(ends(copy).values())]
    found = _Walls({}, {})
    for copy, turns in itertools.product(copies, range(4)):
        turned = copy.turned(turns, cell)
        cells = turned.cells(cell, matching)
        if turned.is_centred and len(cells) == 1:
            sides = sum(1 << side for side in ends(turned))
            sides *= sides.bit_count() > 1
        else:
            steps = [step for step in cell.lattice.offsets if sorted([step, HOME]) == sorted(cells)]
            sides = sum(1 << cell.lattice.offsets.index(step) for step in steps)
        if sides:
            (found.doors if copy.piece.is_door else found.plain).setdefault(sides, turned)
    # A wall between two cells must be the same copy from both.
    for listed in found:
        for side in (side for side in (0, 3) if 1 << side in listed):
            own_copy, step = listed[1 << side], cell.lattice.offsets[side]
            listed[1 << (side + 2) % 4] = own_copy._replace(place=own_copy.place - step)
    return found


def _cells(floors: int, walls: _Walls) -> Iterator[tuple[tuple[int, ...], int, int]]:
    """The floor at each corner from 1, or 0, and the sides with a wall and with a door."""
    for corners in itertools.product(range(floors + 1), repeat=4):
        needed = sum((corners[s] != corners[s - 1]) << s for s in range(4))
        indoors = sum(bool(corners[s] or corners[s - 1]) << s for s in range(4))
        for sides in range(16) if indoors else ():
            if sides & needed == needed and not sides & ~indoors and sides.bit_count() != 1:
                doors = (0, *(each for each in walls.doors if not each & ~sides))
                yield from (
                    (corners, sides, each)
                    for each in doors
                    if each.bit_count() < 2 or each == sides
                )


def _floors(corners: Sequence[int], floors: Sequence[Copy]) -> list[Copy]:
    if floors[0].is_centred:
        floor = floors[min(filter(None, corners)) - 1]
        return [floor._replace(place=floor.place * (0, 0, 1))]
    return [
        floors[each - 1]._replace(place=np.array([x, y, floors[each - 1].place[2]]))
        for each, (x, y) in zip(corners, _CORNERS, strict=True)
        if each
    ]


def _room_sides(view: Mapping[Offset, list[Held]], matching: Matching) -> tuple[int, int]:
    """From a little under the example's longest run of open floor to a little over it."""
    clear = {
        at for at, held in view.items() if not any(is_wall(h.copy.piece, matching) for h in held)
    }
    runs = (
        next(n for n in itertools.count(1) if (x + n * dx, y + n * dy, z) not in clear)
        for x, y, z in clear
        for dx, dy in ((1, 0), (0, 1))
    )
    side = max(runs, default=1) + 1
    return max(2, (2 * side + 2) // 3), side + 2


def _allowed(seen: Catalogue, walls: Ints, floors: Ints, cell: Cell) -> Bools:
    """Sides fit by their sockets, and a bare one only fits another. No room is so narrow that it
    has no cell of its own, since no door would then have to lead to it."""
    bare, found = np.array(seen.bare).T, fitting_pairs(seen.fillings, cell)
    for direction, fits in enumerate(found):
        back = cell.lattice.opposite(direction)
        fits &= ~bare[direction][:, None] & ~bare[back]
        for across, corner in (((direction + 1) % 4, direction), (direction - 1, direction - 1)):
            has_wall = walls >> across % 4 & 1 > 0
            fits &= ~((has_wall & (floors >> corner % 4 & 1 > 0))[:, None] & has_wall)
        fits |= bare[direction][:, None] & bare[back]
    return found
