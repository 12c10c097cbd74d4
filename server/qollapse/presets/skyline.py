"""The paper's voxel skyline: nothing solid lies above air."""

from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.tiles import Neighbors, Rule, Tile
from qollapse.presets.art import art

_STACKS = (
    ("solid", "solid", "solid"),
    ("solid", "solid", "air"),
    ("solid", "air", "air"),
    ("air", "air", "air"),
)


def model() -> Model:
    return Model(
        name="skyline",
        lattice="cube",
        tiles=(
            Tile("air", "#00000000"),
            Tile("solid", "#8fb4e8", image_data=art("skyline", "solid"), words=("building",)),
        ),
        rules=[
            Rule(tile, neighbors=(Neighbors(("down",), (below,)), Neighbors(("up",), (above,))))
            for below, tile, above in _STACKS
        ],
        region=Region(size=(10, 10, 5)),
        order="bottom-up",
        metadata={"panes solid": "#fff0b0 1"},
    )
