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
