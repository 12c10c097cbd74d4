"""The linked copies of modules that a structure is made of."""

import bpy
from mathutils import Matrix

from . import variations
from .hierarchy import Hierarchy, instanced_by
from .staging import Stage

# On all that a reroll may remove. A piece's `source` would not do: it goes with the module.
_GENERATED = "qollapse_generated"

Family = list[bpy.types.Object]
"""A piece, and then the copies of its module's children."""


def is_generated(obj: bpy.types.Object) -> bool:
    return _GENERATED in obj


def copy_holding(obj: bpy.types.Object) -> bpy.types.Object:
    """The piece that an object is, or is a child of."""
    while obj.parent is not None and (obj.parent.type == "MESH" or is_generated(obj.parent)):
        obj = obj.parent
    return obj


def is_loose(child: bpy.types.Object) -> bool:
    """Pinned pieces stay, and so does whatever else the artist parented to the result."""
    return is_generated(child) and not child.qollapse_module.pinned


def can_be_moved(piece: bpy.types.Object, hierarchy: Hierarchy) -> bool:
    """Whether it is just what a new copy of its module would be."""
    module = piece.qollapse_module.source
    if module is None or piece.data != module.data or instanced_by(piece) != instanced_by(module):
        return False
    return not any(
        each.modifiers
        or hierarchy.children(each)
        or any(slot.link != "DATA" for slot in each.material_slots)
        for each in (piece, module)
    )


def copy_of(module: bpy.types.Object, hierarchy: Hierarchy, stage: Stage) -> Family:
    copies = {}
    for member in hierarchy.family(module):
        copies[member] = copy = member.copy()
        stage.append(copy)
        copy.parent = copies.get(member.parent)
        copy.matrix_parent_inverse = member.matrix_parent_inverse if copy.parent else Matrix()
        copy.hide_select = False
        copy.qollapse.version, copy.qollapse_module.pinned = 0, False
    piece = copies[module]
    piece.animation_data_clear()
    piece.hide_viewport = piece.hide_render = False
    piece.qollapse_module.source = module
    return list(copies.values())


def marker(stage: Stage) -> Family:
    made = bpy.data.objects.new("violation", None)
    stage.append(made)
    made.empty_display_type, made.show_in_front = "CUBE", True
    return [made]


def adopt(
    result: bpy.types.Object, collection: bpy.types.Collection, family: Family, matrix: Matrix
) -> None:
    piece = family[0]
    if piece.parent is None:
        piece.parent = result
        for member in family:
            member[_GENERATED] = True
            collection.objects.link(member)
            variations.show_with(member, result)
    piece.matrix_basis = matrix
