import numpy as np
import pytest
from scipy import ndimage

import qollapse
from qollapse.formats.second_reading import second_reading
from tests.blueprint.test_likeness import yards
from tests.support.data import DATA, needs_data
from tests.support.drawings import kinds


def room(width, height):
    names = np.full((height, width), "floor", object)
    names[0], names[-1], names[:, 0], names[:, -1] = "top", "bottom", "left", "right"
    names[0, 0], names[0, -1], names[-1, 0], names[-1, -1] = "nw", "ne", "sw", "se"
    names[0, 2] = names[-1, 2] = names[2, 0] = names[2, -1] = "floor"
    return names


def rooms():
    """With doors on all sides, so that every wall could also stand in an open floor."""
    names = np.full((30, 34), "", object)
    for x, y, width, height in ((2, 2, 9, 7), (18, 4, 7, 9), (5, 19, 11, 7)):
        names[y : y + height, x : x + width] = room(width, height)
    return names


def village():
    names = np.full((22, 52), "", object)
    names[:, :30], names[:, 34:] = yards(), "black"
    names[8:13, 40:45] = "bed"
    return names


def test_rooms_on_a_blank_background_give_rooms_and_a_model_file_keeps_that(tmp_path):
    qollapse.save_model(qollapse.learn(rooms()), tmp_path / "rooms.json")
    result = qollapse.generate(tmp_path / "rooms.json", size=(48, 48), seed=1)
    assert "blank-is-tile" in kinds(result)
    assert ndimage.label(result.names != "(blank)")[1] >= 3
    assert "(blank)" not in qollapse.learn(rooms(), blank_is_tile=False).names


def test_examples_that_end_in_their_ground_stay_examples():
    names = yards().astype(object)
    names[10:12] = names[:, 10:12] = ""
    assert "(blank)" not in qollapse.learn(np.pad(names, 9, constant_values="")).names


@pytest.mark.parametrize("seed", range(3))
def test_a_part_that_shares_no_tile_with_the_level_is_left_out(seed):
    result = qollapse.generate(qollapse.learn(village()), size=(40, 30), seed=seed)
    assert set(result.names.flat) == {"grass", "wall", "floor"}
    assert "part" in kinds(result)


def test_a_world_of_version_2_keeps_the_first_guess():
    (sample,) = second_reading(qollapse.learn(village())).learned.samples
    assert tuple(sample.size) == (52, 22)


@needs_data
def test_a_real_games_rooms_give_rooms():
    result = qollapse.generate(DATA / "games/rooms/demo.tmx", size=(60, 60), seed=1)
    drawn = np.array([not tile.blank for tile in result.model.tiles])[result.cells]
    assert ndimage.label(drawn)[1] >= 4
    assert 0.2 < drawn.mean() < 0.45
    assert not (drawn[[0, -1]].any() or drawn[:, [0, -1]].any())
