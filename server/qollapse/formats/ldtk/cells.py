"""What one layer holds in a cell, as a part of a tile's name.

An IntGrid cell is its value: "2". A cell of a tile layer is "t" and the tile's id, with "h" and
"v" for its flips: "t14h". Tiles on top of each other are joined by "&". Nothing is "0".
"""

import re
from collections.abc import Iterator

import numpy as np

from qollapse.formats.documents import Node
from qollapse.learning.sample import indexed
from qollapse.model.arrays import Ints
from qollapse.model.errors import BadInputError, quote
from qollapse.model.limits import require_within
from qollapse.model.run import heed

NOTHING = "0"

_FLIPS = ("", "h", "v", "hv")
_TILE = re.compile(r"t(\d{1,9})(h?v?)")


def parts_of(layer: Node) -> tuple[list[str], Ints]:
    """The names, and [y, x] as indices into them."""
    width, height = int(layer["__cWid"]), int(layer["__cHei"])
    heed()
    if min(width, height) < 1:
        raise BadInputError("it has no cells.")
    require_within("cells", width * height, f"a level of {width}×{height} has")
    if layer["__type"] == "IntGrid":
        values = np.array(layer["intGridCsv"], np.int64)
        if values.shape != (width * height,) or values.min() < 0:
            raise BadInputError(f"its IntGrid is not {width}×{height} values of 0 or more.")
        numbers, cells = indexed(values.reshape(height, width))
        return list(map(str, numbers)), cells
    piles: dict[tuple[int, int], list[str]] = {}
    for tile in layer["gridTiles"]:
        heed()
        x, y = (int(pixel) // int(layer["__gridSize"]) for pixel in tile["px"])
        if 0 <= x < width and 0 <= y < height:
            piles.setdefault((y, x), []).append(f"t{int(tile['t'])}{_FLIPS[tile['f']]}")
    names, cells = {NOTHING: 0}, np.zeros((height, width), np.int32)
    for place, pile in piles.items():
        cells[place] = names.setdefault("&".join(pile), len(names))
    return list(names), cells


def tiles_in(part: str) -> Iterator[tuple[int, int]]:
    """The id and the flip bits of each, from the bottom up."""
    for text in part.split("&") if part != NOTHING else ():
        if not (found := _TILE.fullmatch(text)):
            raise BadInputError(f"{quote(part)} names nothing that a tile layer can hold.")
        yield int(found[1]), _FLIPS.index(found[2])
