import itertools
from xml.etree import ElementTree

import numpy as np
import pytest

import qollapse
from tests.support.sketching import corner_tiles, painted


def corners(result):
    """From tiles that are named by their pictures."""
    top = ["".join(name[0] for name in row) + row[-1][2] for row in result.names]
    return [*top, "".join(name[8] for name in result.names[-1]) + result.names[-1, -1][10]]


def test_a_path_of_corners_is_one_corner_wide():
    rows = ["gggggg", "gsssgg", "gggsgg", "gggssg", "gsgggg"]
    model, sketch = painted(*corner_tiles("g", "s")), list(map(list, rows))
    result = qollapse.generate(model, sketch=sketch, sketch_at="corners", seed=1)
    assert (result.size, corners(result)) == ((5, 4), rows)
    sketch[2][3] = None
    again = corners(qollapse.generate(model, sketch=sketch, sketch_at="corners", size=(11, 9)))
    assert again[2:4] == ["ggssssssgggg"] * 2


@pytest.mark.parametrize(("at", "message"), [("corners", "terrains at"), ("corner", "Did you")])
def test_corners_need_a_corner_set(at, message):
    with pytest.raises(qollapse.BadInputError, match=message):
        qollapse.generate("checkerboard", sketch=[["white"] * 2] * 2, sketch_at=at)


def test_a_note_tells_of_the_strip_where_three_terrains_meet():
    model = painted(*(tile for pair in ("ab", "bc", "ac") for tile in corner_tiles(*pair)))
    sketch = np.full((10, 10), "a", object)
    sketch[5:, :5], sketch[5:, 5:] = "b", "c"
    result = qollapse.generate(model, sketch=sketch, seed=1)
    (note,) = [note for note in result.notes if note.kind == "junction"]
    assert set(note.tiles) == set("abc")
    assert f'a strip of "{note.tiles[-1]}"' in note.message


def tile_set(name, terrains, kind="corner"):
    colors = "".join(f'<wangcolor name="{each}" color="#60aa50"/>' for each in terrains)
    ids = ",".join(["0,{}" if kind == "corner" else "{},0"] * 4)
    tiles = "".join(
        f'<wangtile tileid="{number}" wangid="{ids.format(*each)}"/>'
        for number, each in enumerate(itertools.product((1, 2), repeat=4))
    )
    return (
        f'<tileset name="{name}" tilewidth="4" tileheight="4" tilecount="16"><wangsets>'
        f'<wangset name="ground" type="{kind}">{colors}{tiles}</wangset></wangsets></tileset>'
    )


def test_several_tile_sets_are_joined_by_their_terrains_names(tmp_path):
    shore, track = tmp_path / "shore.tsx", tmp_path / "track.tsx"
    shore.write_text(tile_set("shore", ["grass", "water"]))
    track.write_text(tile_set("track", ["dirt", "Grass"]))
    model = qollapse.load(shore, track)
    assert [terrain.name for terrain in model.terrains] == ["grass", "water", "dirt"]
    sketch = [["water"] * 2 + ["grass"] * 2 + ["dirt"] * 2] * 2
    result = qollapse.generate(model, sketch=sketch, sketch_at="corners", seed=1)
    assert (result.names[0, 0], result.names[0, -1]) == ("16", "17")
    result.save(tmp_path / "map.tmx")
    listed = ElementTree.parse(tmp_path / "map.tmx").iter("tileset")
    assert [(e.get("firstgid"), e.get("source")) for e in listed] == [
        ("1", "shore.tsx"),
        ("17", "track.tsx"),
    ]
    track.write_text(tile_set("track", ["dirt", "grass"], "edge"))
    with pytest.raises(qollapse.BadInputError, match=r"an edge set.*a corner set"):
        qollapse.load(shore, track)
