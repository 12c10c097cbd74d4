import json
from xml.etree import ElementTree

import numpy as np
import pytest
import pytiled_parser
import pytmx

import qollapse
from qollapse.formats.saving import implied_layout
from qollapse.model.errors import BadInputError
from tests.support.data import DATA, needs_data
from tests.support.samples import TILE_SET, atlas, csv_layer, png, screen_pairs, tmx

RICH_TILE_SET = TILE_SET.replace(
    "</tileset>",
    """<tileoffset x="0" y="1"/>
    <tile id="1" type="wall" probability="0.5">
      <properties><property name="solid" type="bool" value="true"/></properties>
      <objectgroup draworder="index" id="2">
        <object id="1" x="0" y="0.5"><polygon points="0,0 4,0 2,3.5"/></object>
      </objectgroup>
      <animation><frame tileid="1" duration="90"/><frame tileid="2" duration="90"/></animation>
    </tile>
    <wangsets><wangset name="w" type="corner" tile="-1">
      <wangcolor name="c" color="#ff0000" tile="-1" probability="1"/>
      <wangtile tileid="0" wangid="0,1,0,1,0,1,0,1"/>
    </wangset></wangsets></tileset>""",
)


def opened(path):
    """The first layer as names, by pytmx or pytiled-parser, once its picture is found."""
    if path.suffix == ".tmx":
        tiled = pytmx.TiledMap(str(path))
        picture = path.parent / tiled.tilesets[0].source
        rows = [[tiled.tiledgidmap.get(gid) for gid in row] for row in tiled.layers[0].data]
    else:
        tiled = pytiled_parser.parse_map(path)
        picture, rows = path.parent / tiled.tilesets[1].image, tiled.layers[0].data
    assert picture.is_file()
    return [[str(gid or "") for gid in row] for row in rows]


@needs_data
@pytest.mark.parametrize("extension", ["tmx", "tmj"])
@pytest.mark.parametrize("name", ["desert", "grass", "hexagonal-mini"])
def test_another_reader_opens_the_map_and_finds_only_the_samples_pairs(name, extension, tmp_path):
    sample, path = DATA / "tiled" / f"{name}.tmx", tmp_path / "far away" / f"é.{extension}"
    model, how = qollapse.load(sample), ("odd-rows", True) if "hex" in name else ()
    qollapse.generate(model, size=(40, 30), layout=implied_layout(model, path), seed=1).save(path)
    made = opened(path)
    assert np.shape(made) == (30, 40)
    assert screen_pairs(made, *how) <= screen_pairs(opened(sample), *how)
    assert np.unique(made, return_counts=True)[1].max() < 0.9 * 40 * 30


@needs_data
def test_axial_hexagons_are_staggered_for_tiled(tmp_path):
    result = qollapse.generate(DATA / "tiled" / "hexagonal-mini.tmx", radius=4, seed=1)
    result.save(tmp_path / "a.tmx")
    made = screen_pairs(opened(tmp_path / "a.tmx"), "odd-rows", True)
    assert made == screen_pairs(result.names, "plain", True)


def test_an_embedded_tile_set_layers_and_flags_survive_both_syntaxes(tmp_path):
    (tmp_path / "atlas.png").write_bytes(png(atlas()))
    layers = csv_layer([[1, 2**31 + 4]]) + csv_layer([[0, 2]], "Trees &amp; &lt;more&gt;")
    tile_sets = f'<tileset firstgid="1" {RICH_TILE_SET}'
    (tmp_path / "a.tmx").write_text(tmx(layers, (2, 1), tile_sets=tile_sets))
    qollapse.generate(tmp_path / "a.tmx").save(tmp_path / "sub" / "b.tmj")
    between = json.loads((tmp_path / "sub" / "b.tmj").read_text())
    assert between["tilesets"][0]["image"] == "../atlas.png"
    assert [(each["name"], each["data"]) for each in between["layers"]] == [
        ("Ground", [1, 2**31 + 4]),
        ("Trees & <more>", [0, 2]),
    ]
    qollapse.generate(tmp_path / "sub" / "b.tmj").save(tmp_path / "c.tmx")
    before, after = (
        sorted(
            (each.tag, sorted(each.items()))
            for each in ElementTree.parse(tmp_path / name).find("tileset").iter()
        )
        for name in ("a.tmx", "c.tmx")
    )
    assert after == before


@pytest.mark.parametrize("name", ["pipes", "hexmap"])
@pytest.mark.parametrize("extension", ["tmx", "tmj"])
def test_any_flat_model_brings_a_tile_set_of_its_own(name, extension, tmp_path):
    layout = implied_layout(qollapse.load(name), "a.tmx")
    result = qollapse.generate(name, size=(5, 4), layout=layout, seed=1)
    result.save(tmp_path / f"a.{extension}")
    assert (np.array(opened(tmp_path / f"a.{extension}"), int) == result.cells + 1).all()


def test_voxels_are_no_tiled_map(tmp_path):
    with pytest.raises(BadInputError, match="a Tiled map is flat"):
        qollapse.generate("skyline").save(tmp_path / "a.tmx")
