import numpy as np

from tests.blender.inside import (
    attribute,
    bpy,
    height_of,
    heights,
    hill,
    in_blender,
    is_watertight,
    make,
    volume,
)
from tests.blender.test_skylines import downtown


def tiles_shown(city):
    return {city.data["qollapse_tiles"][tile] for tile in attribute(city, "tile")}


@in_blender
def test_a_city_has_streets_around_towers_with_setbacks_and_roofs():
    city = make("city", size=(40, 40, 20), seed=1)
    tops = heights(city, (40, 40))
    assert is_watertight(city) and volume(city) == tops.sum()
    assert tiles_shown(city) >= {"pavement", "brick", "glass", "setback", "roof"}
    assert tiles_shown(city) & {"street", "avenue"}
    assert (tops[[0, -1]] == 1).all() and (tops[:, [0, -1]] == 1).all() and tops.max() > 10
    assert city.data.materials["glass"].node_tree.nodes["Image Texture"].image.size[:] == (16, 16)


@in_blender
def test_an_image_and_density_steer_the_city():
    tops = heights(make("city", size=(40, 40, 21), seed=1, image=downtown().name), (40, 40))
    assert tops[:, :20].max() <= 2 and tops[:20].max() <= 7 and tops[20:].max() > 12
    sparse, dense = (volume(make("city", density=each, seed=1)) for each in (0.05, 0.8))
    assert 2 * sparse < dense


@in_blender
def test_guided_makes_a_city_from_measurements():
    city = make("city", size=(14, 14, 8), seed=1, method="GUIDED")
    assert (
        city.qollapse.summary.startswith("guided on aer")
        and " 0 circuits" not in city.qollapse.summary
    )
    assert not attribute(city, "violation").any() and "pavement" in tiles_shown(city)
    assert volume(city) == heights(city, (14, 14)).sum() > 14 * 14


@in_blender
def test_a_city_numbers_its_buildings_or_gives_each_an_object():
    whole = make("city", size=(24, 24, 10), seed=1)
    numbers = set(attribute(whole, "building")) - {0}
    parts = make("city", size=(24, 24, 10), seed=1, output="BUILDINGS")
    assert len(parts.children) == len(numbers) > 2 and all(map(is_watertight, parts.children))
    assert sum(map(volume, (parts, *parts.children))) == volume(whole)
    assert {tuple(set(attribute(each, "building"))) for each in parts.children} == {
        (number,) for number in numbers
    }


@in_blender
def test_lit_windows_emit_light_and_road_markings_stay_on_top():
    city = make("city", size=(24, 24, 10), seed=1)
    for name, glows in (("glass", True), ("roof", False)):
        shader = city.data.materials[name].node_tree.nodes["Principled BSDF"]
        assert shader.inputs["Emission Strength"].is_linked == glows
    uvs = city.data.uv_layers[0].uv
    slab = [face for face in city.data.polygons if face.center.z == 0.5]
    assert slab and len({uvs[loop].vector[:] for face in slab for loop in face.loop_indices}) == 1


@in_blender
def test_cities_and_skylines_stand_on_a_terrain_and_keep_within_a_footprint():
    land = hill()
    bpy.ops.mesh.primitive_circle_add(radius=10, fill_type="NGON", location=(112, 62, 30))
    for kind in ("city", "skyline"):
        result = make(kind, terrain="Hill", footprint="Circle", seed=1, method="WFC")
        bpy.context.view_layer.update()
        bottoms = []
        for x, y in np.ndindex(20, 20):
            hit, place, *_ = result.ray_cast((x + 0.5, y + 0.5, -99), (0, 0, 1))
            if hit:
                x, y, z = result.location + place
                assert np.hypot(x - 112, y - 62) < 10 and -2 < z - height_of(land, x, y) < 0.01
                bottoms.append(z)
        assert len(bottoms) > 100 and np.ptp(bottoms) >= 2 and is_watertight(result)
