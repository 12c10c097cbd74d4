"""Where new results go: side by side, or one on each frame."""

import math
from collections.abc import Sequence

import bpy
from mathutils import Vector

_HAS_FRAME = "qollapse_has_frame"
_HIDING = ("hide_viewport", "hide_render")


def arrange(results: Sequence[bpy.types.Object], how: str, extent: Sequence[float]) -> None:
    if how == "FRAMES" and len(results) > 1:
        _one_per_frame(results)
    else:
        _side_by_side(results, extent)


def _side_by_side(results: Sequence[bpy.types.Object], extent: Sequence[float]) -> None:
    columns = math.ceil(math.sqrt(len(results)))
    gap = 0.2 * max(extent[:2])
    for number, result in enumerate(results):
        row, column = divmod(number, columns)
        result.location += Vector((column * (extent[0] + gap), row * (extent[1] + gap), 0))


def _one_per_frame(results: Sequence[bpy.types.Object]) -> None:
    """The first also shows before its frame, and the last after its own."""
    first = bpy.context.scene.frame_current
    for number, result in enumerate(results):
        result[_HAS_FRAME] = True
        for path in _HIDING:
            for other in range(max(number - 1, 0), min(number + 2, len(results))):
                setattr(result, path, other != number)
                result.keyframe_insert(path, frame=first + other)
            setattr(result, path, number != 0)


def show_with(piece: bpy.types.Object, result: bpy.types.Object) -> None:
    """Hiding is not inherited, so a piece of a result that has its own frame follows it."""
    if not result.get(_HAS_FRAME):
        return
    for path in _HIDING:
        driver = piece.driver_add(path).driver
        driver.type = "SUM"
        target = driver.variables.new().targets[0]
        target.id, target.data_path = result, path
        setattr(piece, path, getattr(result, path))


def select_only(results: Sequence[bpy.types.Object]) -> None:
    for obj in bpy.context.selected_objects:
        obj.select_set(False)
    for result in results:
        result.select_set(True)
    bpy.context.view_layer.objects.active = results[0]
