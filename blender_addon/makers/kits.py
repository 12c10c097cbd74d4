"""A collection's modules as a model source. The sidecar finds their cell and their sockets."""

from typing import NamedTuple

import bpy
from mathutils import Matrix

from ..choices import HEX_SIDES, SIDES
from ..fields import socket_names
from ..geometry.grid import Grid
from ..recipes import Values
from ..scene.evaluated import world_matrix
from ..scene.hierarchy import Hierarchy, instanced_by
from ..scene.kit import Kit
from ..scene.modules import Modules, stem
from ..scene.surfaces import Surfaces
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
sorted_as: dict[int, Message] = {}
"""What each module was last found to be, by its `session_uid`."""

# What a wrapper passes on to its module.
_AMOUNTS = ("share", "at_least", "at_most", "longest_run", "separation")
_SETTINGS = ("weight", "rotate", "layers", *_AMOUNTS, *SIDES, *HEX_SIDES)


def found_in(collection: bpy.types.Collection | None) -> Found | None:
    return latest.get(collection.session_uid) if collection else None


def read(values: Values) -> Steps[Reading]:
    hierarchy = Hierarchy()
    modules = Modules(module_objects(values, hierarchy), hierarchy)
    for module in modules.objects.values():
        _gather_settings(module, hierarchy)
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
    for name, module in modules.objects.items():
        originals = [n for n, p in kit.pieces.items() if n != name and _stands_in(name, p)]
        sorted_as[module.session_uid] = kit.pieces[name] | {"originals": originals}
    socket_names[:] = [*kit.sockets, *modules.objects]
    return Reading(kit, source, learned["modelHash"])


def _stands_in(name: str, piece: Message) -> bool:
    return any(each["mesh"] == name for each in piece.get("standIns", ()))


def _gather_settings(module: bpy.types.Object, hierarchy: Hierarchy) -> None:
    """What was set on its wrapper, or on the meshes of a module that is an empty, moves to it."""
    others = [
        hierarchy.wrapper(module),
        *(hierarchy.children(module) if module.data is None else ()),
    ]
    for other in (each for each in others if each != module and each.is_editable):
        for name in filter(other.qollapse_module.is_property_set, _SETTINGS):
            setattr(module.qollapse_module, name, getattr(other.qollapse_module, name))
            other.qollapse_module.property_unset(name)


def module_objects(values: Values, hierarchy: Hierarchy) -> list[bpy.types.Object]:
    """In the order of their names, so that a seed does not depend on the outliner's."""
    if values.collection is None:
        raise QollapseError("Choose the collection that holds your modules.")
    lands = (values.terrain, values.footprint, values.target)
    tools = filter(None, (values.inside, values.blockout, values.route, *lands))
    others = {member for obj in tools for member in hierarchy.family(obj)}
    if values.example not in (None, values.collection):
        others.update(values.example.all_objects)
    for obj in values.collection.all_objects:
        if obj.qollapse.version:
            others.update(hierarchy.family(obj))
    objects = hierarchy.wholes(set(values.collection.all_objects) - others)
    if not objects:
        raise QollapseError(f'The collection "{values.collection.name}" holds no meshes.')
    # Blender puts a copy into the collection of its original.
    pinned = {obj for obj in objects if _is_pinned(obj, hierarchy)}
    loose = [obj for obj in objects if obj not in pinned]
    known = {each for obj in loose for each in (obj.data or instanced_by(obj), obj.name)} - {None}
    return [
        obj
        for obj in objects
        if obj not in pinned or known.isdisjoint((obj.data or instanced_by(obj), stem(obj.name)))
    ]


def _is_pinned(obj: bpy.types.Object, hierarchy: Hierarchy) -> bool:
    return obj.qollapse_module.pinned or hierarchy.wrapper(obj).qollapse_module.pinned


def _meshes(modules: Modules, values: Values, hierarchy: Hierarchy) -> Steps[Message]:
    surfaces, meshes = Surfaces(), []
    pinned = {modules.of(obj) for obj in bpy.context.scene.objects if obj.qollapse_module.pinned}
    for name, obj in modules.objects.items():
        yield Progress("Reading the modules", len(meshes) / len(modules.objects))
        origin = world_matrix(obj).translation - modules.poses[name].translation
        own, back = obj.qollapse_module, Matrix.Translation(-origin)
        sockets = {side: getattr(own, side).strip() for side in (*SIDES, *HEX_SIDES)}
        # An amount or a layer is asked of this very module, and of no variant.
        is_asked_for = own.layers != "ANY" or any(getattr(own, each) for each in _AMOUNTS)
        is_wanted = values.rules != "EXAMPLE" and (
            is_asked_for or own.weight != 1 or name in pinned
        )
        original = own.variant_of and modules.names.get(hierarchy.unwrapped(own.variant_of))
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
                "kind": "" if own.role == "AUTO" else own.role.lower(),
                "group": own.group if own.is_property_set("group") else None,
                "used": {"YES": True, "NO": False}.get(own.use, is_wanted or None),
                "variantOf": name if own.alone or is_asked_for else original or "",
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
        "edits": [_edit(edit, modules, hierarchy) for edit in values.collection.qollapse_edits],
        "example": _example(modules, values.example, hierarchy) if by_example else [],
        "crowded": not values.apart,
        "anyFacing": not values.facing,
    }


def _edit(edit: bpy.types.PropertyGroup, modules: Modules, hierarchy: Hierarchy) -> Message:
    def name(module: bpy.types.Object | None) -> str:
        return modules.names.get(hierarchy.unwrapped(module), module.name) if module else ""

    return {"action": edit.action.lower()} | {
        which: {"mesh": name(side.module), "direction": side.side, "cell": side.cell}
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
        matrix, angle = modules.place(copy, module, Matrix())
        position = matrix.translation[:]
        placements.append({"mesh": module, "name": copy.name, "position": position, "angle": angle})
    if not placements:
        raise QollapseError(f'The example "{example.name}" holds no meshes.')
    return placements
