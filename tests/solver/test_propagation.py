import numpy as np
import pytest

from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.tiles import Neighbors, Rule, Tile
from qollapse.solver import relations as building
from qollapse.solver.kernels.bits import packed, unpacked
from qollapse.solver.wave import Outcome, Wave

SIDE = 5


def wide_model(count, by_edges, rng):
    """A model, and its allowed pairs towards the east and the south."""
    if by_edges:
        edges = rng.integers(6, size=(2, 2, count))
        east, south = (near[:, None] == far for near, far in edges)
    else:
        east, south = rng.random((2, count, count)) < 0.15
    names = np.array([f"t{index}" for index in range(count)])
    rules = [
        Rule(name, 1, [Neighbors(["east"], names[east[i]]), Neighbors(["south"], names[south[i]])])
        for i, name in enumerate(names)
    ]
    return Model([Tile(name) for name in names], rules), east, south


def slow_fixpoint(domains, east, south):
    while True:
        before = domains.copy()
        domains[:, 1:] &= domains[:, :-1] @ east
        domains[:, :-1] &= domains[:, 1:] @ east.T
        domains[1:] &= domains[:-1] @ south
        domains[:-1] &= domains[1:] @ south.T
        if (domains == before).all():
            return domains


@pytest.mark.parametrize(
    ("count", "by_edges", "tables", "way"),
    [
        (40, False, None, (8, False)),
        (100, True, None, (8, False)),
        (300, False, None, (8, False)),
        (100, True, {4: 2**24}, (4, False)),
        (300, False, {4: 2**24}, (4, False)),
        (300, False, {}, (0, False)),
        (150, True, None, (8, False)),
        (460, True, None, (8, True)),
        (460, True, {}, (0, True)),
    ],
)
def test_every_way_to_find_supports_gives_the_plain_fixpoint(
    count, by_edges, tables, way, monkeypatch
):
    if tables is not None:
        monkeypatch.setattr(building, "_TABLE_BYTES", tables)
    rng = np.random.default_rng(count)
    model, east, south = wide_model(count, by_edges, rng)
    wave = Wave(Problem(model, Region((SIDE, SIDE))), 0, Run())
    assert (wave.network.relations.chunk_bits, wave.network.relations.by_losses) == way
    kept = 0
    while kept < 40 and not wave.done:
        node = rng.choice(np.flatnonzero(wave.undecided))
        options = wave.options(node)[0]
        chosen = rng.choice(options, max(len(options) * 2 // 3, 1), replace=False)
        expected = unpacked(wave.domains, count)
        expected[node] &= np.isin(np.arange(count), chosen)
        slow_fixpoint(expected.reshape(SIDE, SIDE, count), east, south)
        if wave.choose(node, chosen) is Outcome.KEPT:
            kept += 1
            assert (wave.domains == packed(expected)).all()
        else:
            assert not expected.any(axis=1).all()
    assert kept > 10
