"""Things come whole, with what they have once and with what holds them up."""

import re

import numpy as np
import pytest
from scipy import ndimage

import qollapse
from qollapse import Region, Tile
from qollapse.formats.second_reading import second_reading
from qollapse.learning.lessons import Lesson
from qollapse.learning.sample import Grid, Sample, Settings
from qollapse.learning.things import things_of
from qollapse.model.problem import Problem
from qollapse.search.whole_things import OnceEach
from tests.support.data import DATA, needs_data


def village():
    rows = np.full((20, 30), ".", object)
    for (x, y), wall in zip(
        [(2, 2), (14, 1), (22, 7), (5, 9), (13, 14)],
        ["[=D=]", "[===D=]", "[=D==]", "[==D===]", "[==D=]"],
        strict=True,
    ):
        rows[y : y + 2, x : x + len(wall)] = [list("/" + "^" * (len(wall) - 2) + ")"), list(wall)]
    return qollapse.learn(rows)


def rows_of(results):
    return ["".join(row) for result in results for row in result.names]


@pytest.mark.parametrize(
    "model",
    [village, pytest.param(lambda: qollapse.load(DATA / "cases/houses.txt"), marks=needs_data)],
)
def test_each_house_is_whole_and_has_one_door_in_widths_that_vary(model):
    results = list(qollapse.sample(model(), 4, size=(45, 30), seed=1))
    walls = re.findall(r"[\[\]=D]+", "\n".join(rows_of(results)))
    assert len(walls) > 20
    assert all(re.fullmatch(r"\[=+D=+\]", wall) for wall in walls)
    assert len(set(map(len, walls))) > 3
    assert not set("".join(rows_of(results)[::30])) & set("[=D]")


def test_a_house_that_was_there_already_is_left_as_it_is():
    existing = np.full((12, 14), None)
    existing[5, 2:9] = list("[=D=D=]")
    result = qollapse.generate(village(), existing=existing, seed=1)
    assert "".join(result.names[5, 2:9]) == "[=D=D=]"
    assert "broken-thing" not in [note.kind for note in result.notes]


@needs_data
def test_no_house_of_a_real_town_is_cut_by_the_edge():
    model = qollapse.load(DATA / "games/town/tuxemon-town.tmx")
    sample = np.array(model.names)[np.reshape(model.learned.samples[0].cells, (40, 40))]
    # Each row of these houses but the lowest must go on downwards, and so on for each side.
    houses = [np.s_[13:17, 6:12], np.s_[22:26, 3:8], np.s_[31:35, 16:21], np.s_[5:9, 4:9]]
    inner = [np.s_[1:], np.s_[:-1], np.s_[:, 1:], np.s_[:, :-1]]
    edges = [np.s_[0], np.s_[-1], np.s_[:, 0], np.s_[:, -1]]
    for result in qollapse.sample(model, 3, size=(30, 26), seed=1, play="off", entities=False):
        for part, edge in zip(inner, edges, strict=True):
            cut = {name for house in houses for name in sample[house][part].flat}
            assert not cut & set(result.names[edge]) - set(sample[edge])


def floating(solid, anchors):
    shapes, _ = ndimage.label(solid)
    return int((solid & ~np.isin(shapes, shapes[anchors])).sum())


def rim(shape):
    return np.pad(np.zeros(np.subtract(shape, 2), bool), 1, constant_values=True)


def test_chains_hang_from_the_top():
    rows = np.full((9, 24), "", object)
    for x, length in zip(range(2, 24, 4), (3, 6, 2, 5, 7, 4), strict=True):
        rows[:length, x], rows[length, x] = "chain", "hook"
    for result in qollapse.sample(qollapse.learn(rows), 3, size=(30, 16), seed=1):
        chains = result.names == "chain"
        assert chains.sum() > 10
        assert (chains[:-1] >= chains[1:]).all()


def test_a_wall_along_the_edge_does_not_hang_from_it():
    rows = np.full((14, 14), "", object)
    rows[4:11, :9], rows[5:10, 1:8] = "wall", "floor"
    rows[:5, 5:12], rows[1:5, 6:11], rows[4, 8:11] = "brick", "floor", "brick"
    model = qollapse.learn(rows, blank_is_tile=True)
    assert [note.details["sides"] for note in model.notes if note.kind == "margin"] == [
        "north,west"
    ]


@needs_data
def test_nothing_floats_in_a_real_side_view():
    path = DATA / "games/industrial/platformer.tmx"
    for result in qollapse.sample(path, 3, size=(60, 30), seed=1, play="off", entities=False):
        solid = result.names != "0+0+0"
        assert (floating(solid, rim(solid.shape)), solid.mean() > 0.15) == (0, True)


def trees(cloud):
    box = np.full((7, 14, 14), "air", object)
    box[0] = "soil"
    for x, y in ((3, 3), (10, 5), (5, 10)):
        box[3:5, y - 1 : y + 2, x - 1 : x + 2], box[1:4, y, x] = "leaf", "wood"
    box[5, 10:12, 10:13] = "cloud" if cloud else "air"
    return qollapse.learn(box)


@pytest.mark.parametrize("cloud", [False, True])
def test_among_voxels_only_that_floats_which_does_in_the_sample(cloud):
    names = np.array([r.names for r in qollapse.sample(trees(cloud), 3, size=(18, 18, 7), seed=1)])
    assert ((names == "leaf").any(), (names == "cloud").any()) == (True, cloud)
    for each in names:
        assert floating((each != "air") & (each != "cloud"), np.s_[0]) == 0


def hall():
    box = np.full((9, 22, 22), "air", object)
    box[0], box[1:7, 2:20, 2:20], box[7, 1:21, 1:21] = "soil", "wall", "roof"
    box[1:5, 19, 5:8], box[3:5, 19, 11:17], box[3:5, 6:10, 19] = "door", "glass", "glass"
    return qollapse.learn(box)


@pytest.mark.parametrize(
    ("model", "size"),
    [
        (hall, (30, 26, 9)),
        pytest.param(lambda: qollapse.load(DATA / "vox/house.vox"), (80, 56, 24), marks=needs_data),
    ],
)
def test_a_sample_that_is_one_house_gives_houses_that_stand(model, size):
    model = model()
    results = list(qollapse.sample(model, 3, size=size, seed=1))
    assert len({result.cells.tobytes() for result in results}) == 3
    drawn = model.learned.samples[0]
    columns = {tuple(c) for c in np.reshape(drawn.cells, (drawn.size[2], -1)).T.tolist()}
    for result in results:
        assert set(result.names.flat) == set(model.names)
        assert floating(~np.isin(result.names, ["air", "0"]), np.s_[0]) == 0
        # Shredded windows would make many kinds of column that the sample lacks.
        assert len(np.unique(result.cells.reshape(size[2], -1), axis=1).T) <= len(columns)


def stacked(objects, ground, order):
    names = ["+".join([g, o][::order]) for g, o in zip(ground.flat, objects.flat, strict=True)]
    tiles, cells = np.unique(names, return_inverse=True)
    grids = [Grid(cells.reshape(1, *ground.shape).astype(np.int32))]
    sample = Sample([Tile(str(name)) for name in tiles], grids, blank_layer="-")
    return Lesson(sample, Settings()).model()


@pytest.mark.parametrize("order", [1, -1])
def test_the_edge_cuts_nothing_whether_the_ground_is_listed_first_or_last(order):
    objects = np.full((20, 24), "-", object)
    for x, y in ((2, 2), (14, 3), (8, 12), (18, 14)):
        objects[y : y + 3, x : x + 4] = [list("abcd"), list("efgh"), list("ijkl")]
    for x, y in ((9, 3), (3, 9), (15, 9), (3, 16)):
        objects[y : y + 2, x : x + 2] = [list("wx"), list("yz")]
    model = stacked(objects, np.full(objects.shape, "0"), order)
    for result in qollapse.sample(model, 6, size=(31, 17), seed=1):
        seen = "".join(result.names.flat)
        assert len({seen.count(piece) for piece in "abcdefghijkl"}) == 1
        assert len({seen.count(piece) for piece in "wxyz"}) == 1
        assert "a" in seen


def notes_on(model, rows):
    """Those that a map with just these rows would get."""
    cells = np.array([model.names.index(name) for row in rows for name in row], np.int32)
    problem = Problem(model, Region((len(rows[0]), len(rows))))
    term = OnceEach(problem, model, things_of(model), np.arange(len(model.tiles)))
    assert term.distance(cells)
    return [term.note(cells).message] if term.is_plain(cells) else []


def test_a_note_tells_only_of_a_part_that_things_of_many_sizes_have_once():
    doorless = ["........", "./^^^^).", ".[====].", "........"]
    (message,) = notes_on(village(), doorless)
    assert "lacks a part" in message
    rows = np.full((8, 30), ".", object)
    for x, wall in ((2, "[==D=]"), (11, "[==D=]"), (20, "[=D===]")):
        rows[3:5, x : x + len(wall)] = [list("/" + "^" * (len(wall) - 2) + ")"), list(wall)]
    assert notes_on(qollapse.learn(rows), doorless) == []


def test_a_room_that_touches_the_samples_edge_runs_off_no_results_edge():
    rows = np.full((16, 22), "#", object)
    for x, y, width, height in ((2, 2, 8, 6), (12, 3, 8, 6), (4, 10, 9, 6)):
        room = np.pad(np.full((height - 2, width - 2), "."), 1, constant_values="-")
        room[:, 0], room[:, -1], room[-1, 1:-1] = "[", "]", "_"
        room[[0, 0, -1, -1], [0, -1, 0, -1]] = list("1234")
        rows[y : y + height, x : x + width] = room
    model = qollapse.learn(rows)
    assert "frame" in [note.kind for note in model.notes]
    assert "frame" not in [note.kind for note in second_reading(model).notes]
    for result in qollapse.sample(model, 4, size=(33, 24), seed=1):
        assert (result.names == ".").sum() > 40
        assert set(result.names[rim(result.names.shape)]) <= set("#3_4")
