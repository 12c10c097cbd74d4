from dataclasses import replace

import numpy as np
import pytest

import qollapse
from qollapse.model.entities import Area
from tests.support.data import DATA, needs_data
from tests.support.drawn_levels import (
    ROOMS,
    cells_with,
    level_model,
    note,
    of_kind,
    pieces,
    place,
    rows_of,
    walked,
)

SIZE = (40, 24)
KEEP = rows_of(ROOMS.translate(str.maketrans("PEKDcmb", "SEKL...")))


def fitting(free, width, height):
    body = [(x, -y) for x in range(width) for y in range(height)]
    return {at for at in free if all((at[0] + x, at[1] + y) in free for x, y in body)}


def assert_key_comes_first(free, start, key, lock, goal):
    before = walked(free - {lock}, start)
    assert key in before
    assert goal not in before
    assert goal in walked(free, start)


@pytest.mark.parametrize("seed", range(3))
def test_a_sample_with_collision_is_walked_with_no_options(seed):
    result = qollapse.generate(level_model(ROOMS), size=SIZE, seed=seed)
    free = cells_with(result.names, ".")
    assert len(pieces(free)) == 1
    assert {place(entity) for entity in result.entities} <= free
    assert result.scores.reachable == 1
    roles = [place(*of_kind(result, kind)) for kind in ("Player", "Key", "Door", "Exit")]
    assert_key_comes_first(free, *roles)
    assert note(result, "play").details == {
        "mode": "walk",
        "solid": "collides",
        "start": "Player",
        "goal": "Exit",
        "keys": "Key:Door",
        "body": "1x1",
    }


def test_with_play_off_nothing_is_promised():
    results = qollapse.sample(level_model(ROOMS), size=SIZE, seed=1, count=3, play="off")
    results = list(results)
    assert any(len(pieces(cells_with(each.names, "."))) > 1 for each in results)
    assert all(len(of_kind(each, "Player")) == 1 for each in results)
    assert all(each.kind != "play" for each in results[0].notes)


def test_a_sample_that_shows_nothing_solid_gets_a_note_and_no_promise():
    result = qollapse.generate(level_model(ROOMS, words={}), size=SIZE, seed=1)
    assert note(result, "no-play").details == {"try": "solid"}
    assert result.scores.reachable is None
    assert {place(entity) for entity in result.entities} <= cells_with(result.names, ".")


@pytest.mark.parametrize("seed", range(3))
def test_tiles_can_be_start_key_lock_and_goal(seed):
    asked = {"solid": "#", "start": "S", "goal": "E", "keys": {"K": "L"}}
    names = qollapse.generate(qollapse.learn(KEEP), size=SIZE, seed=seed, **asked).names
    (start,), (key,), (lock,), (goal,) = (cells_with(names, tile) for tile in "SKLE")
    assert_key_comes_first(cells_with(names, ".SKLE"), start, key, lock, goal)


def test_several_locks_come_in_their_order():
    sample = KEEP.copy()
    sample[8, 21], sample[3, 15] = "M", "J"
    asked = {"solid": "#", "start": "S", "goal": "E", "keys": [("K", "L"), ("J", "M")]}
    names = qollapse.generate(qollapse.learn(sample), size=(48, 24), seed=2, **asked).names
    at = {tile: cells_with(names, tile).pop() for tile in "SKLJME"}
    free = cells_with(names, ".SKLJME")
    assert_key_comes_first(free, *(at[tile] for tile in "SKLJ"))
    assert_key_comes_first(free, *(at[tile] for tile in "SJME"))


@pytest.mark.parametrize("asked", [{"solid": "#"}, {"connected": "."}])
def test_a_wide_body_gets_everywhere_that_it_fits(asked):
    model = qollapse.learn(np.where(rows_of(ROOMS) == "#", "#", "."))
    result = qollapse.generate(model, size=SIZE, seed=1, body=(2, 2), **asked)
    assert len(pieces(fitting(cells_with(result.names, "."), 2, 2))) == 1


def test_a_route_has_room_for_its_body():
    model = qollapse.learn(np.where(rows_of(ROOMS) == "#", "#", "."))
    stops = [(3, 4), (35, 20)]
    result = qollapse.generate(model, size=SIZE, seed=1, route=stops, solid="#", body=(2, 2))
    assert stops[1] in walked(fitting(cells_with(result.names, "."), 2, 2), stops[0])


def test_collision_that_is_drawn_as_an_area_is_learned_with_the_cells():
    """The rock is solid only beside the floor. The rest of it could be walked, and is no level."""
    floor = rows_of(ROOMS) != "#"
    beside = sum(np.roll(floor, (y, x), (0, 1)) for x in (-1, 0, 1) for y in (-1, 0, 1)) > 0
    area = Area("Collision", np.flatnonzero(beside & ~floor).tolist())
    result = qollapse.generate(level_model(ROOMS, areas=[area], words={}), size=SIZE, seed=1)
    (made,) = result.areas
    solid = {(cell % SIZE[0], cell // SIZE[0]) for cell in made.cells}
    assert set(result.tiles) == {"#", "."}
    assert solid < cells_with(result.names, "#")
    free = cells_with(result.names, "#.") - solid
    assert walked(free, place(*of_kind(result, "Player"))) == cells_with(result.names, ".")


def test_openings_at_the_edge_are_kept_and_the_rest_is_closed():
    sample = np.where(rows_of(ROOMS) == "#", "#", ".")
    sample[8:10, 0] = sample[8:10, -1] = "."
    names = qollapse.generate(qollapse.learn(sample), size=SIZE, seed=1, solid="#").names
    assert [np.flatnonzero(names[:, x] == ".").tolist() for x in (0, -1)] == [[17, 18]] * 2
    assert (names[[0, -1]] == "#").all()
    assert len(pieces(cells_with(names, "."))) == 1


def test_a_room_whose_walls_cannot_turn_inwards_stays_one_room():
    room = ["1" + "n" * 10 + "2", *["w" + "." * 10 + "e"] * 7, "3" + "s" * 10 + "4"]
    sample = np.pad([list(row) for row in room], 1, constant_values="x")
    sample[4, 5] = "o"
    solid = list("1234nweso")
    names = qollapse.generate(qollapse.learn(sample), size=(30, 22), seed=1, solid=solid).names
    assert cells_with(names, "1") == {(1, 1)}
    assert cells_with(names, "4") == {(28, 20)}


def test_hexagons_are_walked():
    result = qollapse.generate("hexmap", radius=8, seed=3, solid=["water", "rock"])
    free = cells_with(result.names, ("sand", "grass"))
    steps = ((1, 0), (1, -1), (0, -1), (-1, 0), (-1, 1), (0, 1))
    reached = {min(free)}
    for _ in free:
        reached |= {(x + dx, y + dy) for x, y in reached for dx, dy in steps} & free
    assert reached == free


def test_every_roof_of_a_skyline_can_be_walked_to():
    result = qollapse.generate("skyline", size=(8, 8, 6), seed=1, play="walk")
    heights = (result.names == "solid").sum(axis=0)
    roofs = {at for at, height in np.ndenumerate(heights) if height < 6}
    reached = {min(roofs)}
    for _ in roofs:
        reached |= {
            other
            for at in reached
            for other in walked(roofs, at)
            if abs(np.subtract(at, other)).sum() == 1 and abs(heights[at] - heights[other]) <= 1
        }
    assert reached == roofs
    assert heights.std() > 0


def test_a_road_stays_one_network_and_ponds_stay_apart():
    sample = np.full((20, 24), "g")
    sample[5, :18] = sample[5:15, 8] = sample[14, 8:] = sample[1:6, 17] = "r"
    sample[9:12, 1:4] = sample[8:11, 14:18] = sample[16:19, 3:7] = "w"
    for result in qollapse.sample(qollapse.learn(sample), size=(48, 40), seed=1, count=2):
        road = [len(piece) for piece in pieces(cells_with(result.names, "r"))]
        assert len(road) == 1
        assert len(pieces(cells_with(result.names, "w"))) > 5


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"start": "Playr"}, 'Did you mean "Player"'),
        ({"solid": "colides"}, 'Did you mean "collides"'),
        ({"limits": {"Coins": 3}}, 'Did you mean "Coin"'),
        ({"start": "Exit", "goal": "Exit"}, "two roles"),
        ({"play": "fly"}, 'unknown way to play "fly"'),
        ({"play": "walk", "jump": (2, 2)}, 'a jump is given, but "play" is "walk"'),
        ({"body": (0, 1)}, "WxH"),
        ({"shares": {"Coin": 0.1}}, "kind of entity"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(asked, words):
    with pytest.raises(qollapse.BadInputError, match=words):
        qollapse.generate(level_model(ROOMS), size=SIZE, **asked)


def test_play_without_anything_solid_says_what_to_give():
    with pytest.raises(qollapse.BadInputError, match="doesn't show what is solid"):
        qollapse.generate(qollapse.learn(KEEP), play="walk")


def test_a_level_that_cannot_be_joined_fails_if_asked_and_warns_if_not():
    model = level_model(ROOMS, lambda entities: entities[:1])
    model = replace(model, controls=qollapse.Controls(bans=[qollapse.Ban(["."], x=[9, 10])]))
    asked = {"size": (20, 9), "seed": 1, "pins": {(3, 3): ".", (16, 3): "."}}
    with pytest.raises(qollapse.NotFoundError, match=r"can't get to \(\d+, \d+\)") as caught:
        qollapse.generate(model, play="walk", **asked)
    assert len(caught.value.at) == 2
    result = qollapse.generate(model, **asked)
    assert note(result, "unplayable").warning
    assert 0 < result.scores.reachable < 1
    assert result.unreachable


@needs_data
def test_the_keep_and_the_halls_give_their_right_answers():
    keep = qollapse.load(DATA / "cases/keep.txt")
    asked = {"solid": "#", "start": "S", "goal": "E", "keys": {"K": "L"}}
    names = qollapse.generate(keep, size=(60, 42), seed=1, **asked).names
    (start,), (key,), (lock,), (goal,) = (cells_with(names, tile) for tile in "SKLE")
    assert_key_comes_first(cells_with(names, ".SKLE"), start, key, lock, goal)
    halls = qollapse.load(DATA / "cases/halls.txt")
    names = qollapse.generate(halls, size=(60, 42), seed=1, solid="#", body=(2, 2)).names
    assert len(pieces(fitting(cells_with(names, "."), 2, 2))) == 1


def test_what_is_not_called_walkable_is_solid():
    result = qollapse.generate(level_model(ROOMS, words={".": "isWalkable"}), size=SIZE, seed=1)
    assert note(result, "play").details["solid"] == "#"
    assert len(pieces(cells_with(result.names, "."))) == 1


@needs_data
def test_most_of_the_towns_road_is_one_piece():
    model = qollapse.load(DATA / "games/town/tuxemon-town.tmx")
    sand = [tile.name for tile in model.tiles if tile.name.startswith("174+")]
    result = qollapse.generate(model, size=(60, 60), seed=1)
    road = [len(piece) for piece in pieces(cells_with(result.names, sand))]
    assert max(road) >= 0.8 * sum(road) > 200


def test_the_blank_beyond_the_walls_is_no_play_area_where_walls_touch_the_samples_edge():
    rows = rows_of("""
        ________________
        ######__________
        #....#__________
        #....#__________
        #....#########__
        #............#__
        #............#__
        #............#__
        ##############__
    """)
    model = qollapse.learn(np.where(rows == "_", "", rows), blank_is_tile=True)
    model = replace(
        model, tiles=[replace(t, words=["collides"] * (t.name == "#")) for t in model.tiles]
    )
    for result in qollapse.sample(model, 4, size=(40, 24), seed=1):
        assert len(pieces(cells_with(result.names, ["."]))) == 1
