import json
from pathlib import Path

import numpy as np

from tests.blender.inside import (
    addon,
    attribute,
    bpy,
    heights,
    in_blender,
    is_watertight,
    make,
    refusal,
    volume,
)


def from_file(**arguments):
    bpy.ops.wm.read_homefile(use_empty=True)
    result = make("file", **arguments)
    assert is_watertight(result) and not result.data.validate()
    names = result.data["qollapse_tiles"]
    shown = sorted({names[tile] for tile in attribute(result, "tile")})
    return volume(result), shown, sorted(image.size[0] for image in bpy.data.images)


def write_model(folder, **model):
    path = Path(folder, "modèle à moi.json")
    path.write_text(json.dumps(model), encoding="utf-16")
    return str(path)


@in_blender
def test_a_model_files_pictures_become_textures(tmp_path):
    picture = bpy.data.images.new("moss", 3, 3)
    picture.save(filepath=f"{tmp_path}/art/mousse é.png")
    tiles = [{"name": "moss", "image": "art/mousse é.png"}]
    path = write_model(tmp_path, tiles=tiles, rules=[{"tile": "moss"}], region={"size": [5, 2]})
    assert from_file(filepath=path, size=(4, 3, 9)) == (12, ["moss"], [3])
    assert from_file(filepath=path, own_region=True, voxel_size=2)[0] == 80


@in_blender
def test_hexagons_become_prisms_that_touch_their_neighbours(tmp_path):
    model = {"tiles": [{"name": "a"}], "rules": [{"tile": "a"}], "region": {"radius": 2}}
    size, *_ = from_file(filepath=write_model(tmp_path, lattice="hex", **model), own_region=True)
    assert np.isclose(size, 19 * 3**0.5 / 2, atol=0.01)
    assert len(bpy.context.object.data.polygons) == 2 * 19 + 30


@in_blender
def test_a_graph_model_is_refused(tmp_path):
    model = {"directions": ["next"], "tiles": [{"name": "a"}], "rules": [{"tile": "a"}]}
    assert "graph" in refusal("file", filepath=write_model(tmp_path, lattice="graph", **model))


@in_blender
def test_the_reading_options_for_pairs_and_blanks_reach_the_sidecar(tmp_path):
    path = Path(tmp_path, "sample.csv")
    # Only the inferred pair "b d" lets a row be longer than the sample's.
    path.write_text("a,c,,b,c,,a,d,b\n" * 2)
    rows = {"filepath": str(path), "size": (9, 2, 1), "seed": 1}
    assert "Nothing fits" in refusal("file", blanks="OUTSIDE", **rows)
    assert from_file(infer_pairs=True, blanks="OUTSIDE", edges="NONE", **rows)[0] == 18
    assert 0 < from_file(**rows)[0] < 18
    assert 0 < from_file(blanks="TILE", **rows)[0] < 18


@in_blender
def test_a_result_wraps_and_mirrors(tmp_path):
    path = Path(tmp_path, "stripes.csv")
    path.write_text("a,b,a,b\n" * 2)
    stripes = {"filepath": str(path), "edges": "NONE", "seed": 1}
    assert from_file(size=(6, 2, 1), wrap=(True, False, False), **stripes)[0] == 12
    assert "wraps" in refusal("file", size=(5, 2, 1), wrap=(True, False, False), **stripes)
    tiles = [{"name": "stone"}, {"name": "gap", "blank": True}]
    path = write_model(tmp_path, tiles=tiles, rules=[{"tile": "stone"}, {"tile": "gap"}])
    result = make("file", filepath=path, size=(9, 6, 1), mirror=(True, False, False), seed=1)
    tops = heights(result, (9, 6))
    assert (tops == tops[::-1]).all() and (tops != tops[:, ::-1]).any()


@in_blender
def test_advice_names_the_panels_settings_and_no_flag(tmp_path):
    path = Path(tmp_path, "sample.csv")
    path.write_text("water,Water\nwater,water\n")
    assert refusal("file", filepath=str(path)).strip().endswith("Then spell them alike.")
    path.write_text("a,b\nb,a\n")
    told = refusal("file", filepath=str(path), infer_pairs=True, pattern_size=2)
    assert "leave Infer Pairs out" in told
    values = addon("recipes").stored(bpy.context.scene.qollapse, "FILE")
    values.filepath = str(Path(__file__).parents[2] / "examples/cellar.tmx")
    values.size = (30, 23, 1)
    addon("steps").finish(addon("makers.voxels").make(values))
    assert any(each.endswith("use Keep Edges > None.") for each in values.remarks), values.remarks
    assert not any("--" in each or "{" in each for each in values.remarks), values.remarks


@in_blender
def test_a_tiled_maps_blank_places_stay_empty(tmp_path):
    tile_size = {"tilewidth": 8, "tileheight": 8}
    sample = {"type": "map", "orientation": "orthogonal", "width": 3, "height": 2, **tile_size}
    sample["tilesets"] = [{"firstgid": 1, "name": "a", "tilecount": 1, "columns": 1, **tile_size}]
    sample["layers"] = [{"type": "tilelayer", "width": 3, "height": 2, "data": [1, 0] * 3}]
    path = Path(tmp_path, "checks.tmj")
    path.write_text(json.dumps(sample))
    assert from_file(filepath=str(path), size=(4, 4, 1), blanks="TILE")[:2] == (8, ["1"])


def test_a_vox_sample_gives_the_voxels_that_the_api_gives(editor, data):
    import qollapse

    path = data / "vox" / "columns.vox"
    result = qollapse.generate(qollapse.load(path), size=(9, 8, 7), seed=4)
    names = np.array(result.tiles)[result.cells]
    solid = [name for name in names.ravel() if name not in ("0", "air")]
    size, shown, _ = editor.call(from_file, filepath=path, size=(9, 8, 7), seed=4)
    assert size == len(solid) > 0 and set(shown) <= set(solid)


def test_tile_sets_and_tiled_maps_bring_their_pictures(editor, data):
    for path in (data / "tilesets" / "Knots.xml", data / "tiled" / "desert.tmx"):
        size, shown, pictures = editor.call(from_file, filepath=path, size=(6, 6, 1), seed=1)
        assert size == 36 and len(pictures) >= len(shown) > 0 and min(pictures) > 1


def filled_size(**arguments):
    bpy.ops.wm.read_homefile(use_empty=True)
    result = make("file", own_region=True, seed=1, **arguments)
    return [int(side + 0.01) for side in result.dimensions]


def test_pictures_text_and_ldtk_fill_their_own_grids(editor, data):
    for name, options, size in [
        ("pictures/pillMortal.png", {}, [28, 31, 1]),
        ("pictures/kyst.png", {"tile_size": 8, "picture": "MAP"}, [64, 64, 1]),
        ("cases/hex.tmx", {}, [8, 7, 1]),
        ("text/cave.lvl", {}, [12, 15, 1]),
        ("ldtk/AutoLayers_1_basic.ldtk", {}, [37, 26, 1]),
    ]:
        assert editor.call(filled_size, filepath=data / name, **options) == size, name
