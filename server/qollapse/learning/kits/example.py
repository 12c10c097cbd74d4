"""What an example teaches: the fillings of its cells, in each of its turns, and which may meet."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.arrangement import Copy, arranged, is_prop, is_wall
from qollapse.learning.kits.catalogue import Catalogue, Held, beside
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.fillings import Filling, fitting_pairs
from qollapse.learning.kits.matching import Matching
from qollapse.learning.kits.meshes import Meshes
from qollapse.learning.kits.pieces import Piece
from qollapse.learning.kits.rooms import Rooms, rooms_of
from qollapse.model.areas import areas
from qollapse.model.arrays import OUTSIDE, Bools, Floats, Ints
from qollapse.model.lattice import Offset
from qollapse.model.limits import require_within
from qollapse.model.topology import Topology

# In cells: props that are no further apart belong together, as a chair and its table do.
_NEAR = 0.15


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
    rooms: Rooms | None


def lesson(kit: Meshes, cell: Cell, pieces: Sequence[Piece], matching: Matching) -> Lesson:
    """An example that stacks stands on the ground, with empty space beside and above it. A flat one
    has empty space around it if walls enclose it, and is otherwise a cutting from a larger map."""
    copies = arranged(kit.example, cell, pieces, matching)
    turning = any(not copy.piece.mesh.fixed for copy in copies)
    views = [
        _cells([_turned(copy, turns, cell, matching) for copy in copies], cell, matching)
        for turns in range(cell.corners if turning else 1)
    ]
    is_enclosed = cell.is_flat and _is_enclosed(views[0], cell, matching)
    has_ground = any(copy.piece.role == "ground" for copy in copies)
    has_space = is_enclosed or not has_ground or bool(kit.empty_weight)
    seen = Catalogue(cell, matching, copies)
    grids = []
    for turns, view in enumerate(views):
        places = np.array(list(view))
        first = places.min(axis=0) - (has_space, has_space, 0)
        size = places.max(axis=0) - first + 1 + (has_space, has_space, not cell.is_flat)
        require_within("cells", len(views) * int(np.prod(size, dtype=float)), "the example has")
        grids.append(np.full(size[::-1], 0 if has_space else OUTSIDE, np.int32))
        for at, held in view.items():
            bare = tuple(is_enclosed and each not in view for each in beside(at, cell))
            is_barred = turns and any(each.copy.piece.mesh.fixed for each in held)
            grids[-1][*(at - first)[::-1]] = OUTSIDE if is_barred else seen.add(at, held, bare)
    has_door = any(copy.piece.is_door for copy in copies)
    is_joined = (
        is_enclosed and has_door and is_one_area(np.isin(grids[0], [0, *seen.passable]), cell)
    )
    rooms = None
    if is_enclosed and len(views) == 4:
        rooms = rooms_of(views[0], pieces, seen, cell, matching)
    require_within("tiles", len(seen.fillings), "the example has")
    allowed = (
        rooms.allowed if rooms else _widened(pairs_in(grids, len(seen.fillings), cell), seen, cell)
    )
    # Without a plan, rooms that stand apart are joined by way of the space around them.
    passable = seen.passable if rooms else [0, *seen.passable]
    is_joined = has_door if rooms else is_joined
    return Lesson(seen.fillings, grids, allowed, is_enclosed, passable * is_joined, rooms)


def _turned(copy: Copy, turns: int, cell: Cell, matching: Matching) -> Copy:
    """Plain ground keeps the turn that it has, so that planks and furrows run one way."""
    turned, piece = copy.turned(turns, cell), copy.piece
    faces = {matching.faces[side] for side in piece.profiles}
    is_plain = len(faces) == len(piece.cells) == len(piece.copies) == 1 and faces.pop().socket.plain
    return (
        turned._replace(turns=copy.turns)
        if is_plain and piece.mesh.kind == "ground" and piece.role == "ground"
        else turned
    )


def is_one_area(chosen: Bools, cell: Cell) -> bool:
    links = Topology(cell.lattice, chosen.shape[::-1], chosen.ravel()).all_links()
    return len(np.unique(areas(chosen.size, np.array(links))[chosen.ravel()])) < 2


def _cells(copies: list[Copy], cell: Cell, matching: Matching) -> dict[Offset, list[Held]]:
    """Ground comes first in each cell, and props last."""
    view = defaultdict(list)
    props: list[tuple[Floats, Held]] = []

    def rank(copy: Copy) -> tuple[bool, bool, float]:
        is_loose = is_prop(copy.piece, matching)
        return (
            copy.piece.role != "ground",
            is_loose,
            -is_loose * copy.piece.mesh.shape.size.prod(),
        )

    for copy in sorted(copies, key=rank):
        held = Held(copy, copy.cells(cell, matching))
        if copy.piece.mesh.kind == "prop" and is_prop(copy.piece, matching) and cell.is_flat:
            low, high = box = copy.extent(cell)[:, :2]
            near = (h for (a, b), h in props if (np.maximum(a - high, low - b) < _NEAR).all())
            if larger := next(near, None):
                held = Held(copy, larger.cells)
            else:
                props.append((box, held))
        for at in held.cells:
            view[at].append(held)
    return dict(view)


def _is_enclosed(view: dict[Offset, list[Held]], cell: Cell, matching: Matching) -> bool:
    rim = [held for at, held in view.items() if not all(map(view.__contains__, beside(at, cell)))]
    walled = [any(is_wall(each.copy.piece, matching) for each in held) for held in rim]
    return sum(walled) > 0.6 * len(walled)


def pairs_in(grids: list[Ints], count: int, cell: Cell) -> Bools:
    seen = np.zeros((len(cell.lattice.offsets), count + 1, count + 1), bool)
    for grid in grids:
        padded = np.pad(grid, 1, constant_values=OUTSIDE)
        for direction, (x, y, z) in enumerate(cell.lattice.offsets):
            seen[direction, padded, np.roll(padded, (-z, -y, -x), (0, 1, 2))] = True
    return seen[:, :-1, :-1]


def _widened(pairs: Bools, seen: Catalogue, cell: Cell) -> Bools:
    """A small example would only be copied. So fillings with the same sides stand in for each
    other, one that fits itself may repeat, and a side that met nothing goes by its socket. In an
    example that stacks, only what stands on itself is new."""
    found, alike = seen.fillings, np.array([seen.kinds.index(kind) for kind in seen.kinds])
    if not cell.is_flat:
        stands = [
            each.edges[4].face.fits(each.edges[5].face)
            and each.edges[4].through is each.edges[5].through is None
            for each in found
        ]
        between = np.array(stands) & pairs[4][:, 1:].any(axis=1) & ~pairs[4][:, 0]
        return np.asarray(pairs | (np.arange(6) >= 4)[:, None, None] & np.diag(between))
    same = (alike[:, None] == alike).astype(np.float32)
    allowed = same @ pairs @ same > 0
    widened, fits = allowed.copy(), fitting_pairs(found, cell)
    by_space = allowed[:, :, 0] & (alike > 0)
    for direction, own in enumerate(allowed):
        back = cell.lattice.opposite(direction)
        repeats = (same > 0) & ~(by_space[direction] | by_space[back])
        unmet = ~own.any(axis=1)[:, None] | ~own.any(axis=0)
        widened[direction] |= fits[direction] & (repeats | unmet)
    is_door = np.isin(np.arange(len(found)), seen.doors)
    return np.asarray(pairs | widened & ~(is_door[:, None] & is_door))
