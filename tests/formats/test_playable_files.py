"""Written levels can be played by their games' own rules. benchmarks/playable.py has more seeds."""

from dataclasses import replace

import pytest

import qollapse
from tests.support.data import needs_data
from tests.support.maps import rasterized
from tests.support.playing import CELLAR, GAMES, Played, faults, shares

REAL = [pytest.param(g, id=name, marks=needs_data) for name, g in GAMES.items()]


@pytest.mark.parametrize("game", [pytest.param(CELLAR, id="cellar"), *REAL])
def test_a_written_level_can_be_played(game, tmp_path):
    path = tmp_path / f"level{game.sample.suffix}"
    qollapse.generate(game.sample, seed=1, **game.options).save(path)
    level = game.level(path)
    assert faults(game, level) == []
    assert all(1 / 2 < share < 3 / 2 for share in shares(game, level))
    if path.suffix == ".tmx":
        assert rasterized(path, "--tilesize", "4")[..., 3].any()


@needs_data
def test_a_town_that_loses_houses_stays_about_as_solid_as_its_sample(tmp_path):
    game, path = GAMES["cotton"], tmp_path / "level.tmx"
    result = qollapse.generate(game.sample, seed=5, **game.options)
    result.save(path)
    assert all(abs(share - 1) <= 1 / 3 for share in shares(game, game.level(path)))
    assert "share" not in {note.kind for note in result.notes}


@needs_data
@pytest.mark.parametrize(("name", "cells"), [("cave", 333), ("cotton", 833), ("town", 808)])
def test_the_player_finds_a_real_levels_play_area(name, cells):
    assert len(Played(GAMES[name], GAMES[name].level()).reached) == cells


def test_the_player_finds_a_wall_across_the_way_and_a_second_start():
    level = CELLAR.level()
    assert faults(CELLAR, level) == []
    level.marks["Collision"].add(level.of_kind("Door")[0].foot)
    level.things.append(replace(level.of_kind("Player")[0]))
    found = " ".join(faults(CELLAR, level))
    assert all(part in found for part in ("2 of Player", "Exit at", "floor are cut off"))


@needs_data
def test_the_player_needs_the_jump_that_the_level_was_drawn_for():
    level = GAMES["arena"].level()
    (flag,) = level.of_kind("Flag")
    assert Played(GAMES["arena"], level).touches(flag)
    assert not Played(replace(GAMES["arena"], jump=(3, 5)), level).touches(flag)
