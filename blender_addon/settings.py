"""What artists choose. Operators take these values, and scenes and results store them."""

from itertools import zip_longest
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)

from .scene.labels import KINDS
from .sidecar import client

SIDES = ("east", "north", "west", "south", "up", "down")
HEX_SIDES = ("northeast", "northwest", "southwest", "southeast")

socket_names: list[str] = []
"""Those that were last found, to offer in the fields that take them."""

# Files store an item's position, so these lists may only grow at their ends.
_KINDS = [
    ("SKYLINE", "Skyline", "The paper's voxel skyline"),
    ("CITY", "City", "Streets, lots and towers"),
    ("MODULES", "Modules", "A structure of your own meshes"),
    ("FILE", "File", "A model file or a sample"),
]
_METHODS = [
    ("WFC", "WFC", "Classical, with propagation and repair. The fastest"),
    ("CWFC", "CWFC", "The paper's classical method, without propagation"),
    ("QWFC", "QWFC", "The paper's quantum method, for small or independent parts"),
    ("HWFC", "HWFC", "The paper's hybrid method: one circuit for each partition"),
    ("GUIDED", "Guided", "Measured circuits with classical propagation, for any model"),
]
_ON_INVALID = [
    ("RETRY", "Retry", "Measure again"),
    ("REPAIR", "Repair", "Solve the broken places classically"),
    ("KEEP", "Keep", "Build what was measured, and mark the violations"),
]
_ARRANGEMENTS = [
    ("SIDE_BY_SIDE", "Side by Side", "Lay the variations out on a grid"),
    ("FRAMES", "One per Frame", "Show one variation on each frame, from the current one"),
]
_STEERS = [
    ("HEIGHT", "Height", "Buildings rise high where the image is light"),
    ("DENSITY", "Density", "More is built where the image is light"),
]
_RULES = [
    ("GEOMETRY", "Geometry", "Sides fit if their profiles and colours are alike"),
    ("SOCKETS", "Sockets", "Sides fit if their named sockets do"),
    ("EXAMPLE", "Example", "Sides fit if they touch in an example that you built"),
]
_OUTPUTS = [
    ("MESH", "One Mesh", "The outer faces, with each building's number as an attribute"),
    ("BUILDINGS", "Object per Building", "Each building is a child that you can move"),
    ("CUBES", "Cube per Cell", "One mesh of cubes, with the order in which they collapsed"),
]
_LATTICES = [
    ("AUTO", "Automatic", "Work it out from the modules"),
    ("SQUARE", "Flat Squares", "One layer of squares"),
    ("HEX", "Flat Hexagons", "One layer of hexagons"),
    ("CUBE", "Stacked", "Layers of boxes"),
]
ACTIONS = [
    ("JOIN", "Join", "Click two sides to make their sockets one"),
    ("SPLIT", "Split", "Click a side to give it a socket of its own"),
    ("FORBID", "Forbid", "Click two sides to keep them from meeting"),
]
ROLES = [("AUTO", "Automatic", "Guess it"), *((each.upper(), each.title(), "") for each in KINDS)]
_USES = [
    ("AUTO", "Automatic", "Props and other themes stay out"),
    ("YES", "Yes", ""),
    ("NO", "No", ""),
]
_LAYERS = [
    ("ANY", "Anywhere", "In any layer"),
    ("BOTTOM", "On the Ground", "Only in the bottom layer"),
    ("ABOVE", "Above the Ground", "Never in the bottom layer"),
]

# Files store pointers, which survive renaming. Operators cannot, so they take names.
REFERENCES = {
    "image": (bpy.types.Image, "images", "A picture of the ground that steers the buildings"),
    "collection": (bpy.types.Collection, "collections", "The meshes to use as modules"),
    "example": (
        bpy.types.Collection,
        "collections",
        "A house or a street that you built from copies",
    ),
    "inside": (bpy.types.Object, "objects", "A closed mesh to fill in place of a box"),
    "blockout": (
        bpy.types.Object,
        "objects",
        "A rough mesh to follow. Its materials are named after sockets or modules",
    ),
    "route": (bpy.types.Object, "objects", "A curve whose points a way must link"),
    "terrain": (bpy.types.Object, "objects", "A mesh to stand on"),
    "footprint": (bpy.types.Object, "objects", "Build only within this mesh, as seen from above"),
    "target": (bpy.types.Object, "objects", "A skyline, a city or any closed mesh to dress"),
}
REFERENCES_OF_KIND = {
    "SKYLINE": ("image", "terrain", "footprint"),
    "CITY": ("image", "terrain", "footprint"),
    "MODULES": (
        "collection",
        "example",
        "inside",
        "blockout",
        "route",
        "terrain",
        "footprint",
        "target",
    ),
    "FILE": (),
}


def _field(make: Any, name: str, description: str, **more: Any) -> Any:
    """A property that cannot be animated, and that an operator forgets between calls."""
    options = {"SKIP_SAVE"}
    if more.get("subtype") == "FILE_PATH" and bpy.app.version >= (4, 5):
        options.add("PATH_SUPPORTS_BLEND_RELATIVE")
    return make(name=name, description=description, options=options, **more)


def _backends(self: Any, context: bpy.types.Context, text: str) -> list[str]:
    offered = client.state.backends or ["aer"]
    return [name for name in offered if bpy.app.online_access or not name.startswith("ibm")]


def _names(name: str, description: str) -> Any:
    def choices(self: Any, context: bpy.types.Context, text: str) -> list[str]:
        before = text[: text.rfind(",") + 1]
        return [f"{before} {each}".lstrip() for each in socket_names]

    return _field(StringProperty, name, description, search=choices)


def _common(size: tuple[int, int, int], method: str) -> dict[str, Any]:
    return {
        "size": _field(
            IntVectorProperty,
            "Size",
            "Cells along each axis",
            default=size,
            soft_min=1,
            subtype="XYZ",
        ),
        "seed": _field(IntProperty, "Seed", "The same seed gives the same result", soft_min=0),
        "method": _field(EnumProperty, "Method", "How to choose", items=_METHODS, default=method),
        "backend": _field(
            StringProperty,
            "Backend",
            "aer simulates without noise, fake:NAME is a noise model, and ibm:NAME is a device",
            default="aer",
            search=_backends,
        ),
        "bank": _field(
            StringProperty,
            "Bank",
            "A file of recorded measurements to draw from, in place of the backend",
            subtype="FILE_PATH",
        ),
        "on_invalid": _field(
            EnumProperty, "On Invalid", "What noise or a conflict leads to", items=_ON_INVALID
        ),
        "partitions": _field(StringProperty, "Partitions", "A number, rows, columns or blocks:WxH"),
        "max_qubits": _field(
            IntProperty, "Max Qubits", "The widest circuit. 0 leaves it to the method", min=0
        ),
        "time_limit": _field(
            FloatProperty,
            "Time Limit",
            "Seconds for each result. 0 leaves it to the sidecar",
            min=0,
        ),
        "count": _field(IntProperty, "Variations", "How many to make", default=1, min=1, max=1000),
        "arrange": _field(EnumProperty, "Arrange", "Where variations go", items=_ARRANGEMENTS),
    }


_VOXELS = {
    "voxel_size": _field(
        FloatProperty, "Voxel Size", "A cell's edge", default=1, min=1e-4, subtype="DISTANCE"
    )
}
_STEERING = {
    "density": _field(
        FloatProperty,
        "Density",
        "How much is built. 0.5 leaves the model's weights as they are",
        default=0.5,
        min=0,
        max=1,
        subtype="FACTOR",
    ),
    "steer": _field(EnumProperty, "Steers", "What the image decides", items=_STEERS),
    "output": _field(EnumProperty, "Output", "How the result is divided", items=_OUTPUTS),
}
_GROUND = {"ground": _field(BoolProperty, "Ground", "Add a plane to stand on", default=True)}
_MODULES = {
    "auto_size": _field(
        BoolProperty, "Auto Size", "Choose a size that suits the kit, or the land", default=True
    ),
    "anyway": _field(
        BoolProperty, "Generate Anyway", "Use a kit that needs an example without one"
    ),
    "points": _field(
        BoolProperty,
        "Points",
        "Add a vertex for each piece, with its cell, kind and building for Geometry Nodes",
    ),
    "scale": _field(
        FloatProperty,
        "Scale",
        "Of the pieces on a mass. At 0 a cell is one voxel wide, or as it is on any other mesh",
        min=0,
    ),
    "follow": _field(
        BoolProperty, "Follow", "Dress the mass again when it is edited", default=True
    ),
    "rules": _field(EnumProperty, "Rules From", "What decides which sides fit", items=_RULES),
    "cell_size": _field(
        FloatVectorProperty,
        "Cell Size",
        "The grid's spacing. 0 measures it from the modules",
        min=0,
        subtype="XYZ_LENGTH",
    ),
    "rotate": _field(BoolProperty, "Rotate", "Also use turns about Z", default=True),
    "empty_weight": _field(
        FloatProperty,
        "Empty Weight",
        "The weight of a cell with no module. At 1, a flat kit with ground leaves none",
        default=1,
        min=0,
    ),
    "closed": _field(BoolProperty, "Closed", "Nothing is cut off at the sides or the top"),
    "lattice": _field(EnumProperty, "Grid", "How the cells lie", items=_LATTICES),
    "apart": _field(
        BoolProperty,
        "Keep Ways Apart",
        "On flat ground, roads and the like never run side by side, nor bend twice in a row",
        default=True,
    ),
    "facing": _field(
        BoolProperty,
        "Face Roads",
        "On flat ground, buildings face a road, or what they face in the example",
        default=True,
    ),
    "tolerance": _field(
        FloatProperty,
        "Tolerance",
        "How unlike two sides may be and still fit",
        default=1,
        min=0,
        max=100,
        soft_max=3,
    ),
    "likeness": _field(
        FloatProperty,
        "Likeness",
        "How closely the result follows the example's larger shapes",
        default=0.75,
        min=0,
        max=1,
        subtype="FACTOR",
    ),
    "border": _names("Border", "The modules, or their sockets, that alone may lie at the edge"),
    "connected": _names("Connected", "The sockets or modules that must all hang together"),
    "along": _names("Along", "The sockets or modules that the route or the loop follows"),
    "loop": _field(BoolProperty, "Loop", "They form one closed ring with no branches"),
}
_FILE = {
    "filepath": _field(StringProperty, "File", "A model file or a sample", subtype="FILE_PATH"),
    "own_region": _field(BoolProperty, "Model's Region", "Fill the region that the file gives"),
    "pattern_size": _field(
        IntProperty,
        "Pattern Size",
        "1 learns pairs of neighbours from a sample, and more learns windows. 0 is automatic",
        min=0,
    ),
    "symmetry": _field(
        IntProperty,
        "Symmetry",
        "How many of a sample's turns and mirror images to learn. 0 is automatic",
        min=0,
        max=8,
    ),
    "periodic_sample": _field(
        EnumProperty,
        "Sample Wraps",
        "Whether a sample's opposite edges join",
        items=[("AUTO", "Automatic", "Images wrap"), ("YES", "Yes", ""), ("NO", "No", "")],
    ),
    "edges": _field(
        EnumProperty,
        "Keep Edges",
        "Whether the sample's ground, sky or frame stays at the result's edges",
        items=[
            ("AUTO", "Automatic", "Where the sample has them"),
            ("GROUND", "Ground", "Its bottom lies at the bottom, and only there"),
            ("NONE", "None", "Anything may lie at an edge"),
        ],
    ),
    "infer_pairs": _field(
        BoolProperty,
        "Infer Pairs",
        "With Pattern Size 1: tiles that share a neighbour on a side share all neighbours there",
    ),
    "blanks": _field(
        EnumProperty,
        "Blanks",
        "What a tile map's blank places are",
        items=[
            ("AUTO", "Automatic", "Whichever gives the better result"),
            ("TILE", "A Tile", "They are part of the sample"),
            ("OUTSIDE", "Outside", "They lie outside the sample"),
        ],
    ),
    "subset": _field(StringProperty, "Subset", "A subset of a tile set XML, or an LDtk level"),
    "picture": _field(
        EnumProperty,
        "Picture",
        "What a PNG shows",
        items=[
            ("AUTO", "Automatic", "Work it out"),
            ("MAP", "Tile Map", "A map of tiles to learn from"),
            ("SHEET", "Tile Sheet", "Tiles that may touch where their edges agree"),
        ],
    ),
    "tile_size": _field(
        IntProperty,
        "Tile Size",
        "The side of a picture's tiles. 0 finds it, and 1 makes each pixel a cell",
        min=0,
        subtype="PIXEL",
    ),
}
FIELDS = {
    "SKYLINE": _common((10, 10, 5), "QWFC") | _VOXELS | _STEERING | _GROUND,
    "CITY": _common((40, 40, 20), "WFC") | _VOXELS | _STEERING,
    "MODULES": _common((8, 8, 4), "WFC") | _MODULES,
    "FILE": _common((16, 16, 8), "WFC") | _VOXELS | _FILE,
}


def _title(reference: str) -> str:
    return "Block-Out" if reference == "blockout" else reference.title()


def arguments(kind: str) -> type:
    """A base class that gives an operator this kind's settings."""
    names = {
        name: _field(StringProperty, _title(name), REFERENCES[name][2])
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
    fields = FIELDS[kind] | {
        name: PointerProperty(
            type=REFERENCES[name][0], name=_title(name), description=REFERENCES[name][2]
        )
        for name in REFERENCES_OF_KIND[kind]
    }
    for name, update in (
        (("size", _use_size), ("example", _use_example)) if kind == "MODULES" else ()
    ):
        fields[name] = fields[name].function(**fields[name].keywords, update=update)
    return type(
        f"Qollapse{kind.title()}Settings", (bpy.types.PropertyGroup,), {"__annotations__": fields}
    )


_GROUPS = {kind: _group(kind) for kind in FIELDS}


class QollapseSettings(bpy.types.PropertyGroup):
    """On a scene, what to make next. On an object, how it was made, unless `version` is 0."""

    version: IntProperty(options={"HIDDEN"})
    kind: _field(EnumProperty, "Make", "What to make", items=_KINDS)
    skyline: PointerProperty(type=_GROUPS["SKYLINE"])
    city: PointerProperty(type=_GROUPS["CITY"])
    modules: PointerProperty(type=_GROUPS["MODULES"])
    file: PointerProperty(type=_GROUPS["FILE"])
    index: IntProperty(description="The result's position among its seed's", options={"HIDDEN"})
    summary: StringProperty(description="How the result came about", options={"HIDDEN"})
    warnings: StringProperty(description="What looks wrong, a line each", options={"HIDDEN"})
    cells: StringProperty(description="A small result's tiles, as JSON", options={"HIDDEN"})
    wishes: StringProperty(description="A digest of what was asked for", options={"HIDDEN"})
    piece: IntProperty(name="Piece", description="The list's active row", options={"HIDDEN"})
    show_sockets: _field(BoolProperty, "Show", "Draw the cell and the sockets on the modules")
    socket_action: _field(EnumProperty, "Click To", "What clicking on sides does", items=ACTIONS)


class QollapseModuleSettings(bpy.types.PropertyGroup):
    """What an object is as a module, or as a placed copy of one."""

    __annotations__ = {
        "weight": _field(FloatProperty, "Weight", "How often it is chosen", default=1, min=0),
        "rotate": _field(BoolProperty, "May Rotate", "Allow its turns", default=True),
        "layers": _field(EnumProperty, "Place", "Where it may lie", items=_LAYERS),
        "share": _field(
            FloatProperty,
            "Share",
            "About how much of the result it fills",
            min=0,
            max=100,
            subtype="PERCENTAGE",
        ),
        "at_least": _field(IntProperty, "At Least", "The fewest copies in a result", min=0),
        "at_most": _field(IntProperty, "At Most", "The most copies in a result", min=0),
        "pinned": _field(BoolProperty, "Pinned", "Keep this copy, and build around it"),
        "role": _field(EnumProperty, "Role", "What it is", items=ROLES),
        "group": _field(StringProperty, "Group", "Its theme, such as snow"),
        "use": _field(EnumProperty, "Use", "Whether results may have it", items=_USES),
        "alone": _field(BoolProperty, "No Variants", "It stands in for none, and none for it"),
        "variant_of": PointerProperty(
            type=bpy.types.Object,
            name="Variant Of",
            description="The piece of the example whose place it may take",
        ),
        "source": PointerProperty(type=bpy.types.Object, options={"HIDDEN"}),
    } | {
        side: _field(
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
