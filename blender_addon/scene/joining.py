"""A structure's pieces as one mesh."""

import bpy

from ..steps import Progress, QollapseError, Steps
from . import labels
from .evaluated import world_matrix
from .hierarchy import Hierarchy
from .pieces import is_generated
from .staging import staging


def joined(result: bpy.types.Object) -> Steps[bpy.types.Object]:
    """It takes the structure's place and name, and all that the artist parented to a piece."""
    hierarchy, place = Hierarchy(), world_matrix(result)
    members = [each for each in hierarchy.family(result) if is_generated(each)]
    roots = [each for each in members if each.parent == result]
    others = [
        c for each in (result, *members) for c in hierarchy.children(each) if not is_generated(c)
    ]
    shapes = [
        (piece, *shown) for piece in roots for shown in hierarchy.shapes(piece, others.__contains__)
    ]
    if not shapes:
        raise QollapseError(f'"{result.name}" has no pieces to join.')
    collection = result.users_collection[0]
    with staging() as stage:
        whole = bpy.data.objects.new(result.name, bpy.data.meshes.new(result.name))
        stage += [whole, whole.data]
        meshes: dict[bpy.types.ID, bpy.types.Mesh] = {}
        parts, labelled = [], []
        for piece, shape, matrix in shapes:
            yield Progress("Joining the pieces", len(parts) / len(shapes))
            is_plain = not shape.modifiers and all(s.link == "DATA" for s in shape.material_slots)
            if (key := shape.data if is_plain else shape) not in meshes:
                evaluated = shape.evaluated_get(bpy.context.evaluated_depsgraph_get())
                meshes[key] = bpy.data.meshes.new_from_object(evaluated)
                stage.append(meshes[key])
            labelled.append(meshes[key].copy())
            labels.write(labelled[-1], "FACE", [piece], len(labelled[-1].polygons))
            parts.append(bpy.data.objects.new("part", labelled[-1]))
            stage += [labelled[-1], parts[-1]]
            parts[-1].matrix_world = place.inverted_safe() @ matrix
        for obj in (whole, *parts):
            collection.objects.link(obj)
        bpy.context.view_layer.update()
        with bpy.context.temp_override(
            active_object=whole, selected_editable_objects=[whole, *parts]
        ):
            bpy.ops.object.join()
    whole.matrix_world, name = place, result.name
    for child in others:
        inverse = place.inverted_safe() @ world_matrix(child.parent) @ child.matrix_parent_inverse
        child.parent, child.matrix_parent_inverse = whole, inverse
    bpy.data.batch_remove([result, *members, *meshes.values(), *labelled])
    whole.name = name
    return whole
