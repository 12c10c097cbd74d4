import numpy as np
import pytest

import qollapse
from tests.support.drawings import HILLS, border, grid, kinds

ROOMS = [
    "############",
    "#....###...#",
    "#..........#",
    "#....###...#",
    "##.#####...#",
    "##.######.##",
    "#....####.##",
    "#..........#",
    "#....###...#",
    "############",
]


def rooms(**arguments):
    model = qollapse.learn(grid(ROOMS))
    return qollapse.generate(model, **{"size": (16, 12), "seed": 1} | arguments)


def test_a_frame_is_kept_and_can_be_overruled():
    assert (border(rooms().names), kinds(rooms())) == ({"#"}, ["frame"])
    free = qollapse.generate(qollapse.learn(grid(ROOMS), ground=False), seed=1)
    assert (border(free.names), kinds(free)) == ({"#", "."}, [])


def test_a_frame_follows_a_mask():
    mask = np.ones((12, 16), bool)
    mask[:6, :8] = False
    names = rooms(mask=mask).names
    assert {*names[6, :8], *names[:6, 8]} == {"#"}


def test_a_pin_makes_a_door_in_the_frame():
    names = rooms(pins={(0, 5): "."}).names
    assert names[5, 0] == "."
    names[5, 0] = "#"
    assert border(names) == {"#"}


def test_wrapping_and_a_border_of_the_users_take_the_frames_place():
    wrapped = rooms(wrap="x").names
    assert {*wrapped[0], *wrapped[-1]} == {"#"}
    assert "." in wrapped[:, 0]
    assert (border(rooms(borders=".").names), kinds(rooms(borders="."))) == ({"."}, [])
    assert kinds(rooms(periodic=True)) == []


def test_the_edges_give_way_where_the_request_needs_it():
    result = rooms(limits={"#": (0, 10)})
    assert (result.names == "#").sum() <= 10
    assert "open-edge" in kinds(result)
    assert "frame" not in kinds(result)


def test_a_request_that_is_impossible_without_the_edges_still_says_so():
    with pytest.raises(qollapse.ImpossibleError):
        qollapse.generate(qollapse.learn(grid(HILLS)), pins={(3, 3): "[", (4, 3): "["})


@pytest.mark.parametrize("method", ["wfc", "guided"])
def test_a_side_view_has_ground_and_sky(method):
    model = qollapse.learn(grid(HILLS))
    result = qollapse.generate(model, size=(8, 6), seed=1, method=method)
    assert set(result.names[0]) <= {"(blank)", *"[=]"}
    assert set(result.names[-1]) <= {"r", "o"}
    assert "ground" in kinds(result)


def test_a_side_view_cut_off_at_a_wide_hill_has_ground_too():
    assert "ground" in kinds(
        qollapse.learn(grid(["gggg      ", "rrrr      ", "rrrrg     ", "rrrrrggggg", "rrrrrrrrrr"]))
    )


def test_a_side_view_that_is_also_turned_has_no_ground():
    assert "ground" not in kinds(qollapse.learn(grid(HILLS), symmetry=8))
    assert "ground" in kinds(qollapse.learn(grid(HILLS), symmetry=2))


def test_a_floor_of_voxels_stays_at_the_bottom():
    voxels = np.full((5, 6, 6), "air", object)
    voxels[0], voxels[1:3, 2, 2] = "floor", "post"
    names = qollapse.generate(qollapse.learn(voxels), size=(8, 8, 6), seed=1).names
    assert (set(names[0].flat), set(names[-1].flat)) == ({"floor"}, {"air"})
