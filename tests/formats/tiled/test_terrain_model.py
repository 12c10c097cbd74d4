import json
import re

import numpy as np
import pytest
from PIL import Image

import qollapse
from qollapse import BadInputError
from qollapse.learning.first_reading import first_reading
from tests.support.data import DATA, needs_data

CORNERS = ["0,1,0,1,0,1,0,1", "0,2,0,1,0,1,0,1", "0,2,0,2,0,1,0,1", "0,2,0,2,0,2,0,1"]


def tile_set(folder, ids=CORNERS, kind="corner", more=""):
    """A tile's picture is 3×3 pixels, each the shade of the terrain at its place."""
    atlas = np.zeros((3, 3 * len(ids), 3), np.uint8)
    places = [(1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (0, 0)]
    for number, wang_id in enumerate(ids):
        for (x, y), color in zip(places, wang_id.split(","), strict=False):
            atlas[y, 3 * number + x] = 50 * int(color)
    Image.fromarray(atlas).save(folder / "set.png")
    tiles = "".join(f'<wangtile tileid="{n}" wangid="{each}"/>' for n, each in enumerate(ids))
    (folder / "set.tsx").write_text(
        f'<tileset name="set" tilewidth="3" tileheight="3">{more}'
        f'<image source="set.png" width="{atlas.shape[1]}" height="3"/>'
        f'<wangsets><wangset name="Land" type="{kind}">'
        '<wangcolor name="Sand" color="#ff0000" probability="1"/>'
        f'<wangcolor name="Sea" color="#0000ff" probability="0.5"/>{tiles}'
        "</wangset></wangsets></tileset>"
    )
    return folder / "set.tsx"


def test_probabilities_of_tiles_and_terrains_multiply(tmp_path):
    model = qollapse.load(tile_set(tmp_path, more='<tile id="1" probability="3"/>'))
    weights = {rule.tile: rule.weight for rule in model.rules}
    assert weights == {"1": 1, "2": 1.5, "3": 0.25, "4": 0.125}


@pytest.mark.parametrize(
    ("allowed", "count"),
    [
        ('hflip="1"', 8),
        ('hflip="1" vflip="1"', 16),
        ('rotate="1" vflip="1"', 32),
        ('rotate="1" hflip="1" preferuntransformed="1"', 13),
    ],
)
def test_flipped_tiles_meet_in_the_picture(tmp_path, allowed, count):
    model = qollapse.load(tile_set(tmp_path, more=f"<transformations {allowed}/>"))
    assert len(model.tiles) == count
    result = qollapse.generate(model, size=(12, 12), seed=2)
    assert any(int(name) >> 29 for name in result.names.flat)
    result.save(tmp_path / "map.png")
    with Image.open(tmp_path / "map.png") as image:
        pixels = np.asarray(image.resize((36, 36), Image.Resampling.NEAREST))[..., 0]
    assert {50, 100} <= set(pixels.flat)
    assert (pixels[:, 2:-1:3] == pixels[:, 3::3]).all()
    assert (pixels[2:-1:3] == pixels[3::3]).all()


def test_an_edge_set_ignores_corners_and_its_unset_sides_face_empty_cells(tmp_path):
    ids = ["1,2,0,2,1,2,0,2", "0,0,1,0,0,0,1,0", "1,0,1,0,1,0,1,0"]
    result = qollapse.generate(tile_set(tmp_path, ids, "edge"), size=(12, 12), seed=1)
    result.save(tmp_path / "map.tmj")
    written = json.loads((tmp_path / "map.tmj").read_text())
    assert written["tilesets"] == [{"firstgid": 1, "source": "set.tsx"}]
    gids = np.reshape(written["layers"][0]["data"], (12, 12))
    assert set(gids.flat) == {0, 1, 2, 3}
    assert (np.isin(gids, (1, 3)) == np.isin(gids[:1], (1, 3))).all()
    assert (np.isin(gids, (2, 3)) == np.isin(gids[:, :1], (2, 3))).all()


def test_json_and_the_old_form_give_the_same_rules(tmp_path):
    head = {"type": "tileset", "tilewidth": 3, "tileheight": 3}
    colors = [{"name": "Sand"}, {"name": "Sea"}]
    ids = [json.loads(f"[{each}]") for each in CORNERS]
    tiles = [{"tileid": number, "wangid": each} for number, each in enumerate(ids)]
    old = [
        {"id": n, "terrain": [each[at] - 1 for at in (7, 1, 5, 3)]} for n, each in enumerate(ids)
    ]
    forms = {
        "new.tsj": {"wangsets": [{"colors": colors, "wangtiles": tiles}]},
        "old.json": {"terrains": colors, "tiles": old},
    }
    expected = [rule.neighbors for rule in qollapse.load(tile_set(tmp_path)).rules]
    for name, body in forms.items():
        (tmp_path / name).write_text(json.dumps(head | body))
        assert [rule.neighbors for rule in qollapse.load(tmp_path / name).rules] == expected


@pytest.mark.parametrize("wang_id", ["0,1,0,3,0,1,0,1", "0,1,0,1"])
def test_a_wrong_wang_id_is_named(tmp_path, wang_id):
    with pytest.raises(BadInputError, match=r'set\.tsx: tile 0 needs a "wangid"'):
        qollapse.load(tile_set(tmp_path, [wang_id]))


@needs_data
def test_one_of_several_terrain_sets_is_chosen_by_name():
    path = DATA / "tiled" / "wangblob.tsx"
    assert [(n.kind, n.details["name"]) for n in qollapse.load(path).notes] == [
        ("terrain-set", "Blob")
    ]
    assert [each.name for each in qollapse.load(path, subset="Blob (only Blue)").terrains] == [
        "Blue"
    ]
    with pytest.raises(BadInputError, match=re.escape('Did you mean "Blob"')):
        qollapse.load(path, subset="Blub")


@needs_data
def test_a_learned_map_knows_its_terrains_and_old_worlds_do_not():
    model = qollapse.load(DATA / "tiled" / "desert.tmx")
    assert [model.names[tile] for tile in model.tiles_named("Brick")] == ["10"]
    first = first_reading(model)
    assert not first.terrains
    assert not any(tile.terrain for tile in first.tiles)
