"""Worlds of version 1 against what release 1 made of the same samples."""

import hashlib
import json
import shutil
from dataclasses import replace

import pytest
from google.protobuf.json_format import MessageToDict

import qollapse
from qollapse.cli.main import run
from qollapse.learning.first_reading import first_reading
from qollapse.learning.learner import learn
from qollapse.learning.sample import Settings
from qollapse.learning.weights import reweighed
from qollapse.wire.models import model_hash
from qollapse.wire.samples import sample_of
from tests.learning.test_layers import park
from tests.learning.test_turning import TURNS, loop
from tests.support.calls import Grpc, ask
from tests.support.data import DATA, ROOT, needs_data
from tests.support.drawings import HILLS, KEEP, grid, learned, message
from tests.support.samples import allowed_pairs

FIXTURES = ROOT / "tests" / "fixtures" / "v2"
BAKED = FIXTURES / "hills_baked_by_release_1"
RELEASED = json.loads((BAKED / "0_0.json").read_text())


@needs_data
@pytest.mark.parametrize(
    ("path", "reading", "digest"),
    [
        ("cases/wood.tmx", {}, "cd25eb005fe3"),
        ("cases/side.csv", {}, "8ab67a98b7de"),
        ("cases/side.csv", {"ground": True}, "9709f349bc14"),
        ("cases/rooms.csv", {}, "ced00eb7e80a"),
    ],
)
def test_a_world_of_a_sample_is_that_of_release_1(path, reading, digest):
    (chunk,) = qollapse.chunks(
        qollapse.load(DATA / path, **reading), [(2, 0)], size=(16, 16), seed=7, world_version=1
    )
    assert hashlib.sha256(" ".join(chunk.names.flat).encode()).hexdigest()[:12] == digest


@pytest.mark.parametrize("name", ["hills.csv", "hills.json"])
def test_a_sample_and_its_model_file_give_release_1s_model(name):
    assert model_hash(first_reading(qollapse.load(FIXTURES / name))) == RELEASED["modelHash"]


@pytest.mark.parametrize("reading", [{}, {"symmetry": 2}, {"ground": True}, {"pattern_size": 2}])
@pytest.mark.parametrize(
    "samples",
    [
        message(grid(HILLS)),
        message(grid(KEEP)),
        message(park()[0] + "+" + park()[1], blank_layer="-"),
    ],
    ids=["hills", "keep", "park"],
)
def test_the_way_back_undoes_every_choice(samples, reading):
    plain = replace(learn(sample_of(samples), Settings(**reading)), learned=None, version=1)
    assert model_hash(first_reading(learned(samples, **reading))) == model_hash(plain)


def test_tiles_do_not_turn_in_a_world_of_version_1():
    turned, plain = (first_reading(learned(loop(each), symmetry=8)) for each in (TURNS, {}))
    assert model_hash(turned) == model_hash(plain)


def test_edits_to_a_model_file_reach_its_world(tmp_path):
    value = json.loads((FIXTURES / "hills.json").read_text())
    (ore,) = [rule for rule in value["rules"] if rule["tile"] == "ore"]
    ore["weight"] = 500
    for side in ore["neighbors"]:
        side["tiles"] = ["rock"]
    (tmp_path / "edited.json").write_text(json.dumps(value))
    model = first_reading(qollapse.load(tmp_path / "edited.json"))
    assert [rule.weight for rule in model.rules if rule.tile == "ore"] == [500]
    assert {b for a, _, b in allowed_pairs(model) if a == "ore"} == {"rock"}


def test_a_hash_from_learn_names_the_same_world_and_stays_the_models(sidecar):
    client, source = Grpc(sidecar.grpc), {"samples": MessageToDict(message(grid(HILLS)))}
    whole = ask(client, "Learn", {"model": source})
    first = ask(client, "Learn", {"model": source, "worldVersion": 1})
    assert (whole["model"]["version"], first["model"]["version"]) == (3, 1)
    world = {"worldVersion": 1, "size": [8, 8], "seed": 5, "chunks": [{"at": [0, 0]}]}
    sources = [{"hash": whole["modelHash"]}, {"hash": first["modelHash"]}, source]
    chunks = [ask(client, "GenerateChunks", world | {"model": each})[0] for each in sources]
    assert len({tuple(chunk["content"]["cells"]) for chunk in chunks}) == 1
    assert chunks[0]["modelHash"] == whole["modelHash"]


@pytest.mark.parametrize("name", ["hills.csv", "hills.json"])
def test_a_folder_that_release_1_baked_from_the_sample_can_grow(name, tmp_path, capsys):
    folder = shutil.copytree(BAKED, tmp_path / "baked")
    (folder / "0_0.json").unlink()
    arguments = ["--chunks", "1x2", "--size", "8x8", "--workers", "1", "-o", str(folder)]
    assert run(["bake", str(FIXTURES / name), *arguments]) == 0, capsys.readouterr().err
    assert json.loads((folder / "0_0.json").read_text()) == RELEASED
    assert (folder / "0_1.json").exists()


def test_a_folder_can_grow_though_its_sample_is_now_described_differently(tmp_path, capsys):
    folder = shutil.copytree(BAKED, tmp_path / "baked")
    index = json.loads((folder / "world.json").read_text())
    index["world"]["model"]["inline"]["metadata"]["old"] = "note"
    index["world"]["model"]["inline"]["tiles"][0]["image"] = "its tile set"
    (folder / "world.json").write_text(json.dumps(index))
    arguments = ["--chunks", "1x2", "--size", "8x8", "--workers", "1", "-o", str(folder)]
    assert run(["bake", str(FIXTURES / "hills.csv"), *arguments]) == 0
    assert "kept 1" in capsys.readouterr().err


def test_a_model_file_keeps_its_samples_as_drawn_and_no_way_back(tmp_path):
    model = learned(message(grid(KEEP)), symmetry=2)
    qollapse.save_model(model, tmp_path / "keep.json")
    kept = json.loads((tmp_path / "keep.json").read_text())["learned"]
    (drawn,) = kept["drawn"][0]["samples"]
    assert "firstReading" not in kept
    assert (drawn["cells"], kept["options"]) == (
        [*message(grid(KEEP)).grids[0].cells],
        {"loosen": 0, "symmetry": 2},
    )
    first = first_reading(qollapse.load(tmp_path / "keep.json"))
    assert model_hash(first) == model_hash(first_reading(model))


def test_a_new_weight_reaches_the_first_reading():
    model = reweighed(learned(message(grid(HILLS))), {"r": 3.5})
    assert [rule.weight for rule in first_reading(model).rules if rule.tile == "r"] == [3.5]
