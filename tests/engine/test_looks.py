import numpy as np
import pytest

import qollapse
from qollapse.engine.jobs import Job
from qollapse.engine.looks import notes_on
from qollapse.engine.scores import scores_of
from tests.support.drawings import LEDGES, grid, kinds

NOISE = np.random.default_rng(1).integers(0, 3, (20, 20))


def looks(model, names):
    cells = np.array([model.names.index(str(name)) for name in names.flat], np.int32)
    job = Job(model, qollapse.Region(names.shape[::-1]))
    scores = scores_of(job.problem, cells, None)
    return [note.kind for note in notes_on(job.problem, cells, scores, (), job)]


def test_a_content_of_one_tile_says_so_and_what_to_try():
    model = qollapse.learn([[*"aabca"], [*"aaaaa"]])
    (note,) = qollapse.generate(
        model, size=(12, 12), seed=1, limits={"b": (0, 1)}, borders="a"
    ).notes
    assert (note.kind, tuple(note.tiles), note.details["try"]) == (
        "one-tile",
        ("a",),
        "share",
    )


def test_an_empty_content_says_so():
    model = qollapse.learn(grid(LEDGES))
    assert looks(model, np.full((10, 10), "(blank)")) == ["empty"]


def test_a_content_as_sparse_as_its_sample_is_fine():
    sparse = np.full((20, 20), "a")
    sparse[3::6, 3::6] = "b"
    assert looks(qollapse.learn(sparse), sparse[::-1]) == []


@pytest.mark.parametrize("symmetry", [1, 8])
def test_a_copy_of_the_sample_repeats_it(symmetry):
    model = qollapse.learn(NOISE, symmetry=symmetry)
    assert looks(model, np.roll(NOISE, 5, 1)) == ["repeats"]
    assert looks(model, np.rot90(NOISE)[::-1]) == ["repeats" if symmetry == 8 else "unlike"]


def test_one_block_over_and_over_repeats_too():
    model = qollapse.learn(NOISE)
    assert looks(model, np.tile(NOISE[:5, :7], (4, 3))) == ["repeats"]
    assert looks(model, np.random.default_rng(2).integers(0, 3, (20, 21))) == ["unlike"]


def test_noise_is_unlike_a_large_sample_that_says_the_same_over_and_over():
    model = qollapse.learn(np.tile(NOISE[:8, :8], (10, 10)))
    assert looks(model, NOISE[::-1]) == ["unlike"]


def test_rules_that_make_a_checkerboard_are_meant_to():
    assert kinds(qollapse.generate("checkerboard", size=(16, 16), seed=1)) == []


@pytest.mark.parametrize(
    ("reading", "cure"), [({}, "infer-pairs"), ({"infer_pairs": True}, "sample")]
)
def test_a_poor_result_is_a_warning_with_a_cure_that_is_not_in_use(reading, cure):
    result = qollapse.generate(
        qollapse.learn(NOISE, **reading), size=(20, 20), seed=1, weight_maps={"0": [[0]]}
    )
    (note,) = result.notes
    assert (note.kind, note.warning, note.details["try"]) == ("unlike", True, cure)
