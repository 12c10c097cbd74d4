"""What to fill with modules: the kit, the region and the pinned pieces, read from the scene."""

from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ..recipes import Values
from ..scene.evaluated import world_matrix
from ..scene.kit import Kit, Placed, read_kit, stem
from ..scene.volumes import Volume
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import QollapseError, Steps
from . import tiles
from .requests import check_size


class Plan(NamedTuple):
    kit: Kit
    to_world: Matrix  # Of the grid.
    first: np.ndarray  # The grid cell at which the request's box starts.
    size: np.ndarray
    pins: dict[bpy.types.Object, Placed]
    request: Message


def read_plan(values: Values, result: bpy.types.Object | None = None) -> Steps[Plan]:
    """A result keeps its own grid. A new one starts at the 3D cursor, or at the mesh's corner."""
    objects = _modules(values)
    yield from client.connect()
    kit = yield from read_kit(objects, values.cell_size, values.rotate, values.rules == "EXAMPLE")
    source, controls = yield from tiles.describe(kit, values)
    to_world = _new_grid(kit, values) if result is None else world_matrix(result)
    first, inside = yield from _region(kit, values, to_world.inverted_safe())
    pins = _pins(kit, result, to_world.inverted_safe(), first, inside)

    existing, names = np.full(inside.shape, -1), [tiles.EMPTY]
    for module, turns, cell in pins.values():
        existing[tuple(cell - first)] = len(names)
        names.append(module.tile(turns))
    if values.closed:
        # Empty space that is already there, all around but below, makes the modules end properly.
        shell = ((1, 1), (1, 1), (0, 1))
        existing = np.pad(np.where(inside, existing, 0), shell)
        first, inside = first - (1, 1, 0), np.ones(existing.shape, bool)
    if (existing >= 0).any():
        controls["existing"] = {"tiles": names, "cells": client.flattened(existing)}
    region = {"size": inside.shape, "mask": [] if inside.all() else client.flattened(inside)}
    request = {"model": source, "region": region, "controls": controls}
    return Plan(kit, to_world, first, np.array(inside.shape), pins, request)


def _modules(values: Values) -> list[bpy.types.Object]:
    """In the order of their names, so that a seed does not depend on the outliner's."""
    if values.collection is None:
        raise QollapseError("Choose the collection that holds your modules.")
    others = {values.inside}
    if values.rules == "EXAMPLE" and values.example not in (None, values.collection):
        others.update(values.example.all_objects)
    objects = [
        obj
        for obj in values.collection.all_objects
        if obj.type == "MESH" and obj not in others and not _is_piece(obj)
    ]
    if not objects:
        raise QollapseError(f'The collection "{values.collection.name}" holds no meshes.')
    return sorted(_without_pinned_copies(objects), key=lambda obj: obj.name)


def _is_piece(obj: bpy.types.Object) -> bool:
    return obj.qollapse_module.source is not None and obj.parent is not None


def _without_pinned_copies(objects: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """Blender puts a copy into the collection of its original."""
    loose = [obj for obj in objects if not obj.qollapse_module.pinned]
    meshes, names = {obj.data for obj in loose}, {obj.name for obj in loose}
    pinned = [obj for obj in objects if obj.qollapse_module.pinned]
    return loose + [obj for obj in pinned if obj.data not in meshes and stem(obj) not in names]


def _new_grid(kit: Kit, values: Values) -> Matrix:
    if values.inside is None:
        return Matrix.Translation(bpy.context.scene.cursor.location)
    points = Volume(values.inside, Matrix(), kit.cell_size).points
    return Matrix.Translation(points.min(axis=0) * kit.cell_size)


def _region(kit: Kit, values: Values, to_grid: Matrix) -> Steps[tuple[np.ndarray, np.ndarray]]:
    if values.inside is None:
        check_size(values.size)
        return np.zeros(3, int), np.ones(values.size, bool)
    volume = Volume(values.inside, to_grid, kit.cell_size)
    check_size(volume.size.tolist())
    return volume.first, (yield from volume.mask())


def _pins(
    kit: Kit,
    result: bpy.types.Object | None,
    to_grid: Matrix,
    first: np.ndarray,
    inside: np.ndarray,
) -> dict[bpy.types.Object, Placed]:
    """The pinned copies in the region, but for those that belong to another result."""
    pins: dict[bpy.types.Object, Placed] = {}
    names: dict[tuple[int, int, int], str] = {}
    for copy in bpy.context.scene.objects:
        if not copy.qollapse_module.pinned or (module := kit.module_of(copy)) is None:
            continue
        if copy.parent not in (None, result) and copy.parent.qollapse.version:
            continue
        at = np.floor(kit.centre(copy, module, to_grid)).astype(int) - first
        if (at >= 0).all() and (at < inside.shape).all() and inside[tuple(at)]:
            pins[copy] = kit.placed(copy, module, to_grid)
            if (other := names.setdefault(pins[copy].cell, copy.name)) != copy.name:
                raise QollapseError(f'"{other}" and "{copy.name}" are pinned in the same cell.')
    return pins
