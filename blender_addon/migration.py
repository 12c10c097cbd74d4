"""Brings the settings that earlier releases stored into today's form."""

import bpy
from bpy.app.handlers import persistent

from .scene.ground import note_fit
from .scene.hierarchy import Hierarchy

VERSION = 2
"""Of the settings that a result stores."""

# Each pair of switches became one choice: its name, and the switch and value for on and for off.
_PAIRS = (
    ("edges", ("ground", "GROUND"), ("find_edges", "NONE")),
    ("blanks", ("blank_is_tile", "TILE"), ("find_blanks", "OUTSIDE")),
)


def attach() -> None:
    bpy.app.handlers.load_post.append(_migrate_file)
    # The file that is open cannot be reached while an extension registers.
    bpy.app.timers.register(_migrate_file)


def detach() -> None:
    bpy.app.handlers.load_post.remove(_migrate_file)
    if bpy.app.timers.is_registered(_migrate_file):
        bpy.app.timers.unregister(_migrate_file)


@persistent
def _migrate_file(*_: object) -> None:
    for holder in (*bpy.data.scenes, *bpy.data.objects):
        migrate(holder)


def migrate(holder: bpy.types.Scene | bpy.types.Object) -> None:
    """Also for one that was appended from an old file. A second call changes nothing."""
    if not holder.is_editable or not holder.is_property_set("qollapse"):
        return
    settings = holder.qollapse
    _merge_pairs(settings.file)
    if settings.modules.is_property_set("size") and not settings.modules.is_property_set(
        "auto_size"
    ):
        settings.modules.auto_size = False
    if settings.version != 1:
        return
    settings.version = VERSION
    if settings.kind == "SKYLINE":
        note_fit(holder, settings.skyline.size, settings.skyline.voxel_size)
    if settings.kind == "MODULES":
        _keep_its_modules(holder)


def _keep_its_modules(result: bpy.types.Object) -> None:
    """It was made with its props, with buildings that face any way, and with no example needed."""
    saved, hierarchy = result.qollapse.modules, Hierarchy()
    saved.anyway, saved.auto_size, saved.facing = True, False, False
    if not saved.is_property_set("apart"):
        saved.apart = False  # Its pinned ways may lie side by side.
    sources = {piece.qollapse_module.source for piece in hierarchy.children(result)} - {None}
    for module in map(hierarchy.unwrapped, sources if saved.rules != "EXAMPLE" else ()):
        if module.is_editable:
            module.qollapse_module.use = "YES"


def _merge_pairs(group: bpy.types.PropertyGroup) -> None:
    """Blender 5 keeps the values of an extension's properties apart from custom ones."""
    raw = group.bl_system_properties_get() if bpy.app.version >= (5, 0) else group
    for choice, (forced, on), (allowed, off) in _PAIRS if raw is not None else ():
        is_on, is_allowed = raw.pop(forced, False), raw.pop(allowed, True)
        if is_on or not is_allowed:
            setattr(group, choice, on if is_on else off)
