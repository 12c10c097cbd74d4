"""Objects become entities and areas, and those become objects again."""

import json
from dataclasses import replace

import numpy as np
import pytest
import pytmx
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image

import qollapse
from qollapse.cli.main import run
from qollapse.formats.tiled.areas import rectangles
from qollapse.model.errors import BadInputError, TooLargeError
from tests.support.data import DATA, needs_data
from tests.support.maps import rasterized, rewritten
from tests.support.samples import TILE_SET, atlas, csv_layer, png, read, tmx

GROUND = csv_layer([[1] * 6] * 5)


def field(objects, layer='name="Things"', **options):
    return tmx(f"{GROUND}<objectgroup {layer}>{objects}</objectgroup>", (6, 5), **options)


def saved(folder, text):
    (folder / "atlas.png").write_bytes(png(atlas()))
    (folder / "a.tmx").write_text(text)
    return folder / "a.tmx"


def objects_in(path):
    return json.loads(path.read_text())["layers"][-1]["objects"]


def properties(**values):
    listed = (f'<property name="{k}" type="{v[0]}" value="{v[1]}"/>' for k, v in values.items())
    return f"<properties>{''.join(listed)}</properties>"


@pytest.mark.parametrize("rotation", [0, 90, 180])
@pytest.mark.parametrize("alignment", ["unspecified", "topleft", "center", "bottomright"])
def test_an_entitys_picture_lies_where_tiled_draws_it(alignment, rotation, tmp_path):
    thing = f'<object id="1" gid="4" x="12" y="8" width="8" height="4" rotation="{rotation}"/>'
    tile_sets = f'<tileset firstgid="1" objectalignment="{alignment}" {TILE_SET}'
    sample = saved(tmp_path, field(thing, 'offsetx="-2" offsety="2"', tile_sets=tile_sets))
    (entity,) = qollapse.load(sample).learned.entities
    # Tiled grows its picture by the layer's offset.
    y, x = np.nonzero(rasterized(sample)[:20, 2:, 2] == 200)
    ours = np.asarray(Image.open(rewritten(sample, tmp_path / "b.png")))
    assert np.argwhere(ours[..., 2] == 200).tolist() == np.column_stack([y, x]).tolist()
    assert entity.size == ((1, 2) if rotation == 90 else (2, 1))


def test_an_object_inherits_from_its_template_and_its_tile(tmp_path):
    tile = f'<tile id="3" type="chest">{properties(locked=("bool", "true"))}</tile></tileset>'
    (tmp_path / "set.tsx").write_text(f"<tileset {TILE_SET.replace('</tileset>', tile)}")
    (tmp_path / "gold.tx").write_text(
        '<template><tileset firstgid="11" source="set.tsx"/>'
        '<object name="gold" gid="14" width="4" height="8"/></template>'
    )
    text = field(
        '<object id="1" template="gold.tx" x="4" y="12"/>',
        tile_sets='<tileset firstgid="1" source="set.tsx"/>',
    )
    (entity,) = qollapse.load(saved(tmp_path, text)).learned.entities
    assert (entity.kind, entity.name, entity.at, entity.size) == ("chest", "gold", (1, 1), (1, 2))
    assert "locked" in entity.words
    assert objects_in(rewritten(tmp_path / "a.tmx", tmp_path / "out" / "b.tmj")) == [
        {"id": 2, "template": "../gold.tx", "x": 4, "y": 12}
    ]


LINKED = field(
    f'<object id="1" type="lever" x="2" y="2">{properties(door=("object", 2), far=("object", 77))}'
    '</object><object id="2" type="door" x="8" y="4" width="4" height="8"/>'
    '<object id="3" type="guard" x="2" y="18"><polyline points="0,0 8,0 8,-4"/></object>'
)


def test_links_lead_to_the_new_copies_and_paths_move_along(tmp_path):
    def twice(content):
        lever, door, guard = content.entities
        later = replace(door, at=(4, 1), cell=16)
        return replace(
            content,
            entities=[
                *(later, replace(lever, links={"door": 0}), replace(lever, links={}), door),
                replace(guard, at=(1.5, 3.5), cell=19, path=(1, 0)),
            ],
        )

    written = objects_in(rewritten(saved(tmp_path, LINKED), tmp_path / "b.tmj", twice))
    door, lever, alone, _, guard = written
    assert [each["id"] for each in written] == [4, 5, 6, 7, 8]
    assert (door["x"], door["y"], door["height"]) == (16, 4, 8)
    assert [each["value"] for each in lever["properties"]] == [door["id"], 77]
    assert [each["value"] for each in alone["properties"]] == [0, 77]
    assert (guard["x"], guard["y"]) == (6, 14)
    assert guard["polyline"] == [{"x": 0, "y": 0}, {"x": 4, "y": 0}]


def test_a_property_of_the_map_follows_its_object(tmp_path):
    text = LINKED.replace("</map>", f"{properties(boss=('object', 3))}</map>")
    path = rewritten(saved(tmp_path, text), tmp_path / "b.tmj")
    assert json.loads(path.read_text())["properties"][0]["value"] == objects_in(path)[2]["id"] != 3


def test_a_world_of_version_2_has_its_objects_in_its_tiles(tmp_path):
    sample = saved(tmp_path, field('<object id="1" type="chest" gid="4" x="8" y="12"/>'))
    options = ["--size", "16x16", "--at", "0,0", "--seed", "1", "--world-version", "2", "-o"]
    for name in ("b.tmj", "b.csv"):
        assert run(["chunk", str(sample), *options, str(tmp_path / name)]) == 0
    rows = np.loadtxt(tmp_path / "b.csv", str, delimiter=",")
    chests = [(4 * x, 4 * y + 4) for y, x in np.argwhere(rows == "1@chest").tolist()]
    assert [(each["x"], each["y"]) for each in objects_in(tmp_path / "b.tmj")] == chests != []


def test_a_link_out_of_the_level_is_named():
    (note,) = (each for each in read("a.tmx", LINKED).notes if each.kind == "link-out")
    assert note.details["names"] == "lever.far"


def test_collision_is_an_area_and_comes_back_as_merged_rectangles(tmp_path):
    shapes = (
        '<object id="1" x="0" y="16" width="12" height="4"/>'
        '<object id="2" x="12" y="16" width="12" height="4"/>'
        '<object id="3" x="4" y="8" width="8" height="1"/>'
        '<object id="4" x="16" y="0"><polygon points="0,0 8,0 8,7"/></object>'
    )
    sample = saved(tmp_path, field(shapes, 'name="Collisions"'))
    learned = qollapse.load(sample).learned
    assert not learned.entities
    assert [(each.name, list(each.cells)) for each in learned.areas] == [
        ("Collisions", [5, 13, 14, *range(24, 30)])
    ]
    layer = pytmx.TiledMap(str(rewritten(sample, tmp_path / "b.tmx"))).get_layer_by_name(
        "Collisions"
    )
    boxes = [(each.x, each.y, each.width, each.height) for each in layer]
    assert boxes == [(20, 0, 4, 4), (4, 8, 8, 4), (0, 16, 24, 4)]


@pytest.mark.parametrize(
    "shape",
    [
        'orientation="isometric"',
        'orientation="staggered" staggeraxis="y" staggerindex="odd"',
        'orientation="hexagonal" hexsidelength="2" staggeraxis="x" staggerindex="even"',
    ],
)
def test_an_area_reads_back_in_every_orientation(shape, tmp_path):
    text = field('<object id="1" x="3" y="3" width="9" height="7"/>', 'name="Solid"', shape=shape)
    sample = saved(tmp_path, text)
    before, after = (
        qollapse.load(path).learned.areas[0].cells
        for path in (sample, rewritten(sample, tmp_path / "b.tmx"))
    )
    assert list(before) == list(after) != []


def test_nameless_shapes_of_one_size_are_entities_of_their_layer():
    coins = "".join(f'<object x="{x}" y="4" width="4" height="4"/>' for x in (0, 4, 8))
    learned = read("a.tmx", field(coins, 'name="Coins"')).learned
    assert ([each.kind for each in learned.entities], learned.areas) == (["Coins"] * 3, ())


@settings(max_examples=40, derandomize=True)
@given(arrays(bool, st.tuples(st.integers(1, 7), st.integers(1, 7))))
def test_rectangles_cover_each_marked_cell_once(cells):
    covered = np.zeros(cells.shape, int)
    for x, y, width, height in rectangles(cells):
        covered[y : y + height, x : x + width] += 1
    assert (covered == cells).all()


def test_a_tile_has_the_words_of_its_class_properties_shape_and_layer():
    tiles = (
        f'<tile id="0" type="lava">{properties(hot=("bool", "true"), wet=("bool", "false"))}</tile>'
        '<tile id="1"><objectgroup><object x="0" y="0" width="4" height="4"/></objectgroup></tile>'
    )
    tile_sets = f'<tileset firstgid="1" {TILE_SET.replace("</tileset>", tiles)}</tileset>'
    layers = f'<group name="Near">{csv_layer([[1, 2]])}</group>'
    model = read("a.tmx", tmx(layers, (2, 1), tile_sets=tile_sets))
    assert [set(tile.words) for tile in model.tiles] == [
        {"lava", "hot", "Near", "Ground"},
        {"collides", "Near", "Ground"},
    ]


def test_too_many_objects_are_refused(monkeypatch):
    monkeypatch.setenv("QOLLAPSE_MAX_ENTITIES", "2")
    with pytest.raises(TooLargeError, match="3 entities"):
        read("a.tmx", LINKED)


@pytest.mark.parametrize(
    "place", ['x="nan" y="0"', 'y="0"', 'x="0" y="0" width="1e300" height="1"']
)
def test_a_broken_object_is_bad_input(place):
    with pytest.raises(BadInputError, match=r"^a\.tmx"):
        read("a.tmx", field(f"<object {place}/>"))


@needs_data
@pytest.mark.parametrize("name", ["rot", "templ", "topleft"])
def test_an_aligned_object_is_learned_on_the_tile_where_tiled_draws_it(name):
    model = qollapse.load(DATA / "cases" / "aligned" / f"{name}.tmx")
    (entity,) = model.learned.entities
    assert model.names[model.learned.samples[0].cells[entity.cell]] == "2"
