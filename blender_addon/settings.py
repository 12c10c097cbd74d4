"""Where settings are held: operators take them, and scenes, results and modules store them."""

from itertools import zip_longest

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from .choices import (
    ACTIONS,
    HEX_SIDES,
    KINDS,
    LAYERS,
    REFERENCES,
    REFERENCES_OF_KIND,
    ROLES,
    SIDES,
    USES,
)
from .fields import FIELDS, field


def _title(reference: str) -> str:
    return "Block-Out" if reference == "blockout" else reference.title()


def arguments(kind: str) -> type:
    """A base class that gives an operator this kind's settings."""
    names = {
        name: field(StringProperty, _title(name), REFERENCES[name][2])
        for name in REFERENCES_OF_KIND[kind]
    }
    names["from_scene"] = BoolProperty(
        description="Take all settings from the scene's Generate panel",
        options={"HIDDEN", "SKIP_SAVE"},
    )
    return type("Arguments", (), {"__annotations__": FIELDS[kind] | names, "kind": kind})


def _use_size(group: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    group.auto_size = False


def _use_example(group: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    if group.example or group.rules == "EXAMPLE":
        group.rules = "EXAMPLE" if group.example else "GEOMETRY"


def _group(kind: str) -> type:
    """To choose an example or a size is to ask for it."""
    members = FIELDS[kind] | {
        name: PointerProperty(
            type=REFERENCES[name][0], name=_title(name), description=REFERENCES[name][2]
        )
        for name in REFERENCES_OF_KIND[kind]
    }
    for name, update in (
        (("size", _use_size), ("example", _use_example)) if kind == "MODULES" else ()
    ):
        members[name] = members[name].function(**members[name].keywords, update=update)
    return type(
        f"Qollapse{kind.title()}Settings", (bpy.types.PropertyGroup,), {"__annotations__": members}
    )


_GROUPS = {kind: _group(kind) for kind in FIELDS}


class QollapseSettings(bpy.types.PropertyGroup):
    """On a scene, what to make next. On an object, how it was made, unless `version` is 0."""

    version: IntProperty(options={"HIDDEN"})
    kind: field(EnumProperty, "Make", "What to make", items=KINDS)
    skyline: PointerProperty(type=_GROUPS["SKYLINE"])
    city: PointerProperty(type=_GROUPS["CITY"])
    modules: PointerProperty(type=_GROUPS["MODULES"])
    file: PointerProperty(type=_GROUPS["FILE"])
    index: IntProperty(description="Which of the results with this seed it is", options={"HIDDEN"})
    summary: StringProperty(description="How the result came about", options={"HIDDEN"})
    warnings: StringProperty(description="What looks wrong, a line each", options={"HIDDEN"})
    cells: StringProperty(description="A small result's tiles, as JSON", options={"HIDDEN"})
    wishes: StringProperty(description="A digest of what was asked for", options={"HIDDEN"})
    piece: IntProperty(name="Piece", description="The list's active row", options={"HIDDEN"})
    show_sockets: field(BoolProperty, "Show", "Draw the cell and the sockets on the modules")
    socket_action: field(EnumProperty, "Click To", "What clicking on sides does", items=ACTIONS)


class QollapseModuleSettings(bpy.types.PropertyGroup):
    """What an object is as a module, or as a placed copy of one."""

    __annotations__ = {
        "weight": field(FloatProperty, "Weight", "How often it is chosen", default=1, min=0),
        "rotate": field(BoolProperty, "May Rotate", "Allow its turns", default=True),
        "layers": field(EnumProperty, "Place", "Where it may lie", items=LAYERS),
        "share": field(
            FloatProperty,
            "Share",
            "About how much of the result it fills",
            min=0,
            max=100,
            subtype="PERCENTAGE",
        ),
        "at_least": field(IntProperty, "At Least", "The fewest copies in a result", min=0),
        "at_most": field(IntProperty, "At Most", "The most copies in a result", min=0),
        "longest_run": field(
            IntProperty, "Longest Run", "The most copies in a straight line. 0 is any number", min=0
        ),
        "separation": field(
            IntProperty,
            "Separation",
            "The fewest steps from cell to cell between two copies. At 0 they may touch",
            min=0,
        ),
        "pinned": field(BoolProperty, "Pinned", "Keep this copy, and build around it"),
        "role": field(EnumProperty, "Role", "What it is", items=ROLES),
        "group": field(StringProperty, "Group", "Its theme, such as snow"),
        "use": field(EnumProperty, "Use", "Whether results may have it", items=USES),
        "alone": field(
            BoolProperty, "No Variants", "Never swap this piece for another, nor another for it"
        ),
        "variant_of": PointerProperty(
            type=bpy.types.Object,
            name="Variant Of",
            description="The piece of the example whose place it may take",
        ),
        "source": PointerProperty(type=bpy.types.Object, options={"HIDDEN"}),
    } | {
        side: field(
            StringProperty,
            f"{side.title()} {axis}".strip(),
            'This side\'s socket. "a" fits "a", "a<" fits "a>", and "a@0" turns with a top',
        )
        for side, axis in zip_longest(
            (*SIDES, *HEX_SIDES), ("+X", "+Y", "-X", "-Y", "+Z", "-Z"), fillvalue=""
        )
    }


class QollapseSide(bpy.types.PropertyGroup):
    """One side of one of a module's cells."""

    module: PointerProperty(type=bpy.types.Object)
    side: StringProperty()
    cell: IntProperty(min=0)


class QollapseSocketEdit(bpy.types.PropertyGroup):
    """A change to the sockets that were found. A collection of modules keeps a list of them."""

    action: EnumProperty(items=ACTIONS)
    first: PointerProperty(type=QollapseSide)
    second: PointerProperty(type=QollapseSide)


CLASSES = (
    *_GROUPS.values(),
    QollapseSettings,
    QollapseModuleSettings,
    QollapseSide,
    QollapseSocketEdit,
)


def attach() -> None:
    bpy.types.Scene.qollapse = PointerProperty(type=QollapseSettings)
    bpy.types.Object.qollapse = PointerProperty(type=QollapseSettings)
    bpy.types.Object.qollapse_module = PointerProperty(type=QollapseModuleSettings)
    bpy.types.Collection.qollapse_edits = CollectionProperty(type=QollapseSocketEdit)


def detach() -> None:
    del bpy.types.Scene.qollapse, bpy.types.Object.qollapse, bpy.types.Object.qollapse_module
    del bpy.types.Collection.qollapse_edits
