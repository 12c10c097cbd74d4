"""The pieces that stay when a structure is made again, and that the new ones must fit: those that
are pinned, those that the artist has changed, and all but a selection."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ..scene import pieces
from ..scene.evaluated import world_matrix
from ..scene.hierarchy import Hierarchy
from ..scene.kit import Cell, Kit, Part, Placed
from ..scene.modules import SLACK
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import QollapseError
from .regions import Region

Standing = dict[bpy.types.Object, Placed]

# In cells. A piece that was moved less far still holds its place, and no other is put there.
_NUDGE = 0.75


class Survey(NamedTuple):
    """A result's own pieces."""

    standing: Standing  # Those that hold a place in the region.
    moved: set[bpy.types.Object]  # Of those, the ones that were made for another place.
    changed: set[bpy.types.Object]
    loose: set[bpy.types.Object]  # Neither changed nor pinned.


def survey(kit: Kit, region: Region, result: bpy.types.Object | None) -> Survey:
    found, hierarchy = Survey({}, set(), set(), set()), Hierarchy()
    own = list(filter(pieces.is_generated, hierarchy.children(result))) if result else []
    records = {piece: pieces.record_of(piece) for piece in own}
    # Of a piece and its duplicates, the one that was made has the first claim to its place.
    own.sort(key=lambda piece: (getattr(records[piece], "name", "") != piece.name, piece.name))
    claimed, strays = set(), set()
    for piece in own:
        record = records[piece]
        placed, is_home = _place(piece, record, kit, region)
        claim = (record.placed, *record.matrix) if record else placed
        is_twin = claim is not None and claim in claimed
        claimed.add(claim)
        if is_twin or pieces.is_altered(piece, record, hierarchy) or (record and not is_home):
            found.changed.add(piece)
        elif not is_home and piece.qollapse_module.source:
            strays.add(piece)
        is_away = bool(record and placed != record.placed)
        if placed and region.holds(placed.cell) and (is_away or not is_twin):
            found.standing[piece] = placed
            found.moved.update([piece] * is_away)
    # An old file's pieces all lie off the grid once their cell is measured anew.
    found.changed.update(strays if len(strays) <= len(own) / 2 else ())
    found.loose.update(p for p in own if p not in found.changed and not p.qollapse_module.pinned)
    return found


def _place(
    piece: bpy.types.Object, record: pieces.Record | None, kit: Kit, region: Region
) -> tuple[Placed | None, bool]:
    """The place that a piece holds, and whether it lies just where it was put."""
    home = (
        record.placed if record and record.placed and record.placed.part in kit.tiles_with else None
    )
    if record and not pieces.has_moved(piece, record):
        return home, True
    module, to_grid = kit.modules.of(piece), world_matrix(piece.parent).inverted_safe()
    try:
        placed = module and kit.placed(piece, module, to_grid, SLACK if record else 0.5)
    except QollapseError:
        placed = None
    own = to_grid @ world_matrix(piece)
    if record:
        made = Vector(record.matrix[3::4])
    elif placed:
        made = kit.matrix(placed, module).translation
    else:
        return _by_its_middle(module, own, kit), False
    apart = np.abs(own.translation - made) / kit.grid.size[0]
    if apart[2] > _NUDGE and (kit.grid.is_flat or not placed):
        return None, False
    is_home = not record and np.allclose(kit.matrix(placed, module), own, atol=1e-3)
    return placed or (home if apart.max() < _NUDGE else None), is_home


def _by_its_middle(module: str | None, own: Matrix, kit: Kit) -> Placed | None:
    """For a piece without a record that was scaled or tilted: the place that is nearest to it."""
    if module is None:
        return None
    cell = tuple(
        (
            kit.grid.nearest(own.translation + Vector(kit.found["centre"]))
            * (1, 1, not kit.grid.is_flat)
        ).tolist()
    )
    places = [Placed(part, cell) for part in kit.tiles_with if part.module == module]
    apart = [
        np.abs(np.subtract(kit.matrix(each, module).normalized(), own.normalized())).max()
        for each in places
    ]
    return places[int(np.argmin(apart))] if places and min(apart) < _NUDGE else None


def pinned(kit: Kit, region: Region, result: bpy.types.Object | None, own: Survey) -> Standing:
    """The pinned copies in the region, but for those that belong to another result."""
    pins = {piece: at for piece, at in own.standing.items() if piece.qollapse_module.pinned}
    to_grid = region.to_world.inverted_safe()
    for copy in bpy.context.scene.objects:
        if not copy.qollapse_module.pinned or (module := kit.modules.of(copy)) is None:
            continue
        parent = copy.parent
        if parent and parent.qollapse.version and (parent != result or pieces.is_generated(copy)):
            continue
        try:
            placed = kit.placed(copy, module, to_grid)
        except QollapseError:
            middle = world_matrix(copy).translation + Vector(kit.found["centre"])
            if region.holds(region.cell_at(middle)) and not pieces.is_generated(copy):
                raise
            continue
        if region.holds(placed.cell):
            pins[copy] = placed
    return pins


def with_their_buildings(chosen: Collection[bpy.types.Object], own: Survey) -> Standing:
    """A door cannot stay without its house."""
    numbers = {piece.get("building") for piece in chosen if piece not in own.moved} - {0, None}
    return {p: at for p, at in own.standing.items() if p in chosen or p.get("building") in numbers}


def agreeing(kit: Kit, pins: Standing, wished: Standing, moved: Collection) -> Standing:
    """Those of the wished that some tile has together with the pins. One that was moved goes before
    what lay in that cell."""
    found, cells = {}, defaultdict(set)
    for placed in pins.values():
        cells[placed.cell].add(placed.part)
    for piece in sorted(wished.keys() - pins.keys(), key=lambda p: (p not in moved, p.name)):
        part, cell = wished[piece]
        if _tiles_having(kit, cells[cell] | {part}):
            cells[cell].add(part)
            found[piece] = wished[piece]
    return found


def unselected(
    kit: Kit, region: Region, own: Survey, selected: Collection[bpy.types.Object]
) -> tuple[Standing, np.ndarray]:
    """The pieces that stay, and the cells to fill again: those that a selected piece or its
    building reaches into, and the empty ones among them."""
    hierarchy, chosen = Hierarchy(), np.zeros(region.size, bool)
    picked = {p for p in own.standing if any(each in selected for each in hierarchy.family(p))}
    for placed in with_their_buildings(picked, own).values():
        for cell in filter(region.holds, [placed.cell, *_reached(kit, placed)]):
            chosen[tuple(cell - region.first)] = True
    if not chosen.any():
        raise QollapseError("Select the pieces to reroll. They must lie on the grid.")
    filled = np.zeros(region.size, bool)
    filled[tuple((np.array([each.cell for each in own.standing.values()]) - region.first).T)] = True
    box = tuple(slice(each.min(), each.max() + 1) for each in np.nonzero(chosen))
    box = box[:2] if kit.buildings else box
    chosen[box] |= ~filled[box]
    kept = {p: at for p, at in own.standing.items() if not chosen[tuple(at.cell - region.first)]}
    return kept, chosen


def fixed(
    kit: Kit, region: Region, pins: Standing, kept: Standing, free: np.ndarray, own: Survey
) -> Message:
    """As controls. What the artist placed is judged against the rest. What lies where it was made
    is not, since the rules may have changed since."""
    names = list(kit.tiles)
    existing, listed = np.full(region.size, -1), []
    by_parts = defaultdict(list)
    for name, parts in kit.tiles.items():
        by_parts[frozenset(parts)].append(name)
    for cell, held in _by_cell(pins).items():
        parts = frozenset(held.values())
        tiles = _tiles_having(kit, parts)
        is_made = all(piece in own.standing and piece not in own.moved for piece in held)
        if not tiles or (len(parts) < len(held) and not is_made):
            first, second = list(held)[:2]
            raise QollapseError(f'"{first.name}" and "{second.name}" are pinned in the same cell.')
        tiles = (kit.buildings and is_made and by_parts[parts]) or tiles
        if len(tiles) == 1 and (is_made or any(_is_barred(kit, part) for part in parts)):
            existing[tuple(cell - region.first)] = names.index(tiles[0])
        else:
            listed.append({"at": region.coordinates(cell), "tiles": tiles})
    loose = np.flatnonzero(np.greater_equal(client.flattened(existing), 0)).tolist()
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
    return {
        "pins": listed,
        "existing": {"tiles": names, "cells": client.flattened(existing), "loose": loose},
    }


def _tiles_having(kit: Kit, parts: Collection[Part]) -> list[str]:
    first, *others = (kit.tiles_with.get(part, []) for part in parts)
    return [name for name in first if all(name in each for each in others)]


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
    module = placed.part.module
    if not (sides := [side["position"] for side in kit.pieces[module].get("sides", [])]):
        return
    sides = np.array(sides)
    matrix = kit.matrix(placed, module) @ kit.modules.poses[module].inverted_safe()
    for point in sides + 0.1 * (sides.mean(axis=0) - sides):
        x, y, z = kit.grid.nearest(np.array(matrix)[:3] @ (*point, 1)).tolist()
        yield x, y, 0 if kit.grid.is_flat else z
