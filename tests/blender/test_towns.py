"""Towns, dressed masses and the piece list, with the tutorial's kit of cottages."""

import re
import runpy
from pathlib import Path

import numpy as np

from tests.blender.inside import (
    Vector,
    addon,
    attribute,
    bpy,
    height_of,
    heights,
    hill,
    in_blender,
    make,
    refusal,
)

ROOT = Path(__file__).parents[2]
COTTAGES = {"collection": "Kit", "example": "House"}


def cottages():
    runpy.run_path(str(ROOT / "examples" / "cottage_kit.py"), run_name="__main__")


def tops(result):
    """The highest roof's layer in each column of a result's cells."""
    found = {}
    for piece in (each for each in result.children if each.get("kind") == "roof"):
        found[*piece["cell"][:2]] = piece["cell"][2]
    return found


def columns(mass, size, voxel=1):
    found = heights(mass, np.multiply(size, voxel))[::voxel, ::voxel] // voxel
    return {at: int(top) for at, top in np.ndenumerate(found) if top}


@in_blender
def test_the_tutorials_script_runs():
    cottages()
    [script] = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/tutorials/blender-town.md").read_text(), re.S
    )
    exec(script, {})
    skyline, dressed = bpy.data.objects["Skyline"], bpy.data.objects["Skyline Dressed"]
    assert tops(dressed) == columns(skyline, (16, 16), 2) and skyline.hide_render
    bpy.context.view_layer.update()
    corners = np.array([piece.matrix_world.translation for piece in dressed.children])
    assert np.allclose(np.ptp(corners, axis=0)[:2], 16 * skyline.qollapse.skyline.voxel_size)
    assert len({piece["building"] for piece in bpy.data.objects["Structure"].children}) > 5


@in_blender
def test_a_dressing_follows_its_mass_and_keeps_what_was_changed():
    cottages()
    skyline = make("skyline", size=(4, 4, 3), seed=1, method="WFC")
    dressed = make("dress", **COTTAGES, seed=1)
    bpy.context.view_layer.objects.active = skyline
    make("reroll", seed=2)
    assert tops(dressed) == columns(skyline, (4, 4))

    bpy.ops.mesh.primitive_cube_add(size=4, location=(30, 0, 2), rotation=(0, 0, 0.5))
    cube, dressed = (
        bpy.context.object,
        make("dress", **COTTAGES, target="Cube", seed=1, points=True),
    )
    door = next(piece for piece in dressed.children if piece.get("kind") == "door")
    door.modifiers.new("Bevel", "BEVEL")
    assert list(tops(dressed).values()) == [2] * 4
    for vertex in cube.data.vertices:
        vertex.co.z += 2 * (vertex.co.z > 0)
    cube.data.update()
    bpy.context.view_layer.update()
    assert list(tops(dressed).values()) == [3] * 4 and door.parent == dressed
    kinds = [addon("scene.labels").KINDS[n] for n in attribute(bpy.data.objects["Points"], "kind")]
    assert kinds.count("roof") == 4 and sum(map(kinds.count, ("wall", "window", "door"))) == 24


@in_blender
def test_a_dressed_city_keeps_its_streets_and_has_no_houses_on_them():
    cottages()
    city = make("city", size=(12, 12, 5), seed=1)
    dressed = make("dress", **COTTAGES, seed=1)
    own = columns(city, (12, 12))
    assert tops(dressed) and all(own[at] == top + 1 for at, top in tops(dressed).items())
    assert set(attribute(bpy.data.objects["Streets"], "building")) == {0}


@in_blender
def test_a_hill_gets_a_village_whose_houses_stay_whole_around_a_changed_piece():
    cottages()
    land = hill(36, 5)
    village = make("modules", **COTTAGES, terrain="Hill", seed=1)
    bpy.context.view_layer.update()
    doors = [piece for piece in village.children if piece["kind"] == "door"]
    places = np.array([piece.matrix_world.translation for piece in doors])
    assert len(doors) > 4 and np.ptp(places[:, 2]) > 1
    assert np.median([abs(z - height_of(land, x, y)) for x, y, z in places]) < 0.1
    doors[0].modifiers.new("Bevel", "BEVEL")
    house = {
        p: p.matrix_basis.copy() for p in village.children if p["building"] == doors[0]["building"]
    }
    make("reroll", seed=2)
    now = {p: p.matrix_basis for p in village.children if p["building"] == doors[0]["building"]}
    assert now == house and not village.qollapse.warnings


@in_blender
def test_an_importers_wrappers_are_not_the_modules():
    cottages()
    for collection in map(bpy.data.collections.get, COTTAGES.values()):
        for obj in collection.objects[:]:
            collection.objects.link(wrapper := bpy.data.objects.new("tmpParent", None))
            wrapper.matrix_basis, obj.parent = obj.matrix_basis, wrapper
            obj.matrix_basis.identity()
            obj.data = obj.data.copy() if collection.name == "House" else obj.data
    bpy.data.objects["wall_stone_door"].qollapse_module.use = "NO"
    bpy.ops.mesh.primitive_cube_add(size=2, location=(0, -20, 3))
    bpy.context.object.scale = (3, 2, 3)
    house = make("modules", **COTTAGES, inside="Cube", seed=1)
    shown = [
        obj.data.name.split(".")[0] for obj in bpy.data.collections["House"].objects if obj.data
    ]
    shown = [name.replace("door", "door_plain") for name in shown if name not in ("road", "tree")]
    assert sorted(piece.data.name for piece in house.children) == sorted(shown)


@in_blender
def test_a_kit_that_needs_an_example_says_so_and_offers_one():
    cottages()
    kit, planned = bpy.data.collections["Kit"], bpy.context.scene.qollapse.modules
    for obj in [each for each in kit.objects if "wall" in each.name]:
        kit.objects.link(obj.copy())
    planned.collection = kit
    assert "Start an Example" in refusal("modules", from_scene=True)
    make("start_example")
    names = {obj.data.name for obj in planned.example.objects}
    assert planned.rules == "EXAMPLE" and {"wall_stone", "wall_stone_door", "roof"} <= names
    snow = bpy.data.objects["roof_snow"].qollapse_row
    assert (snow.role, snow.group, snow.on) == ("ROOF", "snow", False)


@in_blender
def test_a_town_is_rerolled_around_a_changed_road_and_one_house_at_a_time():
    def placed(kind):
        return [piece for piece in town.children if piece["kind"] == kind]

    def doors_are_on_the_street():
        roads = {piece.location.xy.to_tuple(0) for piece in placed("road")}
        steps = [(door.matrix_basis @ Vector((0, -1, 0))).xy.to_tuple(0) for door in placed("door")]
        return len(steps) > 3 and roads.issuperset(steps)

    cottages()
    town = make("modules", **COTTAGES, size=(16, 16, 3), seed=1)
    for piece in (placed("road")[5], placed("door")[-1]):
        piece.modifiers.new("Bevel", "BEVEL")
    make("reroll", seed=2)
    assert doors_are_on_the_street()
    door = next(piece for piece in placed("door") if not piece.modifiers)
    others = {
        p: p.matrix_basis.copy()
        for p in town.children
        if p["building"] not in (0, door["building"])
    }
    bpy.ops.object.select_all(action="DESELECT")
    door.select_set(True)
    make("reroll", selected=True, seed=3)
    assert len(bpy.context.selected_objects) > 8 and doors_are_on_the_street()
    assert all(piece.matrix_basis == matrix for piece, matrix in others.items())


@in_blender
def test_the_sidecars_warning_stays_with_the_result():
    cottages()
    bpy.data.objects["wall_stone_door"].qollapse_module.at_most = 2
    town = make("modules", **COTTAGES, size=(14, 14, 3), seed=1)
    assert "fewer buildings were planned" in town.qollapse.warnings
