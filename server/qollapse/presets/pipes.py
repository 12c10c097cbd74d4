"""The paper's pipes: a rule for each tile and each full set of four fitting neighbours."""

from itertools import product

from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.tiles import Counterparts, Neighbors, Rule, Tile
from qollapse.presets.art import art

_OPPOSITE = {"east": "west", "north": "south", "west": "east", "south": "north"}
_OPEN_SIDES = {"empty": "", "cross": "enws"} | {n: n for n in ("ew", "ns", "nw", "sw", "ne", "se")}


def model() -> Model:
    rules = [
        Rule(name, neighbors=neighbors)
        for name in _OPEN_SIDES
        for neighbors in product(*(_fitting(name, side) for side in _OPPOSITE))
    ]
    tiles = [_tile(name) for name in _OPEN_SIDES]
    return Model(name="pipes", tiles=tiles, rules=rules, region=Region(size=(10, 4)))


def _is_open(name: str, side: str) -> bool:
    return side[0] in _OPEN_SIDES[name]


def _fitting(name: str, side: str) -> list[Neighbors]:
    return [
        Neighbors((side,), (other,))
        for other in _OPEN_SIDES
        if _is_open(other, _OPPOSITE[side]) == _is_open(name, side)
    ]


def _tile(name: str) -> Tile:
    return Tile(
        name,
        color="#1f2a3c" if name == "empty" else "#e8964a",
        image_data=art("pipes", name),
        sockets={side: "pipe" if _is_open(name, side) else "none" for side in _OPPOSITE},
        counterparts=Counterparts(
            turned=_moved(name, "nwse"),
            mirrored_x=_moved(name, "wnes"),
            mirrored_y=_moved(name, "eswn"),
        ),
    )


def _moved(name: str, sides: str) -> str:
    """The tile that results when east, north, west and south move to these sides."""
    moved = set(_OPEN_SIDES[name].translate(str.maketrans("enws", sides)))
    return next(other for other, each in _OPEN_SIDES.items() if set(each) == moved)
