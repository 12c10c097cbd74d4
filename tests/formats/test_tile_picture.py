"""Pictures of tile maps, and tile sheets."""

import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import qollapse
from qollapse.learning.images import pixels_of
from qollapse.model.errors import BadInputError, TooLargeError
from tests.support.data import DATA, needs_data
from tests.support.samples import allowed_pairs, png, read, screen_pairs


def art(count, width=8, height=8):
    return np.random.default_rng(count).integers(0, 4, (count, height, width)) * 80


def drawn(tiles, cells):
    return np.block([[tiles[cell] for cell in row] for row in cells])


def level(count, shape=(12, 14)):
    return np.random.default_rng(1).integers(0, count, shape)


def note(model, kind):
    (found,) = (each for each in model.notes if each.kind == kind)
    return found


def same_but_for_names(one, other):
    one, other = np.ravel(one).tolist(), np.ravel(other).tolist()
    return len(set(zip(one, other, strict=True))) == len(set(one)) == len(set(other))


def pipes():
    """A tile for each set of open sides: east, north, west and south."""
    tiles = np.full((16, 16, 16), 40)
    ends = np.s_[7:9, 7:], np.s_[:9, 7:9], np.s_[7:9, :9], np.s_[7:, 7:9]
    for tile, (side, end) in itertools.product(range(16), enumerate(ends)):
        tiles[tile][end] |= 200 * (tile >> side & 1)
    return tiles


def sheet(tiles, margin, spacing, columns=4):
    padded = np.pad(tiles, ((0, 0), (0, spacing), (0, spacing)), constant_values=255)
    whole = drawn(padded, np.arange(len(tiles)).reshape(-1, columns))
    height, width = np.subtract(whole.shape, spacing)
    return np.pad(whole[:height, :width], margin, constant_values=255)


@needs_data
@pytest.mark.parametrize(
    ("name", "options", "side", "tiles"),
    [("pillMortal", {}, 8, 36), ("blowharder", {}, 16, 134), ("kyst", {"tile_size": 8}, 8, 157)],
)
def test_a_picture_of_a_real_level_gives_that_level(name, options, side, tiles):
    model = qollapse.load(DATA / "pictures" / f"{name}.png", **options)
    original = json.loads((DATA / "levels" / f"{name}.tmj").read_text())
    assert note(model, "tile-map").details["tileSize"] == f"{side}x{side}"
    assert note(model, "tile-map").details["size"] == f"{original['width']}x{original['height']}"
    assert len(model.tiles) == tiles
    assert same_but_for_names(model.learned.samples[0].cells, original["layers"][0]["data"])
    assert (model.patterns, model.learned.symmetry, model.learned.periodic) == (None, 1, False)


@needs_data
def test_art_that_was_upscaled_keeps_its_own_tiles():
    """This level's map cuts each of the artist's tiles into four, which its picture cannot show."""
    found = note(qollapse.load(DATA / "pictures" / "kyst.png"), "tile-map")
    details = found.details
    assert "--tile-size 8" in found.message
    assert (details["size"], details["tileSize"], details["scale"]) == ("32x32", "16x16", "2")


@needs_data
def test_an_upscaled_screenshot_that_starts_inside_a_tile_is_placed():
    pixels = np.asarray(Image.open(DATA / "pictures" / "blowharder.png").convert("RGBA"))
    shot = pixels[160:480, 160:560].repeat(3, axis=0).repeat(3, axis=1)[7:, 20:-5]
    details = note(read("a.png", png(shot)), "tile-map").details
    assert (details["tileSize"], details["margin"], details["scale"]) == ("48x48", "28,41", "3")


@needs_data
def test_the_original_samples_are_still_a_pixel_to_a_cell():
    for path in sorted((DATA / "images").glob("*.png")):
        model = qollapse.load(path, symmetry=1)
        assert tuple(model.learned.samples[0].size) == Image.open(path).size, path.name


@settings(max_examples=15)
@given(
    st.integers(4, 12),
    st.sampled_from([(6, 6), (8, 8), (16, 16), (10, 7), (8, 16)]),
    st.integers(1, 3),
    st.tuples(st.integers(0, 5), st.integers(0, 5)),
)
def test_a_written_picture_reads_back_at_any_scale_and_offset(count, size, scale, cropped):
    cells = level(count)
    first = read("a.png", png(drawn(art(count, *size), cells)))
    assert same_but_for_names(first.learned.samples[0].cells, cells)
    names = np.array(first.names)[np.reshape(first.learned.samples[0].cells, cells.shape)]
    written = np.asarray(qollapse.generate(first, existing=names).picture())
    shot = written.repeat(scale, axis=0).repeat(scale, axis=1)[cropped[1] :, cropped[0] :]
    whole = cells[int(cropped[1] > 0) :, int(cropped[0] > 0) :]
    assert same_but_for_names(read("b.PNG", png(shot)).learned.samples[0].cells, whole)


def test_a_written_map_comes_with_its_tile_set(tmp_path):
    result = qollapse.generate(read("a.png", png(drawn(art(5), level(5)))), seed=1)
    result.save(tmp_path / "a.tmj")
    gids = np.reshape(json.loads((tmp_path / "a.tmj").read_text())["layers"][0]["data"], (12, 14))
    atlas = np.asarray(Image.open(tmp_path / "a.tiles.png"))
    cut = atlas.reshape(-1, 8, atlas.shape[1] // 8, 8, 4).swapaxes(1, 2).reshape(-1, 8, 8, 4)
    assert (gids.astype(str) == result.names).all()
    assert (drawn(cut[..., 0], gids - 1) == np.asarray(result.picture())[..., 0]).all()


def test_several_pictures_share_their_tiles_whatever_their_offsets(tmp_path):
    pixels = drawn(art(5), level(5))
    (tmp_path / "a.png").write_bytes(png(pixels))
    (tmp_path / "b.png").write_bytes(png(pixels[3:, 5:]))
    assert len(qollapse.load(tmp_path / "a.png", tmp_path / "b.png").tiles) == 5


def test_a_picture_with_clear_cells_is_completed(tmp_path):
    pixels = drawn(art(5), level(5))
    model = read("a.png", png(pixels))
    begun = np.dstack([pixels] * 3 + [np.full_like(pixels, 255)])
    begun[16:40, 24:64] = 0
    (tmp_path / "b.png").write_bytes(png(begun))
    done = np.asarray(qollapse.generate(model, existing=tmp_path / "b.png").picture())
    assert (done[..., 3] == 255).all()
    assert (done == begun)[begun[..., 3] > 0].all()
    begun[8, 16, 0] += 1
    (tmp_path / "b.png").write_bytes(png(begun))
    with pytest.raises(BadInputError, match=r"b\.png: the tile at \(2, 1\) is not among"):
        qollapse.generate(model, existing=tmp_path / "b.png")


def test_a_symmetry_turns_the_tiles_with_their_arrangement():
    tiles = art(3)
    model = read("a.png", png(drawn(tiles, level(3))), symmetry=8)
    turns = {np.rot90(way, k).tobytes() for t in tiles for way in (t, t.T) for k in range(4)}
    assert {pixels_of(t.image_data)[..., 0].astype(int).tobytes() for t in model.tiles} == turns


def test_a_tile_size_of_one_reads_pixels():
    model = read("a.png", png(drawn(art(3), level(3))), tile_size=[1], symmetry=1, pattern_size=2)
    assert model.names == ("#000000", "#505050", "#a0a0a0", "#f0f0f0")


@pytest.mark.parametrize(
    ("margin", "spacing", "options"),
    [
        (0, 1, {}),
        (1, 1, {}),
        (4, 2, {}),
        (0, 0, {}),
        (3, 0, {"tile_margin": [3], "tile_size": [16]}),
    ],
)
def test_a_sheets_tiles_touch_exactly_where_their_edges_agree(margin, spacing, options):
    model = read("a.png", png(sheet(pipes(), margin, spacing)), **options)
    details = note(model, "tile-sheet").details
    assert (details["tileSize"], details["spacing"]) == ("16x16", str(spacing))
    expected = set()
    for a, b in itertools.product(range(16), repeat=2):
        names = [str(a + 1), str(b + 1)]
        expected |= screen_pairs([names]) if a & 1 == b >> 2 & 1 else set()
        expected |= screen_pairs([names[:1], names[1:]]) if a >> 3 == b >> 1 & 1 else set()
    assert allowed_pairs(model) == expected


def test_a_map_from_a_sheet_uses_that_sheet(tmp_path):
    (tmp_path / "pipes.png").write_bytes(png(sheet(pipes(), 2, 1)))
    result = qollapse.generate(tmp_path / "pipes.png", seed=1)
    result.save(tmp_path / "maps" / "a.tmx")
    again = qollapse.load(tmp_path / "maps" / "a.tmx")
    assert 'source="../pipes.png"' in (tmp_path / "maps" / "a.tmx").read_text()
    pictures = {tile.name: tile.image_data for tile in result.model.tiles}
    assert all(tile.image_data == pictures[tile.name] for tile in again.tiles)


@needs_data
@pytest.mark.parametrize(
    ("name", "grid"),
    [
        ("tiled/tmw_desert_spacing.png", ("32x32", "1,1", "1")),
        ("tiled/wangblob.png", ("32x32", "0,0", "0")),
        ("tiled/buch-outdoor.png", ("16x16", "0,0", "0")),
        ("godot/shmup.png", ("16x16", "0,0", "0")),
    ],
)
def test_real_sheets_are_found_and_fill_a_region(name, grid):
    result = qollapse.generate(DATA / name, size=(12, 12), seed=1)
    details = note(result, "tile-sheet").details
    assert (details["tileSize"], details["margin"], details["spacing"]) == grid
    assert len(np.unique(result.cells)) > 8


def test_it_asks_where_a_picture_could_be_either():
    cells = np.random.default_rng(1).permutation([*range(50), *range(14)]).reshape(8, 8)
    data = png(drawn(art(50), cells))
    with pytest.raises(BadInputError, match="--tile-sheet or --no-tile-sheet") as error:
        read("a.png", data)
    assert error.value.details["cause"] == "map-or-sheet"
    assert len(read("a.png", data, tile_sheet=False).tiles) == 50


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tile_size": [0]}, "numbers of 1 or more"),
        ({"tile_size": [500]}, "no tile of 500×500 pixels fits"),
        ({"tile_margin": [900, 0]}, "no tile of 8×8 pixels fits"),
        ({"tile_spacing": 8}, "spacing of 8 does not fit"),
        ({"tile_sheet": True, "symmetry": 2}, "is for samples, and this is a tile sheet"),
    ],
)
def test_options_that_do_not_fit_the_picture_are_explained(options, message):
    with pytest.raises(BadInputError, match=message):
        read("a.png", png(drawn(art(5), level(5))), **options)


def test_too_many_tiles_are_refused(monkeypatch):
    monkeypatch.setenv("QOLLAPSE_MAX_TILES", "8")
    with pytest.raises(TooLargeError, match="QOLLAPSE_MAX_TILES"):
        read("a.png", png(drawn(art(12), level(12))))


def busy_pipes(count):
    """A sheet of 16×16 pipes, each with a middle of its own."""
    random = np.random.default_rng(1)
    tiles = np.full((count**2, 16, 16, 3), (40, 120, 40), np.uint8)
    for tile in tiles:
        for turn in np.flatnonzero(random.random(4) < 0.5):
            np.rot90(tile, turn)[:8, 6:10] = 200
        tile[5:11, 5:11] = random.integers(0, 256, (6, 6, 3))
    return png(tiles.reshape(count, count, 16, 16, 3).swapaxes(1, 2).reshape(16 * count, -1, 3))


def test_a_sheet_is_cut_into_tiles_that_fit_and_not_into_their_quarters():
    model = read("a.png", busy_pipes(16))
    assert (len(model.tiles), model.notes[0].details["tileSize"]) == (256, "16x16")


def test_a_sheet_that_is_too_large_gets_advice_about_sheets(monkeypatch):
    monkeypatch.setenv("QOLLAPSE_MAX_TILES", "300")
    with pytest.raises(BadInputError, match="crop it") as error:
        read("a.png", busy_pipes(20), tile_size=[16])
    assert "photo" not in str(error.value)


def test_a_tile_larger_than_the_picture_is_refused():
    with pytest.raises(BadInputError, match="no tile of 2000000000×2000000000 pixels fits"):
        read("a.png", busy_pipes(2), tile_size=[2_000_000_000])
