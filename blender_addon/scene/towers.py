"""A skyline's or a city's buildings as objects of their own, and what of it is no building."""

import base64
import zlib
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ..geometry.surface import EMPTY
from ..steps import QollapseError
from . import edits, variations
from .meshes import Voxels, take_materials

_PLACE, _COUNT, _REST = "qollapse_place", "qollapse_buildings", "qollapse_rest"
# Each has a mesh of its own, and Blender takes ever longer to name one more.
_MOST = 5000


class Tower(NamedTuple):
    mesh: bpy.types.Mesh
    place: Vector


def check_count(count: int) -> None:
    if count > _MOST:
        raise QollapseError(
            f"That is {count:,} buildings, and at most {_MOST:,} can be objects of their own. "
            "Set Output to One Mesh."
        )


def adopt(result: bpy.types.Object, towers: list[Tower]) -> None:
    result[_COUNT] = len(towers)
    for number, (mesh, place) in enumerate(towers, 1):
        tower = bpy.data.objects.new(f"Building {number}", mesh)
        mesh.name, tower.parent, tower.location, tower[_PLACE] = tower.name, result, place, place
        take_materials(mesh, result.data)
        result.users_collection[0].objects.link(tower)
        variations.show_with(tower, result)


def of(result: bpy.types.Object) -> list[bpy.types.Object]:
    return [child for child in result.children if _PLACE in child]


def are_those_of(result: bpy.types.Object, towers: list[Tower]) -> bool:
    """Whether the result was made with just these. It may have lost or gained some since."""
    at = {tuple(round(each, 4) for each in place): mesh for mesh, place in towers}
    pairs = [(own.data, at.get(tuple(round(x, 4) for x in own[_PLACE]))) for own in of(result)]
    is_alike = all(new is not None and edits.is_same(old, new) for old, new in pairs)
    return is_alike and result.get(_COUNT, 0) == len(towers)


def are_edited(result: bpy.types.Object) -> bool:
    own, parents = of(result), {obj.parent for obj in bpy.data.objects}
    return len(own) != result.get(_COUNT, 0) or any(
        not np.allclose(tower.matrix_basis, Matrix.Translation(tower[_PLACE]), atol=1e-4)
        or tower.modifiers
        or tower.constraints
        or tower in parents
        or (tower.animation_data and tower.animation_data.action)
        or edits.is_edited(tower)
        or tower.data.materials[:] != own[0].data.materials[:]
        for tower in own
    )


def remove(result: bpy.types.Object, new: list[Tower]) -> None:
    """The result's own mesh keeps their materials for the new ones."""
    own = of(result)
    if own and new:
        take_materials(result.data, own[0].data)
    bpy.data.batch_remove([*own, *(tower.data for tower in own if tower.data.users == 1)])


def note_the_rest(mesh: bpy.types.Mesh, voxels: Voxels, voxel_size: float) -> None:
    """Record the cells that are no building, such as streets and trees, for Dress to leave out."""
    rest = (voxels.slots != EMPTY) & (voxels.buildings == 0)
    if "building" in mesh.attributes and rest.any():
        packed = base64.b64encode(zlib.compress(np.packbits(rest))).decode()
        box = {"size": rest.shape, "corner": voxels.corner, "voxel": voxel_size}
        mesh[_REST] = {"cells": packed, **box}


def ground_level(mesh: bpy.types.Mesh) -> float:
    """A city's buildings stand on one layer of streets and lots."""
    return mesh[_REST]["voxel"] if _REST in mesh else 0.0


def is_in_the_rest(mesh: bpy.types.Mesh, points: np.ndarray) -> np.ndarray:
    """For points in the mesh's own space."""
    if (noted := mesh.get(_REST)) is None:
        return np.zeros(len(points), bool)
    size = tuple(noted["size"])
    bits = np.unpackbits(np.frombuffer(zlib.decompress(base64.b64decode(noted["cells"])), np.uint8))
    rest = np.pad(bits[: np.prod(size)].reshape(size), 1).astype(bool)
    cells = np.floor(points / noted["voxel"]).astype(int) - tuple(noted["corner"]) + 1
    return rest[tuple(cells.clip(0, np.add(size, 1)).T)]
