import itertools

import numpy as np
import pytest

import qollapse
from qollapse import Controls, ImpossibleError, Model, Neighbors, Region, Route, Rule, Tile
from qollapse.model.problem import Problem
from qollapse.model.verify import violations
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
