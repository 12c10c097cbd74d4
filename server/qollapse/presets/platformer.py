"""The paper's platformer: columns of ground, with grass, mushrooms, trees and blocks above."""

from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.tiles import Factor, Neighbors, Rule, Tile
from qollapse.presets.art import art

_COLORS = {
    "ground": "#94613c",
    "grass": "#69bd4b",
    "block": "#f0b23c",
    "mushroom": "#dd4b42",
    "tree_base": "#74492c",
    "tree_middle": "#2c7d4b",
    "tree_top": "#44a058",
    "air": "#a9ddf5",
}
_NOT_IN_THE_BOTTOM_ROW = Factor(y=(-1, -1), times=0.0)


def model() -> Model:
    rules = [
        *(_rule("ground", "ground", above) for above in ("ground", "grass", "mushroom")),
        *(_rule("grass", "ground", above) for above in ("air", "tree_base")),
        _rule("block", "air", "air", weight=0.1),
        _rule("mushroom", "ground", "air"),
        _rule("tree_base", "grass", "tree_middle"),
        _rule("tree_middle", "tree_base", "tree_top"),
        _rule("tree_top", "tree_middle", "air"),
        *(_rule("air", below) for below in ("grass", "mushroom", "air", "block", "tree_top")),
    ]
    return Model(
        name="platformer",
        tiles=[
            Tile(name, color, image_data=art("platformer", name)) for name, color in _COLORS.items()
        ],
        rules=rules,
        region=Region(size=(10, 10)),
        order="bottom-up",
    )


def _rule(tile: str, below: str, above: str = "", weight: float = 1.0) -> Rule:
    sides = {"south": below, "north": above}
    neighbors = [Neighbors((side,), (other,)) for side, other in sides.items() if other]
    return Rule(tile, weight, neighbors, () if tile == "ground" else (_NOT_IN_THE_BOTTOM_ROW,))
