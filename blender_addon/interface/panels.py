"""The Qollapse tab of the 3D viewport's sidebar."""

import textwrap

import bpy

from .. import recipes, settings
from ..makers import checking, kits, wording
from ..scene.pieces import copy_holding
from ..sidecar import client, process
from . import running, sockets, status

_BLOCKS = ("size", "voxel_size", "density", "image", "steer", "terrain", "footprint", "output")
_LAYOUTS = {
    "SKYLINE": (*_BLOCKS, "ground"),
    "CITY": _BLOCKS,
    "MODULES": (
        *("collection", "rules", "example", "likeness"),
        *("inside", "blockout", "size", "closed"),
    ),
    "FILE": (
        *("filepath", "own_region", "size", "voxel_size", "pattern_size"),
        *("symmetry", "periodic_sample", "edges", "blanks", "infer_pairs", "subset"),
        *("picture", "tile_size"),
    ),
}
_OPTIONS = ("on_invalid", "partitions", "max_qubits", "time_limit")
_GRID = ("lattice", "cell_size", "tolerance", "apart", "rotate", "empty_weight")
_CONTROLS = ("border", "connected", "route", "loop", "along")
_MOST_FINDINGS = 8
_MOST_BUTTONS = 4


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
            _found(self.layout, planned.modules.collection)
        _fields(
            self.layout, planned, (*_LAYOUTS[planned.kind], "seed", "method", "backend", "bank")
        )
        if planned.kind == "MODULES":
            if body := _section(self.layout, "Sockets"):
                sockets.draw(body, planned)
            if body := _section(self.layout, "Grid and Matching"):
                _fields(body, planned, _GRID)
            if body := _section(self.layout, "Borders and Routes"):
                _fields(body, planned, _CONTROLS)
        if body := _section(self.layout, "Variations and Options"):
            _fields(body, planned, ("count", "arrange", *_OPTIONS))


class QOLLAPSE_PT_findings(bpy.types.Panel):
    bl_space_type, bl_region_type = "VIEW_3D", "HEADER"
    bl_label = "Findings"
    bl_ui_units_x = 18

    def draw(self, context: bpy.types.Context) -> None:
        findings = _findings(context.scene.qollapse.modules.collection)
        for icon, names, message in findings[:_MOST_FINDINGS]:
            box = self.layout.box()
            _paragraph(box, message, icon, 20 * self.bl_ui_units_x)
            buttons = box.grid_flow(columns=2, align=True)
            for name in names[:_MOST_BUTTONS]:
                buttons.operator("qollapse.show_module", text=name, translate=False).module = name
        if findings[_MOST_FINDINGS:]:
            self.layout.label(text="The Info editor lists the rest.")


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
        for warning in saved.warnings.splitlines():
            _paragraph(self.layout, warning, "ERROR")
        row = self.layout.row(align=True)
        row.scale_y = 1.3
        row.operator("qollapse.reroll", icon="FILE_REFRESH")
        row.operator("qollapse.reroll", text="Update").keep_seed = True
        names = _LAYOUTS[saved.kind]
        if saved.kind == "MODULES":
            names += _GRID + _CONTROLS
            row = self.layout.row(align=True)
            row.operator("qollapse.reroll", text="Reroll Selected").selected = True
            row.operator("qollapse.join", text="Join")
        if body := _section(self.layout, "Saved Settings"):
            _fields(body, saved, (*names, "seed", "method", "backend", "bank", *_OPTIONS))


class QOLLAPSE_PT_module(_Sidebar, bpy.types.Panel):
    bl_label = "Module"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        obj = context.object
        if obj is None or obj.type not in ("MESH", "CURVE", "EMPTY") or obj.qollapse.version:
            return False
        return context.scene.qollapse.kind == "MODULES" or obj.qollapse_module.source is not None

    def draw(self, context: bpy.types.Context) -> None:
        copy = copy_holding(context.object)
        own = copy.qollapse_module
        row = self.layout.row(align=True)
        row.operator("qollapse.pin", icon="PINNED", depress=own.pinned)
        row.operator("qollapse.pin", text="Unpin", icon="UNPINNED").pinned = False
        module = own.source or copy
        column = _form(self.layout)
        column.label(text=module.name, icon="OBJECT_DATA", translate=False)
        for name in ("weight", "share", "at_least", "at_most", "rotate", "layers"):
            column.prop(module.qollapse_module, name)
        if body := _section(self.layout, "Named Sockets"):
            found, column = kits.found_in(context.scene.qollapse.modules.collection), _form(body)
            sides = [each["sides"][0] for each in found.kit["closing"]] if found else settings.SIDES
            for name in sides:
                column.prop(module.qollapse_module, name)


def _section(layout: bpy.types.UILayout, title: str) -> bpy.types.UILayout | None:
    header, body = layout.panel(f"qollapse_{title.split()[0].lower()}", default_closed=True)
    header.label(text=title)
    return body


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
    found = kits.found_in(getattr(group, "collection", None))
    hidden = {
        "steer": getattr(group, "image", None) is None,
        "example": getattr(group, "rules", "") != "EXAMPLE",
        "likeness": getattr(group, "rules", "") != "EXAMPLE",
        "along": not (getattr(group, "route", None) or getattr(group, "loop", False)),
        "size": getattr(group, "inside", None) or getattr(group, "own_region", False),
        "arrange": group.count == 1,
        "backend": group.bank,
    }
    for name in names:
        if name == "seed":
            column.separator()
        if name == "image":
            column.template_ID(group, name, open="image.open", text="Image")
        elif hidden.get(name) or not recipes.applies(name, group.method):
            continue
        elif name == "size" and found and found.grid.is_flat:
            sides = column.column(align=True)
            for axis, text in enumerate(() if group.blockout else ("Size X", "Y")):
                sides.prop(group, name, index=axis, text=text)
        else:
            column.prop(group, name)


def _found(layout: bpy.types.UILayout, collection: bpy.types.Collection | None) -> None:
    """One line however much there is to tell, so that the settings stay in reach."""
    if (found := kits.found_in(collection)) is None:
        return
    row, findings = layout.row(), _findings(collection)
    row.label(text=("Flat, " if found.grid.is_flat else "Stacked, ") + found.grid.spacing)
    if findings:
        row = row.row()
        row.alignment = "RIGHT"
        row.popover("QOLLAPSE_PT_findings", text=str(len(findings)), icon=findings[0][0])


def _findings(collection: bpy.types.Collection | None) -> list[tuple[str, list[str], str]]:
    """The last check's problems, and then the modules that do not conform. Each has an icon."""
    if (found := kits.found_in(collection)) is None:
        return []
    problems = [("ERROR", *each) for each in checking.latest.get(collection.session_uid, ())]
    return problems + [("INFO", *each) for each in wording.kit_notes(found.notes)]


def _paragraph(layout: bpy.types.UILayout, text: str, icon: str = "NONE", width: int = 0) -> None:
    """Labels do not wrap by themselves."""
    width = width or bpy.context.region.width / bpy.context.preferences.system.ui_scale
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


CLASSES = (QOLLAPSE_PT_generate, QOLLAPSE_PT_result, QOLLAPSE_PT_module, QOLLAPSE_PT_findings)
