"""Samples that plain pairs get wrong, with no settings."""

import re
from functools import cache

import numpy as np
import pytest

import qollapse
from qollapse.cli.main import run
from tests.support.data import DATA, needs_data
from tests.support.drawings import border, kinds, patches

pytestmark = needs_data


@cache
def contents(path, size=None, count=4, **reading):
    model = qollapse.load(DATA / path, **reading)
    arguments = {"size": size} if size else {}
    return [each.names.astype(str) for each in qollapse.sample(model, count, seed=1, **arguments)]


def upper_layer(names):
    return np.array([[int(name.split("@")[0].split("+")[1]) for name in row] for row in names])


@pytest.mark.parametrize("size", [None, (30, 16)])
def test_ledges_lie_whole_on_a_blank_background(size):
    for names in contents("cases/ledges.tmx", size):
        assert all(re.fullmatch("(0|12+3)+", "".join(row)) for row in names)
        assert 0.75 < (names == "0").mean() < 0.96


def test_rooms_are_rooms_and_halls_within_a_wall():
    for names in contents("cases/rooms.csv", (40, 30)):
        floor = names == "."
        roomy = np.zeros_like(floor)
        for y, x in np.argwhere(
            np.lib.stride_tricks.sliding_window_view(floor, (3, 3)).all((2, 3))
        ):
            roomy[y : y + 3, x : x + 3] = True
        assert border(names) == {"#"}
        assert 0.35 < floor.mean() < 0.55
        assert 0.7 < roomy.sum() / floor.sum() < 0.97
        assert len(patches(floor)) <= 12
        assert len(patches(roomy)) >= 8


@pytest.mark.parametrize("reading", [{}, {"ground": True}])
def test_a_side_view_has_a_floor_with_a_pit_now_and_then(reading):
    for names in contents("cases/side.csv", (120, 10), **reading):
        assert 0.85 < (names[-1] == "ground").mean() < 1
        assert "ground" not in names[:-1]
        assert "brick" in names


def test_the_floor_needs_no_likeness():
    names = qollapse.generate(DATA / "cases/side.csv", size=(400, 10), seed=1, likeness=0).names
    assert 0.85 < (names[-1] == "ground").mean() < 1


def test_a_wood_has_about_six_whole_trees():
    for names in contents("cases/wood.tmx"):
        upper = upper_layer(names)
        corners = np.argwhere(upper == 100)
        assert 4 <= len(corners) <= 8
        assert np.count_nonzero(upper) == 16 * len(corners)
        for y, x in corners:
            assert upper[y : y + 4, x : x + 4].ravel().tolist() == [*range(100, 116)]


def test_a_tree_stands_on_whatever_grass_is_there():
    model = qollapse.load(DATA / "cases/wood.tmx")
    others = [name for name in model.names if not name.startswith("3+")]
    result = qollapse.generate(model, size=(8, 8), pins={(2, 2): "3+100"}, bans=others, seed=1)
    assert result.names[5, 5] == "3+115"


def test_a_maze_that_only_repeats_its_sample_says_so(capsys):
    assert kinds(qollapse.generate(DATA / "cases/maze.png", seed=1)) == ["repeats"]
    assert run(["generate", str(DATA / "cases/maze.png"), "--seed", "1"]) == 0
    assert "warning: The result only repeats its sample" in capsys.readouterr().err


def test_a_real_map_keeps_its_trees_and_props():
    """The box is the sample's on its side, so that a copy will not do."""
    for names in contents("tiled/orthogonal-outside.tmx", (31, 45), count=1):
        assert 190 / 2 <= np.count_nonzero(upper_layer(names)) <= 190 * 2


def test_the_choices_can_be_overruled(capsys):
    assert run(["generate", str(DATA / "cases/ledges.tmx"), "--no-blank-is-tile"]) == 1
    assert run(["generate", str(DATA / "cases/rooms.csv"), "--no-ground", "--json"]) == 0
    assert '"frame"' not in capsys.readouterr().out
    assert run(["generate", "pipes", "--no-ground", "--no-blank-is-tile"]) == 0
