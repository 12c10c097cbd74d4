"""The pieces that a fill must build around: pinned ones, and all but the selection of a result."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import bpy
import numpy as np
from mathutils import Vector

from ..scene.evaluated import world_matrix
from ..scene.hierarchy import Hierarchy
from ..scene.kit import Cell, Kit, Part, Placed
from ..scene.pieces import is_generated
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import QollapseError
from .regions import Region

Standing = dict[bpy.types.Object, Placed]


def pinned(kit: Kit, region: Region, result: bpy.types.Object | None) -> Standing:
    """The pinned copies in the region, but for those that belong to another result."""
    pins: Standing = {}
    to_grid = region.to_world.inverted_safe()
    for copy in bpy.context.scene.objects:
        if not copy.qollapse_module.pinned or (module := kit.modules.of(copy)) is None:
            continue
        if copy.parent not in (None, result) and copy.parent.qollapse.version:
            continue
        try:
            placed = kit.placed(copy, module, to_grid)
        except QollapseError:
            # A result's own piece lies off the grid if its cell has been measured anew.
            middle = world_matrix(copy).translation + Vector(kit.found["centre"])
            if region.holds(region.cell_at(middle)) and not is_generated(copy):
                raise
            continue
        if region.holds(placed.cell):
            pins[copy] = placed
    return pins


def unselected(
    kit: Kit, region: Region, result: bpy.types.Object, selected: Collection[bpy.types.Object]
) -> tuple[Standing, set[bpy.types.Object], np.ndarray]:
    """The pieces that stay on the grid, those that go, and the cells to fill again: those that a
    selected piece reaches into, and the empty ones among them."""
    hierarchy, to_grid = Hierarchy(), region.to_world.inverted_safe()
    standing: Standing = {}
    chosen = np.zeros(region.size, bool)
    for piece in hierarchy.children(result):
        if (module := kit.modules.of(piece)) is None or not is_generated(piece):
            continue
        is_selected = any(member in selected for member in hierarchy.family(piece))
        try:
            placed = kit.placed(piece, module, to_grid)
        except QollapseError:
            if is_selected:
                raise
            continue
        if region.holds(placed.cell):
            standing[piece] = placed
            if is_selected:
                for cell in filter(region.holds, [placed.cell, *_reached(kit, placed)]):
                    chosen[tuple(cell - region.first)] = True
    if not chosen.any():
        raise QollapseError("Select the pieces to reroll.")
    filled = np.zeros(region.size, bool)
    filled[tuple((np.array([each.cell for each in standing.values()]) - region.first).T)] = True
    box = tuple(slice(each.min(), each.max() + 1) for each in np.nonzero(chosen))
    chosen[box] |= ~filled[box]
    kept = {
        piece: at for piece, at in standing.items() if not chosen[tuple(at.cell - region.first)]
    }
    return kept, standing.keys() - kept.keys(), chosen


def fixed(kit: Kit, region: Region, pins: Standing, kept: Standing, free: np.ndarray) -> Message:
    """As controls. Pins are judged against each other, and what is merely kept is not."""
    names = list(kit.tiles)
    existing, listed = np.full(region.size, -1), []
    for cell, own in _by_cell(pins).items():
        tiles = [name for name in names if set(own.values()) <= set(kit.tiles[name])]
        if not tiles or len(set(own.values())) < len(own):
            first, second = list(own)[:2]
            raise QollapseError(f'"{first.name}" and "{second.name}" are pinned in the same cell.')
        if len(tiles) == 1 and any(_is_barred(kit, part) for part in own.values()):
            existing[tuple(cell - region.first)] = names.index(tiles[0])
        else:
            listed.append({"at": region.coordinates(cell), "tiles": tiles})
    by_parts = defaultdict(list)
    for name, parts in kit.tiles.items():
        by_parts[frozenset(parts)].append(name)
    staying = _by_cell(kept | pins)
    for at in np.argwhere(region.inside & ~free):
        cell = tuple((at + region.first).tolist())
        tiles = by_parts[frozenset(staying.get(cell, {}).values())]
        if len(tiles) == 1 and (cell in staying or tiles == kit.blanks):
            existing[tuple(at)] = names.index(tiles[0])
        elif tiles and (cell in staying or kit.blanks):
            listed.append({"at": region.coordinates(cell), "tiles": tiles})
    if (existing < 0).all():
        return {"pins": listed}
    return {"pins": listed, "existing": {"tiles": names, "cells": client.flattened(existing)}}


def _by_cell(standing: Standing) -> dict[Cell, dict[bpy.types.Object, Part]]:
    cells: dict[Cell, dict[bpy.types.Object, Part]] = {}
    for piece, (part, cell) in standing.items():
        cells.setdefault(cell, {})[piece] = part
    return cells


def _is_barred(kit: Kit, part: Part) -> bool:
    """A pin overrules the module's Weight and Place."""
    own = kit.modules.objects[part.module].qollapse_module
    return own.weight == 0 or own.layers != "ANY"


def _reached(kit: Kit, placed: Placed) -> Iterator[Cell]:
    """The cells just inside a piece's sides."""
    piece = next(each for each in kit.found["pieces"] if each["name"] == placed.part.module)
    sides = np.array([side["position"] for side in piece["sides"]])
    matrix = kit.matrix(placed) @ kit.modules.poses[placed.part.module].inverted_safe().to_4x4()
    for point in sides + 0.1 * (sides.mean(axis=0) - sides):
        x, y, z = kit.grid.nearest(np.array(matrix)[:3] @ (*point, 1)).tolist()
        yield x, y, 0 if kit.grid.is_flat else z
