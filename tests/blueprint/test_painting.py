"""Sketches and shares on samples, and changes to a sketch."""

import numpy as np
import pytest

import qollapse
from tests.support.data import needs_data
from tests.support.likeness import (
    PAINTS,
    drawn,
    followed,
    ids,
    keeps_pairs,
    level_path,
    ring_and_blobs,
)


@needs_data
@pytest.mark.parametrize("name", PAINTS)
def test_plain_tiles_get_their_edges_and_decoration(name):
    sample = drawn(name)
    for shape in ring_and_blobs():
        sketch = np.array(PAINTS[name])[shape]
        result = qollapse.generate(
            level_path(name), size=(64, 64), seed=1, sketch=sketch.astype(str)
        )
        assert keeps_pairs(ids(result), sample)
        assert followed(ids(result), sketch, sample) >= 0.97
        assert len(np.unique(result.cells)) >= 2 + 8


def stroke_on(names):
    before = ring_and_blobs()[1]
    after = before.copy()
    after[42:47, 8:13] = 1
    far = np.ones(before.shape, bool)
    far[42 - 9 : 47 + 9, : 13 + 9] = False
    return before, after, far, np.array(names)


SOURCES = [
    pytest.param(level_path("blowharder"), ("1", "8"), marks=needs_data, id="sample"),
    pytest.param("coast", ("sea", "land"), id="sockets"),
]


@pytest.mark.parametrize(("source", "names"), SOURCES)
def test_with_the_same_seed_a_stroke_changes_little_else(source, names):
    before, after, far, names = stroke_on(names)
    one, other = (
        qollapse.generate(source, size=(64, 64), seed=4, sketch=names[each]).cells
        for each in (before, after)
    )
    assert (one != other)[42:47, 8:13].any()
    assert (one != other)[far].mean() < 0.03


@pytest.mark.parametrize(("source", "names"), SOURCES)
def test_a_revision_changes_only_cells_near_the_stroke(source, names):
    before, after, far, names = stroke_on(names)
    first = qollapse.generate(source, size=(64, 64), seed=4, sketch=names[before])
    earlier = qollapse.Revision(
        qollapse.Existing(first.tiles, first.cells.ravel().tolist()), before.ravel().tolist()
    )
    sketch = qollapse.Sketch(names.tolist(), (64, 64), after.ravel().tolist(), earlier)
    second = qollapse.generate(source, size=(64, 64), seed=9, sketch=sketch)
    assert (first.cells != second.cells)[42:47, 8:13].mean() > 0.5
    assert (first.cells == second.cells)[far].all()


@pytest.mark.parametrize(
    ("source", "tiles", "fraction"),
    [
        ("coast", ("sea", "waves"), 0.6),
        ("coast", ("road", "road bend", "bridge"), 0.25),
        ("pipes", ("empty",), 0.5),
        ("hexmap", ("rock",), 0.3),
        pytest.param(level_path("blowharder"), ("1",), 0.55, marks=needs_data),
        pytest.param(level_path("psygen"), ("3",), 0.25, marks=needs_data),
        pytest.param(level_path("kyst"), ("1",), 0.45, marks=needs_data),
    ],
)
def test_shares_are_met_within_three_points(source, tiles, fraction):
    for seed in (1, 2):
        result = qollapse.generate(source, size=(48, 48), seed=seed, shares={tiles: fraction})
        found = np.mean(
            [name.rstrip(" 01234567") in tiles or name in tiles for name in result.names.flat]
        )
        assert abs(found - fraction) <= 0.03


def test_a_share_that_the_rules_forbid_gives_a_note_and_no_error():
    result = qollapse.generate("checkerboard", size=(8, 8), seed=1, shares={"white": 0.9})
    (note,) = [note for note in result.notes if note.kind == "share"]
    assert result.valid
    assert note.details["found"] == "0.500"


def test_in_a_sample_of_noise_the_other_tiles_are_no_decoration():
    model = qollapse.learn(np.random.default_rng(0).choice(["a", "b", "c"], (16, 16)))
    result = qollapse.generate(model, size=(20, 20), seed=1, sketch=[["a", None]])
    assert (result.names[:, :10] == "a").mean() > 0.95


def test_a_painted_area_gets_about_as_much_decoration_as_the_sample_has():
    names = np.where(np.random.default_rng(0).random((18, 24)) < 0.12, "tree", "grass")
    names[:, 17:] = "water"
    result = qollapse.generate(qollapse.learn(names), size=(48, 48), seed=1, sketch=[["grass"]])
    assert 0.75 < (result.names == "tree").mean() / (names[:, :17] == "tree").mean() < 1.33


def test_things_of_several_tiles_come_whole_and_about_as_often_as_in_the_sample():
    names = np.full((30, 40), "grass", object)
    names[:, 32:] = "water"
    house = np.array([[f"house {x},{y}" for x in range(5)] for y in range(4)])
    for x, y in [(2, 2), (12, 4), (24, 1), (4, 13), (17, 14), (24, 22), (8, 24)]:
        names[y : y + 4, x : x + 5] = house
    model = qollapse.learn(names)
    result = qollapse.generate(model, size=(96, 96), seed=1, sketch=[["grass"]]).names
    corners = np.argwhere(result == house[0, 0])
    assert sum((result[y : y + 4, x : x + 5] == house).sum() for y, x in corners) == (
        (result != "grass").sum()
    )
    assert 0.75 < (result != "grass").mean() / (names[:, :32] != "grass").mean() < 1.33


@needs_data
@pytest.mark.parametrize(("name", "tile"), [("blowharder", 8), ("kyst", 15)])
def test_painted_land_gets_its_hills_houses_and_stones(name, tile):
    result = qollapse.generate(level_path(name), size=(64, 64), seed=1, sketch=[[str(tile)]])
    assert (ids(result)[3:-3, 3:-3] != tile).mean() > 0.25
