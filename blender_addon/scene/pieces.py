"""The linked copies of modules that a structure is made of, and whether the artist changed one."""

import hashlib
import json
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from . import variations
from .edits import mesh_digest, plain, settings_of
from .hierarchy import Hierarchy, instanced_by
from .kit import Part, Placed
from .modules import stem
from .staging import Stage

# On all that a reroll may remove. A piece's `source` would not do: it goes with the module.
_GENERATED = "qollapse_generated"
_RECORD = "qollapse_record"
_LABELS = ("cell", "kind", "building")
# Renderers add their own settings to objects as they like.
_UNCOUNTED = {*_LABELS, "cycles"}

Family = list[bpy.types.Object]
"""A piece, and then the copies of its module's children."""


class Record(NamedTuple):
    """How a piece was made. Those of releases 1 and 2 have none."""

    placed: Placed | None
    matrix: list[float]
    name: str
    digest: str
    contents: list[str]  # The names of its meshes.


def is_generated(obj: bpy.types.Object) -> bool:
    return _GENERATED in obj


def copy_holding(obj: bpy.types.Object) -> bpy.types.Object:
    """The piece that an object is, or is a child of."""
    while obj.parent is not None and not obj.parent.qollapse.version:
        if obj.parent.type != "MESH" and not is_generated(obj.parent):
            break
        obj = obj.parent
    return obj


def record_of(piece: bpy.types.Object) -> Record | None:
    if _RECORD not in piece:
        return None
    placed, *rest = json.loads(piece[_RECORD])
    if placed:
        (module, turns, offset, angle), cell = placed
        placed = Placed(Part(module, turns, tuple(offset), angle), tuple(cell))
    return Record(placed, *rest)


def has_moved(piece: bpy.types.Object, record: Record) -> bool:
    own = _numbers(piece.matrix_parent_inverse @ piece.matrix_basis)
    return any(abs(a - b) > 1e-4 * (1 + abs(b)) for a, b in zip(own, record.matrix, strict=True))


def is_altered(piece: bpy.types.Object, record: Record | None, hierarchy: Hierarchy) -> bool:
    """In any way but its place. One without a record is compared with its module."""
    if _is_directed(piece):
        return True
    family, module = list(hierarchy.family(piece)), piece.qollapse_module.source
    originals = list(hierarchy.family(module)) if module else []
    if record is None:
        is_whole = all(map(is_generated, family))
        if not module:
            return not is_whole or any(each.modifiers for each in family)
        if not is_whole or _digest(family) != _digest(originals):
            return True
    elif record.digest != _digest(family) or stem(piece.name) != stem(record.name):
        return True
    known = {_content(each) for each in originals}
    names = record.contents if record else []
    for content in (_content(each) for each in family if _content(each) not in known):
        if content and content.name not in names and not any(_is_twin(content, k) for k in known):
            return True
    return False


def can_be_moved(piece: bpy.types.Object, hierarchy: Hierarchy) -> bool:
    """Whether it is just what a new copy of its module would be."""
    module = piece.qollapse_module.source
    if module is None or _content(piece) != _content(module):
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
    result: bpy.types.Object,
    collection: bpy.types.Collection,
    family: Family,
    matrix: Matrix,
    placed: Placed | None,
) -> None:
    piece = family[0]
    if piece.parent is None:
        piece.parent = result
        for member in family:
            member[_GENERATED] = True
            collection.objects.link(member)
            variations.show_with(member, result)
    piece.matrix_basis = matrix
    contents = [_content(each).name for each in family if _content(each)]
    record = Record(placed, _numbers(piece.matrix_basis), piece.name, _digest(family), contents)
    piece[_RECORD] = json.dumps(record)


def label(piece: bpy.types.Object, placed: Placed, kind: str, building: int) -> None:
    """For scripts, exporters and shaders to read."""
    for name, value in zip(_LABELS, (placed.cell, kind, building), strict=True):
        piece[name] = value


def _content(obj: bpy.types.Object) -> bpy.types.ID | None:
    return obj.data or instanced_by(obj)


def _is_twin(content: bpy.types.ID, other: bpy.types.ID | None) -> bool:
    """A copy of a whole result has meshes of its own, which are not edited for that."""
    if not isinstance(content, bpy.types.Mesh) or not isinstance(other, bpy.types.Mesh):
        return False
    is_alike = content.materials[:] == other.materials[:] and not content.shape_keys
    return is_alike and mesh_digest(content) == mesh_digest(other)


def _numbers(matrix: Matrix) -> list[float]:
    return [round(value, 5) for row in matrix[:3] for value in row]


def _digest(family: Family) -> str:
    """Of all that can be set on these objects, but for their meshes and the first one's place."""
    members = [
        (
            [list(settings_of(each)) for each in (*member.modifiers, *member.constraints)],
            [slot.name for slot in member.material_slots if slot.link != "DATA"],
            [
                (k, plain(member[k]))
                for k in sorted(set(member.keys()) - _UNCOUNTED)
                if not k.startswith("qollapse")
            ],
            (np.round(member.matrix_basis, 4) + 0).tolist() if member != family[0] else None,
            (*member.color, member.pass_index, len(member.vertex_groups), bool(member.rigid_body)),
        )
        for member in family
    ]
    return hashlib.blake2s(repr(sorted(map(repr, members))).encode(), digest_size=8).hexdigest()


def _is_directed(piece: bpy.types.Object) -> bool:
    """A new piece is not animated, nor hidden but by the drivers of a result with its own frame."""
    animation = piece.animation_data
    if animation and (animation.action or animation.drivers):
        return bool(animation.action) or any(
            "hide" not in each.data_path for each in animation.drivers
        )
    return piece.hide_viewport or piece.hide_render
