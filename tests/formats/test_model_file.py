import json

import pytest
from google.protobuf.json_format import Parse

import qollapse
from qollapse.formats.gathering import gather
from qollapse.formats.model_file import from_model_message, model_text
from qollapse.model.errors import BadInputError
from qollapse.presets import PRESETS, preset
from qollapse.v1 import content_pb2
from qollapse.wire.models import model_hash
from tests.support.data import ROOT
from tests.support.samples import allowed_pairs, png, read, screen_pairs

MODEL = """{
  "tiles": [{"name": "água // 1,]"}, {"name": "sand"}],
  "rules": [
    {"tile": "água // 1,]", "weight": 5,
     "neighbors": [{"directions": ["north"], "tiles": ["sand"]}]},
    {"tile": "sand"}
  ]
}"""


@pytest.mark.parametrize("name", PRESETS)
def test_a_written_model_reads_back_the_same_here_and_in_protobufs_parser(name):
    text = model_text(preset(name))
    assert model_hash(read("m.json", text)) == model_hash(preset(name))
    assert model_hash(from_model_message(Parse(text, content_pb2.Model()))) == model_hash(
        preset(name)
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"sand"}\n', '"sand",},\n'),
        ('  "rules"', '  // "a comment", with a quote "\n  /* and\n another */ "rules"'),
        ('"tiles": ["sand"]', '"TILES": "sand"'),
        ('"weight": 5', '"Weight": "5", "factors": null'),
    ],
)
def test_hand_written_json_gives_the_same_model(old, new):
    assert old in MODEL
    assert model_hash(read("m.json", MODEL.replace(old, new))) == model_hash(read("m.json", MODEL))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("weight", "wieght", 'm.json, rule 1: unknown key "wieght". Did you mean "weight"'),
        ('"tile": "sand"', '"tile": "snad"', 'm.json, rule 2: unknown tile "snad". Did you mean'),
        ('"north"', '"nort"', 'Did you mean "north"'),
        ("5", '"heavy"', '"weight" cannot be "heavy"'),
        ("5", "NaN", "the weight must be between"),
        ("5", '5, "weight": 1', "given twice"),
        ('{"name": "sand"}', '{"name": 7}', 'tile 2: "name" takes text in quotes, not 7'),
        ('{"tile": "sand"}', '/* a\nb */ {"tile" "sand"}', "line 7, column 14: this is not valid"),
        ('"tiles"', '"version": 4, "layers": [], "tiles"', "Upgrade Qollapse"),
        (MODEL, " ", "the file is empty"),
        (MODEL, "[]", "expected an object"),
    ],
)
def test_a_mistake_is_named_with_its_place(old, new, message):
    with pytest.raises(BadInputError, match=message):
        read("m.json", MODEL.replace(old, new, 1))


def test_pictures_travel_with_a_model_file_and_other_files_do_not(tmp_path):
    (tmp_path / "Art").mkdir()
    (tmp_path / "Art" / "Sé a.PNG").write_bytes(png([[1]]))
    (tmp_path / "notes.txt").write_text("private")
    tiles = [{"name": "a", "image": "art\\sé a.png"}, {"name": "b", "image": "notes.txt"}]
    (tmp_path / "m.json").write_text(json.dumps({"tiles": tiles}))
    assert [file.name for file in gather([tmp_path / "m.json"]).companions] == ["art/sé a.png"]
    assert [tile.image_data for tile in qollapse.load(tmp_path / "m.json").tiles] == [
        png([[1]]),
        b"",
    ]


def test_a_model_file_of_release_1_still_generates(tmp_path):
    model = qollapse.load(ROOT / "tests" / "fixtures" / "v1" / "model.json")
    result = qollapse.generate(model, seed=1)
    assert (len(model.tiles), result.size, result.valid) == (13, (12, 8), True)
    assert screen_pairs(result.names) <= allowed_pairs(model)
    assert result.names[3, 5] == "well"
    assert set(result.names[0]) == {"grass"}
    assert result.picture().size == (24, 16)


def test_a_learned_model_file_of_release_1_still_writes_its_map(tmp_path):
    model = qollapse.load(ROOT / "tests" / "fixtures" / "v1" / "learned.json")
    qollapse.generate(model, size=(6, 6), seed=1).save(tmp_path / "map.tmj")
    written = json.loads((tmp_path / "map.tmj").read_text())
    assert (written["orientation"], written["layers"][0]["name"]) == ("orthogonal", "Ground")
    assert set(written["layers"][0]["data"]) == {1, 2, 3}
