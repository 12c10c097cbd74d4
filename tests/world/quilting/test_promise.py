"""An endless side view with a route can always be played on."""

import itertools
import json

import numpy as np
import pytest

import qollapse
from qollapse import BadInputError
from qollapse.cli.main import run
from tests.support.data import DATA, needs_data
from tests.support.sampled_worlds import (
    SAMPLES,
    SOLID,
    drawn,
    farthest_column,
    named,
    sampled,
    window_distance,
)
from tests.support.worlds import is_valid, stitched

ROUTE = {"solid": SOLID, "jump": (2, 3), "world_version": 2}


def test_a_player_gets_through_2000_columns_that_are_not_flattened():
    model = sampled("cliffs")
    free, promised = (
        named(model, stitched(model, (50, 1), (40, 12), (-25, 0), **arguments))
        for arguments in ({"world_version": 2}, ROUTE)
    )
    assert farthest_column(np.isin(free, SOLID), 2, 3) < 200
    assert farthest_column(np.isin(promised, SOLID), 2, 3) >= 2000 - 3
    assert window_distance(promised, drawn("cliffs")) < window_distance(free, drawn("cliffs")) + 0.1


@needs_data
def test_a_real_level_can_be_played_on_a_million_chunks_away():
    model = qollapse.load(DATA / "text" / "platform-specific.lvl")
    route = {"solid": list("XYLRSQ<>[]"), "jump": (3, 3), "world_version": 2}
    cells = named(model, stitched(model, (63, 1), (32, 14), (10**6, 0), **route))
    assert farthest_column(np.isin(cells, route["solid"]), 3, 3) >= 2000


def test_a_model_without_samples_can_promise_it_too():
    route = {"solid": ["ground", "grass", "block"], "jump": (1, 2), "world_version": 2}
    model = qollapse.load("platformer")
    cells = stitched(model, (8, 1), (25, 9), **route)
    assert is_valid(model, cells)
    assert farthest_column(np.isin(named(model, cells), route["solid"]), 1, 2) >= 198


def test_the_chunks_carry_one_unbroken_way_whatever_their_size():
    model = sampled("cliffs")

    def way(width):
        places = [(x, 0) for x in range(120 // width)]
        cells = []
        for chunk in qollapse.chunks(model, places, size=(width, 12), seed=5, **ROUTE):
            assert not np.isin(named(model, chunk.cells.ravel()[list(chunk.route)]), SOLID).any()
            cells += [(chunk.at[0] * width + cell % width, cell // width) for cell in chunk.route]
        return cells

    cells = way(120)
    assert cells == way(3)
    assert (cells[0][0], cells[-1][0]) == (0, 119)
    assert all(abs(x - a) + abs(y - b) == 1 for (x, y), (a, b) in itertools.pairwise(cells))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"world_version": 1}, "world version 2"),
        ({"route": [(0, 8), (9, 8)]}, "with no stops"),
        ({"endless": "xy"}, "endless along x alone"),
        ({"jump": (2, 0)}, "RISE,REACH"),
        ({"solid": ["lava"]}, "unknown tile"),
    ],
)
def test_a_route_that_no_world_can_promise_is_refused(arguments, words):
    with pytest.raises(BadInputError, match=words):
        stitched(sampled("cliffs"), (1, 1), (10, 12), **ROUTE | arguments)


def test_a_world_with_nothing_to_stand_on_says_so():
    with pytest.raises(qollapse.NotFoundError, match="no endless route"):
        stitched(sampled("cliffs"), (1, 1), (10, 12), **ROUTE | {"solid": list("T#o[=]-")})


def test_a_bake_keeps_the_route_and_the_biomes_and_goes_on_with_them(tmp_path):
    low = tmp_path / "low.txt"
    low.write_text("\n".join(map("".join, drawn("cliffs")[:, :22])))
    files = [str(SAMPLES / "cliffs.txt"), str(low)]
    options = ["--size", "40x12", "--solid", ",".join(SOLID), "--jump", "2,3", "--biome-size", "50"]
    bake = ["bake", *files, *options, "--workers", "1", "-o", str(tmp_path / "world")]
    assert run([*bake, "--chunks", "1x1", "--seed", "9", "--world-version", "2"]) == 0
    assert run([*bake, "--chunks", "3x1"]) == 0
    model = qollapse.load(*files)
    (chunk,) = qollapse.chunks(model, [(2, 0)], size=(40, 12), seed=9, biome_size=50, **ROUTE)
    baked = json.loads((tmp_path / "world" / "2_0.json").read_text())["content"]
    assert (baked["cells"], baked["route"]) == (chunk.cells.ravel().tolist(), list(chunk.route))
