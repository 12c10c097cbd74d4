"""The tiles that stand for empty space."""

from qollapse.model.metadata import FORMAT
from qollapse.model.model import Model
from qollapse.model.tiles import Tile


def blank_tiles(model: Model) -> list[str]:
    """Those marked as blank or fully clear, a format's own blank, and the air of a cube model."""
    names = {"0" if model.metadata.get(FORMAT) == "tiled" else "(blank)"}
    if model.lattice == "cube":
        names.add("air")

    def is_blank(tile: Tile) -> bool:
        return tile.blank or tile.color[7:] == "00" or tile.family in names

    return [tile.name for tile in model.tiles if is_blank(tile)]
