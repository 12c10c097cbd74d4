"""A small kit of cottage pieces, and one house built from it, for the Blender tutorial.

Open this file in Blender's Text Editor and run it. It adds the collections "Kit" and "House".
A cell is 2 wide and 2 high. A wall stands on the line between two cells, and looks south.
"""

import math

COLORS = {
    "stone": "#a9a49a",
    "plaster": "#f0e2c4",
    "timber": "#6b4630",
    "glass": "#4f7f9e",
    "green": "#4d7c5a",
    "tiles": "#b5543a",
    "snow": "#f4f7fa",
    "cobbles": "#8d8578",
    "leaves": "#4e8a45",
    "needles": "#2f6b45",
}
RIDGE = 1.3

Point = tuple[float, ...]
Body = tuple[list[Point], list[tuple[int, ...]], str]
"""Its points, its faces and its colour."""


def solid(low: list[Point], high: list[Point], color: str) -> Body:
    """The body between two rings of points, which run anticlockwise as seen from the second."""
    n = len(low)
    faces = [(a, (a + 1) % n, n + (a + 1) % n, n + a) for a in range(n)]
    return [*low, *high], [*faces, tuple(reversed(range(n))), tuple(range(n, 2 * n))], color


def box(
    x0: float,
    y0: float,
    z0: float,
    x1: float,
    y1: float,
    z1: float,
    color: str,
    top: Point = (1, 1),
) -> Body:
    """Its top is this many times as wide and as deep as its bottom."""
    ring, x, y = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)], (x0 + x1) / 2, (y0 + y1) / 2
    high = [(x + (a - x) * top[0], y + (b - y) * top[1], z1) for a, b in ring]
    return solid([(a, b, z0) for a, b in ring], high, color)


def along_x(x0: float, x1: float, outline: list[Point], color: str) -> Body:
    return solid(*([(x, y, z) for y, z in outline] for x in (x0, x1)), color)


def wall(color: str, *details: list[Body]) -> list[Body]:
    frame = [box(x, -0.1, 0, x + 0.16, 0.1, 2, "timber") for x in (-1.04, 0.88)]
    beam = box(-0.88, -0.09, 1.86, 0.88, 0.09, 2, "timber")
    return [box(-1, -0.06, 0, 1, 0.06, 2, color), *frame, beam, *(b for d in details for b in d)]


def window(x: float, half: float, low: float, high: float) -> list[Body]:
    return [
        box(x - half - 0.07, -0.09, low - 0.07, x + half + 0.07, 0, high + 0.07, "timber"),
        box(x - half, -0.1, low, x - 0.02, 0, high, "glass"),
        box(x + 0.02, -0.1, low, x + half, 0, high, "glass"),
    ]


def door(color: str) -> list[Body]:
    frame = box(-0.42, -0.09, 0, 0.42, 0, 1.52, "timber")
    return [frame, box(-0.33, -0.11, 0, 0.33, 0, 1.43, color)]


def slope(west: float, east: float, color: str = "tiles") -> list[Body]:
    """Half of a roof, which falls to the south. Its gable shows where the roof ends."""
    eaves = [(-1.22, -0.14), (1, RIDGE), (1, RIDGE + 0.12), (-1.22, -0.02)]
    gable = along_x(-1, 1, [(-1, 0), (1, 0), (1, RIDGE)], "plaster")
    return [gable, along_x(west, east, eaves, color)]


def tree(color: str, *crowns: Point) -> list[Body]:
    trunk = box(-0.1, -0.1, 0, 0.1, 0.1, 0.7, "timber")
    return [trunk, *(box(-r, -r, z0, r, r, z1, color, (top, top)) for r, z0, z1, top in crowns)]


def pieces() -> dict[str, list[Body]]:
    """Each piece's bodies, by its name."""
    shutters = [box(x, -0.11, 0.75, x + 0.26, 0, 1.5, "green") for x in (-0.66, 0.4)]
    flowers = [box(-0.45, -0.2, 0.52, 0.45, 0, 0.68, "leaves")]
    rail = [box(-0.88, -0.09, 0.9, 0.88, 0, 1.02, "timber")]
    post = [box(-0.06, -0.09, 0, 0.06, 0, 1.9, "timber")]
    windows = {
        "": [window(0, 0.3, 0.8, 1.45)],
        "_shutters": [window(0, 0.3, 0.8, 1.45), shutters],
        "_flowers": [window(0, 0.34, 0.8, 1.45), flowers],
        "_pair": [window(x, 0.18, 0.75, 1.5) for x in (-0.38, 0.38)],
    }
    found = {}
    for color in ("stone", "plaster"):
        found[f"wall_{color}"] = wall(color)
        found |= {f"wall_{color}_window{n}": wall(color, *own) for n, own in windows.items()}
    ridge = [(-1.15, -0.08), (1.15, -0.08), (0, 1.05)]
    return found | {
        "wall_plaster_rail": wall("plaster", rail),
        "wall_plaster_post": wall("plaster", post),
        "wall_stone_door": wall("stone", door("green")),
        "wall_stone_door_plain": wall("stone", door("timber")),
        "roof": slope(-1, 1),
        "roof_chimney": [*slope(-1, 1), box(-0.2, 0.1, 0.6, 0.2, 0.5, 1.9, "stone")],
        "roof_left": slope(-1.18, 1),
        "roof_right": slope(-1, 1.18),
        "roof_point": [box(-1.15, -1.15, -0.08, 1.15, 1.15, 1.3, "tiles", (0.02, 0.02))],
        "roof_ridge": [along_x(-1.1, 1.1, ridge, "tiles")],
        "roof_snow": slope(-1, 1, "snow"),
        "road": [box(-1, -1, 0, 1, 1, 0.05, "cobbles")],
        "tree": tree("leaves", (0.45, 0.6, 1.1, 1.6), (0.72, 1.1, 2.2, 0.4)),
        "tree_fir": tree("needles", (0.75, 0.5, 1.7, 0.3), (0.5, 1.5, 2.7, 0.02)),
        "barrel": [box(-0.22, -0.22, 0, 0.22, 0.22, 0.6, "timber", (0.85, 0.85))],
        "bench": [box(-0.5, -0.18, 0, 0.5, 0.18, 0.35, "timber")],
    }


def house() -> list[tuple[str, Point, float]]:
    """Each copy's piece, place and turn in degrees: three cells by two, beside a bit of road."""
    copies = []
    for z, color, middle in ((0, "stone", "door"), (2, "plaster", "window")):
        plain, lit = f"wall_{color}", f"wall_{color}_window"
        front = (lit, f"wall_{color}_{middle}", lit)
        copies += [(name, (x, 0, z), 0) for x, name in zip((1, 3, 5), front, strict=True)]
        copies += [(plain if x == 3 else lit, (x, 4, z), 180) for x in (1, 3, 5)]
        for x, turn in ((0, 270), (6, 90)):
            copies += [(lit, (x, 1, z), turn), (plain, (x, 3, z), turn)]
    south, north = ("roof_left", "roof", "roof_right"), ("roof_right", "roof_chimney", "roof_left")
    for y, names, turn in ((1, south, 0), (3, north, 180)):
        copies += [(name, (x, y, 4), turn) for x, name in zip((1, 3, 5), names, strict=True)]
    copies += [("road", (x, -1, 0), 0) for x in range(-1, 10, 2)]
    return [*copies, ("tree", (9, 3, 0), 0), ("barrel", (6.4, 0.6, 0), 20)]


def add_to_scene() -> None:
    import bpy

    materials = {name: bpy.data.materials.new(name) for name in COLORS}
    for name, material in materials.items():
        color = (*((byte / 255) ** 2.2 for byte in bytes.fromhex(COLORS[name][1:])), 1)
        if material.node_tree is None:
            material.use_nodes = True
        material.diffuse_color = color
        shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
        shader.inputs["Base Color"].default_value = color
    kit, example = bpy.data.collections.new("Kit"), bpy.data.collections.new("House")
    modules = {}
    for number, (name, bodies) in enumerate(pieces().items()):
        points, faces, slots = [], [], []
        for own, sides, color in bodies:
            faces += [[len(points) + corner for corner in side] for side in sides]
            slots += [list(COLORS).index(color)] * len(sides)
            points += own
        mesh = bpy.data.meshes.new(name)
        mesh.from_pydata(points, [], faces)
        for material in materials.values():
            mesh.materials.append(material)
        mesh.polygons.foreach_set("material_index", slots)
        modules[name] = bpy.data.objects.new(name, mesh)
        modules[name].location = (-36 + number % 7 * 3, 12 - number // 7 * 4, 0)
        kit.objects.link(modules[name])
    for name, (x, y, z), turn in house():
        copy = modules[name].copy()
        copy.location, copy.rotation_euler.z = (x - 14, y, z), math.radians(turn)
        example.objects.link(copy)
    for collection in (kit, example):
        bpy.context.scene.collection.children.link(collection)


if __name__ == "__main__":
    add_to_scene()
