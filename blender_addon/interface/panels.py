"""The Qollapse tab of the 3D viewport's sidebar."""

import textwrap

import bpy

from .. import recipes, settings
from ..makers import checking
from ..sidecar import client, process
from . import running, status

_LAYOUTS = {
    "SKYLINE": ("size", "voxel_size", "density", "image", "steer"),
    "CITY": ("size", "voxel_size", "density", "image", "steer"),
    "MODULES": (
        *("collection", "rules", "example", "inside", "size"),
        *("cell_size", "empty_weight", "rotate", "closed"),
    ),
    "FILE": (
        *("filepath", "own_region", "size", "voxel_size", "pattern_size"),
        *("symmetry", "periodic_sample", "ground", "infer_pairs", "blank_is_tile", "subset"),
    ),
}
_OPTIONS = ("on_invalid", "partitions", "max_qubits", "time_limit")


class _Sidebar:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Qollapse"


class QOLLAPSE_PT_generate(_Sidebar, bpy.types.Panel):
    bl_label = "Generate"

    def draw(self, context: bpy.types.Context) -> None:
        planned = context.scene.qollapse
        _status(self.layout.row())
        self.layout.row().prop(planned, "kind", expand=True)
        row = self.layout.row(align=True)
        row.scale_y = 1.3
        row.operator(f"qollapse.{planned.kind.lower()}", text="Generate").from_scene = True
        if planned.kind == "MODULES":
            row.operator("qollapse.check", text="Check").from_scene = True
            _problems(self.layout, planned.modules.collection)
        _fields(self.layout, planned, (*_LAYOUTS[planned.kind], "seed", "method", "backend"))
        header, body = self.layout.panel("qollapse_more", default_closed=True)
        header.label(text="Variations and Options")
        if body is not None:
            _fields(body, planned, ("count", "arrange", *_OPTIONS))


class QOLLAPSE_PT_result(_Sidebar, bpy.types.Panel):
    bl_label = "Selected Result"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return recipes.result_of(context.object) is not None

    def draw(self, context: bpy.types.Context) -> None:
        saved = recipes.result_of(context.object).qollapse
        if saved.version > recipes.VERSION:
            _paragraph(self.layout, "A newer Qollapse made this object.", "ERROR")
            return
        _paragraph(self.layout, saved.summary, "INFO")
        row = self.layout.row(align=True)
        row.scale_y = 1.3
        row.operator("qollapse.reroll", icon="FILE_REFRESH")
        row.operator("qollapse.reroll", text="Update").keep_seed = True
        header, body = self.layout.panel("qollapse_saved", default_closed=True)
        header.label(text="Saved Settings")
        if body is not None:
            _fields(body, saved, (*_LAYOUTS[saved.kind], "seed", "method", "backend", *_OPTIONS))


class QOLLAPSE_PT_module(_Sidebar, bpy.types.Panel):
    bl_label = "Module"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        obj = context.object
        if obj is None or obj.type != "MESH" or obj.qollapse.version:
            return False
        return context.scene.qollapse.kind == "MODULES" or obj.qollapse_module.source is not None

    def draw(self, context: bpy.types.Context) -> None:
        own = context.object.qollapse_module
        row = self.layout.row(align=True)
        row.operator("qollapse.pin", icon="PINNED", depress=own.pinned)
        row.operator("qollapse.pin", text="Unpin", icon="UNPINNED").pinned = False
        module = own.source or context.object
        column = _form(self.layout)
        column.label(text=module.name, icon="OBJECT_DATA", translate=False)
        for name in ("weight", "rotate", "layers", *settings.SIDES):
            column.prop(module.qollapse_module, name)


def _status(row: bpy.types.UILayout) -> None:
    status.watch()
    if progress := running.progress():
        row.progress(factor=progress.fraction, text=f"{progress.text} (Esc cancels)")
        return
    _paragraph(row, client.state.text, "LINKED" if client.state.ready else "UNLINKED")
    if process.is_running():
        row.operator("qollapse.stop_sidecar", text="", icon="QUIT")
    elif not client.state.ready:
        row.operator("qollapse.start_sidecar", text="", icon="PLAY")


def _form(layout: bpy.types.UILayout) -> bpy.types.UILayout:
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    return column


def _fields(
    layout: bpy.types.UILayout, held: settings.QollapseSettings, names: tuple[str, ...]
) -> None:
    group, column = recipes.chosen(held), _form(layout)
    hidden = {
        "steer": getattr(group, "image", None) is None,
        "example": getattr(group, "rules", "") != "EXAMPLE",
        "size": getattr(group, "inside", None) or getattr(group, "own_region", False),
        "arrange": group.count == 1,
    }
    for name in names:
        if name == "seed":
            column.separator()
        if name == "image":
            column.template_ID(group, name, open="image.open", text="Image")
        elif recipes.applies(name, group.method) and not hidden.get(name):
            column.prop(group, name)


def _problems(layout: bpy.types.UILayout, collection: bpy.types.Collection | None) -> None:
    problems = checking.latest.get(getattr(collection, "session_uid", None), ())
    if problems:
        layout.label(text="At the last check:")
    for problem in problems:
        box = layout.box()
        for name in problem.modules:
            box.operator(
                "qollapse.show_module", text=name, icon="ERROR", translate=False
            ).module = name
        _paragraph(box, problem.message)


def _paragraph(layout: bpy.types.UILayout, text: str, icon: str = "NONE") -> None:
    """Labels do not wrap by themselves."""
    width = bpy.context.region.width / bpy.context.preferences.system.ui_scale
    column = layout.column(align=True)
    lines = textwrap.wrap(text, max(int((width - 80) / 5.8), 16))
    column.scale_y = 0.8 if len(lines) > 1 else 1
    for line in lines:
        column.label(text=line, icon=icon, translate=False)
        icon = "NONE" if icon == "NONE" else "BLANK1"


def add_menu(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    layout = menu.layout
    layout.operator_context = "INVOKE_REGION_WIN"
    layout.separator()
    layout.operator("qollapse.skyline", text="Qollapse Skyline", icon="MOD_REMESH")
    layout.operator("qollapse.city", text="Qollapse City", icon="HOME")


CLASSES = (QOLLAPSE_PT_generate, QOLLAPSE_PT_result, QOLLAPSE_PT_module)
