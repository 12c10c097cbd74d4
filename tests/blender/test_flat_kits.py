import math
from itertools import combinations

import numpy as np

from tests.blender.inside import (
    Vector,
    addon,
    bmesh,
    bpy,
    height_of,
    hill,
    in_blender,
    make,
    refusal,
)
from tests.blender.kits import broken_ways, collection, module, place, viaduct, village
from tests.blender.kits import village_layout as layout
from tests.blender.test_modules import pin


def fill(**arguments):
    return make("modules", **{"collection": "village", "size": (10, 8, 4), "seed": 1} | arguments)


def cells_with(cells, word):
    return {cell for cell, (name, _) in cells.items() if word in name}


def is_sound(cells):
    return not broken_ways(cells) & cells.keys()


@in_blender
def test_modules_with_children_and_instances_fill_one_layer_and_can_be_closed():
    village()
    result = fill()
    cells = layout(result.children)
    assert cells.keys() == set(np.ndindex(10, 8)) and is_sound(cells) and broken_ways(cells)
    for piece in result.children:
        is_cottage = piece.data is not None and piece.data.name == "cottage"
        assert [child.data.name for child in piece.children] == ["roof"] * is_cottage
        assert piece.data or piece.instance_collection.name == "trees"
    assert cells_with(cells, "cottage") and cells_with(cells, "grove")
    assert set(bpy.context.selected_objects) == {result, *result.children_recursive}
    closed = fill(closed=True)
    assert cells_with(layout(closed.children), "lane") and not broken_ways(layout(closed.children))
    assert closed.location.x >= 20 and closed.location.x % 2 == 0


@in_blender
def test_only_the_selection_is_rerolled():
    village()
    result = fill()
    before = {piece: piece.matrix_basis.copy() for piece in result.children}
    cells = layout(before)
    for obj in result.children_recursive:
        obj.select_set(obj.parent == result and obj.location.x < 10)
    scaled = max(before, key=lambda piece: piece.location.x)
    scaled.scale.z = 2
    before[scaled] = scaled.matrix_basis.copy()
    make("reroll", selected=True, seed=5)
    after = layout(result.children)
    assert after.keys() == cells.keys() and is_sound(after) and after != cells
    kept = [piece for piece, matrix in before.items() if matrix.translation.x > 10]
    assert all(piece.matrix_basis == before[piece] for piece in kept)
    roofs = [obj for obj in bpy.data.objects if obj.data and obj.data.name == "roof"]
    assert len(roofs) == len(cells_with(after, "cottage")) + 1


@in_blender
def test_a_result_is_joined_into_one_mesh_with_its_materials():
    kit = village()
    result = fill(size=(5, 5, 1))
    result.location.z, hierarchy = 3, addon("scene.hierarchy").Hierarchy()
    faces = sum(len(shape.data.polygons) for shape, _ in hierarchy.shapes(result))
    whole = make("join")
    assert (whole.name, len(whole.data.polygons), whole.location.z) == ("Structure", faces, 3)
    corners = np.array([vertex.co for vertex in whole.data.vertices])
    assert np.allclose([corners.min(axis=0)[:2], corners.max(axis=0)[:2]], [[0], [10]], atol=0.2)
    assert "tiles" in {whole.data.materials[f.material_index].name for f in whole.data.polygons}
    assert set(bpy.context.scene.objects) == {whole, *kit.objects}


@in_blender
def test_shares_counts_borders_and_connections_are_kept():
    kit = village()
    kit.objects["grove"].qollapse_module.share = 40
    kit.objects["cottage"].qollapse_module.at_least = 2
    kit.objects["cottage"].qollapse_module.at_most = 2
    cells = layout(fill(size=(14, 14, 1), border="meadow, grove", connected="lane").children)
    assert (
        len(cells_with(cells, "cottage")) == 2
        and 0.33 < len(cells_with(cells, "grove")) / 196 < 0.47
    )
    assert {name for cell, (name, _) in cells.items() if {0, 13} & set(cell)} <= {"meadow", "grove"}
    lanes = cells_with(cells, "lane") | cells_with(cells, "bridge")
    assert reached(lanes, min(lanes)) == lanes
    assert "no module or socket" in refusal("modules", collection="village", border="moat")


@in_blender
def test_a_modules_longest_run_and_separation_are_kept():
    kit = village()
    grove, cottage = (kit.objects[name].qollapse_module for name in ("grove", "cottage"))
    grove.weight, grove.longest_run = 50, 2
    cottage.at_least, cottage.separation = 4, 6
    cells = layout(fill(size=(14, 14, 1)).children)
    groves = cells_with(cells, "grove")
    assert len(groves) > 30
    assert not any({(x + 1, y), (x + 2, y)} <= groves for x, y in groves)
    assert not any({(x, y + 1), (x, y + 2)} <= groves for x, y in groves)
    pairs = combinations(cells_with(cells, "cottage"), 2)
    assert min(abs(a - c) + abs(b - d) for (a, b), (c, d) in pairs) >= 6


def reached(cells, start):
    found, size = {start}, 0
    while size < (size := len(found)):
        found |= {
            (x, y) for x, y in cells if {(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)} & found
        }
    return found


@in_blender
def test_a_route_links_the_points_of_a_curve():
    village()
    curve = bpy.data.curves.new("way", "CURVE")
    points = curve.splines.new("POLY").points
    points.add(1)
    points[0].co, points[1].co = (1, 3, 0, 1), (19, 13, 0, 1)
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("way", curve))
    cells = layout(fill(route="way", along="canal").children)
    assert (9, 6) in reached(cells_with(cells, "canal") | cells_with(cells, "bridge"), (0, 1))
    assert "Set Along" in refusal("modules", collection="village", route="way")


@in_blender
def test_a_flat_block_out_shapes_the_result_and_its_materials_name_sockets():
    kit, planned = village(), bpy.context.scene.qollapse
    bpy.ops.mesh.primitive_grid_add(
        x_subdivisions=9, y_subdivisions=9, size=18, location=(49, 9, 0)
    )
    plan = bpy.context.object
    planned.modules.collection, planned.modules.blockout = kit, plan
    bpy.ops.qollapse.socket_materials()
    slots = [material.name for material in plan.data.materials]
    mesh = bmesh.new()
    mesh.from_mesh(plan.data)
    for face in list(mesh.faces):
        x, y, _ = face.calc_center_median()
        face.material_index = slots.index("canal") if abs(x) < 1 else 0
        if x > 5 and y > 5:
            mesh.faces.remove(face)
    mesh.to_mesh(plan.data)
    result = make("modules", from_scene=True)
    cells = layout(result.children)
    assert result.location.xy[:] == (40, 0) and len(cells) == 77 and (8, 8) not in cells
    assert cells_with(cells, "canal") == {(4, y) for y in range(9)} and not cells_with(
        cells, "lane"
    )
    assert make("modules", from_scene=True) == result


@in_blender
def test_a_solid_block_out_is_followed_in_layers():
    viaduct()
    for x in (1, 9):
        bpy.ops.mesh.primitive_cube_add(location=(x, 1, 3), scale=(1, 1, 3))
    bpy.context.object.parent = bpy.data.objects["Cube"]
    bpy.context.object.location = (8, 0, 0)
    pieces = make("modules", collection="viaduct", blockout="Cube", seed=1).children
    assert sorted(round(piece.location.x) for piece in pieces) == [1] * 3 + [9] * 3


@in_blender
def test_pins_that_contradict_each_other_are_named_with_their_place():
    kit = village()
    pin(place(kit.objects["lane"], (2, 3, 0)), place(kit.objects["meadow"], (3, 3, 0)))
    message = refusal("modules", collection="village")
    assert '"lane.001"' in message and '"meadow.001"' in message and "cannot both stay" in message
    assert "X 5, Y 7" in message or "X 7, Y 7" in message


@in_blender
def test_flat_topped_hexagons_fill_an_upright_box_without_gaps():
    kit = collection("village")
    for name, boxes in (
        ("plain", []),
        ("lane", [((-0.2, -0.866, 0), (0.2, 0.866, 0.02), "wood", 0)]),
    ):
        tile, mesh = module(kit, name, boxes), bmesh.new()
        mesh.from_mesh(tile.data)
        ring = [(math.cos(k * math.pi / 3), math.sin(k * math.pi / 3), 0) for k in range(6)]
        mesh.faces.new([mesh.verts.new(corner) for corner in ring])
        mesh.to_mesh(tile.data)
    pieces = fill(size=(7, 6, 1)).children
    lanes = [piece for piece in pieces if piece.data.name == "lane"]
    places = np.array([piece.location.xy for piece in pieces])
    assert np.allclose(np.ptp(places, axis=0), [9, 5.5 * math.sqrt(3)], atol=0.01) and lanes
    for lane in lanes:
        for step in (1, -1):
            beyond = lane.matrix_basis @ Vector((0, step * math.sqrt(3), 0))
            there = [piece for piece in pieces if (piece.location - beyond).length < 0.01]
            assert all(
                p in lanes and abs(p.matrix_basis.col[1] @ lane.matrix_basis.col[1]) > 0.99
                for p in there
            )


@in_blender
def test_socket_edits_are_kept_with_the_collection():
    bpy.context.scene.qollapse.modules.collection = kit = village()
    sides = {"first": "lane", "first_side": "east", "second": "canal", "second_side": "north"}
    bpy.ops.qollapse.edit_socket(action="JOIN", **sides)
    kit.objects["lane"].name = "path"
    assert not is_sound(layout(fill().children))
    bpy.ops.qollapse.remove_socket_edit(index=0)
    assert is_sound(layout(fill().children))


@in_blender
def test_flat_ground_leans_with_a_terrain_and_houses_stay_level():
    village()
    land = hill(16, 2)
    pieces = make("modules", collection="village", terrain="Hill", seed=1).children
    bpy.context.view_layer.update()
    tilts = {"cottage": [], "lane": [], "meadow": []}
    for piece in (each for each in pieces if each.data and each.data.name in tilts):
        x, y, z = piece.matrix_world.translation
        assert -0.6 < z - height_of(land, x, y) < 0.05
        tilts[piece.data.name].append(piece.matrix_world.col[2].xy.length)
    assert len(pieces) == 64 and max(tilts["cottage"]) < 1e-6 and max(tilts["meadow"]) > 0.1
