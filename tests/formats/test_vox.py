import struct

import numpy as np
import pytest

import qollapse
from qollapse.formats.bundle import Source
from qollapse.formats.vox import reader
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
    assert (reader.read(Source("out.vox", data)).grids[0].cells == result.cells).all()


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
