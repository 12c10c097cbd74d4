from dataclasses import replace

import pytest

import qollapse
from qollapse import (
    BadInputError,
    Ban,
    Border,
    Connected,
    Controls,
    CountLimit,
    Existing,
    Factor,
    ImpossibleError,
    MaxRun,
    Model,
    Neighbors,
    Pin,
    Rule,
    Separation,
    Tile,
    WeightMap,
)
from tests.support.worlds import is_valid, steps, stitched

HOUSE = qollapse.learn([["roof"] * 2, ["wall"] * 2, ["floor"] * 2])


def first_chunk(model, at=(0, 0), size=(8, 8), **arguments):
    return next(qollapse.chunks(model, [at], size=size, **arguments))


def test_tiles_that_come_to_an_end_are_named():
    with pytest.raises(ImpossibleError) as raised:
        first_chunk(HOUSE)
    assert "cannot tile an endless world along x and y" in str(raised.value)
    assert 'to the north of "roof", or to the south of "floor"' in str(raised.value)
    assert set(raised.value.tiles) == {"roof", "floor"}


def test_the_same_tiles_make_a_world_along_the_other_axis():
    assert is_valid(HOUSE, stitched(HOUSE, (3, 1), (8, 3), endless="x"))
    with pytest.raises(ImpossibleError, match="4 cells along y"):
        first_chunk(HOUSE, size=(8, 4), endless="x")


def test_rules_that_fit_only_pair_by_pair_are_refused():
    east, south = {"a": "b", "b": "c", "c": "a"}, {"a": "b", "b": "a", "c": "c"}
    rules = [
        Rule(t, 1, [Neighbors(["east"], [east[t]]), Neighbors(["south"], [south[t]])]) for t in east
    ]
    with pytest.raises(ImpossibleError, match="Every large arrangement breaks a rule"):
        first_chunk(Model([Tile(name) for name in east], rules))


def test_a_period_beyond_the_search_is_not_called_impossible():
    model = qollapse.learn([list(range(257))], periodic_sample=True)
    with pytest.raises(qollapse.NotFoundError, match="wraps around"):
        first_chunk(model, size=(8, 1), endless="x")


@pytest.mark.parametrize(
    ("controls", "words"),
    [
        (Controls(pins=[Pin((0, 0), ["a"])]), "cannot honour the pin"),
        (Controls(existing=Existing(["a"], [0] * 64)), "cannot honour the existing tiles"),
        (Controls(limits=[CountLimit(["a"], 1)]), "cannot honour"),
        (Controls(max_runs=[MaxRun(["a"], 2)]), "cannot honour"),
        (Controls(separations=[Separation(["a"], 2)]), "cannot honour"),
        (Controls(mirror=["x"]), "cannot honour"),
        (Controls(connected=[Connected(["a"])]), "cannot honour"),
        (Controls(bans=[Ban(["a"], x=(0, 3))]), 'along x: the ban on "a"'),
        (Controls(weight_maps=[WeightMap(["a"], [1, 2], (1, 2))]), "along y: the weight map"),
        (Controls(borders=[Border(["a"])]), "has no end there"),
    ],
)
def test_a_control_that_a_world_cannot_honour_is_refused(controls, words):
    with pytest.raises(BadInputError, match=words):
        first_chunk(steps(), controls=controls)


def test_a_models_own_constraint_is_not_dropped():
    with pytest.raises(BadInputError, match="cannot honour"):
        first_chunk(replace(steps(), controls=Controls(connected=[Connected(["a"])])))


def test_bans_that_leave_nothing_are_the_reason():
    with pytest.raises(ImpossibleError, match="leave no tile"):
        first_chunk(steps(), controls=Controls(bans=[Ban(list("abcd"))]))


def test_a_model_tied_on_every_axis_is_refused():
    corner = Rule("a", factors=[Factor(x=(0, 0), y=(0, 0), times=2)])
    with pytest.raises(BadInputError, match=r"ties every axis to an end \(x by a factor of rule 1"):
        first_chunk(Model([Tile("a")], [corner]))


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        ("platformer", {"endless": "xy"}, "cannot be endless along y: a factor of rule"),
        ("pipes", {"endless": "z"}, "unknown axis"),
        ("pipes", {"at": (1,)}, "needs the coordinates x, y"),
        ("pipes", {"at": (1, 2, 3)}, "needs the coordinates x, y"),
        ("pipes", {"size": (8, 0)}, "at least 1"),
        ("pipes", {"size": (10**6, 10**6)}, "the limit is"),
        ("pipes", {"world_version": 4}, "Upgrade Qollapse"),
        ("pipes", {"method": "qwfc"}, '"wfc" or "guided"'),
        ("pipes", {"method": "guided", "backend": "ibm"}, "a real device cannot"),
        ("pipes", {"method": "guided", "backend": "abacus"}, "unknown backend"),
        ("pipes", {"method": "guided", "on_invalid": "keep"}, '"retry"'),
        ("hexmap", {"size": (8, 7), "layout": "odd-rows"}, "an even side along y"),
        (Model([Tile("a")], [Rule("a")], "graph", ["on"]), {}, "not a graph"),
    ],
)
def test_bad_settings_are_named(model, arguments, words):
    with pytest.raises(BadInputError, match=words):
        first_chunk(model, **arguments)
