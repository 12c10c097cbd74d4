"""The plane that a skyline stands on. It is a child, so that the skyline stays a closed mesh."""

import bpy
import numpy as np

from . import variations
from .materials import Look, material_for
from .staging import Stage

_GROUND, _FITTED = "qollapse_ground", "qollapse_fitted"
_LOOK = Look("ground", "#565b66")


def new_ground(result: bpy.types.Object, stage: Stage) -> bpy.types.Object:
    mesh = bpy.data.meshes.new("Ground")
    ground = bpy.data.objects.new("Ground", mesh)
    stage += [mesh, ground]
    mesh.from_pydata([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], [], [(0, 1, 2, 3)])
    mesh.materials.append(material_for(_LOOK, stage))
    ground.parent, ground[_GROUND] = result, True
    return ground


def is_ground(obj: bpy.types.Object) -> bool:
    return _GROUND in obj


def fit_ground(result: bpy.types.Object, size: tuple[int, ...], voxel_size: float) -> None:
    """It lies just below the buildings' own bottoms, unless the artist has moved or scaled it."""
    for ground in filter(is_ground, result.children):
        fitted = ground.get(_FITTED, (*ground.location, *ground.scale))
        if np.allclose(fitted, (*ground.location, *ground.scale)):
            ground.location = (0, 0, -voxel_size / 500)
            ground.scale = (size[0] * voxel_size, size[1] * voxel_size, 1)
            ground[_FITTED] = (*ground.location, *ground.scale)
        if not ground.users_collection:
            result.users_collection[0].objects.link(ground)
            variations.show_with(ground, result)


def note_fit(result: bpy.types.Object, size: tuple[int, ...], voxel_size: float) -> None:
    """Give an old file's ground the record of where its skyline put it."""
    for ground in filter(is_ground, result.children):
        ground[_FITTED] = (0, 0, -voxel_size / 500, size[0] * voxel_size, size[1] * voxel_size, 1)
