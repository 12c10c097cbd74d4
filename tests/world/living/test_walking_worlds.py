"""A world of version 3, seen from above: one network, a start, entities and hand-made places."""

import itertools
import json
import math
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest

import qollapse
from qollapse import BadInputError
from qollapse.cli.main import run
from tests.support.data import DATA, needs_data
from tests.support.living_worlds import MINES, STORED, mines, network, pieces, rows_as_drawn
from tests.support.sampled_worlds import drawn, first_sample, named, sampled, window_distance
from tests.support.worlds import forget_worlds, is_valid, stitched

HOME = np.array(
    [
        list(row)
        for row in ("#########", "#.......#", "#..ab...#", "#..de...#", "#.......#", "####..###")
    ]
)


def chunk(model, at=(0, 0), size=(128, 128), **arguments):
    return next(qollapse.chunks(model, [at], size=size, **{"seed": 1} | arguments))


def entities(model, counts, size, **arguments):
    """By id: the kind, the place in the world, and the ids that it links to."""
    found = {}
    places = itertools.product(*map(range, counts))
    for each in qollapse.chunks(model, places, size=size, seed=1, **arguments):
        for entity in each.entities:
            assert entity.id not in found
            links = {name: each.entities[other].id for name, other in entity.links.items()}
            at = np.add(entity.at, np.multiply(each.at, size))
            found[entity.id] = entity.kind, tuple(at.astype(int).tolist()), links
    return found


@pytest.mark.parametrize("first", [(-1, -1), (10**6, -(10**15))])
def test_the_floor_is_one_network_that_holds_the_start(first):
    model = mines()
    cells, before = (stitched(model, (2, 2), (64, 64), first, world_version=v) for v in (3, 2))
    joined, share = network(named(model, cells) == ".")
    assert share >= 0.95 > 0.6 > network(named(model, before) == ".")[1]
    assert is_valid(model, cells)
    distances = [window_distance(each, first_sample(model)) for each in (cells, before)]
    assert distances[0] < distances[1] + 0.07
    start = chunk(model, first, (64, 64)).start
    assert first != (-1, -1) or (start[0] + 64, start[1] + 64) in joined


def test_naming_the_solid_tiles_is_enough():
    model = sampled("isles")
    land = named(model, chunk(model, solid=["~", "T"]).cells)
    assert network(~np.isin(land, ["~", "T"]))[1] >= 0.95
    assert set(land.ravel()) <= set(drawn("isles").ravel())


def test_neither_chunk_size_nor_order_nor_the_cache_play_a_part(monkeypatch):
    model, places = mines(), {(20, 9): HOME}
    whole = stitched(model, (1, 1), (90, 66), places=places)
    things = entities(model, (1, 1), (90, 66), places=places)
    forget_worlds(monkeypatch)
    assert (stitched(model, (5, 6), (18, 11), order=3, places=places) == whole).all()
    assert entities(model, (5, 6), (18, 11), places=places) == things


def test_entities_stand_on_the_floor_as_densely_as_in_the_sample_and_single_ones_are_rare():
    model = mines()
    land, found = chunk(model, size=(256, 256)), entities(model, (1, 1), (256, 256))
    floor = named(model, land.cells) == "."
    kinds = {kind: [at for k, at, _ in found.values() if k == kind] for kind in ("coin", "chest")}
    assert all(floor[y, x] for _, (x, y), _ in found.values())
    assert len({at for _, at, _ in found.values()}) == len(found)
    signs = "".join(MINES)
    due = signs.count("c") * floor.sum() / (len(signs) - signs.count("#"))
    assert 0.8 * due < len(kinds["coin"]) < 1.2 * due
    assert 2 <= len(kinds["chest"]) <= 4
    assert min(itertools.starmap(math.dist, itertools.combinations(kinds["chest"], 2))) > 60
    assert "player" not in {kind for kind, _, _ in found.values()}
    levers = [links for kind, _, links in found.values() if kind == "lever"]
    assert levers and all(found[links["lights"]][0] == "lamp" for links in levers)
    (area,) = land.areas
    assert (area.name, list(area.cells)) == ("Collision", np.flatnonzero(~floor).tolist())


def test_no_button_lies_behind_a_door_and_no_door_bars_the_network():
    model = qollapse.load(STORED / "vaults.json")
    land, found = chunk(model), entities(model, (1, 1), (128, 128))
    floor = named(model, land.cells) == "."
    before, _ = network(floor)
    doors = [at for kind, at, _ in found.values() if kind == "door"]
    floor[tuple(np.transpose(doors))[::-1]] = False
    after, _ = network(floor)
    buttons = {at for kind, at, _ in found.values() if kind == "button"}
    assert len(buttons) == len(doors) > 20
    assert {land.start, *buttons} & before <= after
    vaults = [
        (at, first) for at, first in pieces(floor).items() if at in before and at not in after
    ]
    assert vaults and all(x // 32 == a // 32 and y // 32 == b // 32 for (x, y), (a, b) in vaults)


def test_a_party_across_small_chunks_comes_once_and_keeps_its_places_in_a_tiled_map(tmp_path):
    model = qollapse.load(STORED / "vaults.json")
    assert entities(model, (8, 9), (5, 7)) == entities(model, (1, 1), (40, 63))
    lands = qollapse.chunks(model, itertools.product(range(8), range(9)), size=(5, 7), seed=1)
    land = next(each for each in lands if None in [entity.cell for entity in each.entities])
    land.save(tmp_path / "chunk.tmx")
    tiled = ElementTree.parse(tmp_path / "chunk.tmx").getroot()
    side = int(tiled.get("tilewidth"))
    assert [
        (each.get("type"), float(each.get("x")) / side, float(each.get("y")) / side)
        for each in tiled.iterfind("objectgroup[@name='Entities']/object")
    ] == [(each.kind, *each.at) for each in land.entities]


def test_a_landmark_is_rare():
    model = mines()
    now, before = (
        named(model, chunk(model, size=(256, 256), world_version=v).cells) for v in (3, 2)
    )
    assert 0 < (now == "a").sum() <= 8 < 40 < (before == "a").sum()


def test_a_row_of_houses_is_broken_up_and_the_houses_stay_whole_and_as_many():
    model = qollapse.load(STORED / "streets.json")
    now, before = (chunk(model, size=(192, 192), world_version=v).cells for v in (3, 2))
    sample = first_sample(model)
    assert rows_as_drawn(now, sample, 30) <= 2 and rows_as_drawn(before, sample, 30) >= 10
    assert is_valid(model, now)
    houses = [np.isin(named(model, cells), list("AEI")).sum() for cells in (now, before)]
    assert houses[0] > 0.8 * houses[1]
    assert window_distance(now, sample) < window_distance(before, sample) + 0.07


def test_a_world_whose_tiles_allow_no_passage_says_so():
    rooms = ["##########", "#abbbbbbc#", *["#d......e#"] * 5, "#fggggggh#", "##########"]
    land = chunk(qollapse.learn(list(map(list, rooms))), size=(8, 8), solid=list("#abcdefgh"))
    assert "unplayable" in [note.kind for note in land.notes]
    assert "unplayable" not in [note.kind for note in chunk(mines(), size=(8, 8)).notes]


def test_a_folder_that_the_third_release_baked_opens_whole_and_can_grow(tmp_path, capsys):
    folder = shutil.copytree(STORED / "baked", tmp_path / "baked")
    world = json.loads((folder / "world.json").read_text())["world"]
    (tmp_path / "model.json").write_text(json.dumps(world["model"]["inline"]))
    (folder / "1_0.json").unlink()
    options = ["--size", "24x24", "--chunks", "3x1", "--place", f"4,4={STORED / 'home.txt'}"]
    assert run(["bake", str(tmp_path / "model.json"), *options, "-o", str(folder)]) == 0
    assert "baked 2 chunks, kept 1" in capsys.readouterr().err
    old, new = (json.loads((each / "1_0.json").read_text()) for each in (STORED / "baked", folder))
    assert old["content"]["entities"] and new["start"] == old["start"]
    for field in ("tiles", "cells", "entities", "areas"):
        assert new["content"][field] == old["content"][field]
    row = [json.loads((folder / f"{x}_0.json").read_text())["content"]["cells"] for x in range(3)]
    model = qollapse.load(tmp_path / "model.json")
    assert is_valid(model, np.hstack([np.reshape(cells, (24, 24)) for cells in row]))


def test_kinds_can_be_left_out_or_counted():
    def kinds(**arguments):
        return [each.kind for each in chunk(mines(), size=(64, 64), **arguments).entities]

    assert not kinds(entities=False)
    assert "coin" not in kinds(bans=["coin"])
    assert kinds(limits={"chest": 3}).count("chest") > 8


def test_a_hand_made_place_is_kept_joined_and_started_in():
    model = mines()
    land = chunk(model, places={(60, 60): HOME})
    names = named(model, land.cells)
    assert (names[60:66, 60:69] == HOME).all()
    assert land.valid and is_valid(model, land.cells)
    assert land.start in network(names == ".")[0]
    assert 60 < land.start[0] < 69 and 60 < land.start[1] < 66
    assert not [each for each in land.entities if 60 <= each.at[0] < 69 and 60 <= each.at[1] < 66]


@needs_data
def test_a_place_whose_road_is_cut_lengthwise_is_continued():
    model = qollapse.load(DATA / "games" / "town" / "tuxemon-town.tmx")
    place = named(model, first_sample(model))[9:30, 2:24]
    land = chunk(model, size=(48, 48), seed=4, places={(10, 14): place})
    assert (named(model, land.cells)[14:35, 10:32] == place).all()
    assert is_valid(model, land.cells)


def test_a_place_that_breaks_the_rules_is_kept_and_says_so():
    model, odd = mines(), np.array([list("a#a"), list("bbb")])
    land = chunk(model, size=(32, 32), places={(8, 8): odd})
    assert (named(model, land.cells)[8:10, 8:11] == odd).all()
    assert not land.valid and "seam" in [note.kind for note in land.notes]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"places": {(0, 0): HOME}, "world_version": 2}, "world version 3"),
        ({"places": {(0,): HOME}}, "place 1: it needs a first cell"),
        ({"places": {(0, 0): [["moss"]]}}, "place 1: unknown tile"),
        ({"play": "walk", "method": "guided"}, 'the method "wfc"'),
        ({"pins": {(1, 1): "coin"}}, "takes limits and bans"),
    ],
)
def test_what_a_world_cannot_take_is_refused(arguments, words):
    with pytest.raises(BadInputError, match=words):
        chunk(mines(), size=(8, 8), **arguments)


def test_a_baked_folder_keeps_the_model_the_places_the_start_and_the_entities(tmp_path, capsys):
    qollapse.save_model(mines(), tmp_path / "mines.json")
    (tmp_path / "home.txt").write_text("\n".join(map("".join, HOME)))
    options = [str(tmp_path / "mines.json"), "--size", "32x32", "--seed", "1"]
    options += ["--place", f"3,4={tmp_path / 'home.txt'}"]
    for count in ("1x1", "2x1"):
        assert run(["bake", *options, "--chunks", count, "-o", str(tmp_path / "baked")]) == 0
    assert "kept 1" in capsys.readouterr().err
    index, baked = (
        json.loads((tmp_path / "baked" / f).read_text()) for f in ("world.json", "1_0.json")
    )
    live = chunk(mines(), (1, 0), (32, 32), places={(3, 4): HOME})
    assert index["world"]["places"] and index["world"]["model"]["inline"]["learned"]["play"]
    assert baked["content"]["cells"] == live.cells.ravel().tolist()
    assert tuple(map(int, baked["start"])) == live.start
    assert [each["id"] for each in baked["content"]["entities"]] == [e.id for e in live.entities]


@needs_data
def test_a_real_cave_is_one_network_by_its_own_collision():
    model = qollapse.load(DATA / "games" / "cave" / "spyder_dragonscave.tmx")
    land = chunk(model, (-5000, 70), (128, 128))
    floor = np.ones(land.cells.size, bool)
    floor[list(next(each.cells for each in land.areas if each.name == "Collisions"))] = False
    assert network(floor.reshape(128, 128))[1] >= 0.95
