import itertools

import numpy as np
import pytest

import qollapse
from qollapse import Controls, ImpossibleError, Model, Neighbors, Pin, Region, Route, Rule, Tile
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.verify import violations
from qollapse.routing.planning import Planner
from tests.support import ways
from tests.support.data import needs_data
from tests.support.likeness import distance

FREE = Model([Tile("air"), Tile("rock")], [Rule("air"), Rule("rock")])
PILED = Model(FREE.tiles, [Rule("air"), Rule("rock", neighbors=[Neighbors(["south"], ["rock"])])])


def test_the_verifier_agrees_with_a_player():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(300):
        solid = rng.random((6, 7)) < 0.3
        jump = int(rng.integers(4)), int(rng.integers(1, 4))
        places = np.argwhere(~solid[:-1] & solid[1:])[:, ::-1].tolist() or [[0, 0]]
        stops = [tuple(places[i]) for i in rng.integers(len(places), size=rng.integers(2, 4))]
        stops[0] = stops[0] if rng.random() < 0.9 else (3, 3)
        route = Route(stops, solid=["rock"], jump=jump)
        problem = Problem(FREE, Region((7, 6)), Controls(routes=[route]))
        verdicts.append(ways.can_jump_through(solid, stops, *jump))
        assert (len(violations(problem, solid.ravel().astype(np.int32))) == 0) == verdicts[-1]
    assert 50 < sum(verdicts) < 250


def test_a_way_is_found_exactly_when_one_exists():
    rng, found = np.random.default_rng(1), 0
    piles = [np.arange(4)[:, None] >= tops for tops in itertools.product(range(5), repeat=4)]
    for seed in range(40):
        pins = {(int(x), int(y)): rng.choice(FREE.names) for x, y in rng.integers(4, size=(2, 2))}
        stops = [(0, int(rng.integers(3))), (3, int(rng.integers(3)))]
        jump = int(rng.integers(2)), int(rng.integers(1, 3))
        exists = any(
            all(solid[y, x] == (tile == "rock") for (x, y), tile in pins.items())
            and ways.can_jump_through(solid, stops, *jump)
            for solid in piles
        )
        asked = {"pins": pins, "route": stops, "solid": "rock", "jump": jump, "seed": seed}
        if exists:
            result = qollapse.generate(PILED, size=(4, 4), **asked)
            assert ways.can_jump_through(result.names == "rock", stops, *jump)
            found += 1
        else:
            with pytest.raises((ImpossibleError, qollapse.NotFoundError)):
                qollapse.generate(PILED, size=(4, 4), time_limit=0.3, **asked)
    assert 10 < found < 35


@pytest.mark.parametrize(
    ("level", "size", "stops"),
    [
        (ways.text_level, (200, 14), [(1, 12), (100, 4), (198, 12)]),
        (ways.platformer_level, (100, 24), [(2, 10), (97, 10)]),
    ],
)
@needs_data
def test_a_level_can_be_finished_and_is_still_like_its_sample(level, size, stops):
    drawn = level()
    model = qollapse.learn(np.where(drawn == "(blank)", "", drawn))
    solid = ways.solid_tiles(model)
    for seed in range(2):
        plain = qollapse.generate(model, size=size, seed=seed)
        result = qollapse.generate(
            model, size=size, seed=seed, route=stops, solid=solid, jump=(3, 3)
        )
        assert not ways.can_jump_through(np.isin(plain.names, solid), stops, 3, 3)
        assert ways.can_jump_through(np.isin(result.names, solid), stops, 3, 3)
        assert distance(result.names, drawn, 3) < distance(plain.names, drawn, 3) + 0.1
        y, x = np.divmod(result.route, size[0])
        assert (abs(np.diff(x)) + abs(np.diff(y)) == 1).all()
        assert not np.isin(result.names[y, x], solid).any()
        passed = iter(zip(x.tolist(), y.tolist(), strict=True))
        assert all(stop in passed for stop in stops)


@needs_data
def test_pits_stay_and_limits_hold():
    model = qollapse.learn(ways.text_level())
    controls = {"pins": {(1, 12): "{", (-2, 12): "}"}, "limits": {"{": 1, "}": 1, "Q": (3, 9)}}
    route = {"route": [(1, 12), (-2, 12)], "solid": ways.solid_tiles(model), "jump": (2, 3)}
    plain, routed = (
        sum(
            (qollapse.generate(model, size=(120, 14), seed=s, **asked).names[-1] == "R").sum()
            for s in range(3)
        )
        for asked in (controls, controls | route)
    )
    assert routed >= 0.7 * plain > 0


def test_a_wall_that_cannot_be_jumped_is_named():
    with pytest.raises(
        ImpossibleError, match=r'no nearer .* than \(4, \d\).*ban on "air"'
    ) as found:
        qollapse.generate(
            FREE,
            size=(12, 6),
            bans=[qollapse.Ban(["air"], x=[5, 5])],
            route=[(0, 4), (11, 4)],
            solid="rock",
            jump=(2, 2),
        )
    assert found.value.at == (11, 4)
    assert found.value.details.items() >= {"cause": "route", "source": "0,4"}.items()


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"route": [(0, 5), (3, 3)]}, "no cell to its south"),
        ({"route": [(0, 2), (3, 3)], "pins": {(0, 3): "air"}}, r"at \(0, 3\) to stand on.*the pin"),
    ],
)
def test_a_stop_with_no_place_to_stand_is_explained(asked, words):
    with pytest.raises(ImpossibleError, match=words):
        qollapse.generate(FREE, size=(6, 6), solid="rock", jump=(1, 1), **asked)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"route": [(0, 0), (1, 1)]}, "one way to move"),
        ({"route": [(0, 0), (1, 1)], "solid": "rock", "jump": (1, 0)}, "RISE,REACH"),
        ({"route": [(0, 0), (1, 1)], "jump": (1, 1)}, "solid tiles"),
        ({"route": [(0, 0)], "walk": "air"}, "two stops"),
        ({"route": [(0, 0), (9, 1)], "walk": "air"}, "outside"),
        ({"route": [(0, 0), (1, 1)], "walk": "air", "method": "cwfc"}, "cannot honour the route"),
    ],
)
def test_a_route_that_makes_no_sense_is_refused(asked, words):
    with pytest.raises(qollapse.BadInputError, match=words):
        qollapse.generate(FREE, size=(4, 4), **asked)


GEAR = ["air", "rock", "ladder", "plank", "lava"]
GEARED = Model([Tile(name) for name in GEAR], [Rule(name) for name in GEAR])
WORDS = {"solid": ["rock"], "ladder": ["ladder"], "platform": ["plank"], "hazard": ["lava"]}


def test_the_planner_misses_no_way_and_invents_none_in_a_finished_level():
    rng, verdicts = np.random.default_rng(2), []
    for _ in range(600):
        cells = rng.choice(5, 42, p=[0.5, 0.12, 0.2, 0.12, 0.06]).astype(np.int32)
        body = tuple(rng.choice([1, 1, 2], 2).tolist())
        jump, headroom = (int(rng.integers(3)), int(rng.integers(1, 4))), rng.random() < 0.3
        stops = rng.integers((0, 1), (6, 6), size=(2, 2)).tolist()
        route = Route(stops, jump=jump, body=body, headroom=headroom, **WORDS)
        pins = [Pin([cell % 7, cell // 7], [GEAR[tile]]) for cell, tile in enumerate(cells)]
        problem = Problem(GEARED, Region((7, 6)), Controls(pins=pins))
        verdicts.append(not route.violations(problem, cells).any())
        try:
            plan = Planner(problem, cells, rng, Run()).attempt([route], [])
        except ImpossibleError:
            plan = None
        assert (plan is not None) == verdicts[-1]
    assert 40 < sum(verdicts) < 560


@pytest.mark.parametrize("wrap", [(), "x"])
def test_a_shaft_is_impossible_only_without_a_ladder(wrap):
    drawn = ["......", "##H###", "##H###", "..H...", "######", "######"]
    model = qollapse.learn([list(row) for row in drawn])
    shaft = np.full((9, 6), "#", object)
    shaft[0], shaft[1:8, 2] = ".", None
    asked = {"existing": shaft, "route": [(2, 7), (2, 0)], "jump": (1, 1), "solid": "#", "seed": 1}
    result = qollapse.generate(model, ladder="H", wrap=wrap, **asked)
    assert (result.names[1:8, 2] == "H").all()
    with pytest.raises(ImpossibleError):
        qollapse.generate(model, wrap=wrap, **asked)
