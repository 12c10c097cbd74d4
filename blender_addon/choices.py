"""The values that settings can have, and the data that they can refer to."""

import bpy

from .scene import labels

SIDES = ("east", "north", "west", "south", "up", "down")
HEX_SIDES = ("northeast", "northwest", "southwest", "southeast")

# Files store an item's position, so these lists may only grow at their ends.
KINDS = [
    ("SKYLINE", "Skyline", "The paper's voxel skyline"),
    ("CITY", "City", "Streets, lots and towers"),
    ("MODULES", "Modules", "A structure of your own meshes"),
    ("FILE", "File", "A model file or a sample"),
]
METHODS = [
    (
        "WFC",
        "WFC",
        "Ordinary wave function collapse. The fastest, and the best choice for most work",
    ),
    ("CWFC", "CWFC", "The paper's classical method. It doesn't look ahead, so it can get stuck"),
    ("QWFC", "QWFC", "The paper's quantum method, for small or independent parts"),
    ("HWFC", "HWFC", "The paper's hybrid method: one quantum circuit for each part of the result"),
    (
        "GUIDED",
        "Guided",
        "Measures small quantum circuits, with the ordinary solver between them. "
        "Works with any model",
    ),
]
ON_INVALID = [
    ("RETRY", "Retry", "Measure again"),
    ("REPAIR", "Repair", "Mend the broken places with the ordinary solver"),
    ("KEEP", "Keep", "Build what was measured, and mark the cells that break a rule"),
]
ARRANGEMENTS = [
    ("SIDE_BY_SIDE", "Side by Side", "Lay the variations out on a grid"),
    ("FRAMES", "One per Frame", "Show one variation on each frame, from the current one"),
]
STEERS = [
    ("HEIGHT", "Height", "Buildings rise high where the image is light"),
    ("DENSITY", "Density", "More is built where the image is light"),
]
RULES = [
    ("GEOMETRY", "Geometry", "Sides fit if their profiles and colours are alike"),
    ("SOCKETS", "Sockets", "Sides fit if their named sockets do"),
    ("EXAMPLE", "Example", "Sides fit if they touch in an example that you built"),
]
OUTPUTS = [
    ("MESH", "One Mesh", "The outer faces, with each building's number as an attribute"),
    ("BUILDINGS", "Object per Building", "Each building is a child that you can move"),
    ("CUBES", "Cube per Cell", "One mesh of cubes, with the order in which they collapsed"),
]
LATTICES = [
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
ROLES = [
    ("AUTO", "Automatic", "Guess it"),
    *((each.upper(), each.title(), "") for each in labels.KINDS),
]
USES = [
    ("AUTO", "Automatic", "Let Qollapse choose. Props and other themes then stay out"),
    ("YES", "Yes", ""),
    ("NO", "No", ""),
]
LAYERS = [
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
