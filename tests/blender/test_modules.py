import numpy as np

from tests.blender.inside import addon, bmesh, bpy, changed, everything, in_blender, make, refusal
from tests.blender.kits import STEPS, collection, layout, loose_ends, module, place, viaduct

ODD_PIPE = [((-0.2, -0.2, 0.5), (0.2, 0.2, 2), "wood", 0)]
BLOCK = [((-1, -1, 0), (1, 1, 2), "stone", 0)]


def fill(**arguments):
    return make("modules", **{"collection": "viaduct", "size": (6, 5, 4), "seed": 1} | arguments)


def stands_on_the_ground_only(cells):
    return len(cells) > 10 and all(z == -1 for _, _, z in loose_ends(cells))


def pin(*pieces):
    bpy.ops.object.select_all(action="DESELECT")
    for piece in pieces:
        piece.select_set(True)
    bpy.ops.qollapse.pin()


@in_blender
def test_sides_meet_only_where_their_geometry_does():
    kit = viaduct()
    cells = layout(fill().children)
    box = set(np.ndindex(6, 5, 4))
    assert cells.keys() <= box and not box & set(loose_ends(cells))
    assert {turns for _, turns in cells.values()} == {0, 1, 2, 3}
    assert len(bpy.data.meshes) == len(kit.objects)
    for method in ("WFC", "GUIDED"):
        closed = fill(closed=True, method=method, empty_weight=0.3)
        assert stands_on_the_ground_only(layout(closed.children))
    assert closed.qollapse.summary.startswith("guided on aer")


@in_blender
def test_subdivision_caps_rounding_and_unapplied_transforms_do_not_change_a_side():
    kit = viaduct()
    expected = layout(fill().children)
    kit.objects["span"].modifiers.new("split", "SUBSURF").subdivision_type = "SIMPLE"
    kit.objects["arch"].modifiers.new("triangles", "TRIANGULATE")
    for vertex in kit.objects["bend"].data.vertices:
        vertex.co.y += 0.0007
    for vertex in kit.objects["gate"].data.vertices:
        vertex.co /= 4
    kit.objects["gate"].scale = (4, 4, 4)
    mesh = bmesh.new()
    mesh.from_mesh(kit.objects["pier"].data)
    bmesh.ops.delete(mesh, geom=[f for f in mesh.faces if f.normal.z > 0.9], context="FACES_ONLY")
    mesh.to_mesh(kit.objects["pier"].data)
    assert layout(fill(cell_size=(2, 2, 2)).children) == expected


@in_blender
def test_an_uneven_side_fits_only_its_mirror_image():
    module(collection("viaduct"), "ledge", [((-1, 0.5, 0.5), (1, 0.9, 1), "stone", 0)])
    cells = layout(fill(size=(9, 9, 1), cell_size=(2, 2, 2)).children)
    for (x, y, z), (_, turns) in cells.items():
        beyond = (x, y + 1, z) if turns % 2 else (x + 1, y, z)
        assert max(beyond) == 9 or cells[beyond] == ("ledge", turns)


@in_blender
def test_named_sockets_turn_with_their_module():
    kit = collection("viaduct")
    module(kit, "left", BLOCK, east="pair<", up="stair@0", layers="BOTTOM")
    module(kit, "right", BLOCK, west="pair>", layers="BOTTOM")
    module(kit, "top", BLOCK, down="stair@1")
    cells = layout(fill(rules="SOCKETS", closed=True, size=(8, 8, 2), empty_weight=0.2).children)
    lefts = {cell: turns for cell, (name, turns) in cells.items() if name == "left"}
    assert len(set(lefts.values())) > 2
    for (x, y, z), turns in lefts.items():
        dx, dy, _ = list(STEPS.values())[turns]
        assert z == 0 and cells[x + dx, y + dy, 0] == ("right", turns)
        assert cells[x, y, 1] == ("top", (turns - 1) % 4)


def bridge(kit):
    example = collection("example")
    for x, name, turns in ((0, "landing", 0), (1, "span", 0), (2, "span", 0), (3, "landing", 2)):
        place(kit.objects[name], (x + 20, 0, 1), turns, example)
        if name == "landing":
            place(kit.objects["pier"], (x + 20, 0, 0), 0, example)
            place(kit.objects["turret"], (x + 20, 0, 2), 0, example)
    return example


@in_blender
def test_an_example_teaches_only_the_pairs_that_it_shows():
    example = bridge(viaduct())
    learned = {"rules": "EXAMPLE", "example": "example", "size": (12, 12, 3), "closed": True}
    for rotate in (False, True):
        cells = layout(fill(rotate=rotate, **learned).children)
        assert stands_on_the_ground_only(cells)
        storeys = {(name, z) for (_, _, z), (name, _) in cells.items()}
        assert storeys == {("pier", 0), ("landing", 1), ("span", 1), ("turret", 2)}
        assert {turns % 2 for _, turns in cells.values()} == {0, int(rotate)}
    example.objects[3].location.x += 0.7
    assert f'"{example.objects[3].name}" is off the grid' in refusal(
        "modules", collection="viaduct", **learned
    )


@in_blender
def test_weights_and_rotation_are_options():
    kit = viaduct()
    assert {turns for _, turns in layout(fill(rotate=False).children).values()} == {0}
    kit.objects["pier"].qollapse_module.weight = 0
    kit.objects["span"].qollapse_module.rotate = False
    pieces = list(layout(fill(size=(9, 9, 4)).children).values())
    assert not any(name == "pier" for name, _ in pieces)
    assert {turns for name, turns in pieces if name == "span"} == {0}
    assert len(fill(empty_weight=0.05).children) > len(fill(empty_weight=20).children)


@in_blender
def test_exactly_the_inside_of_a_mesh_is_filled():
    module(collection("viaduct"), "block", BLOCK)
    bpy.ops.mesh.primitive_torus_add(major_radius=8, minor_radius=3, location=(50, 0, 9))
    pieces = fill(inside="Torus", empty_weight=0).children
    bpy.context.view_layer.update()
    centres = {tuple(round(c) for c in piece.matrix_world.translation) for piece in pieces}
    for x, y, z in np.ndindex(11, 11, 3):
        depth = 3 - np.hypot(np.hypot(2 * x - 10, 2 * y - 10) - 8, 2 * z - 2)
        assert abs(depth) < 0.15 or ((2 * x + 40, 2 * y - 10, 2 * z + 6) in centres) == (depth > 0)
    bpy.ops.mesh.primitive_plane_add(size=9, rotation=(0.5, 0, 0))
    assert "no clear inside" in refusal("modules", collection="viaduct", inside="Plane")


@in_blender
def test_pinned_pieces_stay_through_filling_saving_and_rerolling(tmp_path):
    kit = viaduct()
    pin(place(kit.objects["fork"], (2, 1, 2), 3, into=kit), kit.objects["pier"])
    structure = fill(closed=True)
    before = layout(structure.children)
    assert stands_on_the_ground_only(before | layout([bpy.data.objects["fork.001"]]))
    assert (2, 1, 2) not in before
    kept = structure.children[:3]
    pin(*kept)
    names, pinned = [piece.name for piece in kept], layout(kept) | {(2, 1, 2): ("fork", 3)}
    bpy.data.objects.new("lamp", None).parent = structure
    bpy.context.scene.collection.objects.link(bpy.data.objects["lamp"])
    bpy.ops.wm.save_as_mainfile(filepath=f"{tmp_path}/viaduct.blend")
    bpy.ops.wm.open_mainfile(filepath=f"{tmp_path}/viaduct.blend")
    bpy.context.view_layer.objects.active = bpy.data.objects[names[0]]
    children = make("reroll", seed=5).children
    assert {*names, "lamp"} <= {child.name for child in children}
    after = layout([*(child for child in children if child.data), bpy.data.objects["fork.001"]])
    assert stands_on_the_ground_only(after) and pinned.items() <= after.items()
    assert not before.items() <= after.items()
    assert len(bpy.data.objects) == len(after) + len(bpy.data.collections["viaduct"].objects) + 1


@in_blender
def test_a_pin_that_cannot_be_joined_is_named():
    pin(place(module(viaduct(), "odd pipe", ODD_PIPE), (1, 1, 2)))
    assert '"odd pipe.001"' in refusal("modules", collection="viaduct", size=(4, 4, 4), closed=True)


@in_blender
def test_each_frame_shows_one_structure_even_after_a_reroll():
    kit = viaduct()
    fill(count=2, arrange="FRAMES", size=(3, 3, 2))
    make("reroll", seed=4)
    for frame, name in ((2, "Structure.001"), (1, "Structure")):
        bpy.context.scene.frame_set(frame)
        shown = {obj for obj in bpy.data.objects if obj.visible_get()} - set(kit.objects)
        assert shown == {bpy.data.objects[name], *bpy.data.objects[name].children}
        assert all(obj.hide_render != (obj in shown) for obj in bpy.data.objects if obj.parent)


def checked(**arguments):
    bpy.ops.qollapse.check(collection="viaduct", **arguments)
    return addon("makers.checking").latest[bpy.data.collections["viaduct"].session_uid]


@in_blender
def test_check_names_the_modules_that_can_never_be_placed():
    kit = viaduct()
    assert checked() == []
    module(kit, "odd pipe", ODD_PIPE)
    never, why = checked(closed=True)
    assert never.modules == why.modules == ["odd pipe"]
    assert never.message.startswith('"odd pipe" can never be placed')
    assert why.message.startswith('Nothing fits the Up side of "odd pipe".')


@in_blender
def test_check_gives_its_reasons_in_the_panels_words():
    kit = viaduct()
    kit.objects["fork"].qollapse_module.weight = 0
    assert checked() == [(["fork"], '"fork" can never be placed: its Weight is 0.')]
    problems = checked(rules="EXAMPLE", example=bridge(kit).name)
    assert (
        ["gate"],
        '"gate" can never be placed: it is not in the example, nor a variant.',
    ) in problems


@in_blender
def test_hidden_modules_and_volumes_keep_their_modifiers():
    kit = collection("viaduct")
    module(kit, "block", [((0, -1, 0), (1, 1, 2), "stone", 0)]).modifiers.new(
        "other half", "MIRROR"
    )
    kit.objects["block"].hide_select = True
    bpy.context.view_layer.layer_collection.children["viaduct"].exclude = True
    bpy.ops.mesh.primitive_cube_add(size=4)
    cube = bpy.context.object
    cube.modifiers.new("twice", "ARRAY").relative_offset_displace = (1.5, 0, 0)
    cube.hide_viewport = True
    for result in (fill(inside="Cube", empty_weight=0, rotate=False), make("reroll")):
        assert result.qollapse.summary == "wfc, cells of 2 × 2 × 2"
        assert len(result.children) == 16 and len(bpy.data.objects) == 16 + 3
        assert not any(piece.hide_select for piece in result.children)


@in_blender
def test_a_numbered_module_is_not_taken_for_a_turn_of_another():
    kit = collection("viaduct")
    module(kit, "wall", BLOCK)
    module(kit, "wall 1", BLOCK, layers="BOTTOM")
    module(kit, "wall 2", BLOCK, rotate=False)
    cells = layout(fill(empty_weight=0).children)
    assert {z for (_, _, z), (name, _) in cells.items() if name == "wall 1"} == {0}


@in_blender
def test_a_reroll_removes_the_pieces_of_a_deleted_module():
    kit = viaduct()
    assert any(piece.data.name == "pier" for piece in fill().children)
    bpy.data.objects.remove(kit.objects["pier"])
    assert not any(piece.data.name == "pier" for piece in make("reroll", seed=1).children)


@in_blender
def test_mistakes_with_modules_are_told_in_words():
    assert "Choose the collection" in refusal("modules")
    assert "holds no meshes" in refusal("modules", collection=collection("bare").name)
    viaduct()
    assert "at least 1 cell" in refusal("modules", collection="viaduct", size=(0, 1, 1))
    assert "No module has a socket" in refusal("modules", collection="viaduct", rules="SOCKETS")
    assert "Make it square" in refusal("modules", collection="viaduct", cell_size=(2, 3, 2))
    assert "your example" in refusal("modules", collection="viaduct", rules="EXAMPLE")
    learned = {"rules": "EXAMPLE", "example": bridge(bpy.data.collections["viaduct"]).name}
    assert "Empty Weight is 0" in refusal(
        "modules", collection="viaduct", empty_weight=0, **learned
    )
    structure = fill()
    with changed(structure.qollapse.modules, empty_weight=1e20):
        assert "came out empty" in refusal("reroll")


@in_blender
def test_cancelling_at_any_step_leaves_nothing_behind():
    viaduct()
    planned = bpy.context.scene.qollapse
    planned.modules.collection, planned.modules.size = bpy.data.collections["viaduct"], (3, 3, 2)
    planned.city.size = (8, 8, 5)
    before = everything()
    for kind, maker, text in (("MODULES", "modules", "Placing"), ("CITY", "voxels", "Building")):
        values = addon("recipes").stored(planned, kind)
        values.count, values.arrange = 2, "FRAMES"
        steps = addon(f"makers.{maker}").make(values)
        next(step for step in steps if step.text.startswith(text) and step.fraction >= 0.5)
        assert everything() != before
        steps.close()
        assert everything() == before
