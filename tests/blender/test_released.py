"""Each release saved a file under Blender 4.2. Later releases must open it as it is."""

from pathlib import Path

from tests.blender.inside import addon, bpy, in_blender, is_watertight, make, shape, volume
from tests.blender.kits import broken_ways, layout, village_layout
from tests.blender.test_modules import stands_on_the_ground_only

FIXTURES = Path(__file__).parents[1] / "fixtures"
SETTINGS = {
    "Skyline": {
        "kind": "SKYLINE",
        "size": (6, 5, 4),
        "seed": -7,
        "method": "HWFC",
        "on_invalid": "REPAIR",
        "partitions": "30",
        "max_qubits": 12,
        "time_limit": 90,
        "voxel_size": 0.5,
        "density": 0.75,
        "image": "downtown",
        "steer": "DENSITY",
    },
    "City": {"kind": "CITY", "size": (12, 12, 8), "seed": 2, "method": "GUIDED"},
    "Structure": {
        "kind": "MODULES",
        "size": (4, 4, 3),
        "seed": 3,
        "method": "WFC",
        "collection": "viaduct",
        "rules": "GEOMETRY",
        "cell_size": (2, 2, 2),
        "empty_weight": 0.25,
        "closed": True,
    },
    "model": {"kind": "FILE", "seed": 4, "filepath": "//model.json", "own_region": True},
}


def opened(release="v1"):
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / release / "blender.blend"))
    return bpy.data.objects


def rerolled(result):
    bpy.context.view_layer.objects.active = result
    return make("reroll", seed=99)


@in_blender
def test_a_file_of_release_1_opens_whole():
    objects = opened()
    for name, expected in SETTINGS.items():
        saved = objects[name].qollapse
        found = vars(addon("recipes").stored(saved, saved.kind))
        assert {key: getattr(found[key], "name", found[key]) for key in expected} == expected
    for name in ("Skyline", "City", "model"):
        assert is_watertight(objects[name]) and volume(objects[name]) > 0
        assert {"tile", "height", "violation"} <= set(objects[name].data.attributes.keys())
    assert all(image.packed_file and min(image.size) > 0 for image in bpy.data.images)
    pieces = objects["Structure"].children
    assert stands_on_the_ground_only(layout(pieces))
    assert all(piece.qollapse_module.source.data == piece.data for piece in pieces)
    pier, turret = (objects[name].qollapse_module for name in ("pier", "turret"))
    assert not pier.rotate and (turret.weight, turret.layers) == (0.5, "ABOVE")
    assert objects["spare"].qollapse_module.east == "door<"
    planned = bpy.context.scene.qollapse
    assert planned.kind == "MODULES" and planned.modules.rules == "EXAMPLE"
    assert planned.city.arrange == "FRAMES" and planned.file.periodic_sample == "NO"


@in_blender
def test_the_results_of_release_1_reroll_in_place():
    objects = opened()
    for name in ("Skyline", "City", "model"):
        before, place = shape(objects[name]), objects[name].location.copy()
        result = rerolled(objects[name])
        assert shape(result) != before and is_watertight(result) and result.location == place
    pieces = objects["Structure"].children
    before, pinned = layout(pieces), layout(each for each in pieces if each.qollapse_module.pinned)
    after = layout(rerolled(objects["Structure"]).children)
    assert len(pinned) == 2 and pinned.items() <= after.items()
    assert after != before and stands_on_the_ground_only(after)


@in_blender
def test_a_file_of_release_2_opens_whole_and_rerolls():
    objects = opened("v2")
    saved = objects["Structure"].qollapse.modules
    assert (saved.lattice, saved.tolerance, saved.apart, saved.likeness) == ("SQUARE", 1.25, 0, 0.5)
    assert (saved.border, saved.connected, saved.along) == ("meadow", "lane", "canal")
    assert saved.blockout == objects["plan"] and bpy.context.scene.qollapse.show_sockets
    cottage, meadow = (objects[name].qollapse_module for name in ("cottage", "meadow"))
    assert (cottage.at_least, cottage.at_most, meadow.northeast) == (2, 9, "reeds")
    assert objects["grove"].qollapse_module.share == 20
    [edit] = saved.collection.qollapse_edits
    assert (edit.action, edit.first.module, edit.second.side) == (
        "FORBID",
        objects["cottage"],
        "north",
    )
    before = village_layout(objects["Structure"].children)
    after = village_layout(rerolled(objects["Structure"]).children)
    assert after != before and len(after) == 36 and not broken_ways(after)
    assert [child.name for child in rerolled(objects["Skyline"]).children] == ["Ground"]


@in_blender
def test_old_switches_for_edges_and_blanks_become_choices(tmp_path):
    def stored(group):
        return group.bl_system_properties_get() if bpy.app.version >= (5, 0) else group

    cases = {
        (0, 1): ("AUTO", "AUTO"),
        (1, 1): ("GROUND", "TILE"),
        (1, 0): ("GROUND", "TILE"),
        (0, 0): ("NONE", "OUTSIDE"),
    }
    for (forced, found), expected in cases.items():
        group = opened()["model"].qollapse.file
        old = {"ground": forced, "blank_is_tile": forced, "find_edges": found, "find_blanks": found}
        for name, value in old.items():
            stored(group)[name] = value
        bpy.ops.wm.save_as_mainfile(filepath=f"{tmp_path}/old.blend", copy=True)
        bpy.ops.wm.open_mainfile(filepath=f"{tmp_path}/old.blend")
        group = bpy.data.objects["model"].qollapse.file
        assert (group.edges, group.blanks) == expected and "ground" not in stored(group)


@in_blender
def test_a_file_of_release_3_opens_whole_and_rerolls():
    objects = opened("v3")
    skyline, dressed, town = (objects[n] for n in ("Skyline", "Skyline Dressed", "Structure"))
    saved = dressed.qollapse.modules
    assert (saved.target, saved.example.name, saved.follow, saved.points) == (
        skyline,
        "House",
        0,
        1,
    )
    saved = town.qollapse.modules
    assert (saved.terrain, saved.footprint) == (
        objects["Hill"],
        objects["Plot"],
    ) and not saved.facing
    snow, fir = (objects[name].qollapse_module for name in ("roof_snow", "tree_fir"))
    assert (snow.variant_of, snow.use, snow.group) == (objects["roof"], "YES", "winter")
    assert (fir.role, fir.alone) == ("PROP", True)
    assert objects["City"].qollapse.city.output == "BUILDINGS"
    planned = bpy.context.scene.qollapse
    assert (planned.file.edges, planned.file.blanks) == ("GROUND", "OUTSIDE")
    assert planned.skyline.bank == "//skyline.qbank" and planned.modules.anyway

    [door] = [piece for piece in town.children if piece.modifiers]
    before = {piece.name: piece.matrix_basis.copy() for piece in town.children}
    after = {piece.name: piece.matrix_basis for piece in rerolled(town).children}
    assert after != before and after[door.name] == before[door.name]
    before = len(dressed.children)
    assert rerolled(skyline) == skyline and len(dressed.children) != before
    assert rerolled(objects["City"]).name == "City"
