import statistics

import numpy as np
import pytest
from scipy import ndimage

import qollapse
from tests.support.data import DATA, needs_data
from tests.support.likeness import (
    LEVELS,
    copied,
    distance,
    drawn,
    ids,
    keeps_pairs,
    level_path,
    overlap,
)


def yards(width=30, height=22):
    """Walled yards on grass, which pairs alone turn into noise."""
    grid = np.full((height, width), "grass", object)
    for x, y, w, h in ((2, 2, 7, 6), (13, 3, 5, 8), (21, 2, 7, 5), (4, 13, 9, 6), (20, 12, 6, 7)):
        grid[y : y + h, x : x + w] = "wall"
        grid[y + 1 : y + h - 1, x + 1 : x + w - 1] = "floor"
    return grid.astype(str)


def share(result, tile):
    return float((result.names == tile).mean())


@pytest.fixture(scope="module")
def model():
    return qollapse.learn(yards())


@needs_data
def test_real_levels_look_like_their_samples_and_are_no_copies():
    rows = []
    for name in LEVELS:
        sample = drawn(name)
        one, other = (
            ids(qollapse.generate(level_path(name), size=(64, 64), seed=seed)) for seed in (1, 2)
        )
        assert keeps_pairs(one, sample)
        assert distance(one, sample, 3) <= 0.5, name
        far = [distance(one, sample, side) for side in (1, 3)]
        rows.append([*far, copied(one, sample), overlap(one, other, sample)])
    medians = [statistics.median(column) for column in zip(*rows, strict=True)]
    assert np.all(np.array(medians) <= [0.07, 0.25, 0.15, 0.25]), medians


def test_a_likeness_of_0_chooses_by_weights_alone(model):
    plain = qollapse.Model(model.tiles, model.rules)
    found = qollapse.generate(model, size=(30, 30), seed=3, likeness=0, wrap="xy")
    assert (found.cells == qollapse.generate(plain, size=(30, 30), seed=3, wrap="xy").cells).all()


def test_likeness_brings_the_samples_shapes(model):
    loose, alike = (
        distance(qollapse.generate(model, size=(40, 40), seed=1, **more).names, yards(), 3)
        for more in ({"likeness": 0}, {})
    )
    assert alike < 0.2 < 0.5 < loose


def test_a_seed_gives_the_same_content_on_any_number_of_cores(model, monkeypatch):
    many = qollapse.generate(model, size=(70, 50), seed=5)
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    assert (qollapse.generate(model, size=(70, 50), seed=5).cells == many.cells).all()


def test_a_sidecar_and_a_saved_model_give_the_same_content(model, sidecar, tmp_path):
    here = qollapse.generate(model, size=(32, 24), seed=2, likeness=0.9)
    qollapse.save_model(model, tmp_path / "yards.json")
    with qollapse.connect(sidecar.grpc) as session:
        there = session.generate(tmp_path / "yards.json", size=(32, 24), seed=2, likeness=0.9)
    assert (there.names == here.names).all()


def test_at_its_own_size_a_sample_is_not_repeated(model):
    for seed in range(3):
        assert overlap(qollapse.generate(model, seed=seed).names, yards(), yards()) < 0.6


@pytest.mark.parametrize(
    "region",
    [
        {"size": (40, 36), "periodic": True},
        {"mask": np.hypot(*(np.mgrid[:44, :44] - 21.5)) < 22},
        {"size": (40, 36), "mirror": "x"},
        {
            "size": (40, 36),
            "pins": {(20, 18): "floor"},
            "bans": [qollapse.Ban(["floor"], x=(0, 6))],
        },
        {"size": (40, 36), "limits": {"wall": (200, 260)}, "max_runs": {"wall": 7}},
        {"size": (40, 36), "connected": "grass"},
    ],
    ids=["wrapped", "masked", "mirrored", "pinned", "counted", "connected"],
)
def test_likeness_goes_with_regions_and_controls(model, region):
    result = qollapse.generate(model, seed=1, **region)
    inside = result.names[7:-7, 7:-7] if "mask" in region else result.names
    assert result.valid
    assert distance(inside, yards(), 3) < 0.4


@pytest.mark.parametrize("size", [(1, 1), (2, 30), (30, 1), (5, 5)])
def test_tiny_regions_are_filled(model, size):
    assert qollapse.generate(model, size=size, seed=1).valid


@needs_data
@pytest.mark.parametrize("name", ["kyst", "jawbreaker"])
def test_seeds_give_different_contents_in_a_small_region(name):
    level = qollapse.load(level_path(name))
    contents = [qollapse.generate(level, size=(11, 9), seed=seed).cells for seed in range(20)]
    assert len({content.tobytes() for content in contents}) >= 19
    assert sum(len(np.unique(content)) > 8 for content in contents) >= 10


def test_a_fill_beside_drawn_tiles_closes_their_yard_and_rerolls_differ(model):
    existing = np.full((22, 40), "", object)
    existing[:, :8] = yards()[:, :8]
    results = [qollapse.generate(model, existing=existing, seed=seed).names for seed in (1, 2)]
    for names in results:
        assert (names[:, :8] == yards()[:, :8]).all()
        assert distance(names[:, 4:14], yards(), 3) < 0.45
        assert not (names[14:18, 8:] == "floor").all(axis=1).any()
    assert (results[0] != results[1]).mean() > 0.1


def test_a_reroll_of_a_part_of_the_sample_gives_something_new(model):
    existing = yards().astype(object)
    existing[9:21, 1:19] = ""
    for seed in (1, 2):
        assert (qollapse.generate(model, existing=existing, seed=seed).names != yards()).sum() > 15


def test_weights_and_weight_maps_shift_the_mix(model):
    usual = qollapse.generate(model, size=(40, 40), seed=1)
    rules = [
        qollapse.Rule(rule.tile, rule.weight * (5 if rule.tile == "floor" else 1), rule.neighbors)
        for rule in model.rules
    ]
    edited = qollapse.Model(model.tiles, rules, learned=model.learned)
    assert share(qollapse.generate(edited, size=(40, 40), seed=1), "floor") > 1.4 * share(
        usual, "floor"
    )
    halves = qollapse.generate(model, size=(40, 40), seed=1, weight_maps={"floor": [[10, 0.1]]})
    floors = halves.names == "floor"
    assert floors[:, :20].sum() > 3 * floors[:, 20:].sum()


def test_several_samples_all_show():
    ponds = np.where(yards() == "floor", "water", np.where(yards() == "wall", "shore", "grass"))
    result = qollapse.generate(qollapse.learn(yards(), ponds), size=(48, 48), seed=1)
    assert 0.5 < share(result, "water") / share(result, "floor") < 2


@needs_data
@pytest.mark.parametrize(
    ("file", "size"), [("tiled/hexagonal-mini.tmx", (30, 30)), ("vox/columns.vox", (16, 16, 10))]
)
def test_hexagons_and_cubes_keep_their_samples_shares(file, size):
    model = qollapse.load(DATA / file)
    cells = np.array(model.learned.samples[0].cells)
    wanted = np.bincount(cells[cells >= 0], minlength=len(model.tiles)) / (cells >= 0).sum()
    found = qollapse.generate(model, size=size, seed=1).cells.ravel()
    assert abs(np.bincount(found, minlength=len(wanted)) / len(found) - wanted).sum() / 2 < 0.12


def test_patterns_follow_a_sample_only_when_asked():
    patterns = qollapse.learn(yards(), pattern_size=3)
    usual, off, asked = (
        qollapse.generate(patterns, size=(36, 36), seed=1, likeness=likeness).names
        for likeness in (None, 0, 0.75)
    )
    assert (usual == off).all()
    assert distance(asked, yards(), 3) < distance(usual, yards(), 3)


def test_guided_follows_a_blueprint_only_when_asked_and_says_that_it_is_classical(model):
    usual, asked = (
        qollapse.generate(model, size=(16, 14), seed=1, method="guided", likeness=likeness)
        for likeness in (None, 0.75)
    )
    assert "classical-blueprint" not in [note.kind for note in usual.notes]
    assert "classical-blueprint" in [note.kind for note in asked.notes]
    assert asked.stats.measured_cells > 0
    assert distance(asked.names, yards(), 3) < distance(usual.names, yards(), 3)


@pytest.mark.parametrize(
    ("source", "arguments", "words"),
    [
        ("coast", {"likeness": 0.5}, "learned from a sample"),
        ("coast", {"likeness": 2}, "from 0 to 1"),
        ("pipes", {"likeness": 0.5, "method": "cwfc"}, "likeness is for"),
    ],
)
def test_a_likeness_that_cannot_be_honoured_is_refused(source, arguments, words):
    with pytest.raises(qollapse.BadInputError, match=words):
        qollapse.generate(source, size=(4, 4), **arguments)


@needs_data
def test_a_connected_maze_is_still_like_its_sample():
    maze = qollapse.load(level_path("pillMortal"))
    result = qollapse.generate(maze, size=(40, 40), seed=2, connected=["15"])
    assert ndimage.label(result.names == "15")[1] == 1
    assert distance(ids(result), drawn("pillMortal"), 3) < 0.5


def test_a_region_too_large_to_follow_is_filled_by_weights_with_a_note(model, monkeypatch):
    monkeypatch.setenv("QOLLAPSE_MAX_TABLE_BYTES", "200000")
    result = qollapse.generate(model, size=(41, 41), seed=1)
    assert result.valid
    assert "likeness" in [note.kind for note in result.notes]
