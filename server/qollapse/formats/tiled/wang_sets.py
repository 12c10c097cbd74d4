"""The terrain sets of a Tiled tile set, in today's form and in the one before Tiled 1.5."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.tiled import flags
from qollapse.formats.tiled.tile_sets import TileSet
from qollapse.model.errors import BadInputError
from qollapse.model.terrains import UNSET, Terrain, TileTerrain
from qollapse.model.tiles import Tile

_ROWS, _COLUMNS = [0, 0, 1, 2, 2, 2, 1, 0], [1, 2, 2, 2, 1, 0, 0, 0]
"""Where a Wang id's eight places lie on a tile. They run clockwise from the top side."""


@dataclass(frozen=True)
class WangSet:
    name: str
    terrains: Sequence[Terrain]
    chances: Sequence[float]
    """Each terrain's probability."""
    colors: dict[int, list[int]]
    """By global id, the number from 1 of the terrain at each place. 0 is unset."""

    def terrain(self, stack: Sequence[int]) -> TileTerrain | None:
        """What these global ids show, flags included, where later ones lie on top."""
        grid = np.zeros((3, 3), np.uint8)
        for gid in stack:
            own = np.zeros_like(grid)
            own[_ROWS, _COLUMNS] = self.colors.get(gid & flags.ID_BITS, 0)
            own = flags.flipped(own, gid)
            grid = np.where(own, own, grid)
        if not grid.any():
            return None
        names = [UNSET, *(terrain.name for terrain in self.terrains)]
        ring = np.roll(grid[_ROWS, _COLUMNS], -2).tolist()
        sides, corners = (
            tuple(names[color] for color in ring[start::2]) if self._uses(start) else ()
            for start in (0, 1)
        )
        return TileTerrain(UNSET, sides, corners)

    def chance(self, gid: int) -> float:
        return prod(self.chances[color - 1] for color in self.colors[gid] if color)

    def painted(self, tiles: Sequence[Tile]) -> list[Tile]:
        """Tiles whose names are stacks of global ids, with their terrains."""
        return [replace(tile, terrain=self.terrain(_stack(tile))) for tile in tiles]

    def _uses(self, start: int) -> bool:
        return any(any(colors[start::2]) for colors in self.colors.values())


def wang_sets(tile_set: TileSet) -> list[WangSet]:
    """Those that have tiles."""
    body = tile_set.body or {}
    nodes = list(body.get("wangsets", []))
    if body.get("terrains"):
        old = {n: tile["terrain"] for n, tile in tile_set.tiles.items() if "terrain" in tile}
        tiles = [
            {"tileid": number, "wangid": [each for at in (1, 3, 2, 0) for each in (0, ids[at] + 1)]}
            for number, ids in old.items()
        ]
        nodes.append({"name": "Terrains", "colors": body["terrains"], "wangtiles": tiles})
    found = [_wang_set(node, tile_set.first) for node in nodes if node.get("colors")]
    return [each for each in found if each.colors]


def commonest_set(tile_sets: Sequence[TileSet], tiles: Sequence[Tile]) -> WangSet | None:
    """The set that paints the most of a sample's tiles. A map needs none, so none is a fault."""
    try:
        sets = [each for tile_set in tile_sets for each in wang_sets(tile_set)]
    except (BadInputError, LookupError, TypeError, ValueError, AttributeError):
        return None
    used = {gid & flags.ID_BITS for tile in tiles for gid in _stack(tile)}
    sets = [each for each in sets if not used.isdisjoint(each.colors)]
    return max(sets, key=lambda each: len(used & each.colors.keys()), default=None)


def _stack(tile: Tile) -> list[int]:
    return [int(gid) for gid in tile.name.split("+")]


def _wang_set(node: Node, first: int) -> WangSet:
    names: list[str] = []
    for number, color in enumerate(node["colors"], 1):
        name = str(color.get("name") or f"terrain {number}")
        while name in names:
            name += f" {number}"
        names.append(name)
    kept = {"corner": (0, 1), "edge": (1, 0)}.get(node.get("type", ""), (1, 1)) * 4
    colors = {}
    for tile in node.get("wangtiles", []):
        number, ids = int(tile["tileid"]), tile["wangid"]
        if len(ids) != 8 or not all(0 <= each <= min(len(names), 255) for each in ids):
            raise BadInputError(
                f'tile {number} needs a "wangid" of eight numbers up to {len(names)}.'
            )
        masked = [int(each) * keep for each, keep in zip(ids, kept, strict=True)]
        if any(masked) and 0 <= number < flags.ID_BITS - first:
            colors[first + number] = masked
    shades = (str(color.get("color", "")) for color in node["colors"])
    return WangSet(
        str(node.get("name", "")),
        [
            Terrain(name, shade and f"#{shade[-6:]}")
            for name, shade in zip(names, shades, strict=True)
        ],
        [float(color.get("probability", 1)) for color in node["colors"]],
        dict(sorted(colors.items())),
    )
