"""What a written map takes over from its sample."""

import json
import re
from xml.etree import ElementTree

import pytest
import pytmx

import qollapse
from qollapse.learning.first_reading import first_reading
from tests.support.data import DATA, ROOT, needs_data
from tests.support.maps import rewritten
from tests.support.samples import TILE_SET, csv_layer, read, tmx

PROPERTIES = """<properties>
 <property name="loot" type="list">
  <item type="int" value="10"/><item type="string" value="a &lt; b"/>
  <item type="file" value="art/coin.png"/>
  <item type="list"><item type="bool" value="true"/></item>
 </property>
 <property name="look" type="class" propertytype="Look"><properties>
  <property name="tint" type="color" value="#ff102030"/>
  <property name="icon" type="file" value="art/icon.png"/>
  <property name="source" value="no path"/>
  <property name="speed" type="float" value="2"/>
  <property name="side" propertytype="Side" value="East"/>
 </properties></property>
</properties>"""
SHAPES = TILE_SET.replace(
    "</tileset>",
    '<tile id="0"><objectgroup id="1"><object id="1" x="0" y="0" width="4" height="2"><capsule/>'
    "</object></objectgroup></tile></tileset>",
)
GROUND = csv_layer([[1, 1, 2], [1, 2, 2]]).replace("<layer ", '<layer mode="multiply" locked="1" ')
LAYERS = f"""{PROPERTIES}
<imagelayer name="Sky" repeatx="1"><image source="art/sky.png" width="8" height="8"/></imagelayer>
<group name="World" offsetx="3" offsety="-2.5" opacity="0.5" parallaxx="0.8" visible="0">
 <group name="Inner" future="yes">{GROUND}</group>
 <objectgroup name="Things" color="#ff0000">
  <object id="4" name="sign" x="4" y="0" width="4" height="4" opacity="0.5">
   <text wrap="1" pixelsize="3">a &amp; b</text>
  </object>
 </objectgroup>
</group>
<weather kind="rain"><gust speed="3"/></weather>"""
OBLIQUE = 'orientation="oblique" skewx="2" skewy="0" parallaxoriginx="5" parallaxoriginy="6"'
RICH = tmx(LAYERS, shape=OBLIQUE, tile_sets=f'<tileset firstgid="1" {SHAPES}')


def facts(element, path=()):
    """Each attribute and text with the way to it, but for ids and the version."""
    path = (*path, element.tag, element.get("name"))
    found = {(path, *item) for item in element.items() if item[0] not in ("id", "version")}
    found.add((path, "".join((element.text or "").split())))
    return found.union(*(facts(child, path) for child in element))


def test_all_that_tiled_stores_and_what_it_may_come_to_is_written_back(tmp_path):
    (tmp_path / "a.tmx").write_text(RICH)
    written = rewritten(tmp_path / "a.tmx", tmp_path / "sub" / "b.tmx").read_text()
    expected = re.sub(r'"(art/|atlas)', r'"../\1', RICH)
    assert facts(ElementTree.fromstring(expected)) <= facts(ElementTree.fromstring(written))


def test_json_gets_tileds_own_forms_and_gives_them_back(tmp_path):
    (tmp_path / "a.tmx").write_text(RICH)
    saved = json.loads(rewritten(tmp_path / "a.tmx", tmp_path / "sub" / "b.tmj").read_text())
    loot, look = (each["value"] for each in saved["properties"])
    assert loot[2:] == [
        {"type": "file", "value": "../art/coin.png"},
        {"type": "list", "value": [{"type": "bool", "value": True}]},
    ]
    assert (look["icon"], look["source"], look["speed"]) == ("../art/icon.png", "no path", 2)
    assert (saved["orientation"], saved["skewx"], saved["parallaxoriginy"]) == ("oblique", 2, 6)
    sky, world = saved["layers"]
    assert (sky["type"], sky["repeatx"], world["offsety"]) == ("imagelayer", True, -2.5)
    (ground,) = world["layers"][0]["layers"]
    assert (ground["mode"], ground["visible"]) == ("multiply", True)
    assert world["layers"][1]["objects"][0]["text"] == {
        "text": "a & b",
        "wrap": True,
        "pixelsize": 3,
    }
    assert saved["tilesets"][0]["tiles"][0]["objectgroup"]["objects"][0]["capsule"] is True
    saved["future"] = {"nested": [1, 2]}
    (tmp_path / "sub" / "b.tmj").write_text(json.dumps(saved))
    again = json.loads(
        rewritten(tmp_path / "sub" / "b.tmj", tmp_path / "sub" / "c.tmj").read_text()
    )
    again["layers"][1]["layers"][1]["objects"][0]["id"] -= 1
    assert again == saved | {"nextobjectid": saved["nextobjectid"] + 1}


CHESTS = """<objectgroup name="Things">
 <object id="1" type="chest" gid="4" x="4" y="8" width="4" height="4"/>
 <object id="2" type="chest" gid="4" x="16" y="16" width="4" height="4"/>
 <object id="3" name="spawn point" x="13" y="6.5"><point/></object>
 <object id="4" name="danger" x="0" y="0" width="20" height="12"/>
</objectgroup>"""
FIELD = tmx(csv_layer([[1] * 6] * 5) + CHESTS, (6, 5))


def test_objects_of_any_size_are_entities_and_leave_the_tiles_alone():
    model = read("a.tmx", FIELD)
    assert model.names == ("1",)
    assert [(each.kind, each.at, each.size, each.cell) for each in model.learned.entities] == [
        ("chest", (1, 1), (1, 1), 7),
        ("chest", (4, 3), (1, 1), 22),
        ("spawn point", (3.25, 1.625), (0, 0), 9),
        ("danger", (0, 0), (5, 3), 14),
    ]


@pytest.mark.parametrize(
    ("shape", "x", "y", "cell"),
    [
        ('orientation="isometric"', 9, 5, (2, 1)),
        ('orientation="staggered" staggeraxis="y" staggerindex="odd"', 8, 4, (1, 1)),
        (
            'orientation="hexagonal" hexsidelength="2" staggeraxis="x" staggerindex="even"',
            8,
            8,
            (2, 1),
        ),
    ],
)
def test_an_object_finds_its_cell_in_every_orientation(shape, x, y, cell, tmp_path):
    things = f'<objectgroup><object name="key" x="{x}" y="{y}"><point/></object></objectgroup>'
    (tmp_path / "a.tmx").write_text(tmx(csv_layer([[1] * 4] * 4) + things, (4, 4), shape))
    model = qollapse.load(tmp_path / "a.tmx")
    assert model.learned.entities[0].cell == cell[0] + 4 * cell[1]
    thing = ElementTree.parse(rewritten(tmp_path / "a.tmx", tmp_path / "b.tmx")).find("*/object")
    assert (thing.get("x"), thing.get("y")) == (str(x), str(y))


def test_worlds_of_version_1_and_existing_tiles_know_no_objects(tmp_path):
    bare = read("a.tmx", FIELD.replace(CHESTS, ""))
    first = first_reading(read("a.tmx", FIELD))
    assert (first.names, first.metadata) == (bare.names, bare.metadata)
    assert first.rules[0].weight == bare.rules[0].weight
    (tmp_path / "a.tmx").write_text(FIELD)
    assert qollapse.generate(bare, existing=tmp_path / "a.tmx").size == (6, 5)


@needs_data
def test_another_reader_finds_a_real_maps_objects_where_they_were(tmp_path):
    sample = DATA / "tiled" / "orthogonal-outside.tmx"
    before, after = (
        [each for each in pytmx.TiledMap(str(path)).objects if each.gid]
        for path in (sample, rewritten(sample, tmp_path / "a.tmx"))
    )
    assert len(after) == len(before) > 20
    assert all(abs(a.x - b.x) < 0.001 > abs(a.y - b.y) for a, b in zip(after, before, strict=True))


def test_a_stored_model_still_writes_its_objects_and_groups(tmp_path):
    stored = ROOT / "tests" / "fixtures" / "v2" / "tiled-model.json"
    pins = {(1, 0): "sign"}
    qollapse.generate(stored, size=(3, 2), pins=pins, limits={"sign": 1}).save(tmp_path / "a.tmx")
    root = ElementTree.parse(tmp_path / "a.tmx").getroot()
    assert root.find("group/objectgroup/object[@x='4'][@y='0']/text").text == "a & b"
    assert root.find("group/group/layer").get("mode") == "multiply"
    assert root.find(".//property[@name='tint']").get("type") == "color"
    assert root.find("weather/gust").get("speed") == "3"
