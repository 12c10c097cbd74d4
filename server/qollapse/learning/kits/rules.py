"""Which of a kit's fillings may meet, and how common each is: by their sides, or by an example."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.example import is_one_area, lesson, pairs_in
from qollapse.learning.kits.facing import faced, facing_roads, fronts_shown
from qollapse.learning.kits.fillings import (
    Filling,
    empty,
    fillings,
    fitting,
    fitting_pairs,
    sides_of,
)
from qollapse.learning.kits.matching import SOLID, Matching, Socket
from qollapse.learning.kits.meshes import Meshes
from qollapse.learning.kits.pieces import Piece
from qollapse.learning.kits.shares import fair_shares
from qollapse.learning.kits.spacing import alongside, spaced
from qollapse.learning.kits.tiles import EMPTY
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.errors import BadInputError
from qollapse.model.kit import Town
from qollapse.model.limits import require_within
from qollapse.model.tiles import Factor

_UNLIKELY = 1e-4
_SKY = 0.4
_UNSEEN = 0.5
# Against the example's own pieces. Streets that turn or branch at every chance are a maze.
_SPARE = 0.1


@dataclass(frozen=True)
class Rules:
    """The first filling is empty space."""

    fillings: list[Filling]
    allowed: Bools
    """[direction, filling, neighbour]"""
    weights: Floats
    ending: Bools
    """[direction, filling]: it ends properly there."""
    outermost: Bools
    """[direction, filling]: it may lie at that edge of a region."""
    shares: Mapping[str, float] = field(default_factory=dict)
    factors: Mapping[int, Sequence[Factor]] = field(default_factory=dict)
    samples: Sequence[Ints] = ()
    joined: Sequence[int] = ()
    """These must form one area."""
    joined_ways: Sequence[Socket] = ()
    """So must each of these."""
    roads: Sequence[int] = ()
    """These together get a road's fair share."""
    town: Town | None = None


def by_sides(kit: Meshes, cell: Cell, pieces: Sequence[Piece], matching: Matching) -> Rules:
    counts = {p.name: len(p.cells) * (1 if p.mesh.fixed else cell.corners) for p in pieces}
    require_within("tiles", sum(counts.values()), "with their turns the meshes make")
    found = [empty(cell, matching), *fillings(cell, pieces, matching, kit.one_per_cell)]
    if len(found) == 1:
        raise BadInputError("every mesh is far too large for the cell.")
    allowed = fitting_pairs(found, cell)
    has_ground = any(piece.role == "ground" for piece in pieces)
    factors, shares = _earth_and_sky(found, cell, matching), {}
    masses = {piece.name: piece.mesh.weight for piece in pieces}
    masses[EMPTY] = 1.0 if kit.empty_weight is None else kit.empty_weight
    if has_ground:
        masses = fair_shares(pieces, cell, matching)
        masses[EMPTY] = (kit.empty_weight or 0.0) / len(pieces)
        shares = {name: mass / sum(masses.values()) for name, mass in masses.items() if mass}
    elif factors and kit.empty_weight is None:
        masses[EMPTY], shares = _SKY * sum(masses.values()), {EMPTY: _SKY}
    names = [each.piece.name if each.piece else EMPTY for each in found]
    weights = np.array([masses.get(name, 0) / counts.get(name, 1) for name in names])
    ending = allowed[:, :, 0]
    if has_ground and not kit.crowded:
        allowed = spaced(allowed, found, weights > 0)
    outermost = _whole(found)
    if has_ground and not (kit.one_per_cell or kit.any_facing):
        found, fronts = facing_roads(found, cell)
        allowed, outermost = faced(allowed, outermost, found, fronts, cell)
    return Rules(found, allowed, weights, ending, outermost, shares, factors)


def by_example(kit: Meshes, cell: Cell, pieces: Sequence[Piece], matching: Matching) -> Rules:
    """A filling weighs as much as it occurs, times the weights of its meshes."""
    found, grids, allowed, is_enclosed, passable, rooms = lesson(kit, cell, pieces, matching)
    counts = _counts(grids, len(found))
    own = [np.prod([shown.piece.mesh.weight for shown in each.shown]) for each in found]
    weights = np.array(own, np.float64) * np.maximum(counts, _UNSEEN)
    weights[0] = 0
    if counts[0]:
        # How many empty cells lie around an example says little: weigh them as an average mesh.
        average = counts[1:].sum() / len({each.piece for each in found[1:]})
        weights[0] = average * (1 if kit.empty_weight is None else kit.empty_weight)
        ending = allowed[:, :, 0]
    else:
        ending = np.array([fitting(side, side[:1])[:, 0] for side in sides_of(found)])
    outermost = ending if is_enclosed else _whole(found)
    if not cell.is_flat:
        outermost[-1] = _counts([grid[0] for grid in grids], len(found)) > 0
    rules = Rules(found, allowed, weights, ending, outermost, joined=passable)
    if rooms:
        town = Town((), rooms.kinds, room_sides=rooms.sides, vacancy=kit.vacancy)
        return replace(rules, town=town)
    if cell.is_flat and not is_enclosed:
        fronts = {} if kit.any_facing else fronts_shown(found, grids[0], cell)
        ways = _joined_roads(found, grids[0], cell)
        for way in ways:
            allowed = allowed & (pairs_in(grids, len(found), cell) | ~alongside(found, way))
        if bare := [way for way in ways if not _has_junction(found, way)]:
            rules = _as_network(rules, bare[0], kit, cell, pieces, matching)
            found, allowed, outermost = rules.fillings, rules.allowed, rules.outermost
            ways, grids = [way for way in ways if _has_junction(found, way)], []
        allowed, outermost = faced(allowed, outermost, found, fronts, cell)
        rules = replace(rules, allowed=allowed, outermost=outermost, joined_ways=ways)
    return replace(rules, samples=grids)


def _has_junction(found: Sequence[Filling], way: Socket) -> bool:
    return any(each.sockets.count(way) > 2 for each in found)


def _as_network(
    rules: Rules, way: Socket, kit: Meshes, cell: Cell, pieces: Sequence[Piece], matching: Matching
) -> Rules:
    """One street says what lines a street, and nothing of a map. So the kit's other pieces of that
    road join it, and all meet by their sides."""
    known = {socket for each in rules.fillings[1:] for socket in each.sockets}
    shown = {own.piece for each in rules.fillings for own in each.shown}
    has_lawn = any(e.piece and e.piece.mesh.kind == "ground" for e in rules.fillings)
    spare = [
        piece
        for piece in pieces
        if piece not in shown
        and piece.role == "ground"
        and (piece.mesh.kind == "road" or not has_lawn)
        if known.issuperset(matching.around(piece))
    ]
    more = fillings(cell, spare, matching, alone=True)
    found = [*rules.fillings, *more]
    weights = np.append(rules.weights, np.full(len(more), _SPARE * rules.weights[1:].mean()))
    allowed = fitting_pairs(found, cell)
    roads = [n for n, each in enumerate(found) if way in each.sockets]
    ending = allowed[:, :, 0]
    allowed = allowed if kit.crowded else spaced(allowed, found, weights > 0)
    return Rules(found, allowed, weights, ending, _whole(found), roads=roads)


def _joined_roads(found: Sequence[Filling], grid: Ints, cell: Cell) -> list[Socket]:
    """Those that are one network in the example."""
    roads = [each for each in found if any(s.piece.mesh.kind == "road" for s in each.shown)]
    sockets = dict.fromkeys(socket for each in roads for socket in each.sockets)
    having = {
        socket: [n for n, each in enumerate(found) if socket in each.sockets]
        for socket in sockets
        if not socket.plain and socket.period == 1
    }
    return [socket for socket, own in having.items() if is_one_area(np.isin(grid, own), cell)]


def _whole(found: Sequence[Filling]) -> Bools:
    return np.array([[edge.through is None for edge in side] for side in sides_of(found)])


def _counts(grids: Sequence[Ints], fillings: int) -> Ints:
    cells = np.concatenate([grid.ravel() for grid in grids])
    return np.bincount(cells[cells >= 0], minlength=fillings).astype(np.int32)


def _earth_and_sky(found: list[Filling], cell: Cell, matching: Matching) -> dict[int, list[Factor]]:
    """If pieces lead from solid below to air above, a content is to begin and end that way."""
    earth = [not cell.is_flat and each.edges[-1].face.socket.name == SOLID for each in found]
    sky = [each.edges[-2].face in matching.empty.values() for each in found]
    if not any(map(operator.and_, earth, sky)):
        return {}
    return {
        number: [
            Factor(z=(z, z), times=_UNLIKELY)
            for z, fits in zip((0, -1), ends, strict=True)
            if not fits
        ]
        for number, ends in enumerate(zip(earth, sky, strict=True))
    }
