import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qollapse
from qollapse import Ban, Border, Controls, Model, Neighbors, Rule, Tile, WeightMap
from qollapse.engine.worlds import chunks
from qollapse.model.errors import CancelledError
from qollapse.model.run import Run
from qollapse.v1.generator_pb2 import GenerateChunksRequest
from qollapse.world import box
from tests.support.data import DATA, needs_data
from tests.support.oracle import OFFSETS, Oracle
from tests.support.worlds import fits_staggered, forget_worlds, is_valid, steps, stitched, wires

PLOTS = [list(row) for row in ("........", ".###....", ".#o#.##.", ".###.##.", "........")]


@pytest.fixture
def forget(monkeypatch):
    forget_worlds(monkeypatch)
    return partial(forget_worlds, monkeypatch)


@pytest.mark.parametrize(
    ("lattice", "endless", "counts", "size"),
    [
        ("square", "xy", (4, 3), (13, 17)),
        ("square", "x", (7, 1), (13, 5)),
        ("square", "y", (1, 7), (1, 13)),
        ("hex", "xy", (4, 3), (13, 17)),
        ("hex", "y", (1, 7), (6, 13)),
        ("cube", "xyz", (3, 2, 3), (6, 7, 5)),
        ("cube", "xy", (3, 3, 1), (9, 10, 3)),
        ("cube", "z", (1, 1, 5), (4, 3, 11)),
    ],
)
def test_chunks_fit_along_every_endless_axis(lattice, endless, counts, size):
    first = [-1 if axis in endless else 0 for axis in "xyz"]
    cells = stitched(wires(lattice), counts, size, first, endless=endless)
    assert is_valid(wires(lattice), cells)
    assert len(np.unique(cells)) == len(wires(lattice).tiles)


@pytest.mark.parametrize("first", [(10**6, -(10**6)), (2**63 - 3, -(2**63))])
def test_far_chunks_fit_and_are_new(first):
    model = wires("square")
    far = stitched(model, (3, 2), (20, 20), first)
    assert is_valid(model, far)
    assert (far != stitched(model, (3, 2), (20, 20))).mean() > 0.5


@pytest.mark.parametrize("layout", ["odd-rows", "even-rows", "odd-columns", "even-columns"])
@pytest.mark.parametrize("endless", ["xy", "x", "y"])
@pytest.mark.parametrize("kind", ["hex", "square", "patterns"])
def test_staggered_chunks_fit(kind, endless, layout):
    model = qollapse.learn(PLOTS, pattern_size=2) if kind == "patterns" else wires(kind)
    counts = [4 if axis in endless else 1 for axis in "xy"]
    first = [-3 if axis in endless else 0 for axis in "xy"]
    cells = stitched(model, counts, (10, 10), first, endless=endless, layout=layout)
    assert fits_staggered(model, cells, layout)
    assert len(np.unique(cells)) > 1


@pytest.mark.parametrize(
    ("endless", "counts", "size"),
    [("xy", (4, 4), (15, 15)), ("x", (5, 1), (15, 9)), ("y", (1, 5), (2, 15))],
)
def test_every_window_across_seams_is_a_pattern(endless, counts, size):
    model = qollapse.learn(PLOTS, pattern_size=3, symmetry=8, periodic_sample=True)
    cells = stitched(model, counts, size, endless=endless)
    padded = np.pad(cells, ((0, 0), (0, max(3 - cells.shape[1], 0))), constant_values=-1)
    region = qollapse.Region(padded.shape[::-1], mask=(padded >= 0).ravel().tolist())
    oracle = Oracle(model, region, Controls())
    assert oracle.is_valid(oracle.content(padded.ravel().tolist()))
    assert len(np.unique(cells)) == 3


@needs_data
def test_a_sample_with_a_ground_is_endless_along_it():
    model = qollapse.load(DATA / "images" / "Flowers.png", symmetry=2, ground=True)
    cells = stitched(model, (4, 1), (24, 20))
    assert is_valid(model, cells)
    assert len(np.unique(cells[-1])) == 1
    assert cells[-1, 0] not in cells[:-2]
    assert len(np.unique(cells)) == len(model.tiles)


@pytest.mark.parametrize(
    ("name", "counts", "size"), [("platformer", (5, 1), (16, 9)), ("skyline", (3, 3, 1), (9, 9, 6))]
)
def test_a_model_with_a_bottom_is_endless_only_sideways(name, counts, size):
    model = qollapse.load(name)
    cells = stitched(model, counts, size)
    assert is_valid(model, cells)
    assert len(np.unique(cells)) == len(model.tiles)
    with pytest.raises(qollapse.BadInputError, match="outside the world"):
        next(qollapse.chunks(model, [(1,) * len(size)], size=size))


def test_lines_that_never_end_are_kept_although_a_blank_world_would_be_easier():
    rows = ("########", "#.......", "#.......", "#.......", "########", "....#...", "....#...")
    model = qollapse.learn(list(map(list, rows)), pattern_size=2, periodic_sample=True)
    cells = stitched(model, (3, 3), (16, 16))
    assert is_valid(model, cells)
    assert 0.1 < cells.mean() < 0.9


def test_a_rigid_pattern_with_uneven_periods_is_found():
    model = qollapse.learn(np.arange(35).reshape(5, 7), periodic_sample=True)
    assert is_valid(model, stitched(model, (3, 3), (8, 8)))


def test_a_tile_with_several_rules_keeps_to_one_across_seams():
    rules = [
        Rule("pipe", 3, [Neighbors(along, ["pipe", "joint"]), Neighbors(across, ["air"])])
        for along, across in itertools.permutations([["east", "west"], ["north", "south"]])
    ]
    model = Model([Tile("pipe"), Tile("joint"), Tile("air")], [*rules, Rule("joint"), Rule("air")])
    cells = stitched(model, (5, 5), (12, 12))
    assert is_valid(model, cells)
    assert (cells == 0).mean() > 0.1


def test_bans_borders_and_weight_maps_hold_all_along():
    controls = Controls(
        bans=[Ban(["b"], y=(4, 5))], borders=[Border(["a"], ["north"]), Border(["d"], ["south"])]
    )
    cells = stitched(steps(), (6, 1), (11, 12), endless="x", controls=controls)
    assert is_valid(steps(), cells, controls)
    rare = Controls(weight_maps=[WeightMap(["d"], [0.01], (1, 1))])
    usual, steered = (stitched(steps(), (2, 2), (20, 20), controls=c) for c in (Controls(), rare))
    assert (steered == 3).mean() < 0.02 < 0.2 < (usual == 3).mean()


def test_a_models_own_border_binds_only_where_the_world_ends():
    model = replace(steps(), controls=Controls(borders=[Border(["a"])]))
    strip = stitched(model, (4, 1), (10, 10), endless="x")
    assert not strip[[0, -1]].any()
    assert strip[:, 9:11].any()
    assert (stitched(model, (2, 2), (10, 10)) == stitched(steps(), (2, 2), (10, 10))).all()


def test_the_chunk_size_does_not_change_the_world():
    model = wires("square")
    assert (stitched(model, (1, 1), (60, 60)) == stitched(model, (12, 2), (5, 30))).all()


def test_seeds_give_different_worlds():
    one, other = (stitched(steps(), (1, 1), (40, 40), seed=seed) for seed in (0, 2**32 - 1))
    assert (one != other).mean() > 0.4


def test_threads_with_a_tiny_cache_and_many_pauses_make_the_same_world(forget, monkeypatch):
    model = wires("hex")
    expected = stitched(model, (3, 3), (24, 24))
    cache = forget(30_000)
    monkeypatch.setattr(box, "_FUEL", 300)
    with ThreadPoolExecutor(4) as pool:
        for cells in pool.map(lambda n: stitched(model, (3, 3), (24, 24), order=n), range(4)):
            assert (cells == expected).all()
    assert 0 < len(cache) < 20


def test_a_cancelled_request_leaves_the_world_as_it_was(forget, monkeypatch):
    class Impatient(Run):
        def __init__(self, looks):
            super().__init__()
            self.looks = looks

        def check(self):
            self.looks -= 1
            if self.looks < 0:
                self.cancel()
            super().check()

    request = GenerateChunksRequest(
        model={"preset": "pipes"}, size=[31, 29], seed=3, chunks=[{"at": [1, 1]}]
    )
    monkeypatch.setattr(box, "_FUEL", 500)
    for looks in (5, 20):
        with pytest.raises(CancelledError):
            list(chunks(request, Impatient(looks)))
    list(chunks(GenerateChunksRequest(model=request.model, size=request.size), Run()))
    with pytest.raises(CancelledError):
        list(chunks(request, Impatient(20)))
    (after,) = chunks(request, Run())
    whole = stitched("pipes", (1, 1), (62, 58), seed=3)
    assert after.content.cells == whole[29:, 31:].ravel().tolist()


def test_a_time_limit_ends_in_an_error_and_never_in_another_chunk():
    with pytest.raises(qollapse.NotFoundError, match="in time"):
        next(qollapse.chunks("pipes", [(0, 0)], size=(2000, 2000), seed=1, time_limit=0.01))


@st.composite
def small_models(draw):
    lattice = draw(st.sampled_from(["square", "hex"]))
    names = list("abc"[: draw(st.integers(1, 3))])
    some = st.lists(st.sampled_from(names), min_size=1, unique=True)
    sides = st.dictionaries(st.sampled_from(list(OFFSETS[lattice])), some)
    drawn = draw(st.lists(st.tuples(st.sampled_from(names), sides), min_size=1, max_size=5))
    rules = [Rule(tile, 1, [Neighbors([s], near[s]) for s in near]) for tile, near in drawn]
    return Model([Tile(name) for name in names], rules, lattice)


@settings(max_examples=40)
@given(small_models())
def test_any_model_gives_a_valid_world_or_has_no_small_periodic_map(model):
    try:
        assert is_valid(model, stitched(model, (3, 2), (9, 9), (0, 1)))
    except (qollapse.ImpossibleError, qollapse.NotFoundError):
        torus = Oracle(model, qollapse.Region((3, 2), periodic=True), Controls())
        assert not any(map(torus.is_valid, torus.all_contents()))
