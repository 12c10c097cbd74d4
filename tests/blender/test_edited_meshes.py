"""Update and Reroll never take an artist's work on a skyline or a city."""

from tests.blender.inside import bpy, changed, in_blender, make, shape
from tests.blender.test_released import opened


def move_a_vertex(obj):
    obj.data.vertices[3].co.x += 0.3


def add_a_uv_map(obj):
    obj.data.uv_layers.new(name="Lightmap")


def move_a_uv(obj):
    obj.data.uv_layers[0].uv[0].vector.x += 0.25


def paint(obj):
    obj.data.color_attributes.new("Dirt", "BYTE_COLOR", "CORNER")


def weigh(obj):
    obj.vertex_groups.new(name="Sway").add([0, 1], 1, "REPLACE")


def add_a_shape_key(obj):
    obj.shape_key_add()


def smooth(obj):
    obj.data.shade_smooth()


EDITS = (move_a_vertex, add_a_uv_map, move_a_uv, paint, weigh, add_a_shape_key, smooth)


def rerolled(obj, **arguments):
    bpy.context.view_layer.objects.active = obj
    return make("reroll", **arguments)


@in_blender
def test_an_edited_skyline_stays_and_the_new_one_comes_beside_it():
    for edit in EDITS:
        skyline = make("skyline", size=(4, 4, 3), seed=1, method="WFC")
        edit(skyline)
        mesh, points = skyline.data, shape(skyline)
        assert rerolled(skyline, keep_seed=True) == skyline and skyline.data == mesh
        new = rerolled(skyline, seed=2)
        assert new != skyline and new.location.x >= 4 and "edits" in new.qollapse.warnings
        assert skyline.data == mesh and shape(skyline) == points
        assert rerolled(new, seed=3) == new and not new.qollapse.warnings


@in_blender
def test_a_look_at_the_mesh_in_edit_mode_is_no_edit(tmp_path):
    for kind, size in (("skyline", (4, 4, 3)), ("city", (10, 10, 5))):
        name = make(kind, size=size, seed=1, method="WFC").name
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="INVERT")
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.ops.wm.save_as_mainfile(filepath=f"{tmp_path}/looked at.blend")
        bpy.ops.wm.open_mainfile(filepath=f"{tmp_path}/looked at.blend")
        assert make("reroll", seed=2).name == name


@in_blender
def test_edits_in_an_old_file_stay_too():
    for edit in EDITS:
        skyline = opened("v2")["Skyline"]
        edit(skyline)
        mesh = skyline.data
        with changed(skyline.qollapse.skyline, method="WFC"):
            assert rerolled(skyline, seed=2) != skyline and skyline.data == mesh


@in_blender
def test_a_moved_ground_and_a_moved_building_stay():
    skyline = make("skyline", size=(4, 4, 3), seed=1, method="WFC", output="BUILDINGS")
    bpy.data.objects["Ground"].scale.x = 40
    assert rerolled(skyline, seed=2) == skyline and bpy.data.objects["Ground"].scale.x == 40
    tower = bpy.data.objects["Building 1"]
    tower.location.y -= 3
    assert rerolled(tower, keep_seed=True) == skyline
    assert rerolled(tower, seed=3) != skyline and tower.location.y < 1


@in_blender
def test_a_reroll_keeps_the_settings_that_its_method_hides():
    saved = make("skyline", size=(3, 3, 3), seed=1, method="WFC").qollapse.skyline
    saved.backend = "fake:fez"
    assert make("reroll").qollapse.skyline.backend == "fake:fez"
