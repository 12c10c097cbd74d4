import numpy as np
import pytest
from scipy import ndimage, stats

import qollapse
from qollapse import Factor, Model, Neighbors, Rule, Tile
from qollapse.model.content import Draft
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.verify import violations
from qollapse.solver.repairing import repaired
from tests.support.data import DATA, needs_data
from tests.support.dungeon import dungeon_grid, dungeon_model
from tests.support.samples import allowed_pairs

TILE_SETS = ["Summer", "Castle", "Circuit", "Knots", "Rooms"]
WHITE = "#ffffff"


def pairs_of(cells):
    """The distinct pairs of values towards the east, and towards the south."""
    return [
        {
            pair
            for pair in zip(near.ravel().tolist(), far.ravel().tolist(), strict=True)
            if min(pair) >= 0
        }
        for near, far in ((cells[:, :-1], cells[:, 1:]), (cells[:-1], cells[1:]))
    ]


def obeys(model, cells):
    allowed = allowed_pairs(model)
    return all(
        (model.names[near], direction, model.names[far]) in allowed
        for direction, pairs in zip(("east", "south"), pairs_of(cells), strict=True)
        for near, far in pairs
    )


@needs_data
@pytest.mark.parametrize("name", TILE_SETS)
def test_a_large_map_is_solved_for_every_seed(name):
    model = qollapse.load(DATA / "tilesets" / f"{name}.xml")
    for seed in range(2):
        cells = qollapse.generate(model, size=(256, 256), seed=seed).cells
        assert obeys(model, cells)
        assert len(np.unique(cells)) > len(model.names) / 2


@needs_data
def test_pinned_cells_survive_repair():
    model = qollapse.load(DATA / "tilesets" / "Summer.xml")
    pins = {(x, y): "grass 0" for x in range(3, 96, 9) for y in range(3, 96, 9)}
    result = qollapse.generate(model, size=(96, 96), periodic=True, pins=pins, seed=1)
    assert {result.tiles[result.cells[y, x]] for x, y in pins} == {"grass 0"}
    assert obeys(model, np.tile(result.cells, (2, 2)))


@needs_data
def test_the_dungeon_fills_with_the_samples_pairs_and_most_of_its_tiles():
    cells = qollapse.generate(dungeon_model(), size=(121, 68), seed=7).cells
    for made, drawn in zip(pairs_of(cells), pairs_of(dungeon_grid()[1]), strict=True):
        assert made <= drawn
    assert cells.min() >= 0
    assert len(np.unique(cells)) > 25


@needs_data
@pytest.mark.parametrize("seed", range(5))
def test_a_connected_floor_is_one_area_that_spans_the_map(seed):
    rooms = DATA / "images" / "Rooms.png"
    result = qollapse.generate(rooms, size=(64, 64), connected=[WHITE], seed=seed)
    floor = result.cells == result.tiles.index(WHITE)
    assert ndimage.label(floor)[1] == 1
    assert floor.mean() > 0.25


@needs_data
@pytest.mark.parametrize("limit", [(1100, 1300), (3000, 3100)])
def test_a_count_far_from_the_natural_one_is_met(limit):
    rooms = DATA / "images" / "Rooms.png"
    result = qollapse.generate(rooms, size=(64, 64), limits={WHITE: limit}, seed=0)
    assert limit[0] <= (result.cells == result.tiles.index(WHITE)).sum() <= limit[1]


@pytest.mark.parametrize("weight", [1e-6, 1.0])
def test_counted_tiles_spread_over_the_region_whatever_their_weight(weight):
    lonely = Neighbors(["east", "north", "west", "south"], ["floor"])
    model = Model([Tile("floor"), Tile("chest")], [Rule("floor"), Rule("chest", weight, [lonely])])
    result = qollapse.generate(model, size=(60, 60), limits={"chest": (40, 40)}, seed=3)
    quarters = (result.cells == 1).reshape(2, 30, 2, 30).sum(axis=(1, 3))
    assert quarters.sum() == 40
    assert quarters.min() >= 3


def test_a_weight_that_depends_on_a_neighbour_counts():
    beside = Rule("reed", 10, [Neighbors(["east"], ["water"])])
    rules = [Rule("grass", 10), Rule("water", 2), Rule("reed", 0.2), beside]
    model = Model([Tile("grass"), Tile("water"), Tile("reed")], rules)
    names = qollapse.generate(model, size=(100, 100), seed=0).names
    reeds, wet = names[:, :-1] == "reed", names[:, 1:] == "water"
    assert 0.32 < reeds[wet].mean() < 0.55
    assert 0.05 < reeds[~wet].mean() < 0.17


def test_a_possible_tile_weighs_as_much_as_all_its_rules_with_their_factors():
    rules = [
        Rule("a", 1.5, [Neighbors(["east"], ["a"])]),
        Rule("a", 1.5, [Neighbors(["east"], ["b"])]),
        Rule("b", 1, factors=[Factor(y=(50, -1), times=9)]),
    ]
    cells = qollapse.generate(Model([Tile("a"), Tile("b")], rules), size=(100, 100), seed=0).cells
    for half, share in ((cells[:50], 3 / 4), (cells[50:], 3 / 12)):
        assert stats.binomtest(int((half == 0).sum()), half.size, share).pvalue > 1e-3


def test_repair_changes_only_what_lies_near_the_damage():
    problem = Problem(qollapse.load("pipes"), Region((20, 20)))
    sound = qollapse.generate("pipes", size=(20, 20), seed=2).cells.ravel().astype(np.int32)
    damaged = sound.copy()
    damaged[210], damaged[45] = (sound[210] + 1) % 8, -2
    cells = repaired(problem, Draft(damaged, 0), violations(problem, damaged), Run())
    assert len(violations(problem, cells)) == 0
    assert 2 <= (cells != damaged).sum() <= 12
