"""Models that were learned from integers, whose names are not their indices."""

import numpy as np
import pytest

import qollapse
from qollapse.model.errors import BadInputError

SAMPLE = [
    [2, 2, 0, 0, 1, 1, 2],
    [0, 1, 1, 2, 0, 2, 1],
    [0, 1, 2, 0, 1, 2, 0],
    [1, 0, 0, 2, 2, 1, 0],
]
BEGUN = np.array([[2, -1, -1], [-1, -1, 0]])


def test_numbers_are_names_in_every_list_of_tiles():
    model = qollapse.learn(SAMPLE)
    names = qollapse.generate(model, size=(6, 6), borders=0, bans=[np.int64(2)], seed=1).names
    assert {*names[0], *names[-1], *names[:, 0], *names[:, -1]} == {"0"}
    assert "2" not in names


def test_numbers_that_read_both_ways_are_refused():
    model = qollapse.learn([[1, 1, 0, 0], [1, 0, 0, 1], [1, 1, 0, 1]])
    with pytest.raises(BadInputError, match=r"existing_names=.*existing_indices="):
        qollapse.generate(model, existing=[[1, 1, -1]])


def test_existing_tiles_may_be_passed_by_index():
    result = qollapse.generate(qollapse.learn(SAMPLE), existing_indices=BEGUN, seed=1)
    assert (result.cells[0, 0], result.cells[1, 2]) == (2, 0)


@pytest.mark.parametrize("first_row", [[0, 1, 2], [7, 0, 2]])
def test_numbers_that_read_only_one_way_are_indices(first_row):
    rows = [first_row, *([first_row[cell] for cell in row[:3]] for row in SAMPLE)]
    result = qollapse.generate(qollapse.learn(rows), existing=[[1, -1, 0]], seed=1)
    assert (result.cells[0, 0], result.cells[0, 2]) == (1, 0)


@pytest.mark.parametrize(
    "given",
    [
        {"existing_names": BEGUN},
        {"existing_names": [[2, None, ""], [None, None, 0]]},
        {"existing": [[2, None, None], [None, None, 0]]},
    ],
)
def test_existing_tiles_may_be_passed_by_name_zero_included(given):
    for seed in range(4):
        names = qollapse.generate(qollapse.learn(SAMPLE), seed=seed, **given).names
        assert (names[0, 0], names[1, 2]) == ("2", "0")


def test_both_forms_together_are_refused():
    with pytest.raises(BadInputError, match="not both"):
        qollapse.generate(qollapse.learn(SAMPLE), existing=BEGUN, existing_names=BEGUN)
