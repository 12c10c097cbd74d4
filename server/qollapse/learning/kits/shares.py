"""How much of a flat map each piece should fill, where nobody has said.

Weights alone do not tell: a road forces more road, so five road pieces among fifteen fill nine
tenths of a city. So ways, such as roads, rivers and walls, get a part together, and plain ground
the rest.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.matching import Matching, Socket
from qollapse.learning.kits.pieces import Piece

K = TypeVar("K")

# For one kind of way, two, and more.
_WAYS = (0.3, 0.42, 0.5)
ROAD_SHARE = _WAYS[0]
_STRAIGHT, _GENTLE_BEND, _END_OR_JUNCTION = 7.0, 4.0, 0.5
# Where square junctions can turn a corner, a few bends make a network and many make a maze.
_SPARE_BEND = 0.25
# Hexagons have a dozen junctions, which get this together. More, and ways branch faster than they
# end, until they fill the map.
_HEX_FORKS = 0.4
# What stands on plain ground gets this much of that ground's share: props, or woods and houses.
_PROP, _LAND = 0.25, 2.0
_FAVOURS = {"nature": 4.0, "building": 2.0}
# With this many woods, hills and houses a kit makes a landscape, in which ways take less room.
_VARIED, _WAYS_ON_LAND = 6, 0.6
# A piece that reaches this far over its neighbours, in cells, is kept rare.
_OVERHANG, _RARE = 0.15, 0.15


def fair_shares(pieces: Sequence[Piece], cell: Cell, matching: Matching) -> dict[str, float]:
    """By name. Each is multiplied by its mesh's weight, and they sum to about 1."""
    pieces = [piece for piece in pieces if piece.cells and piece.mesh.weight > 0]
    uses = Counter(socket for piece in pieces for socket in matching.around(piece))
    families: dict[Socket, list[Piece]] = defaultdict(list)
    for piece in pieces:
        rarest = min(matching.around(piece), key=lambda each: (each.plain, uses[each]))
        families[rarest].append(piece)
    ways = {way: float(len(own)) for way, own in families.items() if not way.plain}
    plains = {each: float(uses[each]) for each in families if each.plain}
    space = matching.empty[True].socket
    is_land = sum(piece.mesh.kind in _FAVOURS for piece in families.get(space, ())) >= _VARIED
    if space in plains:
        plains[space] = (_LAND if is_land else _PROP) * (sum(plains.values()) - plains[space]) or 1
    of_ways = _WAYS[min(len(ways), len(_WAYS)) - 1] if ways else 0.0
    of_ways *= _WAYS_ON_LAND if is_land else 1
    shares: dict[str, float] = {}
    for socket, share in (_parted(ways, of_ways) | _parted(plains, 1 - of_ways)).items():
        kinds: dict[Hashable, list[Piece]] = defaultdict(list)
        for piece in families[socket]:
            kinds[piece.name if socket.plain else _pattern(piece, matching)].append(piece)
        favours = {kind: _favour(own[0], cell, matching) for kind, own in kinds.items()}
        if socket is space:
            counts = Counter(piece.mesh.kind for piece in families[socket])
            favours = {
                p.name: _FAVOURS.get(p.mesh.kind, 1) / counts[p.mesh.kind] for p in families[socket]
            }
        if cell.corners == 4 and any(_exits(p, matching)[2:] for p in families[socket]):
            favours |= {k: _SPARE_BEND for k, own in kinds.items() if _is_bend(own[0], matching)}
        if cell.corners == 6:
            forks = [kind for kind, own in kinds.items() if _exits(own[0], matching)[2:]]
            favours |= {kind: _HEX_FORKS / len(forks) for kind in forks if socket.period == 1}
        for kind, part in _parted(favours, share).items():
            rarity = {p.name: _RARE if p.footprint.overhang > _OVERHANG else 1 for p in kinds[kind]}
            shares |= _parted(rarity, part)
    weighted = {piece.name: shares[piece.name] * piece.mesh.weight for piece in pieces}
    return _parted(weighted, sum(shares.values()))


def _parted(masses: Mapping[K, float], whole: float) -> dict[K, float]:
    total = sum(masses.values()) or 1
    return {key: whole * mass / total for key, mass in masses.items()}


def _pattern(piece: Piece, matching: Matching) -> Hashable:
    """The same for pieces whose ways run alike, however they are turned."""
    ways = [None if socket.plain else socket for socket in matching.around(piece)]
    return frozenset(tuple(ways[turns:] + ways[:turns]) for turns in range(len(ways)))


def _exits(piece: Piece, matching: Matching) -> list[int]:
    return [side.direction for side in piece.profiles if not matching.faces[side].socket.plain]


def _is_bend(piece: Piece, matching: Matching) -> bool:
    exits = _exits(piece, matching)
    return len(exits) == 2 and sum(exits) % 2 == 1


def _favour(piece: Piece, cell: Cell, matching: Matching) -> float:
    """Ways that mostly run straight look planned, and ways that turn at every cell do not."""
    open_to = _exits(piece, matching)
    if len(open_to) == 2 and open_to[0] == cell.lattice.opposite(open_to[1]):
        return _STRAIGHT
    if len(open_to) == 2 and open_to[1] - open_to[0] in (2, 4) and cell.corners == 6:
        return _GENTLE_BEND
    return 1.0 if len(open_to) == 2 else _END_OR_JUNCTION
