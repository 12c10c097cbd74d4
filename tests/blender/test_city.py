from tests.blender.inside import attribute, heights, in_blender, is_watertight, make, volume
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
