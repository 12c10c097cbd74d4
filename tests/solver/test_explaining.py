import pytest

import qollapse
from qollapse import Model, Neighbors, Rule, Tile
from qollapse.model.errors import BadInputError, ImpossibleError, NotFoundError
from tests.support.data import DATA, needs_data

HOUSE = Model(
    [Tile("wall"), Tile("floor"), Tile("door")],
    [Rule("wall"), Rule("floor"), Rule("door", 1, [Neighbors(["south"], ["floor"])])],
)


def impossible(model, **arguments):
    with pytest.raises(ImpossibleError, match="impossible") as caught:
        qollapse.generate(model, **arguments)
    return caught.value


def test_a_failure_names_the_cell_the_tiles_and_the_control():
    error = impossible(HOUSE, size=(8, 8), pins={(3, 6): "door", (2, 2): "floor"}, borders="wall")
    assert error.message.startswith(
        'nothing fits at (3, 7). "door" at (3, 6) needs "floor" to its south, '
        'and the border of "wall" rules that out.'
    )
    assert "(2, 2)" not in error.message
    assert (error.at, error.tiles) == ((3, 7), ("door", "floor"))


def test_controls_that_clash_far_apart_are_both_named():
    pins = {(0, 0): "white", (2, 2): "white", (9, 0): "white"}
    message = impossible("checkerboard", size=(10, 10), pins=pins).message
    assert message.endswith('the pin of "white" at (0, 0) and the pin of "white" at (9, 0).')


@pytest.mark.parametrize(
    ("controls", "named"),
    [
        ({"pins": {(0, 0): "door"}, "bans": "door"}, 'the ban on "door"'),
        ({"limits": {"door": (60, 70)}}, 'the limit of 60 to 70 cells of "door"'),
        ({"borders": "wall", "max_runs": {"wall": 3}}, 'the longest run of 3 for "wall"'),
        ({"borders": "wall", "separations": {"wall": 2}}, 'the separation of 2 steps for "wall"'),
        ({"pins": {(0, 0): "wall", (7, 0): "floor"}, "mirror": "x"}, "the mirror symmetry along x"),
        (
            {
                "pins": {(0, 0): "floor", (0, 1): "wall", (1, 0): "wall", (5, 5): "floor"},
                "connected": "floor",
            },
            'the connection of "floor"',
        ),
    ],
)
def test_each_control_is_named_when_it_is_at_fault(controls, named):
    assert named in impossible(HOUSE, size=(8, 8), **controls).message.lower()


@needs_data
def test_chess_on_an_odd_torus_is_impossible():
    chess = qollapse.load(DATA / "images" / "Chess.png", pattern_size=2)
    assert "another size than 47×47" in impossible(chess, size=(47, 47), periodic=True).message


def test_running_out_of_time_is_not_called_impossible():
    crowded = {"limits": {"door": (300, 400)}, "separations": {"door": 3}}
    with pytest.raises(NotFoundError, match="in time") as caught:
        qollapse.generate(HOUSE, size=(30, 30), time_limit=0.3, seed=0, **crowded)
    assert "impossible" not in caught.value.message


def test_a_python_function_is_refused_and_not_ignored():
    model = Model([Tile("a")], [Rule("a", function=lambda cell, content: 1.0)])
    with pytest.raises(BadInputError, match="needs cwfc, qwfc or hwfc"):
        qollapse.generate(model, size=(2, 2))
