import pytest

import qollapse
from qollapse.model.errors import ImpossibleError
from qollapse.model.model import Model
from qollapse.model.tiles import Rule, Tile

MODEL = Model([Tile("."), Tile("#")], [Rule("."), Rule("#")])


def crossed(rows, headroom, seed=1):
    """Rows of pins, where "?" is open. The route runs along the last row but one."""
    pins = {(x, y): c for y, row in enumerate(rows) for x, c in enumerate(row) if c != "?"}
    stops = [(0, -2), (-1, -2)]
    route = qollapse.Route(stops, solid=["#"], jump=(0, 3), headroom=headroom)
    size = (len(rows[0]), len(rows))
    result = qollapse.generate(MODEL, size=size, pins=pins, routes=[route], seed=seed)
    return ["".join(result.tiles[tile] for tile in row) for row in result.cells]


@pytest.mark.parametrize("ceiling", ["#...", ".#..", "..#.", "...#"])
def test_a_gap_under_a_ceiling_is_crossed_only_without_headroom(ceiling):
    rows = [ceiling, "....", "#..#"]
    assert crossed(rows, headroom=False) == rows
    with pytest.raises(ImpossibleError):
        crossed(rows, headroom=True)


def test_a_tunnel_is_still_walked_through():
    rows = ["####", "....", "####"]
    assert crossed(rows, headroom=True) == rows


@pytest.mark.parametrize("seed", range(3))
def test_the_plan_clears_the_row_above_each_gap(seed):
    assert crossed(["???????", "???????", "#..#..#"], True, seed)[:2] == ["......."] * 2
