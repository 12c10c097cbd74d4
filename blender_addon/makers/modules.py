"""Structures of modules: each result is an empty, whose children are linked copies of them."""

from collections import defaultdict
from collections.abc import Iterator

import bpy
import numpy as np
from mathutils import Matrix

from .. import recipes
from ..recipes import Values
from ..scene import variations
from ..scene.kit import Placed
from ..scene.staging import Stage, object_mode, staging
from ..sidecar.client import Content
from ..steps import Progress, QollapseError, Steps
from . import requests
from .plan import Plan, read_plan

# On all that a reroll may remove. A piece's `source` would not do: it goes with the module.
_GENERATED = "qollapse_generated"
# The time that Blender takes to add or delete an object grows with their number.
_MOST_PIECES = 50_000

Pieces = dict[bpy.types.Object, Matrix]
Spares = defaultdict[bpy.types.Object, list[bpy.types.Object]]
"""By their module, earlier pieces that can be moved, which is far quicker than replacing them."""


def make(values: Values) -> Steps[list[bpy.types.Object]]:
    plan = yield from read_plan(values)
    contents = yield from _solve(plan, values)
    with staging() as stage:
        results = [bpy.data.objects.new("Structure", None) for _ in contents]
        collections = [bpy.data.collections.new(result.name) for result in results]
        stage += results + collections
        for result, content in zip(results, contents, strict=True):
            result.matrix_basis = plan.to_world
            result.empty_display_type = "ARROWS"
            recipes.save(result, values, content)
        variations.arrange(results, values.arrange, plan.size * plan.kit.cell_size)
        stage += [result.animation_data.action for result in results if result.animation_data]
        for result, collection, content in zip(results, collections, contents, strict=True):
            collection.objects.link(result)
            # The pinned pieces stand in the first variation. Those beside it get copies.
            pins_stand = values.arrange == "FRAMES" or result == results[0]
            pieces = yield from _pieces(plan, content, pins_stand, defaultdict(list), stage)
            _adopt(result, collection, pieces)
        yield from object_mode()
    for collection in collections:
        bpy.context.scene.collection.children.link(collection)
    return results


def remake(result: bpy.types.Object, values: Values, index: int) -> Steps[None]:
    plan = yield from read_plan(values, result)
    [content] = yield from _solve(plan, values, index)
    spares: Spares = defaultdict(list)
    for child in filter(_is_loose, result.children):
        if _is_plain_copy(child):
            spares[child.qollapse_module.source].append(child)
    with staging() as stage:
        pieces = yield from _pieces(plan, content, True, spares, stage)
        yield from object_mode()
        old = {child for child in result.children if _is_loose(child)}
        if not old.issuperset(pieces.keys() - stage):
            raise QollapseError("The pieces were changed meanwhile. Reroll again.")
    _adopt(result, result.users_collection[0], pieces)
    recipes.save(result, values, content)
    bpy.data.batch_remove(old - pieces.keys())


def _is_loose(child: bpy.types.Object) -> bool:
    """Pinned pieces stay, and so does whatever else the artist parented to the result."""
    return _GENERATED in child and not child.qollapse_module.pinned


def _is_plain_copy(piece: bpy.types.Object) -> bool:
    module = piece.qollapse_module.source
    if module is None or piece.data != module.data or piece.modifiers or module.modifiers:
        return False
    return all(slot.link == "DATA" for each in (piece, module) for slot in each.material_slots)


def _solve(plan: Plan, values: Values, skip: int = 0) -> Steps[list[Content]]:
    try:
        contents = yield from requests.contents(plan.request, values, skip)
    except QollapseError as error:
        raise QollapseError(" ".join([str(error), *_hints(plan, values, error)])) from error
    amount = sum(int(_filled(plan, each).sum() + each.violations.sum()) for each in contents)
    if amount == 0:
        raise QollapseError(
            "Every cell came out empty. Lower Empty Weight, or use Check to see what cannot fit."
        )
    if amount > _MOST_PIECES:
        raise QollapseError(f"That is {amount:,} objects, and the limit is {_MOST_PIECES:,}.")
    cells = f"cells of {plan.kit.spacing}"
    return [each._replace(summary=f"{each.summary}, {cells}") for each in contents]


def _hints(plan: Plan, values: Values, error: QollapseError) -> Iterator[str]:
    """The sidecar knows neither the names of pinned pieces nor the panel's settings."""
    if error.at and plan.pins:
        x, y, z = error.at
        cell = plan.first + np.array([x, plan.size[1] - 1 - y, z])
        nearest = min(plan.pins, key=lambda pin: np.abs(plan.pins[pin].cell - cell).sum())
        yield f'The nearest pinned piece is "{nearest.name}".'
    if error.kind == "impossible" and values.empty_weight == 0:
        yield "Empty Weight is 0: raise it to allow cells with no module."


def _filled(plan: Plan, content: Content) -> np.ndarray:
    """The last two entries serve the cells -2 and -1."""
    return np.array([*(name in plan.kit.tiles for name in content.tiles), False, False])[
        content.cells
    ]


def _pieces(
    plan: Plan, content: Content, pins_stand: bool, spares: Spares, stage: Stage
) -> Steps[Pieces]:
    """The objects that show a content, and where each is to go. Nothing is moved yet."""
    filled = _filled(plan, content)
    for pin in plan.pins.values() if pins_stand else ():
        filled[tuple(pin.cell - plan.first)] = False
    cells = (np.argwhere(filled) + plan.first).tolist()
    pieces: Pieces = {}
    # Tile by tile, because Blender names objects much faster in runs.
    for tile, cell in sorted(zip(content.cells[filled].tolist(), cells, strict=True)):
        yield Progress("Placing the modules", len(pieces) / len(cells))
        placed = Placed(*plan.kit.tiles[content.tiles[tile]], cell)
        module = placed.module.object
        piece = spares[module].pop() if spares[module] else _copy(module, stage)
        pieces[piece] = plan.kit.matrix(placed)
    size = plan.kit.cell_size
    for cell in np.argwhere(content.violations) + plan.first:
        yield Progress("Marking the violations", 1)
        pieces[_marker(stage)] = Matrix.LocRotScale((cell + 0.5) * size, None, size / 2)
    return pieces


def _copy(module: bpy.types.Object, stage: Stage) -> bpy.types.Object:
    piece = module.copy()
    stage.append(piece)
    piece.parent = None
    piece.animation_data_clear()
    piece.hide_viewport = piece.hide_render = piece.hide_select = False
    piece.qollapse_module.source, piece.qollapse_module.pinned = module, False
    piece.qollapse.version = 0
    return piece


def _marker(stage: Stage) -> bpy.types.Object:
    marker = bpy.data.objects.new("violation", None)
    stage.append(marker)
    marker.empty_display_type, marker.show_in_front = "CUBE", True
    return marker


def _adopt(result: bpy.types.Object, collection: bpy.types.Collection, pieces: Pieces) -> None:
    for piece, matrix in pieces.items():
        if piece.parent is None:
            piece.parent, piece[_GENERATED] = result, True
            collection.objects.link(piece)
            variations.show_with(piece, result)
        piece.matrix_basis = matrix
