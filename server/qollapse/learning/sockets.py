"""From tiles that name their sides to variants, counterparts and rules."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from weakref import WeakSet

from qollapse.learning.images import moved_picture, pixels_of, png_of
from qollapse.learning.symmetry import Move, counterpart_moves, full_turn
from qollapse.learning.terrains import with_rules
from qollapse.model.errors import BadInputError, located, quote
from qollapse.model.lattice import Lattice
from qollapse.model.limits import require_within
from qollapse.model.model import Model
from qollapse.model.rules import check_weight
from qollapse.model.terrains import Terrain
from qollapse.model.tiles import Counterparts, ImpliedRule, Neighbors, Rule, Tile, Variant

Sides = tuple[str, ...]
"""A socket for each direction of the lattice; "" where it is left out."""

_SOCKET = re.compile(r"(.*?)([<>]?)(?:@([0-3]))?", re.DOTALL)
_OTHER_HAND = {"<": ">", ">": "<", "": ""}
_MOST_WRITTEN_PAIRS = 5_368_709
"""Up to here a model's message lists its pairs. Stored hashes depend on the number."""


@dataclass(frozen=True)
class _Piece:
    """A tile with its sides in order, and the pieces that its turns and mirror images are."""

    tile: Tile
    sides: Sides
    counterparts: dict[str, str]


_whole: WeakSet[Model] = WeakSet()


def expanded(model: Model) -> Model:
    """With its variants and the rules of its sockets or terrains. Twice changes nothing."""
    if model in _whole:
        return model
    lattice, patterns = model.geometry, model.patterns is not None
    tiles, rules = expand(model.tiles, model.rules, lattice, patterns, model.terrains)
    whole = model if tiles is model.tiles else replace(model, tiles=tiles, rules=rules)
    _whole.add(whole)
    return whole


def expand(
    tiles: Sequence[Tile],
    rules: Sequence[Rule],
    lattice: Lattice,
    has_patterns: bool = False,
    terrains: Sequence[Terrain] = (),
) -> tuple[Sequence[Tile], Sequence[Rule]]:
    require_within("tiles", len(tiles), "the model has")
    if not has_patterns:
        tiles, rules = with_rules(tiles, rules, terrains, lattice)
    ruled = {rule.tile for rule in rules}

    def lacks_rule(tile: Tile) -> bool:
        return not has_patterns and tile.name not in ruled and tile.family not in ruled

    deriving = any(tile.sockets and lacks_rule(tile) for tile in tiles)
    for number, tile in enumerate(tiles, 1):
        with located(f"tile {number}"):
            _check(tile, lattice, deriving and lacks_rule(tile))
    if not deriving and not any(tile.rotate or tile.mirror for tile in tiles):
        return tiles, rules
    if has_patterns:
        raise BadInputError("a model of patterns cannot turn or mirror its tiles.")
    pieces: list[_Piece] = []
    for number, tile in enumerate(tiles, 1):
        with located(f"tile {number}"):
            pieces += _variants(tile, lattice)
        require_within("tiles", len(pieces), "with its variants the model has at least")
    implied = _rules(pieces, [piece for piece in pieces if lacks_rule(piece.tile)], lattice)
    return _finished(pieces, lattice), (*rules, *implied)


def _check(tile: Tile, lattice: Lattice, gets_rule: bool) -> None:
    if not tile.name:
        raise BadInputError("it has no name.")
    if not gets_rule and (tile.weight is not None or tile.factors):
        raise BadInputError(
            f'"weight" and "factors" on {quote(tile.name)} count only for the rule that sockets '
            "imply. Put them on the tile's rules."
        )
    check_weight(1.0 if tile.weight is None else tile.weight)
    if (tile.rotate or tile.mirror) and not tile.sockets:
        raise BadInputError(f'{quote(tile.name)} needs "sockets" to be turned or mirrored.')
    if lattice.name == "graph" and tile.sockets and (gets_rule or tile.rotate or tile.mirror):
        raise BadInputError("sockets need a square, hex or cube lattice.")


def _sides(tile: Tile, lattice: Lattice) -> Sides:
    sides = [""] * len(lattice.directions)
    for name, socket in tile.sockets.items():
        direction = lattice.direction(name)
        if socket_parts(socket)[2] and not lattice.offsets[direction][2]:
            raise BadInputError(f"{quote(socket)} has a turn, which only up and down can have.")
        sides[direction] = socket
    return tuple(sides)


def socket_parts(socket: str) -> tuple[str, str, str]:
    """The name, the hand ("<", ">" or "") and the turn ("0" to "3" or "")."""
    found = _SOCKET.fullmatch(socket)
    assert found is not None
    return found[1], found[2], found[3] or ""


def _fitting(socket: str) -> str:
    name, hand, turn = socket_parts(socket)
    return name + _OTHER_HAND[hand] + (turn and f"@{turn}")


def _moved(sides: Sides, move: Move, lattice: Lattice) -> Sides:
    """A turn such as "@1" is an arrow: 0 points east, 1 north, and it moves with the tile."""
    moved = list(sides)
    for offset, socket in zip(lattice.offsets, sides, strict=True):
        name, hand, turn = socket_parts(_fitting(socket) if move.mirrored else socket)
        if turn:
            turn = f"@{((2 - int(turn) if move.mirrored else int(turn)) + move.turns) % 4}"
        moved[lattice.offsets.index(move.offset(lattice, offset))] = name + hand + turn
    return tuple(moved)


def _variants(tile: Tile, lattice: Lattice) -> list[_Piece]:
    """Variants count as one where their sockets agree and, on squares, their pictures too."""
    sides = _sides(tile, lattice)
    if not (tile.rotate or tile.mirror):
        return [_Piece(tile, sides, {})]
    pixels = pixels_of(tile.image_data) if tile.image_data else None

    def looks(move: Move) -> tuple[Sides, bytes]:
        if pixels is None or lattice.name != "square":
            return _moved(sides, move, lattice), b""
        return _moved(sides, move, lattice), moved_picture(move, lattice, pixels).tobytes()

    distinct: dict[tuple[Sides, bytes], Move] = {}
    for mirrored in (False, True)[: 1 + tile.mirror]:
        for turns in range(full_turn(lattice) if tile.rotate else 1):
            distinct.setdefault(looks(Move(turns, mirrored)), Move(turns, mirrored))
    names = {key: f"{tile.name} {number}" for number, key in enumerate(distinct)}
    pieces = []
    for key, move in distinct.items():
        variant = replace(
            tile,
            name=names[key],
            sockets={d: each for d, each in zip(lattice.directions, key[0], strict=True) if each},
            variant=Variant(tile.name, move.turns, move.mirrored),
            counterparts=None,
        )
        if pixels is not None and move != Move():
            variant = replace(variant, image_data=png_of(moved_picture(move, lattice, pixels)))
        counterparts = {
            change: names.get(looks(move.then(other)), "")
            for change, other in counterpart_moves(lattice).items()
        }
        pieces.append(_Piece(variant, key[0], counterparts))
    return pieces


def _rules(pieces: list[_Piece], lacking: list[_Piece], lattice: Lattice) -> list[Rule]:
    showing: dict[tuple[int, str], list[str]] = {}
    for piece in pieces:
        for direction, socket in enumerate(piece.sides):
            facing = lattice.opposite(direction), _fitting(socket)
            showing.setdefault(facing, []).append(piece.tile.name)
    pairs = sum(len(showing.get(side, ())) for piece in lacking for side in enumerate(piece.sides))
    return [
        (Rule if pairs <= _MOST_WRITTEN_PAIRS else ImpliedRule)(
            piece.tile.name,
            1.0 if piece.tile.weight is None else piece.tile.weight,
            [
                Neighbors((lattice.directions[direction],), showing.get((direction, socket), ()))
                for direction, socket in enumerate(piece.sides)
            ],
            piece.tile.factors,
        )
        for piece in lacking
    ]


def _finished(pieces: list[_Piece], lattice: Lattice) -> list[Tile]:
    """Where a tile's own variants hold no counterpart, tiles with the same sockets pair off."""
    alike: dict[Sides, list[_Piece]] = {}
    for piece in pieces:
        alike.setdefault(piece.sides, []).append(piece)
    seen: Counter[tuple[str, Sides]] = Counter()
    tiles = []
    for piece in pieces:
        found = {}
        for change, sides in _counterpart_sides(piece.sides, lattice).items():
            name = piece.counterparts.get(change, "")
            if not name and sides != piece.sides:
                free = [each for each in alike.get(sides, ()) if not each.counterparts.get(change)]
                rank = seen[change, piece.sides]
                seen[change, piece.sides] += 1
                name = free[rank].tile.name if rank < len(free) else ""
            if name and name != piece.tile.name:
                found[change] = name
        counterparts = piece.tile.counterparts or (Counterparts(**found) if found else None)
        asked_for = {"rotate": False, "mirror": False, "weight": None, "factors": ()}
        tiles.append(replace(piece.tile, counterparts=counterparts, **asked_for))  # type: ignore[arg-type]
    return tiles


def _counterpart_sides(sides: Sides, lattice: Lattice) -> dict[str, Sides]:
    found = {
        name: _moved(sides, move, lattice) for name, move in counterpart_moves(lattice).items()
    }
    if lattice.name == "cube":
        found["mirrored_z"] = (*sides[:4], sides[5], sides[4])
    return found
