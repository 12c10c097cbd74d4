from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import qollapse
from qollapse.model.constraints.local import Existing
from qollapse.model.entities import Entity
from tests.support.drawn_levels import (
    ROOMS,
    cells_with,
    level_model,
    of_kind,
    pieces,
    place,
    rows_of,
    walked,
)

SIZE = (44, 28)


def made(change=lambda entities: entities, text=ROOMS, **asked):
    return qollapse.generate(level_model(text, change), **{"size": SIZE, "seed": 1} | asked)


def index(entities, kind):
    return next(number for number, each in enumerate(entities) if each.kind == kind)


def test_what_comes_once_comes_once_and_the_rest_keeps_its_density():
    result = made()
    counts = Counter(entity.kind for entity in result.entities)
    scale = (result.names == ".").sum() / (rows_of(ROOMS) != "#").sum()
    assert [counts[kind] for kind in ("Player", "Exit", "Key", "Door", "Button")] == [1] * 5
    assert abs(counts["Coin"] - 4 * scale) <= 1
    assert abs(counts["Crab"] - 2 * scale) <= 1
    assert len({entity.cell for entity in result.entities}) == len(result.entities)


def test_coins_stay_in_a_row_and_a_door_in_its_wall():
    result = made()
    coins = set(map(place, of_kind(result, "Coin")))
    assert sum({(x + 1, y), (x + 2, y)} <= coins for x, y in coins) >= 2
    x, y = place(*of_kind(result, "Door"))
    assert result.names[y - 1 : y + 2, x].tolist() == list("#.#")


@pytest.mark.parametrize("seed", range(3))
def test_links_lead_to_the_copies_and_a_button_comes_before_its_door(seed):
    def linked(entities):
        entities[index(entities, "Button")] = replace(
            entities[index(entities, "Button")], links={"opens": index(entities, "Door")}
        )
        return [replace(each, kind="Gem") if each.kind == "Key" else each for each in entities]

    result = made(linked, seed=seed)
    (button,), (door,), (player,) = (of_kind(result, k) for k in ("Button", "Door", "Player"))
    assert result.entities[button.links["opens"]] == door
    assert place(button) in walked(cells_with(result.names, ".") - {place(door)}, place(player))


def test_a_room_behind_a_teleporter_is_part_of_the_level():
    def linked(entities):
        one, other = (n for n, each in enumerate(entities) if each.kind == "Teleporter")
        entities[one] = replace(entities[one], links={"to": other})
        entities[other] = replace(entities[other], links={"to": one})
        return entities

    text = ROOMS.replace("#......######..m.........#", "#......######..m..t.##t..#")
    result = made(linked, text.replace("K", "."))
    assert place(*of_kind(result, "Exit")) in walked(
        cells_with(result.names, "."), place(*of_kind(result, "Player"))
    )
    ends = of_kind(result, "Teleporter")
    assert len(ends) >= 4
    assert all(result.entities[result.entities[e.links["to"]].links["to"]] == e for e in ends)


def test_a_patrol_moves_with_its_entity_and_stays_out_of_walls():
    result = made(lambda es: [replace(e, path=(-2, 0)) if e.kind == "Crab" else e for e in es])
    for crab in of_kind(result, "Crab"):
        x, y = place(crab)
        assert list(crab.path) == [-2, 0]
        assert set(result.names[y, x - 2 : x + 1]) == {"."}


def test_solid_entities_never_block_the_way():
    result = made(
        lambda es: [replace(e, words=["collides"]) if e.kind == "Crab" else e for e in es],
        limits={"Crab": 40},
    )
    crabs = set(map(place, of_kind(result, "Crab")))
    assert len(crabs) == 40
    assert len(pieces(cells_with(result.names, ".") - crabs)) == 1


def test_what_serves_the_whole_level_comes_once_and_grows_with_it():
    zone = Entity("KillZone", (-1, 14), (28, 2))
    (copy,) = of_kind(made(lambda entities: [*entities, zone]), "KillZone")
    assert (list(copy.at), list(copy.size)) == ([-1, 30], [46, 2])


def test_limits_pins_bans_and_separations_take_kinds():
    result = made(
        limits={"Coin": 9, "Button": 0},
        pins={(5, 20): "Player", (30, 8): "Crab"},
        bans=[qollapse.Ban(["Crab"], x=[0, 21])],
        separations={"Coin": 5},
    )
    coins, crabs = ([place(e) for e in of_kind(result, kind)] for kind in ("Coin", "Crab"))
    assert (len(coins), of_kind(result, "Button")) == (9, [])
    assert place(*of_kind(result, "Player")) == (5, 20)
    assert (30, 8) in crabs
    assert min(x for x, _ in crabs) > 21
    assert min(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in combinations(coins, 2)) >= 5
    assert {*coins, *crabs} <= walked(cells_with(result.names, "."), (5, 20))


def test_more_entities_than_places_is_an_error_that_says_so():
    with pytest.raises(qollapse.NotFoundError, match=r'only \d+ places suit "Crab"'):
        made(limits={"Crab": 500}, size=(26, 12))


def test_without_entities_the_level_is_still_one_piece():
    result = made(entities=False)
    assert result.entities == ()
    assert len(pieces(cells_with(result.names, "."))) == 1


def test_other_methods_get_entities_where_the_player_can_go():
    result = made(method="guided", size=(12, 8))
    player = place(*of_kind(result, "Player"))
    reached = walked(cells_with(result.names, "."), player)
    assert set(map(place, of_kind(result, "Exit"))) <= reached


def test_too_many_entities_are_refused_at_once(monkeypatch):
    monkeypatch.setenv("QOLLAPSE_MAX_ENTITIES", "5")
    with pytest.raises(qollapse.TooLargeError, match="11 entities"):
        level_model(ROOMS)


def test_a_word_stands_for_its_tiles_in_the_older_controls():
    result = made(bans=[qollapse.Ban(["collides"], x=[10, 14], y=[10, 12])])
    assert (result.names[10:13, 10:15] == ".").all()


def test_other_methods_refuse_to_promise_play():
    with pytest.raises(qollapse.BadInputError, match='only the method "wfc"'):
        made(method="guided", play="walk")


def test_a_place_is_made_for_what_must_come_and_has_none():
    """The button's alcove is walled on three sides, and a level this small seldom has one."""
    text = ROOMS.replace("b", ".").replace(
        "#......######.......######", "#......b#####.......######", 1
    )
    for seed in range(3):
        result = made(text=text.replace("K", "."), size=(16, 10), seed=seed)
        x, y = place(*of_kind(result, "Button"))
        assert result.names[y - 1, x] == result.names[y, x + 1] == "#"


def test_entities_that_stay_count_and_new_ones_go_only_where_it_is_filled():
    first = made()
    cells = first.cells.copy()
    cells[:, 22:] = -1
    staying = [entity for entity in first.entities if place(entity)[0] < 22]
    existing = Existing(first.tiles, cells.ravel().tolist(), entities=staying)
    second = made(existing=existing, seed=2)
    counts = Counter(entity.kind for entity in (*staying, *second.entities))
    assert [counts[kind] for kind in ("Player", "Exit", "Key", "Door", "Button")] == [1] * 5
    assert min(place(entity)[0] for entity in second.entities) >= 22


def test_a_goal_in_a_wall_stays_in_a_wall_beside_the_floor():
    def sunk(entities):
        entities[index(entities, "Exit")] = Entity("Exit", (23, 6), (1, 1))
        return entities

    result = made(sunk, play="walk")
    x, y = place(*of_kind(result, "Exit"))
    assert result.names[y : y + 2, x].tolist() == ["#", "."]


def test_a_stroke_leaves_the_entities_away_from_it_where_they_are():
    first, before = made(), np.full(SIZE[::-1], -1)
    y, x = np.argwhere(first.names[3:-6, 3:-6] == "#")[0] + 3
    after = before.copy()
    after[y : y + 3, x : x + 3] = 0
    earlier = Existing(first.tiles, first.cells.ravel(), entities=first.entities)
    revision = qollapse.Revision(earlier, before.ravel())
    second = made(sketch=qollapse.Sketch(["."], SIZE, after.ravel(), revision), seed=2)
    assert (second.names != first.names).any()
    far = {(e.kind, e.cell) for e in first.entities if max(abs(e.at[0] - x), abs(e.at[1] - y)) > 8}
    assert {"Player", "Exit", "Coin"} & {kind for kind, _ in far} > {"Coin"}
    assert far <= {(e.kind, e.cell) for e in second.entities}
