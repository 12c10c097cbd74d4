"""Skylines, cities and files: each result is one mesh."""

from pathlib import Path

import bpy

from .. import settings
from ..geometry.surface import Surface
from ..scene import variations
from ..scene.meshes import Palette, new_mesh, replace_mesh
from ..scene.staging import object_mode
from ..settings import Values
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Progress, QollapseError, Steps
from . import files, requests, steering

# The city itself has no end. This keeps the box from cutting through its towers.
_PAVED_RIM = {
    "tiles": ["pavement", "street", "avenue", "crossing", "air"],
    "sides": ["east", "north", "west", "south"],
}
_SMALLEST_BLOCK = 6


def make(values: Values) -> Steps[list[bpy.types.Object]]:
    palette, shaped = yield from _solve(values)
    name = Path(values.filepath).stem if values.kind == "FILE" else values.kind.title()
    results = []
    for content, surface in shaped:
        result = bpy.data.objects.new(name, new_mesh(name, surface, palette, values.voxel_size))
        result.location = bpy.context.scene.cursor.location
        settings.save(result, values, content)
        bpy.context.collection.objects.link(result)
        results.append(result)
    width, height, _ = content.cells.shape
    extent = (width + height / 2 * palette.is_hex, height)
    variations.arrange(results, values.arrange, [side * values.voxel_size for side in extent])
    return results


def remake(result: bpy.types.Object, values: Values, index: int) -> Steps[None]:
    palette, [(content, surface)] = yield from _solve(values, index)
    if result.type != "MESH":
        raise QollapseError(f'"{result.name}" is no longer a mesh.')
    replace_mesh(result, new_mesh(result.data.name, surface, palette, values.voxel_size))
    settings.save(result, values, content)


def _solve(
    values: Values, skip: int = 0
) -> Steps[tuple[Palette, list[tuple[client.Content, Surface]]]]:
    from_file = values.kind == "FILE"
    yield from client.connect()
    source = (yield from files.source(values)) if from_file else {"preset": values.kind.lower()}
    model = (yield from client.ask("Learn", {"model": source}, "Reading the model"))["model"]
    request = {"model": source, "region": _region(model, values)}
    if not from_file:
        request["controls"] = {"weightMaps": steering.weight_maps(values)}
    if values.kind == "CITY" and min(values.size[:2]) >= _SMALLEST_BLOCK:
        request["controls"]["borders"] = [_PAVED_RIM]
    palette, shaped = Palette(model), []
    for content in (yield from requests.contents(request, values, skip)):
        yield Progress("Building", len(shaped) / values.count)
        shaped.append((content, palette.surface(content)))
    yield from object_mode()
    return palette, shaped


def _region(model: Message, values: Values) -> Message:
    if model.get("lattice") == "graph":
        raise QollapseError("This model fills a graph, whose cells have no place in space.")
    if values.kind == "FILE" and values.own_region:
        if (
            model.get("lattice") == "hex"
            and model.get("region", {}).get("layout", "plain") != "plain"
        ):
            raise QollapseError("This model's region is staggered. Switch Model's Region off.")
        return {}
    size = values.size if model.get("lattice") == "cube" else values.size[:2]
    requests.check_size(size)
    return {"size": size, "layout": "plain"}
