import struct

import numpy as np
import pytest

import qollapse
from qollapse.formats.overlays import read_sample
from qollapse.model.errors import BadInputError
from tests.support.data import DATA, needs_data
from tests.support.samples import allowed_pairs, read, vox, vox_chunk, vox_contents, vox_shape


def pairs(box):
    turned = [np.moveaxis(box, axis, 0) for axis in range(3)]
    return {
        (axis, a, b)
        for axis, t in enumerate(turned)
        for a, b in zip(t[:-1].flat, t[1:].flat, strict=True)
    }


@needs_data
@pytest.mark.parametrize("pattern_size", [1, 2])
def test_a_result_has_only_the_samples_pairs_and_its_palette(pattern_size, tmp_path):
    path = DATA / "vox" / "columns.vox"
    model = qollapse.load(path, pattern_size=pattern_size, ground=True)
    qollapse.generate(model, size=(16, 12, 8), seed=1).save(tmp_path / "out.vox")
    sample, palette = vox_contents(path.read_bytes())
    made, made_palette = vox_contents((tmp_path / "out.vox").read_bytes())
    assert made.shape == (16, 12, 8)
    assert pairs(made) <= pairs(sample)
    assert len(np.unique(made)) > 3
    assert made_palette == palette


def test_north_is_magicavoxels_positive_y():
    model = read("a.vox", vox(vox_shape((1, 2, 1), [(0, 0, 0, 1), (0, 1, 0, 216)])))
    assert allowed_pairs(model) == {("1", "north", "216"), ("216", "south", "1")}
    assert [tile.color for tile in model.tiles] == ["#ffffff", "#ee0000"]


def test_a_side_of_more_than_256_is_split_and_reads_back_whole(tmp_path):
    result = qollapse.generate("skyline", size=(301, 3, 2), seed=1)
    result.save(tmp_path / "out.vox")
    data = (tmp_path / "out.vox").read_bytes()
    assert vox_contents(data)[0].shape == (256, 3, 2)
    assert (read_sample(tmp_path / "out.vox").grids[0].cells + 1 == result.cells).all()


def painted(color, *more, index=1):
    palette = bytearray(1024)
    palette[4 * index - 4 : 4 * index] = (*color, 255)
    cube = [(x, y, z, index) for x in (0, 1) for y in (0, 1) for z in (0, 1)]
    return vox(vox_shape((2, 2, 2), cube), vox_chunk(b"RGBA", palette), *more)


def written(model, folder, **arguments):
    qollapse.generate(model, seed=1, **arguments).save(folder / "out.vox")
    return (folder / "out.vox").read_bytes()


def test_several_files_keep_their_own_colours_and_materials(tmp_path):
    glowing = vox_chunk(b"MATT", struct.pack("<2ifI", 1, 3, 0.5, 0))
    files = {"red": painted((200, 0, 0)), "blue": painted((0, 0, 200), glowing)}
    for name, data in (files | {"red again": files["red"]}).items():
        (tmp_path / f"{name}.vox").write_bytes(data)
    model = qollapse.load(*(tmp_path / f"{name}.vox" for name in ("red", "blue", "red again")))
    assert [(tile.name, tile.color) for tile in model.tiles] == [("1", "#c80000"), ("2", "#0000c8")]
    data = written(model, tmp_path)
    assert vox_contents(data)[1][:8] == bytes([200, 0, 0, 255, 0, 0, 200, 255])
    (material,) = data.split(b"MATL")[1:]
    assert (struct.unpack_from("<i", material, 8), b"_emit" in material) == ((2,), True)


def test_a_reordered_palette_keeps_the_slots_that_the_editor_shows(tmp_path):
    order = vox_chunk(b"IMAP", bytes([9, *range(2, 9), 1, *range(10, 256), 0]))
    box, palette = vox_contents(
        written(read("a.vox", painted((9, 8, 7), order, index=9)), tmp_path)
    )
    assert (np.unique(box).tolist(), palette[:3]) == ([1], bytes([9, 8, 7]))


def test_a_small_model_on_a_large_canvas_is_read_by_its_own_bounds():
    def hut(size, at):
        ground = [(at + x, at + y, 0, 1) for x in range(6) for y in range(6)]
        return vox(vox_shape(size, [*ground, (at + 2, at + 2, 1, 2), (at + 2, at + 2, 2, 2)]))

    roomy, tight = read("a.vox", hut((40, 40, 40), 17)), read("a.vox", hut((6, 6, 5), 0))
    assert (roomy.rules, roomy.region) == (tight.rules, tight.region)
    assert read("a.vox", hut((40, 40, 40), 17), blank_is_tile=True).region.size == (40, 40, 40)


def scene(child=1, **frame):
    entries = b"".join(struct.pack("<i", len(t)) + t.encode() for e in frame.items() for t in e)
    transform = struct.pack("<7i", 0, 0, child, -1, 0, 1, len(frame)) + entries
    nodes = vox_chunk(b"nTRN", transform) + vox_chunk(b"nSHP", struct.pack("<5i", 1, 0, 1, 0, 0))
    return vox(vox_shape((2, 1, 1), [(0, 0, 0, 1), (1, 0, 0, 2)]), nodes)


def test_a_turned_object_is_learned_as_the_editor_shows_it():
    assert ("1", "north", "2") in allowed_pairs(read("a.vox", scene(_r="17", _t="5 5 5")))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04", "not a MagicaVoxel file"),
        (scene()[:-3], "cut short"),
        (scene(child=0), "list of objects is damaged"),
        (scene(_r="0"), "rotation is damaged"),
        (vox(vox_shape((1, 1, 1), [(3, 0, 0, 1)])), "outside its shape's box"),
        (vox(vox_shape((2000, 2000, 2000), [])), "QOLLAPSE_MAX_CELLS"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_explained(data, message):
    with pytest.raises(BadInputError, match=message):
        read("a.vox", data)
