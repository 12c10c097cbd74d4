"""The settings of each kind of result, as Blender's properties."""

import sys
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    BoolVectorProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    StringProperty,
)

from .choices import (
    ARRANGEMENTS,
    LATTICES,
    METHODS,
    ON_INVALID,
    OUTPUTS,
    RULES,
    STEERS,
)
from .sidecar import client

# Blender never lets go of the callbacks here, and so of these globals. At its end Python empties
# only the globals of a module that is still held, and without that the `bpy` module crashes.
_ITSELF = sys.modules[__name__]

socket_names: list[str] = []
"""Those that were last found, to offer in the fields that take them."""


def field(make: Any, name: str, description: str, **more: Any) -> Any:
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

    return field(StringProperty, name, description, search=choices)


def _common(size: tuple[int, int, int], method: str) -> dict[str, Any]:
    return {
        "size": field(
            IntVectorProperty,
            "Size",
            "Cells along each axis",
            default=size,
            soft_min=1,
            subtype="XYZ",
        ),
        "seed": field(IntProperty, "Seed", "The same seed gives the same result", soft_min=0),
        "method": field(EnumProperty, "Method", "How to choose", items=METHODS, default=method),
        "backend": field(
            StringProperty,
            "Backend",
            "aer simulates without noise, fake:NAME is a noise model, and ibm:NAME is a device",
            default="aer",
            search=_backends,
        ),
        "bank": field(
            StringProperty,
            "Bank",
            "A file of recorded measurements to draw from, in place of the backend",
            subtype="FILE_PATH",
        ),
        "on_invalid": field(
            EnumProperty,
            "On Invalid",
            "What to do when noise or a dead end breaks a result",
            items=ON_INVALID,
        ),
        "partitions": field(StringProperty, "Partitions", "A number, rows, columns or blocks:WxH"),
        "max_qubits": field(
            IntProperty,
            "Max Qubits",
            "The most qubits in one circuit. 0 leaves it to the method",
            min=0,
        ),
        "time_limit": field(
            FloatProperty,
            "Time Limit",
            "How many seconds to search for each result. 0 uses the default",
            min=0,
        ),
        "count": field(
            IntProperty, "Variations", "How many results to make", default=1, min=1, max=1000
        ),
        "arrange": field(EnumProperty, "Arrange", "Where variations go", items=ARRANGEMENTS),
    }


_VOXELS = {
    "voxel_size": field(
        FloatProperty, "Voxel Size", "A cell's edge", default=1, min=1e-4, subtype="DISTANCE"
    )
}
_STEERING = {
    "density": field(
        FloatProperty,
        "Density",
        "How much is built. 0.5 leaves the model's weights as they are",
        default=0.5,
        min=0,
        max=1,
        subtype="FACTOR",
    ),
    "steer": field(EnumProperty, "Steers", "What the image decides", items=STEERS),
    "output": field(EnumProperty, "Output", "How the result is divided", items=OUTPUTS),
}
_GROUND = {"ground": field(BoolProperty, "Ground", "Add a plane to stand on", default=True)}
_MODULES = {
    "auto_size": field(
        BoolProperty, "Auto Size", "Choose a size that suits the kit, or the land", default=True
    ),
    "anyway": field(BoolProperty, "Generate Anyway", "Use a kit that needs an example without one"),
    "points": field(
        BoolProperty,
        "Points",
        "Add a vertex for each piece, with its cell, kind and building for Geometry Nodes",
    ),
    "scale": field(
        FloatProperty,
        "Scale",
        "The size of the pieces. At 0 they are one voxel wide on a skyline or a city, and keep "
        "their size on any other mesh",
        min=0,
    ),
    "follow": field(BoolProperty, "Follow", "Dress the mass again when it is edited", default=True),
    "rules": field(EnumProperty, "Rules From", "What decides which sides fit", items=RULES),
    "cell_size": field(
        FloatVectorProperty,
        "Cell Size",
        "The grid's spacing. 0 measures it from the modules",
        min=0,
        subtype="XYZ_LENGTH",
    ),
    "rotate": field(BoolProperty, "Rotate", "Also place the modules turned about Z", default=True),
    "empty_weight": field(
        FloatProperty,
        "Empty Weight",
        "How likely a cell is to stay empty. At 0 none does, nor at 1 in a flat kit with ground",
        default=1,
        min=0,
    ),
    "closed": field(BoolProperty, "Closed", "Nothing is cut off at the sides or the top"),
    "lattice": field(EnumProperty, "Grid", "How the cells lie", items=LATTICES),
    "apart": field(
        BoolProperty,
        "Keep Ways Apart",
        "On flat ground, roads and the like never run side by side, nor bend twice in a row",
        default=True,
    ),
    "facing": field(
        BoolProperty,
        "Face Roads",
        "On flat ground, buildings face a road, or what they face in the example",
        default=True,
    ),
    "tolerance": field(
        FloatProperty,
        "Tolerance",
        "How unlike two sides may be and still fit",
        default=1,
        min=0,
        max=100,
        soft_max=3,
    ),
    "likeness": field(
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
    "loop": field(BoolProperty, "Loop", "Make what Along names one closed ring with no branches"),
}
_FILE = {
    "filepath": field(StringProperty, "File", "A model file or a sample", subtype="FILE_PATH"),
    "own_region": field(BoolProperty, "Model's Region", "Fill the region that the file gives"),
    "wrap": field(
        BoolVectorProperty,
        "Wrap",
        "Make opposite sides fit along these axes, so that copies of the result join",
        subtype="XYZ",
    ),
    "mirror": field(
        BoolVectorProperty,
        "Mirror",
        "Make the result its own mirror image along these axes",
        subtype="XYZ",
    ),
    "pattern_size": field(
        IntProperty,
        "Pattern Size",
        "1 learns pairs of neighbours from a sample, and more learns windows. 0 is automatic",
        min=0,
    ),
    "symmetry": field(
        IntProperty,
        "Symmetry",
        "How many of a sample's turns and mirror images to learn. 0 is automatic",
        min=0,
        max=8,
    ),
    "periodic_sample": field(
        EnumProperty,
        "Sample Wraps",
        "Whether a sample's opposite edges join",
        items=[("AUTO", "Automatic", "Images wrap"), ("YES", "Yes", ""), ("NO", "No", "")],
    ),
    "edges": field(
        EnumProperty,
        "Keep Edges",
        "Whether the sample's ground, sky or frame stays at the result's edges",
        items=[
            ("AUTO", "Automatic", "Where the sample has them"),
            ("GROUND", "Ground", "Its bottom lies at the bottom, and only there"),
            ("NONE", "None", "Anything may lie at an edge"),
        ],
    ),
    "infer_pairs": field(
        BoolProperty,
        "Infer Pairs",
        "More variety from a small sample: two tiles with a neighbour in common on a side share "
        "all their neighbours there. Needs Pattern Size 1",
    ),
    "blanks": field(
        EnumProperty,
        "Blanks",
        "What a tile map's blank places are",
        items=[
            ("AUTO", "Automatic", "Whichever gives the better result"),
            ("TILE", "A Tile", "They are part of the sample"),
            ("OUTSIDE", "Outside", "They lie outside the sample"),
        ],
    ),
    "subset": field(StringProperty, "Subset", "A subset of a tile set XML, or an LDtk level"),
    "picture": field(
        EnumProperty,
        "Picture",
        "What a PNG shows",
        items=[
            ("AUTO", "Automatic", "Work it out"),
            ("MAP", "Tile Map", "A map of tiles to learn from"),
            ("SHEET", "Tile Sheet", "Tiles that may touch where their edges agree"),
        ],
    ),
    "tile_size": field(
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
