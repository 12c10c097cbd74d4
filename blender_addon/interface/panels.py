"""The Qollapse tab of the 3D viewport's sidebar."""

import bpy

from .. import choices, recipes, settings
from ..makers import checking, kits, wording
from ..scene.pieces import copy_holding
from ..sidecar import client, process
from . import piece_list, running, sockets, status
from .operators import mass_of
from .widgets import form, paragraph, section

_BLOCKS = ("size", "voxel_size", "density", "image", "steer", "terrain", "footprint", "output")
_LAYOUTS = {
    "SKYLINE": (*_BLOCKS, "ground"),
    "CITY": _BLOCKS,
    "MODULES": ("collection", "example", "auto_size", "size", "terrain", "footprint"),
    "FILE": (
        *("filepath", "own_region", "size", "voxel_size", "wrap", "mirror", "pattern_size"),
        *("symmetry", "periodic_sample", "edges", "blanks", "infer_pairs", "subset"),
        *("picture", "tile_size"),
    ),
}
_OPTIONS = ("on_invalid", "partitions", "max_qubits", "time_limit")
_DRESSING = ("target", "collection", "example", "scale", "follow", "points")
_SHAPING = ("inside", "blockout", "closed", "likeness", "points")
_GRID = ("rules", "lattice", "cell_size", "tolerance", "apart", "facing", "rotate", "empty_weight")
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
            _offer_example(self.layout, planned.modules)
        _fields(
            self.layout, planned, (*_LAYOUTS[planned.kind], "seed", "method", "backend", "bank")
        )
        if planned.kind == "MODULES":
            if body := section(self.layout, "Pieces"):
                piece_list.draw(body, planned)
            if body := section(self.layout, "Shaping"):
                _fields(body, planned, _SHAPING)
            if body := section(self.layout, "Sockets"):
                sockets.draw(body, planned)
            if body := section(self.layout, "Grid and Matching"):
                _fields(body, planned, _GRID)
            if body := section(self.layout, "Borders and Routes"):
                _fields(body, planned, _CONTROLS)
        if body := section(self.layout, "Variations and Options"):
            _fields(body, planned, ("count", "arrange", *_OPTIONS))


class QOLLAPSE_PT_findings(bpy.types.Panel):
    bl_space_type, bl_region_type = "VIEW_3D", "HEADER"
    bl_label = "Findings"
    bl_ui_units_x = 18

    def draw(self, context: bpy.types.Context) -> None:
        findings = _findings(context.scene.qollapse.modules.collection)
        for icon, names, message in findings[:_MOST_FINDINGS]:
            box = self.layout.box()
            paragraph(box, message, icon, 20 * self.bl_ui_units_x)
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
            paragraph(self.layout, "A newer Qollapse made this object.", "ERROR")
            return
        paragraph(self.layout, saved.summary, "INFO")
        for warning in saved.warnings.splitlines():
            paragraph(self.layout, warning, "ERROR")
        row = self.layout.row(align=True)
        row.scale_y = 1.3
        row.operator("qollapse.reroll", icon="FILE_REFRESH")
        row.operator("qollapse.reroll", text="Update").keep_seed = True
        names = _LAYOUTS[saved.kind]
        if saved.kind == "MODULES":
            names = _DRESSING if saved.modules.target else names + _SHAPING + _GRID + _CONTROLS
            row = self.layout.row(align=True)
            if not saved.modules.target:
                row.operator("qollapse.reroll", text="Reroll Selected").selected = True
            row.operator("qollapse.join", text="Join")
        if body := section(self.layout, "Saved Settings"):
            _fields(body, saved, (*names, "seed", "method", "backend", "bank", *_OPTIONS))


class QOLLAPSE_PT_dress(_Sidebar, bpy.types.Panel):
    bl_label = "Dress"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        mass, planned = mass_of(context.object), context.scene.qollapse.modules
        kit = filter(None, (planned.collection, planned.example))
        return mass is not None and not any(mass.name in each.all_objects for each in kit)

    def draw(self, context: bpy.types.Context) -> None:
        row = self.layout.row()
        row.scale_y = 1.3
        text = f"Dress {mass_of(context.object).name}"
        row.operator("qollapse.dress", text=text, translate=False).from_scene = True
        column = form(self.layout)
        for name in ("collection", "example"):
            column.prop(context.scene.qollapse.modules, name)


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
        column = form(self.layout)
        column.label(text=module.name, icon="OBJECT_DATA", translate=False)
        column.prop(module.qollapse_module, "weight")
        piece_list.draw_amounts(column, module)
        for name in ("at_least", "longest_run", "separation", "rotate", "layers"):
            column.prop(module.qollapse_module, name)
        if body := section(self.layout, "Named Sockets"):
            found, column = kits.found_in(context.scene.qollapse.modules.collection), form(body)
            sides = [each["sides"][0] for each in found.kit["closing"]] if found else choices.SIDES
            for name in sides:
                column.prop(module.qollapse_module, name)


def _status(row: bpy.types.UILayout) -> None:
    status.watch()
    if progress := running.progress():
        row.progress(factor=progress.fraction, text=f"{progress.text} (Esc cancels)")
        return
    paragraph(row, client.state.text, "LINKED" if client.state.ready else "UNLINKED")
    if process.is_running():
        row.operator("qollapse.stop_sidecar", text="", icon="QUIT")
    elif not client.state.ready:
        row.operator("qollapse.start_sidecar", text="", icon="PLAY")


def _fields(
    layout: bpy.types.UILayout, held: settings.QollapseSettings, names: tuple[str, ...]
) -> None:
    group, column = recipes.chosen(held), form(layout)
    found = kits.found_in(getattr(group, "collection", None))
    hidden = {
        "steer": getattr(group, "image", None) is None,
        "auto_size": held.version or getattr(group, "inside", None),
        "likeness": getattr(group, "rules", "") != "EXAMPLE",
        "along": not (getattr(group, "route", None) or getattr(group, "loop", False)),
        "size": any(getattr(group, name, None) for name in ("inside", "own_region", "auto_size")),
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
        elif name in ("wrap", "mirror"):
            column.row(align=True).prop(group, name, toggle=True)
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


def _offer_example(layout: bpy.types.UILayout, planned: bpy.types.PropertyGroup) -> None:
    if planned.collection is None or planned.example is not None:
        return
    found = kits.found_in(planned.collection)
    if found and any(note["kind"] == "needs-example" for note in found.notes):
        layout = layout.box()
        paragraph(layout, "This kit needs an example: one small house or room.", "ERROR")
        layout.prop(planned, "anyway")
    layout.operator("qollapse.start_example", icon="ADD")


def _findings(collection: bpy.types.Collection | None) -> list[tuple[str, list[str], str]]:
    """The last check's problems, and then the modules that do not conform. Each has an icon."""
    if (found := kits.found_in(collection)) is None:
        return []
    problems = [("ERROR", *each) for each in checking.latest.get(collection.session_uid, ())]
    return problems + [("INFO", *each) for each in wording.kit_notes(found.notes)]


def add_menu(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    layout = menu.layout
    layout.operator_context = "INVOKE_REGION_WIN"
    layout.separator()
    layout.operator("qollapse.skyline", text="Qollapse Skyline", icon="MOD_REMESH")
    layout.operator("qollapse.city", text="Qollapse City", icon="HOME")


CLASSES = (
    QOLLAPSE_PT_generate,
    QOLLAPSE_PT_result,
    QOLLAPSE_PT_dress,
    QOLLAPSE_PT_module,
    QOLLAPSE_PT_findings,
)
