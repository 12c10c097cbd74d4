"""The socket view: its operators, and its part of the panel."""

import math

import bpy
import numpy as np
from bpy.props import EnumProperty, IntProperty, StringProperty

from .. import choices, recipes, settings
from ..makers import kits
from ..scene.evaluated import world_matrix
from ..scene.hierarchy import Hierarchy
from ..scene.materials import Look, material_for
from ..steps import QollapseError, Steps
from . import overlay, running
from .running import Stepped

_MOST_EDITS_SHOWN = 5
_TRANSIENT = {"SKIP_SAVE"}


def _planned() -> recipes.Values:
    return recipes.stored(bpy.context.scene.qollapse, "MODULES")


class QOLLAPSE_OT_find_sockets(Stepped, bpy.types.Operator):
    """Match the modules' sides, and draw their cell and sockets on them"""

    bl_idname = "qollapse.find_sockets"
    bl_label = "Find Sockets"
    bl_options = set()

    def steps(self) -> Steps[str]:
        kit = (yield from kits.read(_planned())).kit
        bpy.context.scene.qollapse.show_sockets = True
        return f"{len(kit.sockets)} sockets, {kit.grid.spacing}"


class QOLLAPSE_OT_edit_socket(bpy.types.Operator):
    """Join, split or forbid sides of the modules in the panel's collection"""

    bl_idname = "qollapse.edit_socket"
    bl_label = "Edit Socket"
    bl_options = {"UNDO", "INTERNAL"}

    action: EnumProperty(items=choices.ACTIONS, options=_TRANSIENT)
    first: StringProperty(options=_TRANSIENT)
    first_side: StringProperty(options=_TRANSIENT)
    first_cell: IntProperty(min=0, options=_TRANSIENT)
    second: StringProperty(options=_TRANSIENT)
    second_side: StringProperty(options=_TRANSIENT)
    second_cell: IntProperty(min=0, options=_TRANSIENT)

    def execute(self, context: bpy.types.Context) -> set[str]:
        collection = context.scene.qollapse.modules.collection
        named = ("first",) if self.action == "SPLIT" else ("first", "second")
        sides = [getattr(self, f"{which}_side").lower() for which in named]
        if fault := _fault(collection, [getattr(self, which) for which in named], sides):
            self.report({"ERROR"}, fault)
            return {"CANCELLED"}
        edit = collection.qollapse_edits.add()
        edit.action = self.action
        for which, side in zip(named, sides, strict=True):
            stored = getattr(edit, which)
            stored.module = collection.all_objects[getattr(self, which)]
            stored.side, stored.cell = side, getattr(self, f"{which}_cell")
        return {"FINISHED"}


def _fault(collection: bpy.types.Collection | None, modules: list[str], sides: list[str]) -> str:
    if collection is None or collection.library is not None:
        return "Choose a collection of modules that belongs to this file."
    for module, side in zip(modules, sides, strict=True):
        if module not in collection.all_objects:
            return f'There is no "{module}" in "{collection.name}".'
        if side not in (*choices.SIDES, *choices.HEX_SIDES):
            return f'"{side}" is no side. Choose one such as "east" or "up".'
    if len({side in ("up", "down") for side in sides}) > 1:
        return "A top or a bottom never meets a side."
    return ""


class QOLLAPSE_OT_remove_socket_edit(bpy.types.Operator):
    """Take this change back"""

    bl_idname = "qollapse.remove_socket_edit"
    bl_label = "Remove Socket Edit"
    bl_options = {"UNDO", "INTERNAL"}

    index: IntProperty(options=_TRANSIENT)

    def execute(self, context: bpy.types.Context) -> set[str]:
        context.scene.qollapse.modules.collection.qollapse_edits.remove(self.index)
        _refresh(context)
        return {"FINISHED"}


def _refresh(context: bpy.types.Context) -> None:
    """Match again if the edits are no longer those that the view shows."""
    collection = context.scene.qollapse.modules.collection
    found = kits.found_in(collection)
    is_stale = found is None or found.edits != len(collection.qollapse_edits)
    if collection and is_stale and bpy.ops.qollapse.find_sockets.poll():
        if found:
            # So that a failure is not tried again and again.
            kits.latest[collection.session_uid] = found._replace(
                edits=len(collection.qollapse_edits)
            )
        bpy.ops.qollapse.find_sockets("INVOKE_DEFAULT")


class QOLLAPSE_OT_click_sockets(bpy.types.Operator):
    """Click the coloured sides in the viewport. Esc or a right click ends it"""

    bl_idname = "qollapse.click_sockets"
    bl_label = "Edit by Clicking"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Find the sockets first")
        in_view = context.area is not None and context.area.type == "VIEW_3D"
        return in_view and bool(kits.found_in(context.scene.qollapse.modules.collection))

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if is_clicking(context):
            return {"CANCELLED"}
        context.scene.qollapse.show_sockets = True
        context.window_manager.modal_handler_add(self)
        context.area.tag_redraw()
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        planned, pointing = context.scene.qollapse, overlay.pointing
        is_ending = event.type in ("ESC", "RIGHTMOUSE") and event.value == "PRESS"
        if context.area is None or not planned.show_sockets or (is_ending and not pointing.picked):
            self.cancel(context)
            return {"FINISHED"}
        before = vars(pointing).copy()
        pointing.hovered = _under_pointer(context, event)
        is_click = pointing.hovered and event.type == "LEFTMOUSE" and event.value == "PRESS"
        if is_ending:
            pointing.picked = None
        elif is_click:
            self._click(planned.socket_action, pointing.hovered)
        if kits.found_in(planned.modules.collection):
            _refresh(context)
        if vars(pointing) != before:
            context.area.tag_redraw()
        return {"RUNNING_MODAL"} if is_ending or is_click else {"PASS_THROUGH"}

    def cancel(self, context: bpy.types.Context) -> None:
        overlay.pointing.hovered = overlay.pointing.picked = None
        running.redraw(("UI", "WINDOW"))

    def _click(self, action: str, marker: overlay.Marker) -> None:
        first = marker if action == "SPLIT" else overlay.pointing.picked
        overlay.pointing.picked = None if first else marker
        if first is None:
            return
        arguments = {
            f"{which}{field}": value
            for which, own in (("first", first), ("second", marker))
            for field, value in zip(("", "_side", "_cell"), own, strict=False)
        }
        collection = bpy.context.scene.qollapse.modules.collection
        if fault := _fault(collection, [first.module, marker.module], [first.side, marker.side]):
            self.report({"WARNING"}, fault)
        else:
            bpy.ops.qollapse.edit_socket("EXEC_DEFAULT", True, action=action, **arguments)


def is_clicking(context: bpy.types.Context) -> bool:
    return QOLLAPSE_OT_click_sockets.__name__ in context.window.modal_operators


def _under_pointer(context: bpy.types.Context, event: bpy.types.Event) -> overlay.Marker | None:
    """The sidebar and the other regions lie over the view, and keep their clicks."""
    x, y = event.mouse_x, event.mouse_y
    under = [r for r in context.area.regions if 0 <= x - r.x < r.width and 0 <= y - r.y < r.height]
    if not under or any(
        region.type != "WINDOW" and region.height > 1 < region.width for region in under
    ):
        return None
    return overlay.marker_at(context.scene, under[-1], x, y)


class QOLLAPSE_OT_lay_out(bpy.types.Operator):
    """Move the modules into rows south of the 3D cursor, where each can be seen"""

    bl_idname = "qollapse.lay_out"
    bl_label = "Lay Out Modules"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        hierarchy = Hierarchy()
        try:
            modules = kits.module_objects(_planned(), hierarchy)
        except QollapseError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        widths = [np.ptp(hierarchy.bounds(module), axis=0)[:2].max() for module in modules]
        step = max(2 * np.median(widths), 1.1 * max(widths))
        for number, module in enumerate(map(hierarchy.wrapper, modules)):
            row, column = divmod(number, math.ceil(math.sqrt(2 * len(modules))))
            matrix = world_matrix(module)
            matrix.translation = np.add(
                context.scene.cursor.location, np.array([column, -1 - row, 0]) * step
            )
            module.matrix_world = matrix
        return {"FINISHED"}


class QOLLAPSE_OT_socket_materials(Stepped, bpy.types.Operator):
    """Give the block-out a material for each socket, to paint its faces with"""

    bl_idname = "qollapse.socket_materials"
    bl_label = "Add Socket Materials"

    def steps(self) -> Steps[str]:
        values = _planned()
        if values.blockout is None or values.blockout.type != "MESH":
            raise QollapseError("Choose a mesh as the Block-Out.")
        sockets = (yield from kits.read(values)).kit.sockets.values()
        slots = values.blockout.data.materials
        # Faces take the first slot, so it should be ground.
        for socket in sorted(sockets, key=lambda s: (s["name"] == "empty", not s.get("plain"))):
            material = material_for(Look(socket["name"], socket["color"]), [])
            if material.name not in slots:
                slots.append(material)
        return f"{values.blockout.name}: {len(slots)} materials"


def draw(layout: bpy.types.UILayout, planned: settings.QollapseSettings) -> None:
    row = layout.row(align=True)
    row.operator("qollapse.find_sockets")
    row.operator("qollapse.lay_out", text="Lay Out")
    row.prop(planned, "show_sockets", text="", icon="HIDE_OFF")
    clicking = is_clicking(bpy.context)
    text = "Click sides. Esc ends" if clicking else "Edit by Clicking"
    layout.operator("qollapse.click_sockets", text=text, depress=clicking, icon="EYEDROPPER")
    layout.row().prop(planned, "socket_action", expand=True)
    edits = list(enumerate(getattr(planned.modules.collection, "qollapse_edits", ())))
    column = layout.column(align=True)
    for index, edit in edits[-_MOST_EDITS_SHOWN:]:
        sides = [f"{s.module.name} {s.side.title()}" for s in (edit.first, edit.second) if s.module]
        row = column.row(align=True)
        row.label(text=f"{edit.action.title()} {', '.join(sides)}", translate=False)
        row.operator("qollapse.remove_socket_edit", text="", icon="X", emboss=False).index = index
    if edits[_MOST_EDITS_SHOWN:]:
        column.label(text=f"And {len(edits) - _MOST_EDITS_SHOWN} earlier")
    if planned.modules.blockout:
        layout.operator("qollapse.socket_materials")


CLASSES = (
    QOLLAPSE_OT_find_sockets,
    QOLLAPSE_OT_edit_socket,
    QOLLAPSE_OT_remove_socket_edit,
    QOLLAPSE_OT_click_sockets,
    QOLLAPSE_OT_lay_out,
    QOLLAPSE_OT_socket_materials,
)
