"""Where new results go: side by side, or one on each frame."""

import math
from collections.abc import Iterable, Sequence

import bpy
import numpy as np
from mathutils import Vector

from .hierarchy import Hierarchy

_HAS_FRAME = "qollapse_has_frame"
_GAP = 2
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


def beside(
    start: Vector, extent: Vector, step: float, others: Iterable[bpy.types.Object] = ()
) -> Vector:
    """The nearest place along +X, in whole steps, where a box is clear of all results and of these
    other objects."""
    hierarchy = Hierarchy()
    results = (obj for obj in bpy.context.scene.objects if obj.qollapse.version)
    boxes = [hierarchy.bounds(obj) for obj in (*results, *others) if obj.visible_get()]
    start, slack = start.copy(), step / 100
    for low, high in sorted((box for box in boxes if box is not None), key=lambda box: box[0, 0]):
        # Ground may end at the very height at which the box begins.
        reach = np.array([slack, slack, -slack])
        if (low < np.add(start, extent) - slack).all() and (high > np.add(start, reach)).all():
            start.x += step * (math.ceil((high[0] - start.x - slack) / step) + _GAP)
    return start


def select_only(results: Sequence[bpy.types.Object], with_children: bool = False) -> None:
    """The first becomes active. Exporters take only what is selected, children or not."""
    for obj in bpy.context.selected_objects:
        obj.select_set(False)
    family = Hierarchy().family if with_children else lambda obj: [obj]
    bpy.context.view_layer.update()
    present = set(bpy.context.view_layer.objects)
    for member in present.intersection(each for result in results for each in family(result)):
        member.select_set(True)
    bpy.context.view_layer.objects.active = results[0]


def hide(result: bpy.types.Object) -> None:
    for member in Hierarchy().family(result):
        member.hide_render = True
        member.hide_set(True)
