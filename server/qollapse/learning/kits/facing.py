"""What faces what on flat ground: a house its street, or a jetty the water."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.fillings import Filling
from qollapse.learning.kits.matching import Socket
from qollapse.learning.kits.pieces import Piece
from qollapse.learning.kits.sorting import openings
from qollapse.model.arrays import Bools, Ints

Front = tuple[int, Socket]
"""A side of an unturned piece, and the socket that the neighbour there must have on some side."""

# An example may have a slip in it: a piece faces what this share of its copies face.
_USUAL = 0.85
# With fewer copies than this, a building is taken to face as the other buildings do.
_ENOUGH = 4
_SOUTH = 3


def fronts_shown(found: Sequence[Filling], grid: Ints, cell: Cell) -> dict[Piece, Front]:
    """From the example as it was built, which is [z, y, x]."""
    met: dict[Hashable, Counter[Front]] = defaultdict(Counter)
    sides: dict[Hashable, Counter[int]] = defaultdict(Counter)
    padded = np.pad(grid[0], 1, constant_values=-1)
    for y, x in np.argwhere(grid[0] > 0).tolist():
        filling = found[grid[0, y, x]]
        own, piece = filling.sockets, filling.piece
        if piece is None or piece.mesh.kind == "ground" or not all(each.plain for each in own):
            continue
        for direction, (dx, dy, _) in enumerate(cell.lattice.offsets):
            if (other := padded[y + 1 + dy, x + 1 + dx]) > 0:
                side = (direction - filling.turns) % cell.corners
                others = dict.fromkeys(found[other].sockets)
                for key in (piece, piece.mesh.kind):
                    sides[key][side] += 1
                    met[key].update((side, each) for each in others if each not in own)
    fronts = {}
    for piece in (key for key in sides if isinstance(key, Piece)):
        is_pooled = piece.mesh.kind == "building" and max(sides[piece].values()) < _ENOUGH
        key = piece.mesh.kind if is_pooled else piece
        usual = [f for f, n in met[key].most_common() if n >= max(_USUAL * sides[key][f[0]], 2)]
        if usual := [front for front in usual if met[piece][front] and front[1].name != "empty"]:
            fronts[piece] = usual[0]
    return fronts


def facing_roads(found: list[Filling], cell: Cell) -> tuple[list[Filling], dict[Piece, Front]]:
    """With no example, buildings face a road with the side that has the most to see in the kit as a
    whole, or else with the south, where editors have the front. On hexagons a building is turned
    from a corner to a side for that."""
    roads = Counter(
        socket
        for each in found
        if each.piece and each.piece.mesh.kind == "road"
        for socket in dict.fromkeys(each.sockets)
        if not socket.plain
    )
    houses = {
        each.piece: None
        for each in found
        if each.piece and each.piece.mesh.kind == "building" and not each.piece.mesh.fixed
        if len(each.piece.cells) == 1 and all(socket.plain for socket in each.sockets)
    }
    if not roads or not houses:
        return found, {}
    detail = np.sum([openings(piece.mesh.shape).detail for piece in houses], axis=0)
    front = int(detail.argmax()) if detail.max() > 1.25 * detail[_SOUTH] else _SOUTH
    side, rest = divmod(90 * front - cell.angle, 360 / cell.corners)
    turned = [_turned(each, -rest) if each.piece in houses and rest else each for each in found]
    return turned, dict.fromkeys(houses, (int(side) % cell.corners, roads.most_common(1)[0][0]))


def faced(
    allowed: Bools,
    outermost: Bools,
    found: Sequence[Filling],
    fronts: Mapping[Piece, Front],
    cell: Cell,
) -> tuple[Bools, Bools]:
    """Both tables, with each front turned to what it faces, and none to the region's edge."""
    allowed, outermost = allowed.copy(), outermost.copy()
    having = {s: np.array([s in each.sockets for each in found]) for _, s in fronts.values()}
    for number, filling in enumerate(found):
        if filling.piece in fronts and filling.piece is not None:
            side, socket = fronts[filling.piece]
            direction = (side + filling.turns) % cell.corners
            allowed[direction, number] &= having[socket]
            allowed[cell.lattice.opposite(direction), :, number] &= having[socket]
            outermost[direction, number] = False
    return allowed, outermost


def _turned(filling: Filling, angle: float) -> Filling:
    """Only what stands on the ground can turn."""
    shown = [s._replace(angle=angle) if s.piece.role == "standing" else s for s in filling.shown]
    return replace(filling, shown=shown)
