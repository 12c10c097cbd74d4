import numpy as np
import pytest
from PIL import Image

import qollapse
from qollapse.learning.images import pixels_of
from qollapse.model.errors import BadInputError
from tests.support.data import DATA, cases, needs_data
from tests.support.samples import allowed_pairs, png, read, screen_pairs

SET = """<set><tiles><tile name="a" symmetry="%s" weight="2"/></tiles>
<neighbors><neighbor left="a" right="a 1"/></neighbors></set>"""
SHAPES = {
    "X": [[0, 0, 0], [0, 9, 0], [0, 0, 0]],
    "I": [[0, 9, 0], [0, 9, 0], [0, 9, 0]],
    "\\": [[9, 0, 0], [0, 9, 0], [0, 0, 9]],
    "L": [[0, 9, 0], [0, 9, 9], [0, 0, 0]],
    "T": [[0, 0, 0], [9, 9, 9], [0, 9, 0]],
    "F": [[9, 9, 0], [0, 9, 0], [0, 9, 0]],
}


@pytest.mark.parametrize("case", cases("tilesets"))
def test_a_tile_set_gives_its_stated_pairs_and_a_picture_of_its_tiles(case, tmp_path):
    model = qollapse.load(DATA / "tilesets" / case["file"], subset=case["subset"] or "")
    directions = [direction for _, direction, _ in allowed_pairs(model)]
    counts = len(model.tiles), directions.count("east"), directions.count("south")
    assert counts == (case["tiles"], case["eastPairs"], case["southPairs"])
    result = qollapse.generate(model, size=(case["size"],) * 2, periodic=case["periodic"], seed=1)
    assert screen_pairs(result.names) <= allowed_pairs(model)
    assert len(np.unique(result.cells)) > len(model.tiles) // 2
    result.save(tmp_path / "out.png")
    made = np.asarray(Image.open(tmp_path / "out.png"))
    tile = pixels_of(model.tiles[result.cells[1, 2]].image_data)
    side = len(tile)
    assert made.shape == (case["size"] * side, case["size"] * side, 4)
    assert (made[side : 2 * side, 2 * side : 3 * side] == tile).all()


@pytest.mark.parametrize("symmetry", SHAPES)
def test_pairs_and_counterparts_follow_the_pictures_of_a_symmetry(symmetry):
    shape = np.array(SHAPES[symmetry], np.uint8)
    model = read("set.xml", SET % symmetry, {"set/a.png": png(shape)})
    art = {tile.name: pixels_of(tile.image_data)[..., 0] for tile in model.tiles}
    named = {pixels.tobytes(): name for name, pixels in art.items()}
    assert len(named) == len(art)
    pair, shown = np.hstack([shape, np.rot90(shape)]), set()
    for moved in (each for k in range(4) for each in (np.rot90(pair, k), np.rot90(pair.T, k))):
        rows = [np.hsplit(row, row.shape[1] // 3) for row in np.vsplit(moved, len(moved) // 3)]
        shown |= screen_pairs([[named[cell.tobytes()] for cell in row] for row in rows])
    assert allowed_pairs(model) == shown
    for change, move in {
        "turned": np.rot90,
        "mirrored_x": np.fliplr,
        "mirrored_y": np.flipud,
    }.items():
        expected = [named[move(art[name]).tobytes()] for name in model.names]
        assert [model.names[tile] for tile in model.counterparts(change)] == expected
    assert {rule.weight for rule in model.rules} == {2}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"L"', '"Q"', 'set.xml, tile 1: unknown symmetry "Q"'),
        ("weight", "wieght", 'Did you mean "weight"'),
        ('"2"', '"0,5"', "not a number such as 0.5"),
        ('left="a"', 'left="aa"', 'neighbor 1: unknown tile "aa". Did you mean "a"'),
        ("a 1", "a 8", "must be 0 to 7"),
        ("neighbors", "neighbours", 'Did you mean "neighbors"'),
        ("</set>", "", "not valid XML"),
        ("<set>", '<!DOCTYPE set [<!ENTITY e "x">]><set>', "entities"),
    ],
)
def test_a_mistake_is_named_with_its_place(old, new, message):
    with pytest.raises(BadInputError, match=message):
        read("set.xml", (SET % "L").replace(old, new))


def test_missing_pictures_stop_only_a_picture(tmp_path):
    result = qollapse.generate(read("set.xml", SET % "X"), size=(2, 2))
    result.save(tmp_path / "out.csv")
    with pytest.raises(BadInputError, match=r'"set/a.png", was not found'):
        result.save(tmp_path / "out.png")
    assert [path.name for path in tmp_path.iterdir()] == ["out.csv"]


@needs_data
def test_check_sees_a_corner_that_is_turned_the_wrong_way():
    (finding,) = (f for f in qollapse.check(DATA / "cases" / "wrong.xml") if f.kind == "symmetry")
    assert '"bend.png" is turned the wrong way' in finding.message


@needs_data
def test_real_tile_sets_agree_with_their_letters():
    assert not [n for path in (DATA / "tilesets").glob("*.xml") for n in qollapse.load(path).notes]


@pytest.mark.parametrize(
    ("sides", "letter", "details"),
    [
        ("ne", "L", None),
        ("nw", "L", {"cause": "turned"}),
        ("nes", "T", {"cause": "turned"}),
        ("ns", "X", {"cause": "letter", "fitting": "I"}),
        ("se", "I", {"cause": "letter", "fitting": "L"}),
        ("nesw", "L", None),
    ],
)
def test_a_picture_is_held_against_its_letter(sides, letter, details):
    pixels = np.zeros((9, 9))
    ends = {"n": np.s_[:6, 3:6], "e": np.s_[3:6, 3:], "s": np.s_[3:, 3:6], "w": np.s_[3:6, :6]}
    for side in sides:
        pixels[ends[side]] = 255
    text = f'<set><tiles><tile name="a" symmetry="{letter}"/></tiles></set>'
    notes = read("set.xml", text, {"a.png": png(pixels)}).notes
    assert [note.details for note in notes] == ([{"symmetry": letter} | details] if details else [])
