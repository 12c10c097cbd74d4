"""The list of a kit's pieces: what each was taken for, and the artist's say in that."""

import base64
from collections.abc import Callable
from typing import Any

import bpy
import bpy.utils.previews
import numpy as np
from bpy.props import BoolProperty, EnumProperty, StringProperty
from mathutils import Matrix

from .. import choices, recipes, settings
from ..makers import kits
from ..scene import pieces
from ..scene.hierarchy import Hierarchy
from ..scene.variations import select_only
from ..sidecar.bridge import Message
from ..steps import QollapseError, Steps
from .running import Stepped
from .widgets import form, paragraph

_WHY_NOT = {
    "prop": "Left out, since it would lie about at random. To use it, put it in an example.",
    "group": "Left out: it belongs to another group.",
    "not-in-example": "Left out: it is not in the example, nor like anything that is.",
}
# A new example gets one copy of each of these to build with.
_STARTERS = ("wall", "window", "door", "block", "roof", "ground", "road")
_FIRST_SHARE = 10.0

_previews: bpy.utils.previews.ImagePreviewCollection | None = None


def _found(own: bpy.types.PropertyGroup) -> Message:
    return kits.sorted_as.get(own.id_data.session_uid, {})


def _setting(name: str, value_of: Callable[[Any], Any]) -> Callable[[Any, Any], None]:
    return lambda self, value: setattr(self.id_data.qollapse_module, name, value_of(value))


def _role(self: bpy.types.PropertyGroup) -> int:
    own = self.id_data.qollapse_module.role
    role = _found(self).get("kind", "auto").upper() if own == "AUTO" else own
    return [each[0] for each in choices.ROLES].index(role)


def _group(self: bpy.types.PropertyGroup) -> str:
    own = self.id_data.qollapse_module
    return own.group if own.is_property_set("group") else _found(self).get("group", "")


def _is_on(self: bpy.types.PropertyGroup) -> bool:
    use = self.id_data.qollapse_module.use
    return use == "YES" or (use == "AUTO" and _found(self).get("unused", "off") == "off")


class QollapseRow(bpy.types.PropertyGroup):
    """A module's settings as they turn out, guesses included. It stores nothing."""

    role: EnumProperty(
        name="Role",
        description="What it is. Variants have the same role",
        items=choices.ROLES,
        get=_role,
        set=_setting("role", lambda number: choices.ROLES[number][0]),
    )
    group: StringProperty(
        name="Group", description="Its theme, such as snow", get=_group, set=_setting("group", str)
    )
    on: BoolProperty(
        name="Use",
        description="Whether results may have it",
        get=_is_on,
        set=_setting("use", lambda on: "YES" if on else "NO"),
    )
    auto_share: BoolProperty(
        name="Auto",
        description="Give it a fair share",
        get=lambda self: not self.id_data.qollapse_module.share,
        set=_setting("share", lambda auto: 0 if auto else _FIRST_SHARE),
    )
    auto_at_most: BoolProperty(
        name="Auto",
        description="Set no limit",
        get=lambda self: not self.id_data.qollapse_module.at_most,
        set=_setting("at_most", lambda auto: 0 if auto else 1),
    )


def attach() -> None:
    global _previews
    _previews = bpy.utils.previews.new()
    bpy.types.Object.qollapse_row = bpy.props.PointerProperty(type=QollapseRow)


def detach() -> None:
    del bpy.types.Object.qollapse_row
    bpy.utils.previews.remove(_previews)


def _icon(piece: Message) -> int:
    picture = piece.get("thumbnail", "")
    key = str(hash(picture))
    if key not in _previews:
        pixels = np.frombuffer(base64.b64decode(picture), np.int32)
        side = round(len(pixels) ** 0.5)
        preview, rows = _previews.new(key), pixels.reshape(side, side)[::-1].ravel()
        preview.image_size = preview.icon_size = (side, side)
        preview.image_pixels.foreach_set(rows)
        preview.icon_pixels.foreach_set(rows)
    return _previews[key].icon_id


class QOLLAPSE_UL_pieces(bpy.types.UIList):
    """Each piece that is used comes first, with its variants below it."""

    def draw_item(
        self,
        context: bpy.types.Context,
        layout: bpy.types.UILayout,
        collection: bpy.types.Collection,
        obj: bpy.types.Object,
        icon: int,
        planned: settings.QollapseSettings,
        active: str,
    ) -> None:
        piece, row = kits.sorted_as[obj.session_uid], layout.row(align=True)
        row.prop(obj.qollapse_row, "on", text="")
        row = row.split(factor=0.54, align=True)
        row.active = obj.qollapse_row.on
        indent = "  ↳ " if piece["originals"] else ""
        row.label(text=indent + piece["name"], icon_value=_icon(piece), translate=False)
        row = row.split(factor=0.58, align=True)
        row.prop(obj.qollapse_row, "role", text="", emboss=False)
        row.prop(obj.qollapse_row, "group", text="")

    def filter_items(self, context: bpy.types.Context, data: Any, name: str) -> tuple[list, list]:
        found = [kits.sorted_as.get(obj.session_uid) for obj in getattr(data, name)]

        def rank(number: int) -> tuple:
            piece = found[number] or {"name": "", "originals": []}
            family = [*piece["originals"], piece["name"]][0]
            is_left_out = piece.get("unused", "off") != "off"
            return is_left_out, family.lower(), family, bool(piece["originals"]), piece["name"]

        wanted = self.filter_name.lower()
        words = [p and f"{p['name']} {p['kind']} {p.get('group', '')}".lower() for p in found]
        flags = [self.bitflag_filter_item * bool(own and wanted in own) for own in words]
        return flags, np.argsort(sorted(range(len(found)), key=rank)).tolist()


def _planned() -> recipes.Values:
    return recipes.stored(bpy.context.scene.qollapse, "MODULES")


class QOLLAPSE_OT_sort_pieces(Stepped, bpy.types.Operator):
    """Work out each piece's role, its group and its variants"""

    bl_idname = "qollapse.sort_pieces"
    bl_label = "List the Pieces"
    bl_options = set()

    def steps(self) -> Steps[str]:
        found = (yield from kits.read(_planned())).kit.pieces.values()
        return f"{sum('unused' not in piece for piece in found)} of {len(found)} pieces are used"


class QOLLAPSE_OT_use_group(bpy.types.Operator):
    """Switch all pieces of this group on or off"""

    bl_idname = "qollapse.use_group"
    bl_label = "Use Group"
    bl_options = {"UNDO", "INTERNAL"}

    group: StringProperty()
    used: BoolProperty()

    def execute(self, context: bpy.types.Context) -> set[str]:
        for obj in _listed(context.scene.qollapse.modules.collection):
            if obj.qollapse_row.group == self.group and obj.is_editable:
                obj.qollapse_row.on = self.used
        return {"FINISHED"}


class QOLLAPSE_OT_start_example(Stepped, bpy.types.Operator):
    """Make a collection with a wall, a door, a roof and so on, to build one small house from"""

    bl_idname = "qollapse.start_example"
    bl_label = "Start an Example"

    def steps(self) -> Steps[str]:
        values = _planned()
        if values.example:
            raise QollapseError(
                f'You have the example "{values.example.name}" already. Add your pieces to it.'
            )
        values.rules = "GEOMETRY"
        kit, hierarchy = (yield from kits.read(values)).kit, Hierarchy()
        example = bpy.data.collections.new("Example")
        bpy.context.scene.collection.children.link(example)
        boxes = [hierarchy.bounds(module) for module in kit.modules.objects.values()]
        step, starters = kit.grid.size[0], []
        west, north = (
            np.min(boxes, axis=(0, 1))[0] // step,
            np.max(boxes, axis=(0, 1))[1] // step + 3,
        )
        for kind in _STARTERS:
            names = [name for name, piece in kit.pieces.items() if piece["kind"] == kind]
            if name := min(
                names, key=lambda n: (bool(kit.pieces[n].get("group")), len(n)), default=""
            ):
                family = pieces.copy_of(kit.modules.objects[name], hierarchy, [])
                place = np.array([west + 2 * len(starters), north, 0]) * step
                family[0].matrix_basis = Matrix.Translation(place) @ kit.modules.poses[name]
                starters.append(family[0])
                for member in family:
                    example.objects.link(member)
        bpy.context.scene.qollapse.modules.example = example
        if starters:
            select_only(starters, True)
        return f"Build one small house from Alt+D copies of these, on {kit.grid.spacing}"


def _listed(collection: bpy.types.Collection | None) -> list[bpy.types.Object]:
    objects = collection.all_objects if kits.found_in(collection) else ()
    return [obj for obj in objects if obj.session_uid in kits.sorted_as]


def draw(layout: bpy.types.UILayout, planned: settings.QollapseSettings) -> None:
    collection = planned.modules.collection
    listed = _listed(collection)
    layout.operator("qollapse.sort_pieces", text="Refresh" if listed else "List the Pieces")
    if not listed:
        return
    layout.template_list(
        "QOLLAPSE_UL_pieces", "", collection, "all_objects", planned, "piece", rows=9
    )
    groups: dict[str, bool] = {}
    for row in (obj.qollapse_row for obj in listed):
        groups[row.group] = groups.get(row.group, False) or row.on
    switches = layout.grid_flow(row_major=True, columns=3, align=True)
    for group in sorted(groups.keys() - {""}):
        switch = switches.operator(
            "qollapse.use_group", text=f"Use {group}", depress=groups[group], translate=False
        )
        switch.group, switch.used = group, not groups[group]
    objects = collection.all_objects
    if 0 <= planned.piece < len(objects) and objects[planned.piece] in listed:
        _draw_piece(layout.box(), objects[planned.piece])


def _draw_piece(layout: bpy.types.UILayout, obj: bpy.types.Object) -> None:
    piece, own = kits.sorted_as[obj.session_uid], obj.qollapse_module
    row = layout.row()
    row.template_icon(_icon(piece), scale=2.5)
    row.operator("qollapse.show_module", text=piece["name"], translate=False).module = obj.name
    variants = [each["mesh"] for each in piece.get("standIns", ())[1:]]
    for title, names in (("Stands in for", piece["originals"]), ("Its variants", variants)):
        if names:
            paragraph(layout, f"{title}: {', '.join(names)}")
    if why := _WHY_NOT.get(piece.get("unused", "")):
        paragraph(layout, why, "INFO")
    column = form(layout)
    for name in ("variant_of", "alone", "weight"):
        column.prop(own, name)


def draw_amounts(column: bpy.types.UILayout, module: bpy.types.Object) -> None:
    """0 would read as "none", where it means that nothing is asked for."""
    own = module.qollapse_module
    for name, title in (("share", "Share"), ("at_most", "At Most")):
        split = column.split(factor=0.4)
        split.use_property_split = False
        label, row = split.row(), split.row(align=True)
        label.alignment = "RIGHT"
        label.label(text=title)
        if getattr(own, name):
            row.prop(own, name, text="")
        row.prop(module.qollapse_row, f"auto_{name}", toggle=True)


CLASSES = (
    QollapseRow,
    QOLLAPSE_UL_pieces,
    QOLLAPSE_OT_sort_pieces,
    QOLLAPSE_OT_use_group,
    QOLLAPSE_OT_start_example,
)
