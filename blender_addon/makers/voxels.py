"""Skylines, cities and files: each result is a mesh, which may have its buildings as children."""

from collections.abc import Iterator
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix, Vector

from .. import recipes
from ..fields import FIELDS
from ..geometry import blocks
from ..geometry.grid import Grid
from ..geometry.surface import EMPTY
from ..recipes import Values
from ..scene import edits, land, towers, variations
from ..scene.evaluated import world_matrix
from ..scene.ground import fit_ground, is_ground, new_ground
from ..scene.land import Land
from ..scene.meshes import Palette, Voxels, new_mesh, replace_mesh, take_materials
from ..scene.staging import Stage, object_mode, staging
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Progress, QollapseError, Steps
from . import files, requests, steering

_SIDES = ("east", "north", "west", "south")
# A narrower city has no room for a block inside a rim.
_SMALLEST_BLOCK = 6


class _Solved(NamedTuple):
    palette: Palette
    contents: list[client.Content]
    land: Land | None


def make(values: Values) -> Steps[list[bpy.types.Object]]:
    start = None if values.kind == "FILE" else _place_on_land(values)
    solved = yield from _solve(values, Matrix.Translation(start or (0, 0, 0)))
    name = Path(values.filepath).stem if values.kind == "FILE" else values.kind.title()
    results, built = [], []
    with staging() as stage:
        for content in solved.contents:
            progress = Progress("Building", len(results) / len(solved.contents))
            mesh, own = yield from _meshes(solved, content, values, stage, progress)
            mesh.name = name
            results.append(bpy.data.objects.new(name, mesh))
            stage.append(results[-1])
            built.append(own)
            if values.kind == "SKYLINE" and values.ground and not values.terrain:
                new_ground(results[-1], stage)
        yield from object_mode()
    extent = _extent(solved, values)
    if start is None:
        start = bpy.context.scene.cursor.location
        start = variations.beside(start, extent, values.voxel_size) if values.from_scene else start
    active = bpy.context.collection
    for result in results:
        result.location = start
        usable = active.library is None and active.override_library is None
        (active if usable else bpy.context.scene.collection).objects.link(result)
    variations.arrange(results, values.arrange, extent)
    for result, own, content in zip(results, built, solved.contents, strict=True):
        _finish(result, own, values, content)
    return results


def remake(result: bpy.types.Object, values: Values, index: int) -> Steps[bpy.types.Object]:
    """An edited mesh is left as it is. If the new one differs, that is a result of its own."""
    solved = yield from _solve(values, world_matrix(result), index)
    [content] = solved.contents
    with staging() as stage:
        mesh, own = yield from _meshes(solved, content, values, stage, Progress("Building"))
        yield from object_mode()
        if result.type != "MESH":
            raise QollapseError(f'"{result.name}" is no longer a mesh.')
    if edits.is_same(result.data, mesh) and towers.are_those_of(result, own):
        bpy.data.batch_remove([mesh, *(tower.mesh for tower in own)])
        recipes.save(result, values, content)
        return result
    if edits.is_edited(result) or towers.are_edited(result):
        values.warnings.append(f'"{result.name}" has edits of yours, so it stays as it is.')
        result = _beside(result, mesh, _extent(solved, values), values)
    else:
        towers.remove(result, own)
        replace_mesh(result, mesh)
    _finish(result, own, values, content)
    return result


def _beside(
    edited: bpy.types.Object, mesh: bpy.types.Mesh, extent: Vector, values: Values
) -> bpy.types.Object:
    """A copy with the new mesh. On land it takes the other's place, and that is hidden."""
    result = edited.copy()
    take_materials(mesh, edited.data)
    result.data, mesh.name = mesh, edited.data.name
    result.vertex_groups.clear()
    edited.users_collection[0].objects.link(result)
    if any(map(is_ground, edited.children)):
        new_ground(result, [])
    if getattr(values, "terrain", None) or getattr(values, "footprint", None):
        variations.hide(edited)
        values.warnings.append("It is hidden, since the new one stands on the same land.")
    else:
        result.location = variations.beside(result.location, extent, values.voxel_size)
    return result


def _finish(
    result: bpy.types.Object, own: list[towers.Tower], values: Values, content: client.Content
) -> None:
    towers.adopt(result, own)
    fit_ground(result, content.cells.shape, values.voxel_size)
    recipes.save(result, values, content)
    if not result.data.polygons and not own:
        result.qollapse.summary += ", every cell is empty"


def _extent(solved: _Solved, values: Values) -> Vector:
    width, depth, height = solved.contents[0].cells.shape
    return Vector((width + depth / 2 * solved.palette.is_hex, depth, height)) * values.voxel_size


def _grid(values: Values) -> Grid:
    return Grid("cube", np.full(3, values.voxel_size), 0)


def _place_on_land(values: Values) -> Vector | None:
    """A footprint gives the size too, unless one was asked for."""
    if values.footprint and "size" not in values.given:
        values.size = (*land.span(values.footprint, _grid(values)), values.size[2])
    start = land.placed(values, _grid(values), values.size)
    return None if start is None else Vector(start)


def _solve(values: Values, to_world: Matrix, start: int = 0) -> Steps[_Solved]:
    from_file = values.kind == "FILE"
    yield from client.connect()
    source = (yield from files.source(values)) if from_file else {"preset": values.kind.lower()}
    fields = FIELDS[values.kind]
    learned = yield from client.ask("Learn", {"model": source}, "Reading the model", fields)
    palette, region = Palette(learned, values.kind == "SKYLINE"), _region(learned["model"], values)
    names = {tile["name"] for tile in learned["model"]["tiles"]}
    controls, site = {"unlike": requests.unlike(values, region.get("size", ()), names)}, None
    if from_file:
        region["wrap"] = list(compress("xyz", values.wrap))
        controls["mirror"] = list(compress("xyz", values.mirror))
    else:
        site = yield from land.survey(values, _grid(values), to_world, np.zeros(3), values.size)
        controls["weightMaps"] = steering.weight_maps(
            values, palette.named("building"), int(bool(palette.named("ground"))), site.within
        )
        if palette.named("rim") and min(values.size[:2]) >= _SMALLEST_BLOCK:
            controls["borders"] = [{"tiles": palette.named("rim"), "sides": _SIDES}]
    request = {"model": {"hash": learned["modelHash"]}, "region": region, "controls": controls}
    contents = yield from requests.contents(request, source, values, start)
    requests.heed(values, contents[0].notes)
    return _Solved(palette, contents, site)


def _meshes(
    solved: _Solved, content: client.Content, values: Values, stage: Stage, progress: Progress
) -> Steps[tuple[bpy.types.Mesh, list[towers.Tower]]]:
    """The result's own, and one for each building if those are to be objects."""
    voxels, own = _voxels(solved, content, values), []
    if getattr(values, "output", "") == "BUILDINGS":
        towers.check_count(int(voxels.buildings.max()))
        for corner, part in _buildings(voxels):
            mesh = yield from new_mesh(part, solved.palette, values.voxel_size, stage, progress)
            own.append(towers.Tower(mesh, Vector(corner) * values.voxel_size))
        voxels = voxels._replace(slots=np.where(voxels.buildings > 0, EMPTY, voxels.slots))
    mesh = yield from new_mesh(voxels, solved.palette, values.voxel_size, stage, progress)
    towers.note_the_rest(mesh, voxels, values.voxel_size)
    return mesh, own


def _voxels(solved: _Solved, content: client.Content, values: Values) -> Voxels:
    slots = solved.palette.slots(content)
    if solved.land is None:
        return Voxels(slots, content.violations, np.zeros(slots.shape, int))
    slots[~solved.land.within] = EMPTY
    built = np.isin(slots, solved.palette.slots_of("building"))
    numbers = blocks.numbered(built, by_height=not solved.palette.named("ground"))
    voxels = Voxels(slots, content.violations, numbers[..., None] * built, content.order)
    if solved.land.heights is None:
        return voxels
    layers, bottom = blocks.layers_on(solved.land.heights, numbers, slots.shape[2])
    slots, *more = (
        None if each is None else np.take_along_axis(each, layers, axis=2) for each in voxels[:4]
    )
    return Voxels(np.where(layers < 0, EMPTY, slots), *more, (0, 0, bottom))


def _buildings(voxels: Voxels) -> Iterator[tuple[np.ndarray, Voxels]]:
    """Each in a box of its own, with the corner of that."""
    cells = np.argwhere((voxels.buildings > 0) & (voxels.slots != EMPTY))
    numbers = voxels.buildings[tuple(cells.T)]
    for number in np.unique(numbers):
        own = cells[numbers == number]
        box = tuple(map(slice, own.min(axis=0), own.max(axis=0) + 1))
        slots = np.where(voxels.buildings[box] == number, voxels.slots[box], EMPTY)
        part = Voxels(slots, voxels.violations[box], voxels.buildings[box])
        yield own.min(axis=0) + voxels.corner, part


def _region(model: Message, values: Values) -> Message:
    if model.get("lattice") == "graph":
        raise QollapseError("This model fills a graph, whose cells have no place in space.")
    if values.kind == "FILE" and values.own_region:
        own = model.get("region", {})
        layout = own.get("layout") or model.get("metadata", {}).get("layout", "plain")
        if model.get("lattice") != "hex" or layout == "plain":
            return {}
        if own.keys() - {"size", "layout"}:
            raise QollapseError("This model's region is staggered. Switch Model's Region off.")
        return _staggered(own["size"], layout)
    size = values.size if model.get("lattice") == "cube" else values.size[:2]
    requests.check_size(size)
    return {"size": size, "layout": "plain"}


def _staggered(size: list[int], layout: str) -> Message:
    """Prisms are laid out by axial coordinates, where a staggered box is a mask."""
    y, x = np.indices(size[1::-1])
    even = layout.startswith("even")
    q, r = (x - (y + even) // 2, y) if layout.endswith("rows") else (x, y - (x + even) // 2)
    mask = np.zeros((np.ptp(r) + 1, np.ptp(q) + 1), bool)
    mask[r - r.min(), q - q.min()] = True
    return {"size": list(mask.shape[::-1]), "mask": mask.ravel().tolist(), "layout": "plain"}
