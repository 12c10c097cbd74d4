"""Modules as a model source: tiles with sockets, or a sample. The sidecar derives the rules."""

import re
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ..geometry.outlines import Outlines
from ..recipes import Values
from ..scene.evaluated import world_matrix
from ..scene.kit import Kit, Module, Placed
from ..settings import SIDES
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Progress, QollapseError, Steps
from .requests import check_size, weight_map

EMPTY = "(empty)"
_NO_SOCKET = "nothing"


class Tiles(NamedTuple):
    source: Message
    controls: Message


def describe(kit: Kit, values: Values) -> Steps[Tiles]:
    if values.rules == "EXAMPLE":
        tiles = yield from _from_example(kit, values)
    else:
        tiles = yield from _with_sockets(kit, values)
    layers = {"BOTTOM": [1, 2**30], "ABOVE": [0, 0]}
    tiles.controls["bans"] = [
        {"tiles": [module.object.name], "z": layers[module.object.qollapse_module.layers]}
        for module in kit.modules
        if module.object.qollapse_module.layers in layers
    ]
    return tiles


def _tile(module: Module, turns: int) -> Message:
    variant = {"of": module.object.name, "turns": turns} if len(module.poses) > 1 else None
    return {"name": module.tile(turns), "variant": variant}


def _with_sockets(kit: Kit, values: Values) -> Steps[Tiles]:
    """Under "GEOMETRY", a named socket takes the place of that side's outline."""
    outlines = Outlines()
    nothing = dict.fromkeys(SIDES, _NO_SOCKET)
    tiles = [{"name": EMPTY, "sockets": nothing, "weight": values.empty_weight}]
    for number, module in enumerate(kit.modules):
        for turns in range(len(module.poses)):
            yield Progress("Reading the sides", number / len(kit.modules))
            found = outlines.of(module.shape, turns) if values.rules == "GEOMETRY" else [""] * 6
            sockets = {
                side: named or outline or _NO_SOCKET
                for side, named, outline in zip(SIDES, _named(module, turns), found, strict=True)
            }
            weight = module.object.qollapse_module.weight / len(module.poses)
            tiles.append(_tile(module, turns) | {"sockets": sockets, "weight": weight})
    if values.rules == "SOCKETS" and all(tile["sockets"] == nothing for tile in tiles):
        raise QollapseError("No module has a socket. Select one and name them in the Module panel.")
    return Tiles({"inline": {"version": 1, "lattice": "cube", "tiles": tiles}}, {})


def _named(module: Module, turns: int) -> list[str]:
    """The sockets that the artist named, as they lie on the turned module."""
    *around, up, down = (getattr(module.object.qollapse_module, side).strip() for side in SIDES)
    ends = [
        re.sub(r"(?<=@)[0-3]$", lambda turn: str((int(turn[0]) + turns) % 4), socket)
        for socket in (up, down)
    ]
    return [around[(side - turns) % 4] for side in range(4)] + ends


def _from_example(kit: Kit, values: Values) -> Steps[Tiles]:
    """The example stands on the ground, with empty space beside and above it."""
    placed = yield from _example_pieces(kit, values.example)
    tiles = [{"name": EMPTY}]
    tiles += [_tile(module, turns) for module, turns in kit.tiles.values()]
    number = {tile["name"]: index for index, tile in enumerate(tiles)}
    cells = np.array([piece.cell for piece in placed])
    cells -= cells.min(axis=0) - (1, 1, 0)
    size = (cells.max(axis=0) + 2).tolist()
    check_size(size)
    grids, grounded = [], set()
    for turns in range(4 if values.rotate else 1):
        grid = np.zeros(size, int)
        grid[tuple(cells.T)] = [
            number[module.tile((own + turns) % 4)]
            if module.object.qollapse_module.rotate or not turns
            else -1
            for module, own, _ in placed
        ]
        grid = np.rot90(grid, turns)
        grids.append({"size": grid.shape, "cells": client.flattened(grid)})
        grounded |= {tiles[index]["name"] for index in np.unique(grid[..., 0]) if index >= 0}
    weights = {module.object.name: module.object.qollapse_module.weight for module in kit.modules}
    # Empty cells are counted too, but their number says little: weigh them as an average module.
    counts = np.bincount(np.concatenate([grid["cells"] for grid in grids]) + 1)[1:]
    weights[EMPTY] = values.empty_weight * counts[1:].sum() / len(kit.modules) / counts[0]
    controls = {
        "borders": [{"tiles": sorted(grounded), "sides": ["down"]}],
        "weightMaps": [
            weight_map([name], np.full((1, 1), weight))
            for name, weight in weights.items()
            if weight != 1
        ],
    }
    return Tiles({"samples": {"lattice": "cube", "tiles": tiles, "grids": grids}}, controls)


def _example_pieces(kit: Kit, example: bpy.types.Collection | None) -> Steps[list[Placed]]:
    """The grid is the one that the first piece lies on."""
    if example is None:
        raise QollapseError("Choose the collection that holds your example.")
    copies = [obj for obj in example.all_objects if obj.type == "MESH"]
    if not copies:
        raise QollapseError(f'The example "{example.name}" holds no meshes.')
    placed: list[Placed] = []
    names: dict[tuple[int, int, int], str] = {}
    to_grid = None
    for copy in copies:
        yield Progress("Reading the example", len(placed) / len(copies))
        if (module := kit.module_of(copy)) is None:
            raise QollapseError(f'"{copy.name}" in the example is not a copy of any module.')
        if to_grid is None:
            centre = (world_matrix(copy) @ module.poses[0].inverted_safe()).translation
            to_grid = Matrix.Translation(kit.cell_size / 2 - centre)
        placed.append(kit.placed(copy, module, to_grid))
        if (other := names.setdefault(placed[-1].cell, copy.name)) != copy.name:
            raise QollapseError(f'"{other}" and "{copy.name}" lie in the same cell of the example.')
    return placed
