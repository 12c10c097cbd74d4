from collections import Counter

import pytest

from qollapse import BadInputError, NotFoundError, pipcg


def any_free(placed):
    return [cell for cell in "ab" if cell not in placed]


def test_draws_follow_both_selections():
    def first_or_other(cell, placed):
        return ["other"] if placed else {"first": 3, "rare": 1, "never": 0}

    draws = Counter(pipcg("ab", any_free, first_or_other, seed)["a"] for seed in range(4000))
    shares = {tile: count / 4000 for tile, count in draws.items()}
    assert shares == pytest.approx({"other": 1 / 2, "first": 3 / 8, "rare": 1 / 8}, abs=0.025)


def test_seed_repeats_a_content():
    first, second = (pipcg("ab", any_free, lambda *_: range(10**6), seed=5) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("select_cell", "tiles", "error", "words"),
    [
        (lambda _: ["a"], [1], BadInputError, "has a tile already"),
        (lambda _: ["z"], [1], BadInputError, "not among the cells"),
        (lambda _: [], [1], BadInputError, "offers none"),
        (any_free, {1: -1, 2: 2}, BadInputError, "0 or more"),
        (any_free, {1: 0}, NotFoundError, "conflict"),
    ],
)
def test_selection_that_breaks_the_papers_conditions_is_named(select_cell, tiles, error, words):
    with pytest.raises(error, match=words):
        pipcg("ab", select_cell, lambda *_: tiles)
