"""Tiled itself and games' loaders take our maps, and our pictures look like Tiled's."""

import base64
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import pytiled_parser
import pytmx
from PIL import Image

import qollapse
from tests.support.data import DATA, ROOT, needs_data
from tests.support.maps import rasterized, rewritten
from tests.support.samples import TILE_SET, atlas, csv_layer, png, tmx

EDITORS = DATA / "cases" / "editors"
REAL_MAPS = [
    pytest.param(path, id=str(path.relative_to(DATA))) for path in sorted(DATA.rglob("*.tmx"))
]

THINGS = """<group name="Day" opacity="0.5" tintcolor="#ff8040">{}
 <objectgroup name="o"><object id="1" type="hen" x="4" y="4"><point/></object></objectgroup>
</group>
<group name="Night">
 <objectgroup name="o"><object id="2" type="wolf" x="8" y="4"><point/></object></objectgroup>
</group>
<imagelayer name="Sky"><image source="atlas.png" width="16" height="4"/></imagelayer>
<properties><property name="next" type="file" value="res://a/b.tscn"/></properties>"""


@pytest.fixture
def sample(tmp_path):
    (tmp_path / "atlas.png").write_bytes(png(atlas()))
    (tmp_path / "a.tmx").write_text(tmx(THINGS.format(csv_layer([[1, 2, 3], [4, 1, 2]]))))
    return tmp_path / "a.tmx"


def pixels(path):
    return np.asarray(Image.open(path).convert("RGBA")).astype(int)


@pytest.mark.parametrize("extension", ["tmx", "tmj"])
def test_a_games_loader_finds_layers_objects_and_urls(sample, extension, tmp_path):
    loaded = pytiled_parser.parse_map(rewritten(sample, tmp_path / "out" / f"b.{extension}"))
    groups = {each.name: each.layers[-1].tiled_objects for each in loaded.layers[:2]}
    assert {name: [each.class_ for each in own] for name, own in groups.items()} == {
        "Day": ["hen"],
        "Night": ["wolf"],
    }
    assert "res://a/b.tscn" in (tmp_path / "out" / f"b.{extension}").read_text()


def test_a_picture_has_the_tints_and_opacity_that_tiled_draws(sample, tmp_path):
    ours = pixels(rewritten(sample, tmp_path / "b.png", lambda made: replace(made, entities=())))
    theirs = rasterized(sample, "--show-layer", "Ground")
    assert np.abs(ours - theirs).max() <= 3


def test_a_large_tile_lies_over_its_neighbours_as_in_tiled(tmp_path):
    (tmp_path / "atlas.png").write_bytes(png(atlas()))
    (tmp_path / "hut.png").write_bytes(png(np.full((8, 12, 4), (200, 90, 0, 255))))
    huts = (
        '<tileset firstgid="5" name="huts" tilewidth="12" tileheight="8" tilecount="1" columns="1">'
        '<image source="hut.png" width="12" height="8"/></tileset>'
    )
    layers = csv_layer([[1] * 4] * 3) + csv_layer([[0] * 4, [0] * 4, [0, 5, 0, 0]], "Huts")
    sample = tmp_path / "a.tmx"
    sample.write_text(tmx(layers, (4, 3), tile_sets=f'<tileset firstgid="1" {TILE_SET}{huts}'))
    assert (pixels(rewritten(sample, tmp_path / "b.png")) == rasterized(sample)).all()
    covers = {tile.name: tile.covers for tile in qollapse.load(sample).tiles}
    assert covers == {"1+0": (), "1+5": (0, -1, 1, -1, 2, -1, 1, 0, 2, 0)}


@pytest.mark.parametrize("extension", ["tmx", "tmj"])
def test_an_embedded_picture_survives(extension, tmp_path):
    tiles = "".join(
        f'<tile id="{number}"><image format="png" width="4" height="4"><data encoding="base64">'
        f"{base64.b64encode(png(picture)).decode()}</data></image></tile>"
        for number, picture in enumerate(np.hsplit(atlas(), 4))
    )
    held = f'<tileset firstgid="1" name="t" tilewidth="4" tileheight="4">{tiles}</tileset>'
    sample = tmp_path / "a.tmx"
    sample.write_text(tmx(csv_layer([[1, 2, 3, 4]]), (4, 1), tile_sets=held))
    assert (rasterized(rewritten(sample, tmp_path / "out" / f"b.{extension}")) == atlas()).all()
    assert (pixels(rewritten(sample, tmp_path / "b.png")) == atlas()).all()


def test_properties_from_before_tiled_1_2_survive(sample, tmp_path):
    old = json.loads(rewritten(sample, tmp_path / "old.tmj").read_text())
    old |= {
        "properties": {"musicTrack": "a.ogg", "Lives": 3},
        "propertytypes": {"musicTrack": "file"},
    }
    old["tilesets"][0] |= {"tileproperties": {"1": {"isWall": True}}, "tiles": {"1": {"type": "w"}}}
    (tmp_path / "old.json").write_text(json.dumps(old))
    for name in ("b.tmx", "b.tmj"):
        new = pytiled_parser.parse_map(rewritten(tmp_path / "old.json", tmp_path / "out" / name))
        assert {k: str(v) for k, v in new.properties.items()} == {
            "musicTrack": "../a.ogg",
            "Lives": "3",
        }
        assert new.tilesets[1].tiles[1].properties == {"isWall": True}


@pytest.mark.parametrize("extension", ["tmx", "tmj"])
@pytest.mark.parametrize("model", [ROOT / "examples" / "island.tmx", "pipes"], ids=["map", "rules"])
def test_tiled_draws_a_result_as_we_do(model, extension, tmp_path):
    result = qollapse.generate(model, size=(12, 9), seed=1)
    result.save(tmp_path / f"a.{extension}")
    theirs = rasterized(tmp_path / f"a.{extension}")
    assert np.abs(np.asarray(result.picture().resize(theirs.shape[1::-1], 0)) - theirs).mean() < 8


def loads(load, path):
    try:
        load(path)
    except Exception:
        return False
    return True


@needs_data
@pytest.mark.parametrize("path", REAL_MAPS or [None])
def test_what_loads_a_real_map_loads_it_written_again(path, tmp_path):
    written = [rewritten(path, tmp_path / name) for name in ("a.tmx", "a.tmj")]
    if loads(pytiled_parser.parse_map, path):
        assert all(pytiled_parser.parse_map(each).layers for each in written)
    if loads(pytmx.TiledMap, str(path)):
        assert pytmx.TiledMap(str(written[0])).layers
    assert ElementTree.parse(written[0]).getroot().get("tiledversion")
