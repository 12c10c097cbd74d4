import json
from pathlib import Path

import numpy as np

from tests.blender.inside import (
    attribute,
    bpy,
    changed,
    heights,
    in_blender,
    is_watertight,
    make,
    preferences,
    refusal,
    shape,
    sidecar_address,
    silent_address,
    volume,
)


def measured_skyline():
    bpy.ops.wm.read_homefile(use_empty=True)
    skyline = make("skyline", size=(10, 10, 5), seed=7, method="QWFC")
    assert is_watertight(skyline) and not skyline.data.validate()
    assert all(face.center.z == 0 for face in skyline.data.polygons if face.normal.z < -0.5)
    return volume(skyline), heights(skyline, (10, 10)).tolist(), skyline.qollapse.summary


def test_a_quantum_skyline_is_the_closed_unmirrored_surface_of_the_sidecars_voxels(editor, sidecar):
    import qollapse

    with qollapse.connect(sidecar.grpc) as session:
        result = session.generate("skyline", size=(10, 10, 5), seed=7, method="qwfc")
    solid = result.cells == list(result.tiles).index("solid")
    size, tops, summary = editor.call(measured_skyline)
    assert size == solid.sum() > 0
    assert tops == solid.sum(axis=0)[::-1].T.tolist()
    assert summary.startswith("qwfc on aer")


@in_blender
def test_every_method_makes_a_skyline_with_nothing_floating():
    for method in ("WFC", "CWFC", "HWFC", "GUIDED"):
        skyline = make("skyline", size=(4, 3, 3), seed=1, method=method)
        assert volume(skyline) == heights(skyline, (4, 3)).sum() > 0
        assert skyline.qollapse.summary.startswith(method.lower())


@in_blender
def test_flat_areas_merge_and_uvs_count_voxels():
    block = make("skyline", size=(6, 4, 3), density=1, voxel_size=0.5, seed=1)
    assert len(block.data.polygons) == 6 and volume(block) == 72 / 8
    assert [material.name for material in block.data.materials] == ["solid"]
    assert set(attribute(block, "height")) == {0, 3} and set(attribute(block, "tile")) == {0}
    assert not attribute(block, "violation").any()
    for face in block.data.polygons:
        u, v = np.array([block.data.uv_layers[0].uv[k].vector for k in face.loop_indices]).T
        assert (u @ np.roll(v, -1) - v @ np.roll(u, -1)) / 2 == face.area * 4


@in_blender
def test_a_skyline_has_a_ground_and_plain_roofs():
    skyline = make("skyline", size=(6, 4, 3), voxel_size=0.5, seed=1)
    [ground] = skyline.children
    assert ground.dimensions[:] == (3, 2, 0) and not make("skyline", ground=False).children
    [shown] = [layer for layer in skyline.data.uv_layers if layer.active_render]
    for face in skyline.data.polygons:
        corners = {shown.uv[k].vector[:] for k in face.loop_indices}
        assert (len(corners) == 1) == (face.normal.z != 0)


@in_blender
def test_the_generate_button_puts_a_new_skyline_beside_the_last():
    first, second = (make("skyline", from_scene=True) for _ in range(2))
    assert first.location.x == 0 and second.location.x > 10


@in_blender
def test_density_decides_how_much_is_built():
    volumes = [volume(make("skyline", size=(16, 16, 6), density=d, seed=0)) for d in (0, 0.2, 0.8)]
    assert volumes[0] == 0 < 4 * volumes[1] < volumes[2]
    assert make("skyline", density=0).qollapse.summary.endswith("every cell is empty")


def downtown():
    """Light in the north-east, dim in the north-west, and black in the south."""
    pixels = np.zeros((64, 64, 4), np.float32)
    pixels[32:, :32], pixels[32:, 32:], pixels[..., 3] = 0.25, 1, 1
    image = bpy.data.images.new("downtown", 64, 64)
    image.pixels.foreach_set(pixels.ravel())
    return image


@in_blender
def test_an_image_steers_height_or_density():
    steered = {"size": (16, 16, 12), "image": downtown().name, "seed": 2}
    tops = heights(make("skyline", steer="HEIGHT", **steered), (16, 16))
    assert tops[:, :8].max() == 0 and tops[:8].max() == 3 and tops[8:].max() == 12
    built = heights(make("skyline", steer="DENSITY", density=0.8, **steered), (16, 16)) > 0
    assert built[:, :8].sum() == 0 < 2 * built[:8].sum() < built[8:].sum()


@in_blender
def test_kept_noise_shows_in_its_own_material():
    noisy = make("skyline", size=(16, 16, 5), seed=3, backend="fake:kolkata", on_invalid="KEEP")
    faces, broken = noisy.data.polygons, attribute(noisy, "violation")
    floating = [face.index for face in faces if face.normal.z < -0.5 and face.center.z > 0]
    assert floating and broken[floating].all()
    assert [noisy.data.materials[f.material_index].name == "violation" for f in faces] == list(
        broken
    )
    assert "noise model" in noisy.qollapse.summary


@in_blender
def test_variations_lie_apart_and_each_can_be_made_again():
    for method in ("QWFC", "WFC"):
        make("skyline", size=(5, 5, 4), seed=1, count=4, method=method)
        results = bpy.context.selected_objects
        assert len({str(shape(result)) for result in results}) == 4
        assert {result.location[:2] for result in results} == {(0, 0), (0, 6), (6, 0), (6, 6)}
        assert len({(each.qollapse.skyline.seed, each.qollapse.summary) for each in results}) == 4
        for result in results:
            before = shape(result)
            bpy.context.view_layer.objects.active = result
            assert shape(make("reroll", keep_seed=True)) == before


@in_blender
def test_each_frame_shows_one_variation():
    make("skyline", seed=1, count=3, arrange="FRAMES")
    results = [each for each in bpy.data.objects if not each.parent]
    for frame, shown in ((0, 0), (1, 0), (2, 1), (3, 2), (9, 2), (2, 1)):
        bpy.context.scene.frame_set(frame)
        assert [each for each in results if each.visible_get()] == [results[shown]]
        assert [each for each in results if not each.hide_render] == [results[shown]]
        assert all(each.children[0].visible_get() == each.visible_get() for each in results)


@in_blender
def test_a_saved_file_reopens_and_rerolls_in_place(tmp_path):
    image = downtown()
    image.pack()
    skyline = make("skyline", size=(7, 6, 5), seed=11, image=image.name, voxel_size=2)
    skyline.location, image.name, before = (3, 4, 5), "renamed", shape(skyline)
    skyline.data.materials[0] = bpy.data.materials.new("gold")
    skyline.modifiers.new("bevel", "BEVEL")
    bpy.ops.wm.save_as_mainfile(filepath=f"{tmp_path}/Zoë's city.blend")
    bpy.ops.wm.open_mainfile(filepath=f"{tmp_path}/Zoë's city.blend")
    assert bpy.context.object.qollapse.skyline.seed == 11
    skyline = make("reroll")
    assert shape(skyline) != before and shape(make("reroll", seed=11)) == before
    assert bpy.data.objects.keys() == bpy.data.meshes.keys() == ["Ground", "Skyline"]
    assert skyline.location[:] == (3, 4, 5) and skyline.modifiers.keys() == ["bevel"]
    assert skyline.data.materials[0].name == "gold"


@in_blender
def test_a_failed_reroll_keeps_the_mesh():
    assert "Select something" in refusal("reroll")
    skyline = make("skyline", seed=1)
    before = shape(skyline)
    with changed(skyline.qollapse.skyline, backend="fake:nowhere"):
        assert "nowhere" in refusal("reroll")
    with changed(skyline.qollapse, version=99):
        assert "newer Qollapse" in refusal("reroll")
    assert shape(skyline) == before and skyline.qollapse.skyline.seed == 1


@in_blender
def test_mistakes_are_told_in_words_and_change_nothing(tmp_path):
    def model_file(*rules):
        path = Path(tmp_path, "model.json")
        path.write_text(
            json.dumps({"lattice": "cube", "tiles": [{"name": "stone"}], "rules": rules})
        )
        return str(path)

    assert "at least 1 cell" in refusal("skyline", size=(4, 0, 4))
    assert "limit" in refusal("skyline", size=(9999, 9999, 9999))
    assert '"nothing"' in refusal("skyline", image="nothing")
    assert "backend" in refusal("skyline", method="WFC", backend="fake:kolkata")
    unknown = refusal("file", filepath=model_file({"tile": "stine"}))
    assert "model.json, rule 1" in unknown and 'Did you mean "stone"' in unknown
    lonely = {"tile": "stone", "neighbors": [{"directions": ["east"], "tiles": []}]}
    assert "Nothing fits" in refusal("file", filepath=model_file(lonely))
    assert "cannot be read" in refusal("file", filepath=f"{tmp_path}/missing.vox")
    with silent_address(), changed(preferences(), auto_start=False):
        assert "No sidecar answers at 127.0.0.1" in refusal("skyline")
    with sidecar_address("nonsense"):
        assert "HOST:PORT" in refusal("skyline")


@in_blender
def test_a_bank_gives_the_papers_skyline_and_says_where_it_was_measured():
    path = Path(__file__).parents[1] / "fixtures" / "v3" / "skyline.qbank"
    skyline = make("skyline", seed=1, bank=str(path), on_invalid="REPAIR")
    assert "from a bank measured on fake:fez (a noise model)" in skyline.qollapse.summary
    assert ", job " in skyline.qollapse.summary and volume(skyline) > 0
    before = shape(skyline)
    assert shape(make("skyline", seed=1, backend=f"bank:{path}", on_invalid="REPAIR")) == before
    assert "bank" in refusal("skyline", bank=__file__)


@in_blender
def test_cubes_carry_the_order_in_which_their_cells_collapsed():
    skyline = make("skyline", size=(3, 3, 4), seed=1, output="CUBES")
    order, faces = attribute(skyline, "order"), skyline.data.polygons
    levels = [face.center.z - face.normal.z / 2 for face in faces]
    assert (
        len(set(order)) == len(faces) / 6 == volume(skyline) and (order // 9 + 0.5 == levels).all()
    )


@in_blender
def test_a_reroll_differs_where_few_results_exist():
    skyline = make("skyline", size=(1, 1, 2), seed=1, method="WFC")
    volumes = [volume(skyline)] + [volume(make("reroll")) for _ in range(8)]
    assert all(np.diff(volumes))
