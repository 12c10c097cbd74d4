import base64
import gzip
import json
import zlib

import numpy as np
import pytest
import zstandard

import qollapse
from qollapse.learning.images import pixels_of
from qollapse.model.errors import BadInputError
from tests.support.samples import (
    TILE_SET,
    allowed_pairs,
    atlas,
    csv_layer,
    png,
    read,
    screen_pairs,
    tmx,
)

FLIP_X, FLIP_Y, FLIP_DIAGONAL = 2**31, 2**30, 2**29
GIDS = np.array([[1, 2, 3], [4 + FLIP_X, 0, 1]], "<u4")
ART = {"atlas.png": png(atlas())}
PACKERS = {"": bytes, "zlib": zlib.compress, "gzip": gzip.compress, "zstd": zstandard.compress}


def pairs(gids, *how):
    return screen_pairs([[str(gid or "") for gid in row] for row in gids], *how)


def layer(data, attributes=""):
    return f'<layer name="a" width="3" height="2"><data {attributes}>{data}</data></layer>'


@pytest.mark.parametrize("compression", PACKERS)
def test_every_compression_reads_in_both_syntaxes(compression):
    text = base64.b64encode(PACKERS[compression](GIDS.tobytes())).decode()
    as_xml = tmx(layer(f"\n {text}\n", f'encoding="base64" compression="{compression}"'))
    entry = {
        "width": 3,
        "height": 2,
        "encoding": "base64",
        "compression": compression,
        "data": text,
    }
    as_json = json.dumps({"tilewidth": 4, "tileheight": 4, "layers": [entry], "tilesets": []})
    for name, data in {
        "a.tmx": as_xml,
        "a.xml": as_xml,
        "a.tmj": as_json,
        "a.json": as_json,
    }.items():
        assert allowed_pairs(read(name, data, no_blank_is_tile=True)) == pairs(GIDS)


def test_csv_and_plain_xml_layers_read():
    elements = "".join(f'<tile gid="{gid}"/>' if gid else "<tile/>" for gid in GIDS.flat)
    for layers in (csv_layer(GIDS), layer(elements), f"<group>{csv_layer(GIDS)}</group>"):
        assert allowed_pairs(read("a.tmx", tmx(layers), no_blank_is_tile=True)) == pairs(GIDS)


@pytest.mark.parametrize("orientation", ["hexagonal", "staggered"])
@pytest.mark.parametrize("axis", ["x", "y"])
@pytest.mark.parametrize("index", ["odd", "even"])
def test_an_infinite_staggered_map_keeps_its_neighbours(orientation, axis, index):
    gids = np.zeros((4, 8), int)
    gids[1:, 1:7] = np.arange(1, 19).reshape(3, 6)
    chunks = "".join(
        f'<chunk x="{x - 4}" y="-4" width="4" height="4">'
        f"{','.join(map(str, gids[:, x : x + 4].flat))}</chunk>"
        for x in (4, 0)
    )
    shape = f'infinite="1" orientation="{orientation}" staggeraxis="{axis}" staggerindex="{index}"'
    model = read("a.tmx", tmx(layer(chunks, 'encoding="csv"'), shape=shape))
    layout = f"{index}-{'rows' if axis == 'y' else 'columns'}"
    assert allowed_pairs(model) == pairs(gids, layout, orientation == "hexagonal")
    assert tuple(model.region.size) == (6, 3)


def test_a_blank_in_all_layers_is_outside_and_in_some_is_part_of_the_tile():
    data = tmx(csv_layer([[1, 1, 0, 0]]) + csv_layer([[0, 2, 2, 0]], "Top"), (4, 1))
    assert set(read("a.tmx", data, no_blank_is_tile=True).names) == {"1+0", "1+2", "0+2"}
    assert "0+0" in read("a.tmx", data, blank_is_tile=True).names


def test_flags_flip_the_pictures():
    tile = atlas()[:, 12:]
    expected = {
        4 + FLIP_X: tile[:, ::-1],
        4 + FLIP_Y: tile[::-1],
        4 + FLIP_DIAGONAL + FLIP_X: np.rot90(tile, -1),
    }
    model = read("a.tmx", tmx(csv_layer([list(expected)]), (3, 1)), ART)
    assert all((pixels_of(t.image_data) == expected[int(t.name)]).all() for t in model.tiles)


def test_tiles_that_look_mirrored_are_counterparts_and_symmetry_flips_the_others():
    data = tmx(csv_layer([[1, 2, 3, 4]]), (4, 1))
    assert read("a.tmx", data, ART).counterparts("mirrored_x").tolist() == [0, 2, 1, 3]
    mirrored = allowed_pairs(read("a.tmx", data, ART, symmetry=2))
    assert mirrored == pairs([[1, 2, 3, 4]]) | pairs([[4 + FLIP_X, 2, 3, 1]])


def test_several_maps_may_order_their_tile_sets_and_layers_differently(tmp_path):
    (tmp_path / "b").mkdir()
    for name in "pq":
        (tmp_path / f"{name}.tsx").write_text(f"<tileset {TILE_SET}")
    sets = '<tileset firstgid="1" source="{}.tsx"/><tileset firstgid="5" source="{}.tsx"/>'
    first = csv_layer([[1, 5]]) + csv_layer([[0, 0]], "Top")
    second = csv_layer([[0, 6]], "Top") + csv_layer([[1, 5]])
    (tmp_path / "a.tmx").write_text(tmx(first, (2, 1), tile_sets=sets.format("p", "q")))
    (tmp_path / "b" / "b.tmx").write_text(
        tmx(second, (2, 1), tile_sets=sets.format("../q", "../p"))
    )
    model = qollapse.load(tmp_path / "a.tmx", tmp_path / "b" / "b.tmx")
    assert allowed_pairs(model) == pairs([["1+0", "5+0"]]) | pairs([["5+0", "1+2"]])


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ("", "no tile layer"),
        (
            layer("1,2", 'encoding="csv"'),
            'a.tmx, layer "a": its size has 6 cells, but its data holds 2',
        ),
        (layer("1,2,3,4,5,x", 'encoding="csv"'), "whole number"),
        (layer("AAAA", 'encoding="base64" compression="zlib"'), "damaged"),
        (layer("AAAA", 'encoding="base64" compression="lzma"'), 'unknown compression "lzma"'),
        (layer("0,0,0,0,0,0", 'encoding="csv"'), "the sample is empty"),
        (
            layer(
                base64.b64encode(zlib.compress(bytes(10**7))).decode(),
                'encoding="base64" compression="zlib"',
            ),
            "its data holds more",
        ),
    ],
    ids=range(7),
)
def test_a_bad_layer_is_explained(layers, message):
    with pytest.raises(BadInputError, match=message):
        read("a.tmx", tmx(layers))
