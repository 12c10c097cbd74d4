"""A layer's tiles as arrays, since a large level has hundreds of thousands."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.ldtk.project import corner_of
from qollapse.model.arrays import Ints


class Batch(NamedTuple):
    """One tile in many places. Later batches are drawn on top."""

    tile: int
    flips: int
    cells: Ints
    """The index of the cell that each belongs to."""
    x: Ints
    y: Ints
    rule: int | None = None
    alpha: float = 1


def json_of(batches: Sequence[Batch], tile_set: Node | None) -> str:
    """As "gridTiles" and "autoLayerTiles" list them. Drawn tiles come cell by cell."""
    parts = []
    for each in batches:
        left, top = corner_of(tile_set, each.tile) if tile_set else (-1, -1)
        rule = "" if each.rule is None else f"{each.rule:d},"
        one = (
            f'{{"px":[%d,%d],"src":[{left:d},{top:d}],"f":{each.flips:d},"t":{each.tile:d},'
            f'"d":[{rule}%d],"a":{each.alpha:g}}} '
        )
        numbers = np.column_stack([each.x, each.y, each.cells]).ravel().tolist()
        parts.append(one * len(each.cells) % tuple(numbers))
    tiles = "".join(parts).split()
    if batches and batches[0].rule is None:
        order = np.argsort(np.concatenate([each.cells for each in batches]), kind="stable")
        tiles = [tiles[number] for number in order.tolist()]
    return f"[{','.join(tiles)}]"
