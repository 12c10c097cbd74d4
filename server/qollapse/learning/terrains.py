"""From tiles that are painted with terrains to rules, for Tiled and Godot alike.

Two sides fit if they show the same terrains. In both editors an unset place is a value like any
other, which an empty cell has everywhere. Two more rules give what Godot's brush paints:

- It joins neighbours of one terrain wherever sides have terrains, so those never show each other
  an unset side. A terrain that lacks straight edges is excused, or it could fill no area.
- It lets an edge end on a terrain that has no edges of its own, as a path ends on grass. So a side
  that is wholly unset also fits a plain tile of such a ground.
"""

from collections.abc import Sequence
from dataclasses import replace

from qollapse.learning.images import CLEAR
from qollapse.learning.symmetry import Move, counterpart_moves
from qollapse.model.errors import BadInputError, located, quote
from qollapse.model.lattice import Lattice
from qollapse.model.limits import require_within
from qollapse.model.rules import check_weight
from qollapse.model.terrains import UNSET, Ring, Terrain, TileTerrain, check_terrains, of_ring
from qollapse.model.tiles import Counterparts, Neighbors, Rule, Tile

EMPTY = Tile("empty", CLEAR, reference="-", blank=True)

_Painted = dict[TileTerrain, list[str]]
"""The names of the tiles that are painted alike."""

_BYTES_PER_PAIR = 100
_HOLES_IN_GROUND = 1e-6
"""The empty tile's weight where a ground can fill the map: it lies only where it is asked for."""


def with_rules(
    tiles: Sequence[Tile],
    rules: Sequence[Rule],
    terrains: Sequence[Terrain],
    lattice: Lattice,
    empty: Tile = EMPTY,
) -> tuple[Sequence[Tile], Sequence[Rule]]:
    """Give each painted tile without a rule its rule, and add `empty` if a side is wholly unset."""
    ruled = {rule.tile for rule in rules}
    if all(tile.terrain is None or tile.name in ruled for tile in tiles):
        return tiles, rules
    _check(tiles, terrains, lattice)
    grounds = _grounds(list(_painted(tiles)), terrains)
    weight = _HOLES_IN_GROUND if grounds else None
    tiles = _with_empty(tiles, replace(empty, weight=weight))
    painted = _painted(tiles)
    neighbors = _neighbors(painted, grounds, lattice)
    finished, implied = [], []
    for tile in tiles:
        if tile.terrain is not None and tile.name not in ruled:
            terrain = _hashable(tile.terrain)
            weight = 1.0 if tile.weight is None else tile.weight
            implied.append(Rule(tile.name, weight, neighbors[terrain], tile.factors))
            tile = replace(
                tile,
                weight=None,
                factors=(),
                sockets=tile.sockets or _sockets(terrain, terrains, lattice),
                counterparts=tile.counterparts or _counterparts(tile, painted, lattice),
            )
        finished.append(tile)
    return finished, (*rules, *implied)


def as_sockets(tiles: Sequence[Tile], terrains: Sequence[Terrain], lattice: Lattice) -> list[Tile]:
    """Sockets in place of terrains, so that only equal sides fit. Stored worlds rest on this."""
    _check(tiles, terrains, lattice)
    return [
        replace(tile, terrain=None, sockets=_sockets(tile.terrain, terrains, lattice))
        if tile.terrain
        else tile
        for tile in _with_empty(tiles, Tile("empty", reference="-"))
    ]


def moved(terrain: TileTerrain, move: Move) -> TileTerrain:
    ring = terrain.ring
    places = (place + 2 * move.turns for place in range(len(ring)))
    sources = (len(ring) // 2 - place if move.mirrored else place for place in places)
    return of_ring(terrain.center, tuple(ring[source % len(ring)] for source in sources))


def _check(tiles: Sequence[Tile], terrains: Sequence[Terrain], lattice: Lattice) -> None:
    check_terrains(terrains, [tile.terrain for tile in tiles], lattice)
    for number, tile in enumerate(tiles, 1):
        if tile.terrain is not None:
            with located(f"tile {number}"):
                check_weight(1.0 if tile.weight is None else tile.weight)
                if tile.rotate or tile.mirror:
                    raise BadInputError(
                        f"{quote(tile.name)} has a terrain, so it cannot be turned or mirrored."
                    )


def _hashable(terrain: TileTerrain) -> TileTerrain:
    return of_ring(terrain.center, terrain.ring)


def _painted(tiles: Sequence[Tile]) -> _Painted:
    painted: _Painted = {}
    for tile in tiles:
        if tile.terrain is not None:
            painted.setdefault(_hashable(tile.terrain), []).append(tile.name)
    return painted


def _along(ring: Ring, side: int) -> tuple[str, ...]:
    """Sides count clockwise from east. Two tiles read the side that they share in one order."""
    shown = [ring[place] for place in (2 * side - 1, 2 * side, 2 * side + 1)]
    return tuple(each for each in shown[:: 1 if side < len(ring) // 4 else -1] if each is not None)


def _sockets(terrain: TileTerrain, terrains: Sequence[Terrain], lattice: Lattice) -> dict[str, str]:
    number = {UNSET: "-1"} | {each.name: str(n) for n, each in enumerate(terrains)}
    return {
        lattice.directions[-side]: ",".join(number[name] for name in _along(terrain.ring, side))
        for side in range(len(lattice.directions))
    }


def _with_empty(tiles: Sequence[Tile], empty: Tile) -> list[Tile]:
    painted = _painted(tiles)
    for ring in (terrain.ring for terrain in painted):
        if any(not any(_along(ring, side)) for side in range(len(ring) // 2)):
            nothing = of_ring(UNSET, tuple(each and UNSET for each in ring))
            return [*tiles, *([] if nothing in painted else [replace(empty, terrain=nothing)])]
    return list(tiles)


def _grounds(painted: Sequence[TileTerrain], terrains: Sequence[Terrain]) -> set[str]:
    """The terrains from which no chain of transitions leads to an unset place."""
    groups = {
        frozenset({*each.sides, *each.corners, *filter(None, [each.center])}) for each in painted
    }
    edged = {UNSET}
    while more := {name for group in groups if group & edged for name in group} - edged:
        edged |= more
    return {terrain.name for terrain in terrains if terrain.name not in edged} & {
        each.plain for each in painted
    }


def _has_straight_edges(name: str, painted: _Painted, like: Ring) -> bool:
    """A straight edge leaves one side of a square unset, or two of a hexagon, and their corners."""
    unset = len(like) // 2 - 1
    for side in range(len(like) // 2):
        outside = [(place - 2 * side + 1) % len(like) < unset for place in range(len(like))]
        ring = [UNSET if out else name for out in outside]
        edge = tuple(None if had is None else each for had, each in zip(like, ring, strict=True))
        if of_ring(name, edge) not in painted:
            return False
    return True


def _neighbors(
    painted: _Painted, grounds: set[str], lattice: Lattice
) -> dict[TileTerrain, list[Neighbors]]:
    count = len(lattice.directions)
    showing: dict[tuple[int, tuple[str, ...]], list[TileTerrain]] = {}
    for each in painted:
        for side in range(count):
            showing.setdefault(((side + count // 2) % count, _along(each.ring, side)), []).append(
                each
            )
    plain_ground = [each for each in painted if each.plain in grounds]
    seamless = {
        name
        for name, each in {each.center: each for each in painted if each.sides}.items()
        if name and _has_straight_edges(name, painted, each.ring)
    }

    def fitting(own: TileTerrain, side: int) -> list[str]:
        along = _along(own.ring, side)
        others = showing.get((side, along), [])
        if own.center in seamless and own.sides and own.sides[side] == UNSET:
            others = [each for each in others if each.center != own.center]
        if not any(along):
            others = [*others, *plain_ground]
        elif own.plain in grounds:
            others = [*others, *showing.get((side, (UNSET,) * len(along)), [])]
        return [name for each in others for name in painted[each]]

    found, pairs = {}, 0
    for each, names in painted.items():
        found[each] = [Neighbors((lattice.directions[-n],), fitting(each, n)) for n in range(count)]
        pairs += len(names) * sum(len(side.tiles) for side in found[each])
        require_within("table_bytes", _BYTES_PER_PAIR * pairs, "the rules of these terrains need")
    return found


def _counterparts(tile: Tile, painted: _Painted, lattice: Lattice) -> Counterparts | None:
    """Tiles that are painted alike pair off in order with those painted as their image."""
    assert tile.terrain is not None
    rank = painted[_hashable(tile.terrain)].index(tile.name)
    found = {
        change: name
        for change, move in counterpart_moves(lattice).items()
        for name in painted.get(moved(tile.terrain, move), [])[rank : rank + 1]
        if name != tile.name
    }
    return Counterparts(**found) if found else None
