"""Skylines, cities and files: each result is one mesh."""

from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector

from .. import recipes
from ..recipes import Values
from ..scene import variations
from ..scene.ground import fit_ground, new_ground
from ..scene.meshes import Palette, new_mesh, replace_mesh
from ..scene.staging import object_mode, staging
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Progress, QollapseError, Steps, sentence
from . import files, requests, steering

# The city itself has no end. This keeps the box from cutting through its towers.
_PAVED_RIM = {
    "tiles": ["pavement", "street", "avenue", "crossing", "air"],
    "sides": ["east", "north", "west", "south"],
}
_SMALLEST_BLOCK = 6


def make(values: Values) -> Steps[list[bpy.types.Object]]:
    palette, contents = yield from _solve(values)
    name = Path(values.filepath).stem if values.kind == "FILE" else values.kind.title()
    results, start = [], bpy.context.scene.cursor.location
    with staging() as stage:
        for content in contents:
            progress = Progress("Building", len(results) / len(contents))
            mesh = yield from new_mesh(content, palette, values.voxel_size, stage, progress)
            mesh.name = name
            results.append(bpy.data.objects.new(name, mesh))
            stage.append(results[-1])
            _save(results[-1], values, content)
            if values.kind == "SKYLINE" and values.ground:
                new_ground(results[-1], stage)
        yield from object_mode()
    width, depth, height = contents[0].cells.shape
    extent = Vector((width + depth / 2 * palette.is_hex, depth, height)) * values.voxel_size
    if values.from_scene:
        start = variations.beside(start, extent, values.voxel_size)
    active = bpy.context.collection
    for result in results:
        result.location = start
        usable = active.library is None and active.override_library is None
        (active if usable else bpy.context.scene.collection).objects.link(result)
    variations.arrange(results, values.arrange, extent)
    for result in results if values.kind == "SKYLINE" else ():
        fit_ground(result, values.size, values.voxel_size)
    return results


def remake(result: bpy.types.Object, values: Values, index: int) -> Steps[None]:
    palette, [content] = yield from _solve(values, index)
    with staging() as stage:
        mesh = yield from new_mesh(content, palette, values.voxel_size, stage, Progress("Building"))
        yield from object_mode()
        if result.type != "MESH":
            raise QollapseError(f'"{result.name}" is no longer a mesh.')
    replace_mesh(result, mesh)
    fit_ground(result, values.size, values.voxel_size)
    _save(result, values, content)


def _save(result: bpy.types.Object, values: Values, content: client.Content) -> None:
    recipes.save(result, values, content)
    if not result.data.polygons:
        result.qollapse.summary += ", every cell is empty"


def _solve(values: Values, skip: int = 0) -> Steps[tuple[Palette, list[client.Content]]]:
    from_file = values.kind == "FILE"
    yield from client.connect()
    source = (yield from files.source(values)) if from_file else {"preset": values.kind.lower()}
    learned = yield from client.ask("Learn", {"model": source}, "Reading the model")
    request = {"model": source, "region": _region(learned["model"], values)}
    if not from_file:
        request["controls"] = {"weightMaps": steering.weight_maps(values)}
    if values.kind == "CITY" and min(values.size[:2]) >= _SMALLEST_BLOCK:
        request["controls"]["borders"] = [_PAVED_RIM]
    contents = yield from requests.contents(request, values, skip)
    values.remarks += [sentence(note["message"]) for note in contents[0].notes if "at" not in note]
    return Palette(learned, values.kind == "SKYLINE"), contents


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
