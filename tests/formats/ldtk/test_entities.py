"""Entities are read from LDtk levels and written to new ones."""

import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import qollapse
from qollapse.model.errors import BadInputError
from tests.support import ldtk
from tests.support.data import DATA, needs_data
from tests.support.maps import rewritten
from tests.support.samples import atlas, png

ROOM = [[1] * 6, [1, 0, 0, 0, 0, 1], [1, 0, 0, 0, 0, 1], [1] * 6]
ELSEWHERE = {"entityIid": "gate", "layerIid": "x", "levelIid": "B", "worldIid": "w"}


def entity(kind, x, y, **fields):
    return {
        "__identifier": kind,
        "__pivot": [0.5, 1],
        "iid": kind,
        "defUid": len(kind),
        "px": [x, y],
        "width": 4,
        "height": 4,
        "fieldInstances": [
            {"__identifier": name, "__type": own, "__value": value, "defUid": 0}
            for name, (own, value) in fields.items()
        ],
    }


def saved(folder, level, **more):
    (folder / "atlas.png").write_bytes(png(atlas()))
    (folder / "a.ldtk").write_text(ldtk.project(level, **more))
    return folder / "a.ldtk"


@pytest.fixture
def sample(tmp_path):
    level = ldtk.level("A", 1, ROOM)
    targets = ("Array<EntityRef>", [ELSEWHERE | {"entityIid": "Door"}, ELSEWHERE])
    patrol = ("Array<Point>", [{"cx": 2, "cy": 2}, {"cx": 3, "cy": 1}])
    door = entity("Door", 18, 12, lock=("LocalEnum.Key", "Gold"))
    door["__tile"] = {"tilesetUid": 9, "x": 12, "y": 0, "w": 4, "h": 4}
    level["fieldInstances"] = entity("", 0, 0, exit=("EntityRef", targets[1][0]))["fieldInstances"]
    things = [entity("Guard", 6, 12, opens=targets, patrol=patrol), door]
    level["layerInstances"].insert(0, ldtk.layer(3, "Entities", (4, 6), entityInstances=things))
    return saved(tmp_path, level, toc=[{"identifier": "Door", "instances": []}], dummyWorldIid="w")


def test_an_entity_has_its_box_links_path_and_words(sample):
    model = qollapse.load(sample)
    guard, door = model.learned.entities
    assert (guard.at, guard.size, guard.cell) == ((1, 2), (1, 1), 13)
    assert (guard.links, guard.path) == ({"opens.0": 1}, (1.5, 0.5, 2.5, -0.5))
    assert "Gold" in door.words
    assert [n.details["names"] for n in model.notes if n.kind == "link-out"] == ["Guard.opens.1"]


def test_copies_get_new_ids_links_and_points(sample, tmp_path):
    def moved(content):
        guard, door = content.entities
        guard = replace(guard, at=(2, 2), links={"opens.0": 0})
        return replace(content, entities=[door, guard, replace(guard, links={}, path=(1.5, 0.5))])

    project = json.loads(rewritten(sample, tmp_path / "b.ldtk", moved).read_text())
    level = project["levels"][-1]
    layer = level["layerInstances"][0]
    door, guard, lone = layer["entityInstances"]
    assert len({door["iid"], guard["iid"], lone["iid"], "Door", "Guard"}) == 5
    assert (guard["px"], guard["__grid"]) == ([10, 12], [2, 2])
    opens, patrol = guard["fieldInstances"]
    address = {"entityIid": door["iid"], "layerIid": layer["iid"], "levelIid": level["iid"]}
    assert opens["__value"] == [ELSEWHERE | address, ELSEWHERE]
    assert [each["params"] for each in opens["realEditorValues"]] == [[door["iid"]], ["gate"]]
    assert [each["params"] for each in patrol["realEditorValues"]] == [["3,2"], ["4,1"]]
    assert [each["__value"] for each in lone["fieldInstances"]] == [
        [ELSEWHERE],
        [{"cx": 3, "cy": 2}],
    ]
    assert level["fieldInstances"][0]["__value"] == ELSEWHERE | address
    assert project["toc"][0]["instances"] == [ELSEWHERE | address]


def test_a_picture_shows_entities_and_what_cannot_be_reached(sample, tmp_path):
    path = rewritten(sample, tmp_path / "b.png", lambda made: replace(made, unreachable=[9]))
    picture = np.asarray(Image.open(path).resize((24, 16), Image.Resampling.NEAREST))
    assert (picture[8:12, 16:20] == atlas()[:, 12:]).all()
    assert (picture[6, 14, 0], picture[6, 18, 3]) == (255, 0)


def test_a_picture_shows_the_auto_layers(tmp_path):
    project = json.loads(ldtk.project(ldtk.level("A", 1, ROOM)))
    rule = {"uid": 5, "active": True, "size": 1, "pattern": [1], "tileRectsIds": [[3]], "chance": 1}
    rule |= dict.fromkeys(("flipX", "flipY", "breakOnMatch", "pivotX", "pivotY"), 0)
    rule |= {"xModulo": 1, "yModulo": 1, "checker": "None", "tileMode": "Single"}
    project["defs"]["layers"][1]["autoRuleGroups"] = [{"uid": 4, "active": True, "rules": [rule]}]
    sample = saved(tmp_path, project["levels"][0], defs=project["defs"])
    picture = np.asarray(Image.open(rewritten(sample, tmp_path / "b.png")))
    assert (picture == np.kron(np.array(ROOM)[..., None], atlas()[:, 12:])).all()


def test_a_layer_with_a_negative_offset_has_a_column_more(tmp_path):
    level = ldtk.level("A", 1, ROOM, [[[(0, 0)]] * 7] * 4)
    level["layerInstances"][0] |= {"__cWid": 7, "pxOffsetX": -2, "__pxTotalOffsetX": -2}
    new = json.loads(rewritten(saved(tmp_path, level), tmp_path / "b.ldtk").read_text())["levels"][
        -1
    ]
    assert (new["pxWid"], [each["__cWid"] for each in new["layerInstances"]]) == (24, [7, 6])
    assert ldtk.drawn(new)[0] == ROOM


@pytest.mark.parametrize(
    ("mode", "corner", "scale", "crop"),
    [
        ("CoverDirty", [0, 0], [2, 4], [0, 0, 16, 4]),
        ("Cover", [0, 0], [4, 4], [4, 0, 8, 4]),
        ("Contain", [0, 4], [2, 2], [0, 0, 16, 4]),
        ("Unscaled", [8, 6], [1, 1], [0, 0, 16, 4]),
    ],
)
def test_a_background_is_placed_for_the_new_size(mode, corner, scale, crop, tmp_path):
    own = {"bgRelPath": "atlas.png", "bgPos": mode, "bgPivotX": 0.5, "bgPivotY": 0.5}
    level = ldtk.level("A", 1, [[1]]) | own | {"__bgPos": {"cropRect": [6, 0, 4, 4]}}
    level["layerInstances"][1] = ldtk.layer(1, "IntGrid", (2, 2), intGridCsv=[1] * 4)
    qollapse.generate(saved(tmp_path, level), size=(8, 4)).save(tmp_path / "b.ldtk")
    new = json.loads((tmp_path / "b.ldtk").read_text())["levels"][-1]
    assert new["__bgPos"] == {"topLeftPx": corner, "scale": scale, "cropRect": crop}


def test_a_project_from_before_1_0_gets_advice(tmp_path):
    level = {key: value for key, value in ldtk.level("A", 1, ROOM).items() if key != "iid"}
    with pytest.raises(BadInputError, match=r"save it with LDtk 1\.0"):
        rewritten(saved(tmp_path, level), tmp_path / "b.ldtk")


def test_aseprite_art_is_named_as_the_reason_for_no_picture(tmp_path):
    text = ldtk.project(ldtk.level("A", 1, piles=[[[(0, 0)]]]))
    (tmp_path / "a.ldtk").write_text(text.replace("atlas.png", "art.aseprite"))
    with pytest.raises(BadInputError, match="is an Aseprite file"):
        rewritten(tmp_path / "a.ldtk", tmp_path / "b.png")


@needs_data
@pytest.mark.parametrize("name", ["entities/Entities", "topdown/Typical_TopDown_example"])
def test_a_real_levels_entities_come_back_with_all_their_fields(name, tmp_path):
    path = rewritten(DATA / "games" / f"{name}.ldtk", tmp_path / "b.ldtk")
    project = json.loads(path.read_text())

    def numbered(level):
        """Its entities as text, with a number for each id and without their place in the world."""
        things = [each for layer in level["layerInstances"] for each in layer["entityInstances"]]
        text = json.dumps([each | {"__worldX": 0} for each in things], sort_keys=True)
        for number, each in enumerate([level, *level["layerInstances"], *things]):
            text = text.replace(each["iid"], str(number))
        return text

    assert numbered(project["levels"][-1]) == numbered(project["levels"][0])
    old, new = project["toc"][0]["instancesData"]
    assert (new["iids"]["levelIid"], new["fields"]) == (project["levels"][-1]["iid"], old["fields"])
