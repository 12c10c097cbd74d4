"""Structures of modules: each result is an empty, whose children are linked copies of them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from .. import recipes
from ..recipes import Values
from ..scene import labels, pieces, variations
from ..scene.hierarchy import Hierarchy
from ..scene.kit import Placed
from ..scene.pieces import Family
from ..scene.staging import Stage, object_mode, staging
from ..sidecar.bridge import Message
from ..sidecar.client import Content
from ..steps import Progress, QollapseError, Steps, sentence
from . import masses, requests, wording
from .plan import Plan, clear_place, read_plan

# The time that Blender takes to add or delete an object grows with their number.
_MOST_PIECES = 50_000

Spares = defaultdict[bpy.types.Object, list[bpy.types.Object]]
"""By their module, earlier pieces that can be moved, which is far quicker than replacing them."""


class _Made(NamedTuple):
    family: Family
    matrix: Matrix
    placed: Placed | None = None
    piece: Message | None = None


def make(values: Values) -> Steps[list[bpy.types.Object]]:
    if values.target and (earlier := masses.dressings_of(values.target)):
        yield from remake(earlier[0], values, 0)
        return earlier[:1]
    plan = yield from read_plan(values)
    if values.from_scene and values.count == 1 and (earlier := _earlier(plan, values)):
        yield from remake(earlier, values, 0)
        return [earlier]
    contents = yield from _solve(plan, values)
    place, extent = clear_place(plan, values), plan.region.size * plan.kit.grid.pitch
    name = f"{values.target.name} Dressed" if values.target else "Structure"
    with staging() as stage:
        results = [bpy.data.objects.new(name, None) for _ in contents]
        collections = [bpy.data.collections.new(result.name) for result in results]
        stage += results + collections
        for result, content in zip(results, contents, strict=True):
            result.matrix_basis = Matrix() if values.target else place
            result.empty_display_type = "ARROWS"
            _save(result, plan, values, content)
        variations.arrange(results, values.arrange, extent)
        stage += [result.animation_data.action for result in results if result.animation_data]
        for result, collection, content in zip(results, collections, contents, strict=True):
            collection.objects.link(result)
            # The pinned pieces stand in the first variation. Those beside it get copies.
            held = plan.pins.values() if values.arrange == "FRAMES" or result == results[0] else ()
            made = yield from _pieces(plan, content, set(held), defaultdict(list), stage)
            _adopt(result, plan, made)
        yield from object_mode()
    for result, collection in zip(results, collections, strict=True):
        bpy.context.scene.collection.children.link(collection)
        _finish(result, plan, values)
    return results


def remake(
    result: bpy.types.Object,
    values: Values,
    index: int,
    selected: Collection[bpy.types.Object] | None = None,
) -> Steps[list[bpy.types.Object]]:
    """Returns the pieces that were made anew. If nothing else is asked for than last time, all stay
    as they are, and so does each gap where one was deleted."""
    plan = yield from read_plan(values, result, selected)
    is_as_before = result.qollapse.wishes == _wishes(plan, values.seed, index)
    if selected is None and is_as_before and (plan.outgoing or plan.spared or plan.pins):
        _finish(result, plan, values)
        return []
    [content] = yield from _solve(plan, values, index)
    hierarchy, staying = Hierarchy(), plan.pins | plan.spared
    spares: Spares = defaultdict(list)
    for child in sorted(plan.outgoing, key=lambda child: child.name):
        if pieces.can_be_moved(child, hierarchy):
            spares[child.qollapse_module.source].append(child)
    with staging() as stage:
        made = yield from _pieces(plan, content, set(staying.values()), spares, stage)
        yield from object_mode()
        hierarchy = Hierarchy()
        if any(_was_touched(piece, result, hierarchy) for piece in plan.outgoing):
            raise QollapseError("The pieces were changed meanwhile. Reroll again.")
    _adopt(result, plan, made)
    used = {each.family[0] for each in made}
    bpy.data.batch_remove([m for piece in plan.outgoing - used for m in hierarchy.family(piece)])
    if not values.target:
        _renumber(result, plan, content)
    if selected is None:
        _save(result, plan, values, content)
    _finish(result, plan, values)
    return list(used)


def redress(mass: bpy.types.Object, models: Collection[bpy.types.Object]) -> Steps[None]:
    """Bring the mass's dressings up to date, or give it those that another mass has."""
    for model in models:
        values = recipes.stored(model.qollapse, "MODULES")
        if model.parent == mass:
            yield from remake(model, values, model.qollapse.index)
        else:
            values.target = mass
            yield from make(values)


def _wishes(plan: Plan, seed: int | None, index: int) -> str:
    return f"{plan.wishes} {None if seed is None else seed % 2**32} {index}"


def _save(result: bpy.types.Object, plan: Plan, values: Values, content: Content) -> None:
    recipes.save(result, values, content)
    result.qollapse.wishes = _wishes(plan, content.seed, content.index)


def _finish(result: bpy.types.Object, plan: Plan, values: Values) -> None:
    if values.target:
        masses.attach(result, values.target, plan.region.to_world)
    labels.renew_points(result, values.points)


def _was_touched(piece: bpy.types.Object, result: bpy.types.Object, hierarchy: Hierarchy) -> bool:
    """The artist can go on working while the sidecar does."""
    record = pieces.record_of(piece)
    if piece.parent != result or piece.qollapse_module.pinned:
        return True
    return pieces.is_altered(piece, record, hierarchy) or bool(
        record and pieces.has_moved(piece, record)
    )


def _earlier(plan: Plan, values: Values) -> bpy.types.Object | None:
    """The result of these modules that stands where a new one would have to."""
    for obj in bpy.context.scene.objects if plan.is_bound and not values.target else ():
        saved = obj.qollapse
        is_alike = saved.kind == "MODULES" and saved.modules.collection == values.collection
        if saved.version and is_alike and obj.is_editable and not saved.modules.target:
            apart = np.subtract(obj.matrix_basis.translation, plan.region.to_world.translation)
            if (np.abs(apart) < plan.region.size * plan.kit.grid.pitch / 2).all():
                return obj
    return None


def _solve(plan: Plan, values: Values, start: int = 0) -> Steps[list[Content]]:
    for note in plan.kit.notes:
        if note["kind"] == "needs-example" and not values.anyway:
            advice = "Click Start an Example, or switch on Generate Anyway."
            raise QollapseError(f"{sentence(note['message'])} {advice}")
    for request in plan.requests:
        try:
            contents = yield from requests.contents(request, plan.source, values, start)
            break
        except QollapseError as error:
            if error.kind not in ("impossible", "not-found"):
                raise
            if request is plan.requests[-1]:
                is_explained = values.method in ("WFC", "GUIDED")
                words = wording.failure(plan, values, error) if is_explained else str(error)
                raise QollapseError(words) from error
            values.warnings.append(
                "The pieces that you changed stay, but the new ones may not fit them."
            )
    amount = sum(len(each.pieces) + int(each.violations.sum()) for each in contents)
    if amount == 0:
        raise QollapseError(
            "Every cell came out empty. Lower Empty Weight, or use Check to see what cannot fit."
        )
    if amount > _MOST_PIECES:
        raise QollapseError(f"That is {amount:,} objects, and the limit is {_MOST_PIECES:,}.")
    wording.heed(plan, values, contents[0].notes)
    return [each._replace(summary=f"{each.summary}, {plan.kit.grid.spacing}") for each in contents]


def _places(plan: Plan, content: Content) -> Iterator[tuple[Placed, Message, bool]]:
    """Each of the content's pieces, and whether its cell is one to fill."""
    (width, depth, _), first = content.cells.shape, plan.region.first.tolist()
    for piece in content.pieces:
        z, within = divmod(piece.get("cell", 0), width * depth)
        at = within % width, depth - 1 - within // width, z
        part = plan.kit.tiles[content.tiles[content.cells[at]]][piece.get("part", 0)]
        cell = tuple(a + b for a, b in zip(at, first, strict=True))
        yield Placed(part, cell), piece, plan.free[at]


def _pieces(
    plan: Plan, content: Content, held: set[Placed], spares: Spares, stage: Stage
) -> Steps[list[_Made]]:
    """The objects that show a content, and where each is to go. Nothing is moved yet."""
    kit, hierarchy = plan.kit, Hierarchy()

    def spot(placed: Placed) -> tuple:
        """A piece that stays takes the place of one of its sort that was chosen in spite of it. In
        a building, those are the ones that lie just as it does."""
        if kit.buildings:
            return placed.cell, *placed.part[1:]
        role = kit.pieces[placed.part.module].get("role")
        is_alone = all(len(kit.tiles[name]) == 1 for name in kit.tiles_with[placed.part])
        return (placed.cell, role) if is_alone else placed

    taken = set(map(spot, held))
    wanted = [
        (at, piece) for at, piece, free in _places(plan, content) if free and spot(at) not in taken
    ]
    made = []
    # Module by module, because Blender names objects much faster in runs.
    for placed, piece in sorted(wanted, key=lambda each: each[1]["mesh"]):
        yield Progress("Placing the modules", len(made) / len(wanted))
        module = kit.modules.objects[piece["mesh"]]
        family = (
            [spares[module].pop()] if spares[module] else pieces.copy_of(module, hierarchy, stage)
        )
        matrix = kit.matrix(placed, piece["mesh"], piece.get("shift", ()), piece.get("slope", ()))
        made.append(_Made(family, matrix, placed, piece))
    for centre in kit.grid.centres(np.argwhere(content.violations) + plan.region.first):
        yield Progress("Marking the violations", 1)
        made.append(
            _Made(pieces.marker(stage), Matrix.LocRotScale(centre, None, kit.grid.size / 2))
        )
    return made


def _adopt(result: bpy.types.Object, plan: Plan, made: list[_Made]) -> None:
    collection = result.users_collection[0]
    for family, matrix, placed, piece in made:
        pieces.adopt(result, collection, family, matrix, placed)
        if placed:
            kind = plan.kit.pieces[piece["mesh"]]["kind"]
            pieces.label(family[0], placed, kind, piece.get("building", 0))


def _renumber(result: bpy.types.Object, plan: Plan, content: Content) -> None:
    """The buildings that stayed have other numbers now."""
    numbers = {at.cell: piece.get("building", 0) for at, piece, _ in _places(plan, content)}
    for piece in result.children if plan.kit.buildings else ():
        if "building" in piece and "cell" in piece:
            piece["building"] = numbers.get(tuple(piece["cell"]), 0)
