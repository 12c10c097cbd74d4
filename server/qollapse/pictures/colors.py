"""What each tile looks like, also where the model does not say."""

from qollapse.learning.images import CLEAR, Pixels, distinct_color, mean_color, pixels_of
from qollapse.model.errors import located, quote
from qollapse.model.limits import require_within
from qollapse.model.memory import kept
from qollapse.model.model import Model

VIOLATION = "#ff2d55"
UNPLACED_COLOR = "#55505c"
MOST_PIXELS = 2**26
"""A picture that would have more is drawn with smaller cells."""

_SUGGESTED = {
    name: color
    for color, names in {
        "#3f8fd2": "water sea ocean lake river",
        "#ecd592": "sand beach desert",
        "#7cc05c": "grass land meadow",
        "#2c7d4b": "forest tree woods",
        "#8f939c": "rock stone mountain",
        "#94613c": "dirt earth ground",
        "#4a4763": "wall",
        "#c9ad82": "floor road path",
    }.items()
    for name in names.split()
}
_AIR = ("air", "empty", "void")


@kept
def tile_pixels(model: Model) -> list[Pixels | None]:
    found: list[Pixels | None] = []
    size = 0
    for tile in model.tiles:
        with located(f"the picture of {quote(tile.name)}"):
            pixels = pixels_of(tile.image_data) if tile.image_data else None
        size += 0 if pixels is None else pixels.size
        require_within("decompressed_bytes", size, "the tiles' pictures need at least")
        found.append(pixels)
    return found


def tile_colors(model: Model) -> list[str]:
    """A tile's own colour, its picture's mean, or one that suits its name or tells it apart."""
    families: dict[str, str] = {}
    colors = []
    for tile, pixels in zip(model.tiles, tile_pixels(model), strict=True):
        family = tile.family
        if tile.color or pixels is not None:
            colors.append(tile.color if tile.color or pixels is None else mean_color(pixels))
        elif model.lattice == "cube" and family.lower() in _AIR:
            colors.append(CLEAR)
        else:
            if family not in families:
                suggested = _SUGGESTED.get(family.lower(), "")
                unused = suggested and suggested not in families.values()
                families[family] = suggested if unused else distinct_color(len(families))
            colors.append(families[family])
    return colors
