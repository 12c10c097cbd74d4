"""A dressing follows its mass: once that has been edited, it is dressed again."""

import bpy
from bpy.app.handlers import persistent

from ..makers import masses, modules
from ..steps import QollapseError, Steps, finish
from . import running
from .running import Stepped

# A drag sends many updates. The dressing waits until they have stopped for this long.
_SECONDS = 0.4

_touched: set[str] = set()
"""The names of the masses that may have changed."""


def attach() -> None:
    bpy.app.handlers.depsgraph_update_post.append(_notice)


def detach() -> None:
    bpy.app.handlers.depsgraph_update_post.remove(_notice)
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)


@persistent
def _notice(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    changed = (
        u.id.original for u in depsgraph.updates if u.is_updated_geometry or u.is_updated_transform
    )
    dressed = [
        each for each in changed if isinstance(each, bpy.types.Object) and masses.is_dressed(each)
    ]
    for obj in dressed:
        while obj is not None and masses.is_dressed(obj):
            _touched.add(obj.name)
            obj = obj.parent
    if not dressed:
        return
    if bpy.app.background:
        _follow_at_once()
        return
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    bpy.app.timers.register(_tick, first_interval=_SECONDS)


def _follow_at_once() -> None:
    """Without a window, no timer runs."""
    if not running.is_busy() and bpy.context.mode == "OBJECT":
        with running.busy():
            try:
                finish(_followed())
            except QollapseError as error:
                print(f"Qollapse could not dress the edited mass: {error}")


def _tick() -> float | None:
    windows = bpy.context.window_manager.windows
    is_dragging = any(
        each.bl_idname.startswith("TRANSFORM") for w in windows for each in w.modal_operators
    )
    if running.is_busy() or bpy.context.mode != "OBJECT" or is_dragging:
        return _SECONDS
    if _stale():
        with bpy.context.temp_override(window=windows[0]):
            bpy.ops.qollapse.follow("INVOKE_DEFAULT")
    return None


def _stale() -> list[bpy.types.Object]:
    touched = filter(None, map(bpy.data.objects.get, sorted(_touched)))
    dressings = (each for mass in touched for each in masses.dressings_of(mass))
    return [each for each in dressings if each.qollapse.modules.follow and masses.is_stale(each)]


def _followed() -> Steps[str]:
    stale = _stale()
    _touched.clear()
    for result in stale:
        masses.note_form(result)  # So that a failure is not tried again and again.
        yield from modules.redress(result.parent, [result])
    return f"Dressed again: {', '.join(each.name for each in stale)}"


class QOLLAPSE_OT_follow(Stepped, bpy.types.Operator):
    """Dress the masses again that have been edited"""

    bl_idname = "qollapse.follow"
    bl_label = "Follow the Mass"
    # With an undo step of its own, the edit before it could never be undone.
    bl_options = {"INTERNAL"}

    def steps(self) -> Steps[str]:
        return (yield from _followed())
