"""Update and Reroll keep each piece that the artist has changed."""

from tests.blender.inside import bpy, in_blender, make
from tests.blender.kits import broken_ways, village, village_layout
from tests.blender.test_released import opened


def sculpt(piece):
    piece.data = piece.data.copy()
    piece.data.vertices[0].co.z += 0.01


def nudge(piece):
    piece.location.x += 0.3


def stretch(piece):
    piece.scale.z = 2


def add_a_modifier(piece):
    piece.modifiers.new("Bevel", "BEVEL")


def give_a_material(piece):
    piece.material_slots[0].link = "OBJECT"


def animate(piece):
    piece.keyframe_insert("location")


def hang_a_lamp(piece):
    bpy.data.objects.new("lamp", None).parent = piece


def duplicate(piece):
    twin = piece.copy()
    twin.location.z += 7
    piece.users_collection[0].objects.link(twin)
    return twin


CHANGES = (sculpt, nudge, stretch, add_a_modifier, give_a_material, animate, hang_a_lamp, duplicate)


def state(piece):
    return piece.name, piece.data, piece.matrix_basis.copy(), piece.modifiers.keys(), piece.children


def changed_pieces(result):
    plain = [piece for piece in result.children if piece.data and not piece.children]
    return [change(piece) or piece for change, piece in zip(CHANGES, plain[::2], strict=False)]


def again(result, **arguments):
    bpy.context.view_layer.objects.active = result
    return make("reroll", **arguments)


def assert_they_stay_and_the_rest_fits(result, cells):
    pieces = changed_pieces(result)
    before, layouts = list(map(state, pieces)), []
    assert len(pieces) == len(CHANGES)
    for arguments in ({"keep_seed": True}, {"seed": 8}, {"seed": 9}):
        assert again(result, **arguments) == result and list(map(state, pieces)) == before
        own = [piece for piece in result.children if piece != pieces[-1]]
        layouts.append(
            {at: (name.split(".")[0], n) for at, (name, n) in village_layout(own).items()}
        )
        assert len(own) == cells, (arguments, len(own))
        assert not broken_ways(layouts[-1]) & layouts[-1].keys()
    assert layouts[1] != layouts[2]


@in_blender
def test_changed_pieces_stay_and_the_rest_is_built_around_them():
    village()
    assert_they_stay_and_the_rest_fits(
        make("modules", collection="village", size=(7, 7, 1), seed=1), 49
    )


@in_blender
def test_changed_pieces_of_an_old_file_stay_too():
    result = opened("v2")["Structure"]
    pieces = changed_pieces(result)
    before = list(map(state, pieces))
    # The file's Border was set after its pieces were made, and leaves no way to fit them.
    assert "may not fit" in again(result, seed=8).qollapse.warnings
    assert list(map(state, pieces)) == before and len(result.children) == 37

    result = opened("v2")["Structure"]
    result.qollapse.modules.border = result.qollapse.modules.connected = ""
    assert_they_stay_and_the_rest_fits(result, 36)


@in_blender
def test_update_keeps_a_gap_and_a_part_that_was_rerolled():
    village()
    result = make("modules", collection="village", size=(7, 7, 1), seed=1)
    for piece in result.children:
        piece.select_set(piece.location.x < 6)
    make("reroll", selected=True, seed=2)
    bpy.data.objects.remove(next(piece for piece in result.children if not piece.children))
    before = village_layout(result.children)
    assert village_layout(again(result, keep_seed=True).children) == before
    assert len(again(result).children) == 49


@in_blender
def test_a_piece_that_was_moved_to_another_cell_takes_that_cell():
    village()
    result = make("modules", collection="village", size=(7, 7, 1), seed=1)
    piece = next(each for each in result.children if each.name.startswith("meadow"))
    piece.location.x = (piece.location.x + 6) % 14
    place = piece.location.copy()
    assert len(village_layout(again(result, seed=2).children)) == 49 and piece.location == place


@in_blender
def test_a_copy_of_a_whole_result_rerolls_and_join_keeps_what_hangs_on_a_piece():
    village()
    first = make("modules", collection="village", size=(5, 5, 1), seed=1)
    bpy.ops.object.duplicate()
    second = bpy.context.object
    before = {piece.name for piece in second.children}
    assert second != first and len(before - {p.name for p in again(second, seed=2).children}) > 15
    hang_a_lamp(piece := first.children[3])
    place = first.matrix_basis @ piece.location
    first.users_collection[0].objects.link(lamp := bpy.data.objects["lamp"])
    bpy.ops.object.select_all(action="DESELECT")
    bpy.context.view_layer.objects.active = first
    whole = make("join")
    assert lamp.parent == whole and (lamp.matrix_world.translation - place).length < 1e-4
    assert len({each.vector[:] for each in whole.data.attributes["cell"].data}) == 25


@in_blender
def test_a_piece_stays_whose_modifier_from_its_module_was_set_otherwise(tmp_path):
    nodes = bpy.data.node_groups.new("Wear", "GeometryNodeTree")
    for way in ("OUTPUT", "INPUT"):
        nodes.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    amount = nodes.interface.new_socket("Amount", socket_type="NodeSocketFloat").identifier
    ends = [nodes.nodes.new(f"NodeGroup{way}") for way in ("Input", "Output")]
    nodes.links.new(ends[0].outputs[0], ends[1].inputs[0])
    village().objects["meadow"].modifiers.new("Wear", "NODES").node_group = nodes
    result = make("modules", collection="village", size=(7, 7, 1), seed=1)
    worn, *others = (piece for piece in result.children if piece.modifiers)
    if hasattr(worn.modifiers[0], "properties"):
        getattr(worn.modifiers[0].properties.inputs, amount).value = 0.5
    else:
        worn.modifiers[0][amount] = 0.5
    names = [piece.name for piece in (worn, *others)]
    bpy.ops.wm.save_as_mainfile(filepath=f"{tmp_path}/worn.blend")
    bpy.ops.wm.open_mainfile(filepath=f"{tmp_path}/worn.blend")
    make("reroll", seed=2)
    assert len(names) > 2 and [name for name in names if name in bpy.data.objects] == names[:1]
