"""The paper's checkerboard: each tile lies among tiles of the other colour."""

from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.tiles import Neighbors, Rule, Tile

_SIDES = ("east", "north", "west", "south")


def model() -> Model:
    return Model(
        name="checkerboard",
        tiles=(Tile("white", "#f4efe2"), Tile("black", "#272c3a")),
        rules=(
            Rule("white", neighbors=(Neighbors(_SIDES, ("black",)),)),
            Rule("black", neighbors=(Neighbors(_SIDES, ("white",)),)),
        ),
        region=Region(size=(3, 3)),
        order="snake",
    )
