import subprocess
import sys
from functools import cache

import numpy as np
import pytest

import qollapse
from tests.support.data import ROOT, needs_data
from tests.support.dungeon import dungeon_grid
from tests.support.worlds import SUBSETS, pairs_of, real_model, stitched

pytestmark = needs_data

NAMES = [*SUBSETS, "dungeon"]
RANGE = {"counts": (6, 6), "size": (32, 32), "first": (-3, -3)}


@cache
def world(name):
    return stitched(real_model(name), **RANGE)


def shares(cells, model):
    return np.bincount(np.ravel(cells), minlength=len(model.tiles)) / np.size(cells)


def test_other_processes_give_the_same_chunks_in_other_orders(sidecar, tmp_path):
    script = (
        "import sys, numpy; from tests.support.worlds import real_model, stitched;"
        f"numpy.save(sys.argv[1], [stitched(real_model(n), order=1, **{RANGE}) for n in {NAMES}])"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "all.npy"], cwd=ROOT, check=True)
    with qollapse.connect(sidecar.grpc) as remote:
        for name, apart in zip(NAMES, np.load(tmp_path / "all.npy"), strict=True):
            served = stitched(real_model(name), order=2, session=remote, **RANGE)
            assert (world(name) == apart).all()
            assert (world(name) == served).all()


@pytest.mark.parametrize("name", SUBSETS)
def test_no_seam_of_a_tile_set_has_a_bad_pair(name):
    model = real_model(name)
    for side, pairs in pairs_of(world(name)).items():
        allowed = {
            (rule.tile, other)
            for rule in model.rules
            for neighbors in rule.neighbors
            if side in neighbors.directions
            for other in neighbors.tiles
        }
        assert {(model.names[a], model.names[b]) for a, b in pairs} <= allowed


def test_every_pair_of_the_dungeon_occurs_in_the_sample():
    drawn = pairs_of(dungeon_grid()[1])
    assert all(pairs <= drawn[side] for side, pairs in pairs_of(world("dungeon")).items())
    assert len(np.unique(world("dungeon"))) >= 30


@pytest.mark.parametrize("name", SUBSETS)
def test_tile_frequencies_are_close_to_a_plain_solves(name):
    model = real_model(name)
    plain = [each.cells for each in qollapse.sample(model, 4, size=(64, 64), seed=1)]
    assert abs(shares(world(name), model) - shares(plain, model)).sum() / 2 <= 0.25


@pytest.mark.parametrize("name", NAMES)
def test_no_shift_makes_a_world_repeat(name):
    cells = world(name)
    chance = (shares(cells, real_model(name)) ** 2).sum()
    for turned in (cells, cells.T):
        alike = [(turned[shift:] == turned[:-shift]).mean() for shift in range(24, 73)]
        assert max(alike) < chance + 0.05


@pytest.mark.parametrize("name", NAMES)
def test_no_line_of_the_chunks_stands_out(name):
    model, cells = real_model(name), world(name)
    for turned in (cells, cells.T):
        lines = np.array([shares(turned[offset::32], model) for offset in range(32)])
        assert abs(lines - shares(cells, model)).sum(axis=1).max() / 2 < 0.25
