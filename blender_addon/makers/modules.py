"""Structures of modules: each result is an empty, whose children are linked copies of them."""

import bpy
import numpy as np
from mathutils import Matrix

from .. import settings
from ..scene import variations
from ..scene.kit import Placed
from ..scene.materials import VIOLATION
from ..scene.staging import Stage, object_mode, staging
from ..settings import Values
from ..sidecar.client import Content
from ..steps import Progress, QollapseError, Steps
from . import requests
from .plan import Plan, read_plan

_NAME = "Structure"
_MARKER = "qollapse_violation"
# Blender slows to a halt under many more objects than this.
_MOST_PIECES = 200_000


def make(values: Values) -> Steps[list[bpy.types.Object]]:
    plan = yield from read_plan(values)
    contents = yield from _solve(plan, values)
    with staging() as stage:
        results = [bpy.data.objects.new(_NAME, None) for _ in contents]
        collections = [bpy.data.collections.new(result.name) for result in results]
        stage += results + collections
        for result, content in zip(results, contents, strict=True):
            result.matrix_basis = plan.to_world
            result.empty_display_type = "ARROWS"
            settings.save(result, values, content)
        variations.arrange(results, values.arrange, plan.size * plan.kit.cell_size)
        stage += [result.animation_data.action for result in results if result.animation_data]
        for result, collection, content in zip(results, collections, contents, strict=True):
            collection.objects.link(result)
            # The pinned pieces stand in the first variation. Those beside it get copies.
            kept = values.arrange == "FRAMES" or result == results[0]
            for piece in (yield from _pieces(plan, content, result, kept, stage)):
                collection.objects.link(piece)
        yield from object_mode()
        for collection in collections:
            bpy.context.scene.collection.children.link(collection)
    return results


def remake(result: bpy.types.Object, values: Values, index: int) -> Steps[None]:
    plan = yield from read_plan(values, result)
    [content] = yield from _solve(plan, values, index)
    with staging() as stage:
        pieces = yield from _pieces(plan, content, result, True, stage)
        yield from object_mode()
        fresh = set(pieces)
        old = [child for child in result.children if child not in fresh and _is_loose(child)]
        collection = result.users_collection[0]
        settings.save(result, values, content)
    bpy.data.batch_remove(old)
    for piece in pieces:
        collection.objects.link(piece)


def _is_loose(child: bpy.types.Object) -> bool:
    """Pinned pieces stay, and so does whatever else the artist parented to the result."""
    own = child.qollapse_module
    return not own.pinned and (own.source is not None or _MARKER in child)


def _solve(plan: Plan, values: Values, skip: int = 0) -> Steps[list[Content]]:
    try:
        return (yield from requests.contents(plan.request, values, skip))
    except QollapseError as error:
        if not (error.at and plan.pins):
            raise
        x, y, z = error.at
        cell = plan.first + np.array([x, plan.size[1] - 1 - y, z])
        nearest = min(plan.pins, key=lambda pin: np.abs(plan.pins[pin].cell - cell).sum())
        raise QollapseError(f'{error} The nearest pinned piece is "{nearest.name}".') from error


def _pieces(
    plan: Plan, content: Content, result: bpy.types.Object, pins_stand: bool, stage: Stage
) -> Steps[list[bpy.types.Object]]:
    """New children of the result, which are in no collection yet."""
    variants = {
        module.tile(turns): (module, turns)
        for module in plan.kit.modules
        for turns in range(len(module.poses))
    }
    shown = np.array([*(name in variants for name in content.tiles), False, False])[content.cells]
    _check_amount(int(shown.sum()))
    if pins_stand:
        for pin in plan.pins.values():
            shown[tuple(pin.cell - plan.first)] = False
    cells, pieces = np.argwhere(shown), []
    for cell, tile in zip((cells + plan.first).tolist(), content.cells[shown], strict=True):
        yield Progress("Placing the modules", len(pieces) / len(cells))
        placed = Placed(*variants[content.tiles[tile]], cell)
        pieces.append(_copy(placed.module.object, stage))
        _adopt(result, pieces[-1], plan.kit.matrix(placed))
    for cell in np.argwhere(content.violations) + plan.first:
        pieces.append(_marker(stage))
        size = plan.kit.cell_size
        _adopt(result, pieces[-1], Matrix.LocRotScale((cell + 0.5) * size, None, size / 2))
    return pieces


def _check_amount(pieces: int) -> None:
    if not pieces:
        raise QollapseError(
            "Every cell came out empty. Lower Empty Weight, or use Check to see what cannot fit."
        )
    if pieces > _MOST_PIECES:
        raise QollapseError(f"That is {pieces:,} objects, and the limit is {_MOST_PIECES:,}.")


def _copy(module: bpy.types.Object, stage: Stage) -> bpy.types.Object:
    piece = module.copy()
    stage.append(piece)
    piece.animation_data_clear()
    piece.hide_viewport = piece.hide_render = False
    piece.qollapse_module.source = module
    return piece


def _marker(stage: Stage) -> bpy.types.Object:
    marker = bpy.data.objects.new(VIOLATION.name, None)
    stage.append(marker)
    marker.empty_display_type, marker.show_in_front, marker[_MARKER] = "CUBE", True, True
    return marker


def _adopt(result: bpy.types.Object, piece: bpy.types.Object, matrix: Matrix) -> None:
    piece.parent = result
    piece.matrix_basis = matrix
    variations.show_with(piece, result)
