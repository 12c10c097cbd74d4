import numpy as np
import pytest

import qollapse
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.entities import Entity
from qollapse.model.lattice import lattice_named
from qollapse.model.topology import Topology
from tests.support.drawn_levels import HILLS, jumped, level_model, note, of_kind, place, rows_of
from tests.support.playing import flood

SIZE = (64, 18)


def gets_to_the_goal(text, jump, body=(1, 1)):
    rows = rows_of(text)
    topology = Topology(lattice_named("square"), rows.shape[::-1], np.ones(rows.size, bool))
    footing = Footing.given(*(rows.ravel() == tile for tile in "#H-^"))
    moves = Gait(topology, body, jump).ways(footing).moves
    start, goal = (int((rows.ravel() == letter).argmax()) for letter in "PE")
    return goal in flood([start], lambda at: moves.target[moves.source == at].tolist())


@pytest.mark.parametrize(
    ("text", "jump", "body", "gets"),
    [
        ("P..E #..#", (0, 3), (1, 1), True),
        ("P..E #..#", (0, 2), (1, 1), False),
        ("P..E #^^#", (0, 2), (1, 1), False),
        ("P^.E ####", (0, 3), (1, 1), False),
        (".E. --- ... P.. ###", (3, 1), (1, 1), True),
        (".E. ### ... P.. ###", (3, 1), (1, 1), False),
        (".P. --- ... E.. ###", (3, 1), (1, 1), False),
        (".E H# H# HP ##", (0, 1), (1, 1), True),
        (".#. P.E ###", (1, 1), (1, 1), True),
        (".#. P.E ###", (1, 1), (1, 2), False),
        ("P.... ##.## E.... #####", (0, 1), (1, 1), True),
        ("P.... ##.## E.... #####", (0, 1), (2, 1), False),
    ],
)
def test_a_jump_minds_gaps_hazards_platforms_ladders_and_the_body(text, jump, body, gets):
    assert gets_to_the_goal(text, jump, body) == gets


@pytest.mark.parametrize(("seed", "tall"), [(0, 1), (1, 1), (2, 2), (3, 2)])
def test_a_side_view_can_be_finished_with_every_coin_and_no_trap(seed, tall):
    result = qollapse.generate(
        level_model(HILLS), size=SIZE, seed=seed, jump=(2, 3), body=(1, tall)
    )
    played = jumped(result, (2, 3), tall)
    assert all(map(played.touches, played.level.things))
    assert not played.trapped
    assert len(played.reached) > 0.8 * len(played.places)
    assert place(*of_kind(result, "Exit"))[0] - place(*of_kind(result, "Player"))[0] > SIZE[0] / 2
    assert all(result.names[y + 1, x] in "#H" for x, y in map(place, of_kind(result, "Crab")))


def test_the_view_and_the_smallest_jump_that_finishes_the_sample_are_found():
    result = qollapse.generate(level_model(HILLS), size=SIZE, seed=1)
    details = note(result, "play").details
    assert (details["mode"], details["ladder"], details["hazard"]) == ("jump", "ladder", "spikes")
    assert details["jump"] == "2,4" or details["jump"] == "3,3"
    played = jumped(result, tuple(map(int, details["jump"].split(","))))
    assert all(map(played.touches, played.level.things))


def test_a_moving_platform_counts_in_the_sample():
    text = (
        "............... " * 4 + ".P...........E. ####.......#### ####^^^^^^^#### ###############"
    )
    lift = Entity("Lift", (4, 5), (2, 0.5), words=["one-way"], path=(5, 0))

    def jump(*more):
        model = level_model(text, lambda entities: [*entities, *more])
        return note(qollapse.generate(model, seed=1, play="jump"), "play").details["jump"]

    assert (jump(), jump(lift)) == ("1,8", "1,2")


def test_a_route_starts_and_ends_on_ledges_and_has_room_for_its_body():
    model = level_model(HILLS, lambda entities: [], words={})
    asked = {
        "route": [(3, 6), (60, 5)],
        "solid": ["#", "^"],
        "jump": (2, 3),
        "body": (1, 2),
    }
    result = qollapse.generate(model, size=SIZE, seed=1, **asked)
    assert [*result.names[7, 2:5], *result.names[6, 59:62]] == ["#"] * 6
    way = [divmod(cell, SIZE[0]) for cell in result.route]
    assert all(result.names[y - 1, x] not in "#^" for y, x in way)


def test_a_closed_room_is_a_side_view_if_its_entities_rest_on_floors():
    rows = ["..........E.", ".........###", "...cc.......", "............", "..####......"]
    rows += ["............", ".P.....m...."]
    text = " ".join(["#" * 14, "#............#", *(f"#{row}#" for row in rows), "#" * 14])
    assert note(qollapse.generate(level_model(text), seed=1), "play").details["mode"] == "jump"


def test_solid_alone_means_walking():
    result = qollapse.generate(level_model(HILLS), seed=1, solid="#")
    assert note(result, "play").details["mode"] == "walk"


SHAFT = """
##############H#####
##############H#####
##############H#####
####..........H...##
##............H...##
##......####..H...##
##............H...##
##.P..........H...##
####################
"""


@pytest.mark.parametrize("seed", range(4))
def test_a_way_out_through_the_ceiling_is_not_walled_up(seed):
    asked = {"size": (40, 18), "jump": (3, 3), "body": (1, 2), "likeness": 0}
    result = qollapse.generate(level_model(SHAFT), seed=seed, **asked)
    (x,) = np.flatnonzero(result.names[0] == "H")
    assert (x, 1) in jumped(result, (3, 3), 2).reached
