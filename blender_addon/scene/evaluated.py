"""An object as it looks in the scene, even while it is hidden."""

import contextlib
from collections.abc import Iterator

import bpy
from mathutils import Matrix


def world_matrix(obj: bpy.types.Object) -> Matrix:
    """Blender does not keep `matrix_world` fresh for a hidden object."""
    if obj.parent is None:
        return obj.matrix_basis.copy()
    return world_matrix(obj.parent) @ obj.matrix_parent_inverse @ obj.matrix_basis


@contextlib.contextmanager
def modified_mesh(obj: bpy.types.Object) -> Iterator[bpy.types.Mesh]:
    """Blender skips the modifiers of a hidden object, so a visible copy stands in for one."""
    with contextlib.ExitStack() as cleanup:
        if obj.modifiers and not obj.visible_get():
            obj = obj.copy()
            cleanup.callback(bpy.data.objects.remove, obj)
            obj.hide_viewport = False
            bpy.context.scene.collection.objects.link(obj)
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        cleanup.callback(evaluated.to_mesh_clear)
        yield evaluated.to_mesh()
