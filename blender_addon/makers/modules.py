"""Structures of modules: each result is an empty, whose children are linked copies of them."""

from collections import defaultdict
from collections.abc import Collection

import bpy
import numpy as np
from mathutils import Matrix

from .. import recipes
from ..recipes import Values
from ..scene import pieces, variations
from ..scene.hierarchy import Hierarchy
from ..scene.kit import Placed
from ..scene.pieces import Family
from ..scene.staging import Stage, object_mode, staging
from ..sidecar.client import Content
from ..steps import Progress, QollapseError, Steps
from . import requests, wording
from .plan import Plan, clear_place, read_plan

# The time that Blender takes to add or delete an object grows with their number.
_MOST_PIECES = 50_000

Pieces = list[tuple[Family, Matrix]]
Spares = defaultdict[bpy.types.Object, list[bpy.types.Object]]
"""By their module, earlier pieces that can be moved, which is far quicker than replacing them."""


def make(values: Values) -> Steps[list[bpy.types.Object]]:
    plan = yield from read_plan(values)
    if values.from_scene and values.count == 1 and (earlier := _earlier(plan, values)):
        yield from remake(earlier, values, 0)
        return [earlier]
    contents = yield from _solve(plan, values)
    place, extent = clear_place(plan, values), plan.region.size * plan.kit.grid.pitch
    with staging() as stage:
        results = [bpy.data.objects.new("Structure", None) for _ in contents]
        collections = [bpy.data.collections.new(result.name) for result in results]
        stage += results + collections
        for result, content in zip(results, contents, strict=True):
            result.matrix_basis = place
            result.empty_display_type = "ARROWS"
            recipes.save(result, values, content)
        variations.arrange(results, values.arrange, extent)
        stage += [result.animation_data.action for result in results if result.animation_data]
        for result, collection, content in zip(results, collections, contents, strict=True):
            collection.objects.link(result)
            # The pinned pieces stand in the first variation. Those beside it get copies.
            pins_stand = values.arrange == "FRAMES" or result == results[0]
            made = yield from _pieces(plan, content, pins_stand, defaultdict(list), stage)
            for family, matrix in made:
                pieces.adopt(result, collection, family, matrix)
        yield from object_mode()
    for collection in collections:
        bpy.context.scene.collection.children.link(collection)
    return results


def remake(
    result: bpy.types.Object,
    values: Values,
    index: int,
    selected: Collection[bpy.types.Object] | None = None,
) -> Steps[list[bpy.types.Object]]:
    """Returns the pieces that were made anew."""
    plan = yield from read_plan(values, result, selected)
    [content] = yield from _solve(plan, values, index)
    hierarchy = Hierarchy()
    spares: Spares = defaultdict(list)
    for child in _outgoing(result, plan, hierarchy):
        if pieces.can_be_moved(child, hierarchy):
            spares[child.qollapse_module.source].append(child)
    with staging() as stage:
        made = yield from _pieces(plan, content, True, spares, stage)
        yield from object_mode()
        hierarchy, used = Hierarchy(), {family[0] for family, _ in made}
        old = _outgoing(result, plan, hierarchy)
        if not old.issuperset(used.difference(stage)):
            raise QollapseError("The pieces were changed meanwhile. Reroll again.")
    for family, matrix in made:
        pieces.adopt(result, result.users_collection[0], family, matrix)
    if selected is None:
        recipes.save(result, values, content)
    gone = (member for piece in old - used for member in hierarchy.family(piece))
    bpy.data.batch_remove(list(filter(pieces.is_generated, gone)))
    return list(used)


def _earlier(plan: Plan, values: Values) -> bpy.types.Object | None:
    """The result of these modules that stands where a new one would have to."""
    for obj in bpy.context.scene.objects if plan.is_bound else ():
        saved = obj.qollapse
        is_alike = saved.kind == "MODULES" and saved.modules.collection == values.collection
        if saved.version and is_alike and obj.is_editable:
            apart = np.subtract(obj.matrix_basis.translation, plan.region.to_world.translation)
            if (np.abs(apart) < plan.region.size * plan.kit.grid.pitch / 2).all():
                return obj
    return None


def _outgoing(result: bpy.types.Object, plan: Plan, hierarchy: Hierarchy) -> set[bpy.types.Object]:
    loose = set(filter(pieces.is_loose, hierarchy.children(result)))
    return loose if plan.replaced is None else loose & plan.replaced


def _solve(plan: Plan, values: Values, skip: int = 0) -> Steps[list[Content]]:
    try:
        contents = yield from requests.contents(plan.request, plan.source, values, skip)
    except QollapseError as error:
        if error.kind not in ("impossible", "not-found") or values.method not in ("WFC", "GUIDED"):
            raise
        raise QollapseError(wording.failure(plan, values, error)) from error
    amount = sum(int(_counts(plan, each).sum() + each.violations.sum()) for each in contents)
    if amount == 0:
        raise QollapseError(
            "Every cell came out empty. Lower Empty Weight, or use Check to see what cannot fit."
        )
    if amount > _MOST_PIECES:
        raise QollapseError(f"That is {amount:,} objects, and the limit is {_MOST_PIECES:,}.")
    values.warnings += wording.remarks(plan, contents[0].notes)
    return [each._replace(summary=f"{each.summary}, {plan.kit.grid.spacing}") for each in contents]


def _counts(plan: Plan, content: Content) -> np.ndarray:
    """How many pieces each cell has. The last two entries serve the cells -2 and -1."""
    return np.array([*(len(plan.kit.tiles[name]) for name in content.tiles), 0, 0])[content.cells]


def _pieces(
    plan: Plan, content: Content, pins_stand: bool, spares: Spares, stage: Stage
) -> Steps[Pieces]:
    """The objects that show a content, and where each is to go. Nothing is moved yet."""
    kit, first, hierarchy = plan.kit, plan.region.first, Hierarchy()
    filled = (_counts(plan, content) > 0) & plan.free
    cells = map(tuple, (np.argwhere(filled) + first).tolist())
    wanted = {
        Placed(part, cell)
        for tile, cell in zip(content.cells[filled].tolist(), cells, strict=True)
        for part in kit.tiles[content.tiles[tile]]
    }
    made: Pieces = []
    # Module by module, because Blender names objects much faster in runs.
    for placed in sorted(wanted.difference(plan.pins.values() if pins_stand else ())):
        yield Progress("Placing the modules", len(made) / len(wanted))
        module = kit.modules.objects[placed.part.module]
        family = (
            [spares[module].pop()] if spares[module] else pieces.copy_of(module, hierarchy, stage)
        )
        made.append((family, kit.matrix(placed)))
    for centre in kit.grid.centres(np.argwhere(content.violations) + first):
        yield Progress("Marking the violations", 1)
        made.append((pieces.marker(stage), Matrix.LocRotScale(centre, None, kit.grid.size / 2)))
    return made
