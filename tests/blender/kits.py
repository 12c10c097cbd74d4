"""Modules for tests and benchmarks, made inside Blender. A cell is 2 wide, and starts at z = 0."""

import math

import numpy as np

from tests.blender.inside import bmesh, bpy

STEPS = {"east": (1, 0, 0), "north": (0, 1, 0), "west": (-1, 0, 0), "south": (0, -1, 0)}
STEPS |= {"up": (0, 0, 1), "down": (0, 0, -1)}
_COLORS = {
    "stone": (0.72, 0.6, 0.44, 1),
    "wood": (0.3, 0.14, 0.06, 1),
    "tiles": (0.55, 0.1, 0.05, 1),
    "grass": (0.16, 0.4, 0.08, 1),
    "leaves": (0.03, 0.2, 0.06, 1),
    "gravel": (0.5, 0.4, 0.27, 1),
    "water": (0.04, 0.25, 0.6, 1),
}

# Where each module of the viaduct goes on into the next cell, and its weight.
VIADUCT = {
    "pier": ({"up", "down"}, 1),
    "span": ({"east", "west"}, 1),
    "arch": ({"east", "west", "down"}, 1),
    "bend": ({"east", "north", "down"}, 0.5),
    "fork": ({"east", "north", "west", "down"}, 0.2),
    "gate": ({"east", "west", "up", "down"}, 0.3),
    "landing": ({"east", "up", "down"}, 0.2),
    "turret": ({"down"}, 0.5),
}


# The sides on which each of the village's modules opens into a lane or a canal.
VILLAGE = {
    "lane": {"east": "gravel", "west": "gravel"},
    "lane bend": {"east": "gravel", "north": "gravel"},
    "lane fork": {"east": "gravel", "north": "gravel", "west": "gravel"},
    "canal": {"north": "water", "south": "water"},
    "canal bend": {"north": "water", "west": "water"},
    "bridge": {"east": "gravel", "west": "gravel", "north": "water", "south": "water"},
    "meadow": {},
    "cottage": {},
    "grove": {},
}


def collection(name):
    made = bpy.data.collections.new(name)
    bpy.context.scene.collection.children.link(made)
    return made


def module(kit, name, boxes, **settings):
    """Each box is its two corners, a material, and how much its top shrinks."""
    mesh = bmesh.new()
    for low, high, material, taper in boxes:
        points = bmesh.ops.create_cube(mesh, size=1)["verts"]
        for point in points:
            if point.co.z > 0:
                point.co.xy *= 1 - taper
            point.co = np.add(low, np.subtract(high, low) * np.add(point.co, 0.5))
        for face in {face for point in points for face in point.link_faces}:
            face.material_index = list(_COLORS).index(material)
    obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    mesh.to_mesh(obj.data)
    for material, color in _COLORS.items():
        obj.data.materials.append(bpy.data.materials.get(material) or _material(material, color))
    obj.location = (3 * len(kit.objects), -6, 0)
    kit.objects.link(obj)
    for setting, value in settings.items():
        setattr(obj.qollapse_module, setting, value)
    return obj


def _material(name, color):
    material = bpy.data.materials.new(name)
    material.diffuse_color = color
    return material


def viaduct():
    kit = collection("viaduct")
    for name, (open_sides, weight) in VIADUCT.items():
        module(kit, name, _viaduct_boxes(name, open_sides), weight=weight)
    return kit


def _viaduct_boxes(name, open_sides):
    boxes = []
    if "down" in open_sides:
        top = 2 if "up" in open_sides else 0.7
        boxes.append(((-0.4, -0.4, 0), (0.4, 0.4, top), "stone", 0))
        boxes.append(
            ((-0.62, -0.62, 0.55), (0.62, 0.62, 0.98), "stone", 0)
            if name != "pier"
            else ((-0.46, -0.46, 0.9), (0.46, 0.46, 1.05), "stone", 0)
        )
    if name == "turret":
        boxes.append(((-0.7, -0.7, 0.98), (0.7, 0.7, 1.95), "tiles", 0.97))
    for side in sorted(open_sides - {"up", "down"}):
        x, y, _ = STEPS[side]
        start = 0 if name == "span" else 0.5
        for left, right, low, high, material in (
            (-0.5, 0.5, 0.75, 1, "stone"),
            (-0.49, -0.42, 1.02, 1.28, "wood"),
            (0.42, 0.49, 1.02, 1.28, "wood"),
        ):
            ends = np.array(
                [
                    (x * start - y * left, y * start + x * left, low),
                    (x - y * right, y + x * right, high),
                ]
            )
            boxes.append((ends.min(axis=0), ends.max(axis=0), material, 0))
    return boxes


def village():
    """A flat kit. The cottage's roof is a child, and the grove is a collection instance."""
    kit = collection("village")
    for name, ways in VILLAGE.items():
        boxes = [((-1, -1, 0), (1, 1, 0.2), "grass", 0)]
        for side, material in ways.items():
            reach, top = np.array(STEPS[side]) * 0.6, 0.21 + 0.01 * (material == "gravel")
            low, high = np.minimum(reach, 0) - (0.4, 0.4, -0.2), np.maximum(reach, 0) + 0.4
            boxes.append((low, (*high[:2], top), material, 0))
        boxes += _VILLAGE_EXTRAS.get(name, [])
        module(kit, name, boxes)
    roof = module(kit, "roof", [((-0.7, -0.6, 0), (0.7, 0.6, 0.6), "tiles", 0.8)])
    roof.parent, roof.location = kit.objects["cottage"], (0, 0, 0.9)
    trees, inner = kit.objects["grove"], bpy.data.collections.new("trees")
    kit.objects.unlink(trees)
    inner.objects.link(trees)
    trees.name, inner.instance_offset = "trees", trees.location
    grove = bpy.data.objects.new("grove", None)
    grove.instance_type, grove.instance_collection = "COLLECTION", inner
    grove.location = trees.location
    kit.objects.link(grove)
    return kit


_VILLAGE_EXTRAS = {
    "bridge": [((-0.6, y - 0.05, 0.2), (0.6, y + 0.05, 0.45), "wood", 0) for y in (-0.42, 0.42)],
    "cottage": [((-0.55, -0.45, 0.2), (0.55, 0.45, 0.9), "stone", 0)],
    "grove": [
        box
        for x, y in ((-0.4, -0.3), (0.75, 0.3), (-0.2, 0.5))
        for box in (
            ((x - 0.06, y - 0.06, 0.2), (x + 0.06, y + 0.06, 0.6), "wood", 0),
            ((x - 0.38, y - 0.38, 0.6), (x + 0.38, y + 0.38, 1.6), "leaves", 0.95),
        )
    ],
}


def village_layout(pieces):
    """The module's name and its quarter turns in each cell, read from where the pieces are."""
    names = {piece: piece.data.name if piece.data else "grove" for piece in pieces}
    cells = {
        tuple(round(each / 2 - 0.5) for each in piece.location.xy): (
            name,
            round(piece.matrix_basis.to_euler().z / (math.pi / 2)) % 4,
        )
        for piece, name in names.items()
    }
    assert len(cells) == len(names)
    return cells


def broken_ways(cells):
    """The cells into which a lane or a canal runs, and in which it does not go on."""
    around = list(STEPS)[:4]
    ways = {
        (cell, (around.index(side) + turns) % 4): material
        for cell, (name, turns) in cells.items()
        for side, material in VILLAGE[name].items()
    }
    return {
        beyond
        for (cell, side), material in ways.items()
        for beyond in [tuple(np.add(cell, STEPS[around[side]][:2]).tolist())]
        if ways.get((beyond, (side + 2) % 4)) != material
    }


def place(original, cell, turns=0, into=None):
    """A linked copy, as Alt+D makes it."""
    copy = original.copy()
    copy.location = (2 * cell[0] + 1, 2 * cell[1] + 1, 2 * cell[2])
    copy.rotation_euler.z = turns * math.pi / 2
    (into or bpy.context.scene.collection).objects.link(copy)
    return copy


def layout(pieces):
    """The mesh's name and the quarter turns in each cell, read from where the pieces are."""
    cells = {}
    for piece in pieces:
        cell = tuple(round(each) for each in (np.array(piece.location) - (1, 1, 0)) / 2)
        assert cell not in cells
        cells[cell] = piece.data.name, round(piece.rotation_euler.z / (math.pi / 2)) % 4
    return cells


def openings(name, turns):
    around = list(STEPS)[:4]
    return {
        STEPS[around[(around.index(side) + turns) % 4] if side in around else side]
        for side in VIADUCT[name][0]
    }


def loose_ends(cells):
    """The cells into which a piece of the viaduct opens, and which do not open back."""
    opening = {cell: openings(*piece) for cell, piece in cells.items()}
    return [
        beyond
        for cell, steps in opening.items()
        for x, y, z in steps
        if (-x, -y, -z) not in opening.get(beyond := (cell[0] + x, cell[1] + y, cell[2] + z), ())
    ]
