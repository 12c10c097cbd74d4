import json

import pytest

import qollapse
from qollapse.formats.files import write_whole
from qollapse.formats.saving import save_model
from qollapse.model.errors import BadInputError
from tests.support.data import DATA, needs_data
from tests.support.samples import atlas, csv_layer, png, tmx


@needs_data
@pytest.mark.parametrize(
    ("sample", "extension"),
    [
        ("images/Flowers.png", "png"),
        ("tilesets/Knots.xml", "png"),
        ("tiled/desert.tmx", "tmx"),
        ("tiled/hexagonal-mini.tmx", "tmj"),
        ("tiled/hexagonal-mini.tmx", "png"),
        ("vox/columns.vox", "vox"),
    ],
)
def test_a_learned_model_file_writes_what_its_sample_does(sample, extension, tmp_path):
    saved = tmp_path / "models" / "deep" / "model.json"
    save_model(qollapse.load(DATA / sample), saved, [DATA / sample])
    for name, source in {"a": DATA / sample, "b": saved}.items():
        qollapse.generate(source, seed=3).save(tmp_path / f"{name}.{extension}")
    assert (tmp_path / f"a.{extension}").read_bytes() == (tmp_path / f"b.{extension}").read_bytes()


def test_json_holds_the_content(tmp_path):
    result = qollapse.generate("checkerboard", seed=0)
    result.save(tmp_path / "a.JSON")
    saved = json.loads((tmp_path / "a.JSON").read_text())
    assert saved["cells"] == result.cells.ravel().tolist()
    assert (saved["seed"], saved["violations"], saved["size"]) == (0, [], [3, 3])


@pytest.mark.parametrize("target", ["a.tmx", "sub/../a.tmx", "atlas.png"])
def test_no_input_is_overwritten_not_even_a_tile_sets_picture(target, tmp_path):
    (tmp_path / "sub").mkdir()
    files = {"a.tmx": tmx(csv_layer([[1] * 3] * 2)).encode(), "atlas.png": png(atlas())}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    with pytest.raises(BadInputError, match="--overwrite"):
        qollapse.generate(tmp_path / "a.tmx").save(tmp_path / target)
    assert all((tmp_path / name).read_bytes() == data for name, data in files.items())


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    path.write_text("old")

    def no_room(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", no_room)
    with pytest.raises(BadInputError, match="no space left"):
        write_whole(path, b"half")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_an_unknown_extension_lists_the_known_ones(tmp_path):
    with pytest.raises(BadInputError, match=r"\.png, \.tmx"):
        qollapse.generate("checkerboard").save(tmp_path / "a.jpg")


@needs_data
def test_a_staggered_sample_stays_staggered_in_every_format(tmp_path):
    result = qollapse.generate(DATA / "cases" / "hex.tmx", seed=1)
    assert (result.size, result.layout) == ((8, 8), "odd-rows")
    result.save(tmp_path / "a.tmj")
    saved = json.loads((tmp_path / "a.tmj").read_text())
    assert (saved["width"], saved["height"], saved["staggerindex"]) == (8, 8, "odd")
    assert 0 not in saved["layers"][0]["data"]
    assert result.picture().size == (8 * 14 + 7, 7 * 9 + 12)


def test_only_a_box_takes_its_samples_stagger():
    model = qollapse.learn([["a"] * 4] * 4, lattice="hex", layout="even-columns")
    regions = [{}, {"layout": "plain"}, {"radius": 2}, {"size": (3, 3), "periodic": True}]
    layouts = [qollapse.generate(model, **region).layout for region in regions]
    assert layouts == ["even-columns", "plain", "plain", "plain"]
