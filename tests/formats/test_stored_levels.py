"""Model files of version 3 keep what a level needs: collision, entities and their links."""

import json

import qollapse
from tests.support.data import ROOT
from tests.support.playing import CELLAR, faults

STORED = ROOT / "tests" / "fixtures" / "v3"


def test_a_stored_tiled_model_gives_a_level_that_can_be_played(tmp_path):
    qollapse.generate(STORED / "tiled-model.json", seed=1).save(tmp_path / "a.tmx")
    level = CELLAR.level(tmp_path / "a.tmx")
    assert faults(CELLAR, level) == []
    assert [len(level.of_kind(kind)) for kind in ("Key", "Door")] == [1, 1]


def test_a_stored_ldtk_model_gives_entities_with_their_fields_and_links(tmp_path):
    qollapse.generate(STORED / "ldtk-model.json", size=(9, 6), seed=1).save(tmp_path / "a.ldtk")
    level = json.loads((tmp_path / "a.ldtk").read_text())["levels"][-1]
    placed = {each["__identifier"]: each for each in level["layerInstances"][0]["entityInstances"]}
    assert placed["Door"]["fieldInstances"][0]["__value"] == "Gold"
    assert placed["Guard"]["fieldInstances"][0]["__value"][0]["entityIid"] == placed["Door"]["iid"]
