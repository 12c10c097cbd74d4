"""A mass to dress: a skyline, a city or any closed mesh. Its dressing is a child of it."""

import hashlib
from contextlib import nullcontext

import bmesh
import bpy
import numpy as np
from mathutils import Matrix

from ..recipes import Values
from ..scene import edits, towers
from ..scene.evaluated import modified_mesh, world_matrix
from ..scene.hierarchy import Hierarchy
from ..scene.kit import Kit
from ..scene.volumes import NOTHING, Volume, is_apart
from ..steps import QollapseError, Steps
from .regions import Region
from .requests import check_size

_DRESSED, _FORM, _STREETS = "qollapse_dressed", "qollapse_form", "qollapse_streets"


def region_of(kit: Kit, values: Values, result: bpy.types.Object | None) -> Steps[Region]:
    """The box around it, with room for roofs."""
    if not kit.buildings:
        raise QollapseError(
            "Dress needs an example of a building. Build a small one with walls and a roof from "
            "copies of your modules, and choose it as the Example."
        )
    frame = _frame(kit, values, result)
    volume = Volume(values.target, frame.inverted_safe(), kit.grid)
    roofs = max(each.get("roofLayers", 0) for each in kit.buildings)
    size = volume.size + np.array([0, 0, max(roofs, 1)])
    check_size(size.tolist())
    mass = (yield from volume.materials_in(volume.first, size, False)) != NOTHING
    if values.target.type == "MESH":
        to_mesh = np.array(world_matrix(values.target).inverted_safe() @ frame)
        centres = kit.grid.centres(np.argwhere(mass) + volume.first)
        mass[mass] = ~towers.is_in_the_rest(
            values.target.data, centres @ to_mesh[:3, :3].T + to_mesh[:3, 3]
        )
    if not mass.any():
        raise QollapseError(f'"{values.target.name}" has no building to dress.')
    return Region(kit.grid, frame, volume.first, np.ones(size, bool), mass=mass)


def _frame(kit: Kit, values: Values, result: bpy.types.Object | None) -> Matrix:
    """The grid turns with the mass, and starts at its corner. On voxels, a cell is one wide."""
    mass, world = values.target, world_matrix(values.target)
    place, turn, stretch = world.decompose()
    saved = mass.qollapse
    voxel = getattr(getattr(saved, saved.kind.lower()), "voxel_size", 0) if saved.version else 0
    scale = values.scale or voxel * abs(stretch.x) / kit.grid.size[0] or 1
    frame = Matrix.LocRotScale(place, turn, (scale,) * 3)
    if voxel and mass.type == "MESH":
        return frame @ Matrix.Translation(
            (0, 0, towers.ground_level(mass.data) * stretch.z / scale)
        )
    corner = Volume(mass, frame.inverted_safe(), kit.grid).points.min(axis=0)
    frame @= Matrix.Translation(corner * kit.grid.pitch)
    if result is None or result.parent != mass:
        return frame
    # Where the mass has only grown by whole cells, the grid stays, and with it what was changed.
    before = world @ result.matrix_parent_inverse
    step = np.array(before.inverted_safe() @ frame)
    cells = step[:3, 3] / kit.grid.pitch
    is_same = np.allclose(step[:3, :3], np.eye(3), atol=1e-3) and np.allclose(
        cells, cells.round(), atol=0.01
    )
    return before if is_same else frame


def attach(result: bpy.types.Object, mass: bpy.types.Object, frame: Matrix) -> None:
    """The mass is then drawn as its bounds and not rendered. A city's streets still are."""
    result.parent = mass
    result.matrix_parent_inverse = world_matrix(mass).inverted_safe() @ frame
    note_form(result)
    for each in Hierarchy().family(mass, is_apart):
        if _DRESSED not in each and (each != mass or not towers.of(mass)):
            each.display_type, each.hide_render = "BOUNDS", True
        each[_DRESSED] = True
    old = [child for child in result.children if _STREETS in child]
    if not any(map(edits.is_edited, old)):
        bpy.data.batch_remove([*old, *(each.data for each in old)])
        _add_streets(result, mass)


def is_dressed(obj: bpy.types.Object) -> bool:
    return _DRESSED in obj


def dressings_of(mass: bpy.types.Object) -> list[bpy.types.Object]:
    results = (child for child in mass.children if child.qollapse.version)
    return [each for each in results if each.qollapse.modules.target == mass and each.is_editable]


def note_form(result: bpy.types.Object) -> None:
    result[_FORM] = _form(result.parent)


def is_stale(result: bpy.types.Object) -> bool:
    return result.get(_FORM) != _form(result.parent)


def _form(mass: bpy.types.Object) -> str:
    """A digest of its shape, wherever it lies."""
    digest, world = hashlib.blake2s(digest_size=8), world_matrix(mass)
    back = Matrix.LocRotScale(*world.decompose()[:2], None).inverted_safe()
    for shape, matrix in Hierarchy().shapes(mass, is_apart):
        # To evaluate a scene that has just gained its pieces takes long.
        is_plain = shape.type == "MESH" and not shape.modifiers and not shape.data.shape_keys
        with nullcontext(shape.data) if is_plain else modified_mesh(shape) as mesh:
            digest.update(edits.mesh_digest(mesh).encode() if mesh else b"")
        digest.update((np.round(back @ matrix, 3) + 0).tobytes())
    return digest.hexdigest()


def _add_streets(result: bpy.types.Object, mass: bpy.types.Object) -> None:
    if mass.type != "MESH" or not towers.ground_level(mass.data) or towers.of(mass):
        return
    mesh, faces = mass.data.copy(), bmesh.new()
    faces.from_mesh(mesh)
    if building := faces.faces.layers.int.get("building"):
        bmesh.ops.delete(faces, geom=[f for f in faces.faces if f[building]], context="FACES")
    faces.to_mesh(mesh)
    faces.free()
    edits.stamp_mesh(mesh)
    streets = bpy.data.objects.new("Streets", mesh)
    mesh.name, streets.parent, streets[_STREETS] = streets.name, result, True
    streets.matrix_basis = result.matrix_parent_inverse.inverted_safe()
    result.users_collection[0].objects.link(streets)
