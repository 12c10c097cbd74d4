import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qollapse
from qollapse.formats.saving import save
from qollapse.learning.images import pixels_of
from qollapse.model.errors import BadInputError, TooLargeError
from tests.support import ldtk
from tests.support.data import DATA, ROOT, needs_data
from tests.support.maps import as_drawn
from tests.support.samples import atlas, png, read

CAVE = [[1, 1, 1, 1], [1, 0, 0, 1], [1, 2, 2, 1], [1, 1, 1, 1]]
REAL = [("AutoLayers_1_basic", (37, 26)), ("Typical_2D_platformer_example", (53, 21))]


def int_grid(level):
    (layer,) = (each for each in level["layerInstances"] if each["__type"] == "IntGrid")
    return layer["intGridCsv"]


@needs_data
@pytest.mark.parametrize(("name", "size"), REAL)
def test_a_new_level_joins_an_otherwise_unchanged_copy_of_a_real_project(name, size, tmp_path):
    path = DATA / "ldtk" / f"{name}.ldtk"
    original, model = json.loads(path.read_text()), qollapse.load(path)
    assert tuple(model.region.size) == size
    drawn = np.array(model.names)[as_drawn(model).cells].astype(int).tolist()
    assert drawn == int_grid(original["levels"][0])

    result = qollapse.generate(model, size=(20, 12), seed=5)
    result.save(tmp_path / "copy.ldtk")
    text = (tmp_path / "copy.ldtk").read_text()
    picture = json.loads(text)["defs"]["tilesets"][0]["relPath"]
    assert (tmp_path / picture).is_file()
    copy = json.loads(text.replace(picture[: picture.index("atlas/")], ""))
    new = copy["levels"].pop()
    assert copy == original | {"nextUid": new["uid"] + 1}
    assert int_grid(new) == result.names.astype(int).ravel().tolist()
    assert new.keys() == original["levels"][0].keys()
    assert new["identifier"] == "Generated_5"
    for layer, old in zip(
        new["layerInstances"], original["levels"][0]["layerInstances"], strict=True
    ):
        assert layer.keys() == old.keys()
        assert (layer["__cWid"], layer["__cHei"], layer["levelId"]) == (20, 12, new["uid"])
        assert text.count(layer["iid"]) == 1


@needs_data
@pytest.mark.parametrize("name", [name for name, _ in REAL])
def test_the_projects_rules_dress_a_level_as_ldtk_did(name, tmp_path):
    model = qollapse.load(DATA / "ldtk" / f"{name}.ldtk")
    save(as_drawn(model), model, tmp_path / "copy.ldtk")
    copy = json.loads((tmp_path / "copy.ldtk").read_text())
    rules = {
        rule["uid"]: rule
        for layer in copy["defs"]["layers"]
        for group in layer["autoRuleGroups"]
        for rule in group["rules"]
    }

    def painted(level):
        """Without the rules that throw dice, and the tile where a rule has a choice of them."""
        return Counter(
            (*tile["d"], tile["f"], *((*tile["px"], *tile["src"]) if certain else ()))
            for layer in level["layerInstances"]
            for tile in layer["autoLayerTiles"]
            for rule in [rules[tile["d"][0]]]
            for certain in [len(rule["tileRectsIds"]) == 1 and not rule["tileRandomXMax"]]
            if rule["chance"] == 1 and not rule["perlinActive"]
        )

    theirs, ours = painted(copy["levels"][0]), painted(copy["levels"][-1])
    # A rule that throws dice may take a cell from a later one.
    assert (theirs & ours).total() > 0.85 * (theirs | ours).total()


@settings(max_examples=25)
@given(st.integers(1, 5), st.integers(1, 5), st.booleans(), st.integers(0, 999))
def test_what_is_written_reads_back(tmp_path_factory, width, height, with_values, seed):
    rng = np.random.default_rng(seed)
    piles = [
        [
            [tuple(rng.integers(0, 4, 2).tolist()) for _ in range(rng.integers(x + y == 0, 3))]
            for x in range(width)
        ]
        for y in range(height)
    ]
    values = rng.integers(0, 3, (height, width)) * with_values
    options = {"no_blank_is_tile": True}
    model = read("a.ldtk", ldtk.project(ldtk.level("A", 1, values, piles)), **options)
    path = tmp_path_factory.getbasetemp() / "written.ldtk"
    save(as_drawn(model), model, path)
    assert ldtk.drawn(json.loads(path.read_text())["levels"][-1]) == (values.tolist(), piles)
    again = read("b.LDTK", path.read_bytes(), subset="generated_0", **options)
    assert (again.names, again.rules) == (model.names, model.rules)


def test_tiles_are_named_by_their_layers_and_show_their_art():
    piles = [[[], [(1, 1)], [(0, 0), (3, 2)]]]
    text = ldtk.project(ldtk.level("A", 1, [[1, 1, 0]], piles))
    model = read("a.ldtk", text, {"atlas.png": png(atlas())})
    tiles = {tile.name: tile for tile in model.tiles}
    assert tiles.keys() == {"1+0", "1+t1h", "0+t0&t3v"}
    assert (pixels_of(tiles["1+t1h"].image_data) == atlas()[:, 7:3:-1]).all()
    assert tiles["1+0"].color == "#806040"
    assert {model.names[tile] for tile in model.tiles_named("rock")} == {"1+0", "1+t1h"}


def test_levels_in_files_of_their_own_are_read_and_written_so(tmp_path):
    level = ldtk.level("Cave", 1, CAVE)
    stub = level | {"layerInstances": None, "externalRelPath": "game/Cave.ldtkl"}
    (tmp_path / "game.ldtk").write_text(ldtk.project(stub, externalLevels=True))
    with pytest.raises(BadInputError, match=r'"game/Cave.ldtkl" was not found'):
        qollapse.load(tmp_path / "game.ldtk")
    (tmp_path / "game").mkdir()
    (tmp_path / "game" / "Cave.ldtkl").write_text(json.dumps(level))
    qollapse.generate(tmp_path / "game.ldtk", seed=2).save(tmp_path / "out" / "more.ldtk")
    stubs = json.loads((tmp_path / "out" / "more.ldtk").read_text())["levels"]
    names = [each["externalRelPath"] for each in stubs]
    assert names == ["more/Cave.ldtkl", "more/Generated_2.ldtkl"]
    old, new = (json.loads((tmp_path / "out" / name).read_text()) for name in names)
    assert ldtk.drawn(old)[0] == CAVE
    assert new["worldX"] > old["worldX"] + old["pxWid"]
    (field,) = new["fieldInstances"]
    assert [field["__value"]] == field["realEditorValues"][0]["params"] == ["../song.ogg"]


def test_a_project_of_several_worlds_gets_its_level_in_the_samples_world(tmp_path):
    worlds = [{"levels": [ldtk.level(name, uid, CAVE)]} for uid, name in enumerate("AB")]
    model = read("a.json", ldtk.project(worlds=worlds), subset="B")
    qollapse.generate(model).save(tmp_path / "a.ldtk")
    saved = json.loads((tmp_path / "a.ldtk").read_text())
    assert [len(world["levels"]) for world in saved["worlds"]] == [1, 2]


def test_what_is_not_learned_is_named():
    level = ldtk.level("A", 1, CAVE)
    level["layerInstances"] += [
        ldtk.layer(4, "IntGrid", (2, 2), side=8, intGridCsv=[1] * 4),
    ]
    (note,) = (n for n in read("a.ldtk", ldtk.project(level)).notes if n.kind == "left-out")
    assert note.details["names"] == "IntGrid_4"


def test_a_stored_model_still_writes_its_project(tmp_path):
    folder = ROOT / "tests" / "fixtures" / "v2"
    qollapse.generate(folder / "ldtk-model.json", seed=1).save(tmp_path / "a.ldtk")
    saved = json.loads((tmp_path / "a.ldtk").read_text())
    assert [level["identifier"] for level in saved["levels"]] == ["Cave", "Generated_1"]
    assert ldtk.drawn(saved["levels"][0])[0] == CAVE
    picture = tmp_path / saved["defs"]["tilesets"][0]["relPath"]
    assert picture.resolve() == folder / "game" / "atlas.png"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ldtk.project(ldtk.level("Cave", 1, CAVE)), {"subset": "Cove"}, 'Did you mean "Cave"'),
        (ldtk.project(ldtk.level("Cave", 1, [[0]])), {}, "no level has anything"),
        (json.dumps(ldtk.level("Cave", 1, CAVE)), {}, "Give the project"),
        (
            ldtk.project(ldtk.level("Cave", 1, CAVE)).replace('"__cWid": 4', '"__cWid": 5'),
            {},
            'level "Cave", layer "IntGrid_1": its IntGrid is not 5×4',
        ),
    ],
    ids=["subset", "empty", "level", "size"],
)
def test_mistakes_are_explained(text, options, message):
    with pytest.raises(BadInputError, match=message):
        read("a.ldtk", text, **options)


def test_another_model_is_not_written_as_a_project(tmp_path):
    with pytest.raises(BadInputError, match="learned from an LDtk project"):
        qollapse.generate("checkerboard").save(tmp_path / "a.ldtk")


def test_a_huge_level_is_refused_by_its_size():
    text = ldtk.project(ldtk.level("A", 1, piles=[[[(0, 0)]]]))
    with pytest.raises(TooLargeError, match="QOLLAPSE_MAX_CELLS"):
        read("a.ldtk", text.replace('"__cWid": 1', '"__cWid": 1000000000'))
