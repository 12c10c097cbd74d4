"""A collection's modules as a model source. The sidecar finds their cell and their sockets."""

from typing import NamedTuple

import bpy
from mathutils import Matrix

from ..geometry.grid import Grid
from ..recipes import Values
from ..scene.evaluated import world_matrix
from ..scene.hierarchy import Hierarchy, instanced_by
from ..scene.kit import Kit, Modules, stem
from ..scene.surfaces import Surfaces
from ..settings import HEX_SIDES, SIDES, socket_names
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Progress, QollapseError, Steps


class Reading(NamedTuple):
    kit: Kit
    source: Message
    model_hash: str


class Found(NamedTuple):
    """Plain values, which outlive an undo."""

    kit: Message
    grid: Grid
    notes: list[Message]
    edits: int


latest: dict[int, Found] = {}
"""By the `session_uid` of the modules' collection, which no other file's collection shares."""


def found_in(collection: bpy.types.Collection | None) -> Found | None:
    return latest.get(collection.session_uid) if collection else None


def read(values: Values) -> Steps[Reading]:
    hierarchy = Hierarchy()
    modules = Modules(module_objects(values, hierarchy))
    yield from client.connect()
    source = {"meshes": (yield from _meshes(modules, values, hierarchy))}
    try:
        learned = yield from client.ask("Learn", {"model": source}, "Matching the sides")
    except QollapseError as error:
        if error.details.get("cause") != "oblong-cell":
            raise
        raise QollapseError(
            "The cell is oblong, so a turned module would not fit. "
            "Make it square, or switch Rotate off."
        ) from error
    kit, edits = Kit(modules, learned), len(values.collection.qollapse_edits)
    latest[values.collection.session_uid] = Found(kit.found, kit.grid, kit.notes, edits)
    socket_names[:] = [*kit.sockets, *modules.objects]
    return Reading(kit, source, learned["modelHash"])


def module_objects(values: Values, hierarchy: Hierarchy) -> list[bpy.types.Object]:
    """In the order of their names, so that a seed does not depend on the outliner's."""
    if values.collection is None:
        raise QollapseError("Choose the collection that holds your modules.")
    tools = filter(None, (values.inside, values.blockout, values.route))
    others = {member for obj in tools for member in hierarchy.family(obj)}
    if values.rules == "EXAMPLE" and values.example not in (None, values.collection):
        others.update(values.example.all_objects)
    for obj in values.collection.all_objects:
        if obj.qollapse.version:
            others.update(hierarchy.family(obj))
    objects = hierarchy.wholes(set(values.collection.all_objects) - others)
    if not objects:
        raise QollapseError(f'The collection "{values.collection.name}" holds no meshes.')
    # Blender puts a copy into the collection of its original.
    loose = [obj for obj in objects if not obj.qollapse_module.pinned]
    known = {each for obj in loose for each in (obj.data or instanced_by(obj), obj.name)} - {None}
    return [
        obj
        for obj in objects
        if not obj.qollapse_module.pinned
        or known.isdisjoint((obj.data or instanced_by(obj), stem(obj.name)))
    ]


def _meshes(modules: Modules, values: Values, hierarchy: Hierarchy) -> Steps[Message]:
    surfaces, meshes = Surfaces(), []
    for name, obj in modules.objects.items():
        yield Progress("Reading the modules", len(meshes) / len(modules.objects))
        own, back = obj.qollapse_module, Matrix.Translation(-world_matrix(obj).translation)
        sockets = {side: getattr(own, side).strip() for side in (*SIDES, *HEX_SIDES)}
        meshes.append(
            {
                "name": name,
                "surfaces": [
                    surface
                    for shape, matrix in hierarchy.shapes(obj)
                    for surface in surfaces.of(shape, back @ matrix)
                ],
                "weight": own.weight,
                "fixed": not (values.rotate and own.rotate),
                "sockets": {side: socket for side, socket in sockets.items() if socket},
            }
        )
    if values.rules == "SOCKETS" and not any(mesh["sockets"] for mesh in meshes):
        raise QollapseError("No module has a socket. Select one and name them in the Module panel.")
    by_example = values.rules == "EXAMPLE"
    return {
        "meshes": meshes,
        "textures": surfaces.textures,
        "lattice": "" if values.lattice == "AUTO" else values.lattice.lower(),
        "cellSize": values.cell_size,
        "namedOnly": values.rules == "SOCKETS",
        "tolerance": values.tolerance,
        "emptyWeight": None if values.empty_weight == 1 else values.empty_weight,
        "edits": [_edit(edit) for edit in values.collection.qollapse_edits],
        "example": _example(modules, values.example, hierarchy) if by_example else [],
        "crowded": not values.apart,
    }


def _edit(edit: bpy.types.PropertyGroup) -> Message:
    return {"action": edit.action.lower()} | {
        which: {"mesh": getattr(side.module, "name", ""), "direction": side.side, "cell": side.cell}
        for which, side in (("first", edit.first), ("second", edit.second))
    }


def _example(
    modules: Modules, example: bpy.types.Collection | None, hierarchy: Hierarchy
) -> list[Message]:
    if example is None:
        raise QollapseError("Choose the collection that holds your example.")
    placements = []
    for copy in hierarchy.wholes(example.all_objects):
        if (module := modules.of(copy)) is None:
            raise QollapseError(f'"{copy.name}" in the example is not a copy of any module.')
        matrix = world_matrix(copy)
        angle, position = modules.angle(copy, module, matrix), matrix.translation[:]
        placements.append({"mesh": module, "name": copy.name, "position": position, "angle": angle})
    if not placements:
        raise QollapseError(f'The example "{example.name}" holds no meshes.')
    return placements
