"""The tiles of a kit's model, named after the mesh on top of each."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.meshes import Mesh
from qollapse.model.arrays import Bools, Floats
from qollapse.model.tiles import Neighbors, Part, Rule, Tile, Variant

EMPTY = "(empty)"


class Label(NamedTuple):
    top: Mesh | None
    turns: int
    sockets: Sequence[str]
    parts: Sequence[Part]


def named_tiles(labels: Sequence[Label], cell: Cell) -> list[Tile]:
    """Not "wall 1", which may well be the name of another mesh."""
    alone = Counter(each.top for each in labels)
    taken: Counter[str] = Counter()
    tiles = []
    for top, turns, sockets, parts in labels:
        name, variant = EMPTY if top is None else top.name, None
        if top is not None and (alone[top] > 1 or turns):
            name, variant = f"{name} ({360 * turns // cell.corners}°)", Variant(name, turns)
        taken[name] += 1
        tiles.append(
            Tile(
                name if taken[name] == 1 else f"{name} #{taken[name]}",
                reference=top.reference if top and parts else "",
                sockets=dict(zip(cell.lattice.directions, sockets, strict=True)),
                variant=variant,
                blank=top is None,
                parts=parts,
            )
        )
    return tiles


def paired_rules(tiles: Sequence[Tile], allowed: Bools, weights: Floats, cell: Cell) -> list[Rule]:
    """`allowed` is [direction, tile, neighbour]. Where every turn of a mesh is allowed, the mesh is
    named once, which keeps the model of a large kit small."""
    families = [tile.family for tile in tiles]
    names, family_of = np.unique(families, return_inverse=True)
    is_plain = ~np.isin(names, [tile.name for tile in tiles])
    lists: dict[bytes, list[str]] = {}

    rules = []
    for number, tile in enumerate(tiles):
        sides: dict[bytes, list[str]] = {}
        for direction, row in zip(cell.lattice.directions, allowed[:, number], strict=True):
            if row.tobytes() not in lists:
                whole = is_plain & (np.bincount(family_of, ~row, len(names)) == 0)
                single = np.flatnonzero(row & ~whole[family_of]).tolist()
                lists[row.tobytes()] = [*names[whole].tolist(), *(tiles[n].name for n in single)]
            sides.setdefault(row.tobytes(), []).append(direction)
        neighbors = [Neighbors(directions, lists[row]) for row, directions in sides.items()]
        rules.append(Rule(tile.name, float(weights[number]), neighbors))
    return rules
