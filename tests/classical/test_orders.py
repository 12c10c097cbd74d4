import pytest

from qollapse import BadInputError, Region, load
from qollapse.classical.orders import order_of
from qollapse.classical.partitions import partitions_of
from qollapse.model.problem import Problem

FLAT = Problem(load("pipes"), Region((3, 2)))
SOLID = Problem(load("skyline"), Region((2, 2, 2)))
HEXAGON = Problem(load("hexmap"), Region(radius=1))


@pytest.mark.parametrize(
    ("problem", "order", "cells"),
    [
        (FLAT, "", [0, 1, 2, 3, 4, 5]),
        (FLAT, "Snake", [0, 1, 2, 5, 4, 3]),
        (FLAT, "bottom-up", [3, 4, 5, 0, 1, 2]),
        (FLAT, "5, 0,1,2,3,4", [5, 0, 1, 2, 3, 4]),
        (SOLID, "snake", [0, 1, 3, 2, 6, 7, 5, 4]),
        (SOLID, "top-down", [4, 5, 6, 7, 0, 1, 2, 3]),
        (HEXAGON, "center-out", [4, 5, 2, 1, 3, 6, 7]),
    ],
)
def test_order_is_as_named(problem, order, cells):
    assert order_of(problem, order).tolist() == cells


@pytest.mark.parametrize(
    ("problem", "order", "partitions", "cells"),
    [
        (FLAT, "snake", "4", [[0, 1], [2, 5], [4], [3]]),
        (FLAT, "bottom-up", "rows", [[3, 4, 5], [0, 1, 2]]),
        (FLAT, "", "columns", [[0, 3], [1, 4], [2, 5]]),
        (FLAT, "", "blocks:2x2", [[0, 1, 3, 4], [2, 5]]),
        (FLAT, "", "5,4/0,1,2,3", [[4, 5], [0, 1, 2, 3]]),
        (SOLID, "", "columns", [[0, 4], [1, 5], [2, 6], [3, 7]]),
    ],
)
def test_partitions_keep_the_order_inside(problem, order, partitions, cells):
    found = partitions_of(problem, order_of(problem, order), partitions)
    assert [each.tolist() for each in found] == cells


@pytest.mark.parametrize(
    ("order", "partitions", "words"),
    [
        ("snak", "1", 'Did you mean "snake"'),
        ("1,2,3,4,5,6,6", "1", "listed twice"),
        ("0,1,2", "1", "left out by the region"),
        ("1,99", "1", "no cell 99"),
        ("1,-2", "1", "not a cell's index"),
        ("", "0", "1 to 7 partitions"),
        ("", "8", "1 to 7 partitions"),
        ("", "blocks:0x2", "needs a size"),
        ("", "colums", 'Did you mean "columns"'),
        ("", "1,2/3", "cell 4 is missing"),
    ],
)
def test_bad_order_or_partitions_are_explained(order, partitions, words):
    with pytest.raises(BadInputError, match=words):
        partitions_of(HEXAGON, order_of(HEXAGON, order), partitions)
