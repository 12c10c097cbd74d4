import itertools
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

import qollapse
from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job
from qollapse.model.errors import CancelledError
from qollapse.model.run import Run
from qollapse.quantum.backends import backend_named
from qollapse.quantum.backends.aer import Aer
from qollapse.quantum.backends.backend import simulated
from qollapse.quantum.guided.picking import Picker
from tests.support.data import DATA, needs_data
from tests.support.dungeon import dungeon_model
from tests.support.oracle import Oracle
from tests.support.paper import outcome_chances, variation
from tests.support.random_problems import CONSTRAINTS, LOCAL, problems


def guided(model, size=(8, 8), seed=1, **options):
    return qollapse.generate(model, size=size, method="guided", seed=seed, **options)


def is_valid(result):
    oracle = Oracle(result.model, qollapse.Region(result.size), result.model.controls)
    return oracle.is_valid(oracle.content(result.cells.ravel()))


@needs_data
@pytest.mark.parametrize("name", ["Castle", "Circuit", "Knots", "Rooms", "Summer", "dungeon"])
def test_real_tile_set_is_filled_from_entangled_clusters(name):
    model = dungeon_model() if name == "dungeon" else qollapse.load(DATA / f"tilesets/{name}.xml")
    result = guided(model, (12, 12), record_circuits=True)
    stats = result.stats
    assert is_valid(result)
    assert stats.measured_cells + stats.forced_cells == 144
    assert stats.jobs < stats.circuits == len(result.circuits)
    assert stats.max_qubits <= 8
    assert any(len(run.cells) > 1 and "cx " in run.qasm for run in result.circuits)


@settings(max_examples=50)
@given(st.lists(st.sampled_from([*LOCAL, *CONSTRAINTS]), max_size=2).flatmap(problems))
def test_guided_fills_whatever_can_be_filled(case):
    oracle = Oracle(*case)
    try:
        content = next(contents(Job(*case, method="guided", seed=1), Run()))
    except qollapse.ImpossibleError:
        assert not any(map(oracle.is_valid, oracle.all_contents()))
    else:
        assert oracle.is_valid(oracle.content(content.cells))


def test_measurements_decide_the_map(monkeypatch):
    measure, recorded = Aer.measure, []

    def recording(self, job, seed, run):
        recorded.append(measure(self, job, seed, run))
        return recorded[-1]

    monkeypatch.setattr(Aer, "measure", recording)
    original = guided("pipes").cells
    replay = iter(recorded)
    monkeypatch.setattr(Aer, "measure", lambda *_: next(replay))
    assert (guided("pipes").cells == original).all()
    monkeypatch.setattr(
        Aer, "measure", lambda self, job, seed, run: measure(self, job, seed + 1, run)
    )
    assert (guided("pipes").cells != original).mean() > 0.5


def test_seed_chooses_no_tile(monkeypatch):
    def zeros(self, job, seed, run):
        bits = [np.zeros((shots, circuit.classical_bits), bool) for circuit, shots in job]
        return simulated("aer", bits, seed)

    monkeypatch.setattr(Aer, "measure", zeros)
    anything = qollapse.Model([*map(qollapse.Tile, "abcd")], [*map(qollapse.Rule, "abcd")])
    assert len({name for seed in range(3) for name in guided(anything, seed=seed).names.flat}) == 1


@pytest.mark.parametrize(("name", "qubits"), [("pipes", 8), ("hexmap", 9), ("platformer", 6)])
def test_each_clusters_circuit_gives_its_exact_distribution(monkeypatch, name, qubits):
    seen, clusters = [], Picker.clusters

    def recording(self, frontier, run):
        picked = clusters(self, frontier, run)
        seen.extend(picked)
        return picked

    monkeypatch.setattr(Picker, "clusters", recording)
    model = guided(name, (5, 6), max_qubits=qubits).model
    oracle = Oracle(model, qollapse.Region((5, 6)), qollapse.Controls())
    weight = {t: sum(r.weight for r in model.rules if r.tile == t) for t in model.names}
    pairs = {
        (rule.tile, way, tile)
        for rule in model.rules
        for way in oracle.directions
        for tile in model.names
        if all(tile in each.tiles for each in rule.neighbors if way in each.directions)
    }
    assert any(len(cluster.offers) > 1 for cluster in seen)
    for cluster in seen:
        cells, circuit = [oracle.all_cells[node] for node in cluster.nodes], cluster.circuit
        tiles = [[model.names[option] for option in offer.options] for offer in cluster.offers]
        links = [
            (cells.index(cell), way, cells.index(other))
            for (cell, way), others in oracle.near.items()
            for other in others
            if cell in cells and other in cells
        ]
        allowed = [
            each
            for each in itertools.product(*tiles)
            if all((each[a], way, each[b]) in pairs for a, way, b in links)
        ]
        expected = dict.fromkeys(allowed, 1.0)
        for each, step in itertools.product(allowed, range(len(cells))):
            rivals = {other[step] for other in allowed if other[:step] == each[:step]}
            expected[each] *= weight[each[step]] / sum(weight[tile] for tile in rivals)
        found = defaultdict(float)
        for outcome, chance in outcome_chances(circuit.to_qiskit()).items():
            codes = [outcome >> bits.start & (1 << len(bits)) - 1 for bits in circuit.reading.bits]
            steps = zip(tiles, circuit.reading.codes, codes, strict=True)
            found[tuple(own[code.index(seen)] for own, code, seen in steps)] += chance
        assert variation(found, expected) < 1e-9


def test_wide_cell_is_narrowed_over_several_circuits_with_the_right_odds():
    names = [f"t{number}" for number in range(7)]
    rules = [qollapse.Rule(name, number + 1) for number, name in enumerate(names)]
    result = guided(qollapse.Model([*map(qollapse.Tile, names)], rules), (30, 30), max_qubits=1)
    assert result.stats.max_qubits == 1
    shares = np.bincount(result.cells.ravel()) / 900
    assert chisquare(shares * 900, np.arange(1, 8) / 28 * 900).pvalue > 1e-4
    assert result.stats.jobs < 40


def test_a_weight_that_depends_on_a_neighbour_counts():
    beside = qollapse.Rule("reed", 10, [qollapse.Neighbors(["east"], ["water"])])
    rules = [*map(qollapse.Rule, ("grass", "water", "reed"), (10, 2, 0.2)), beside]
    model = qollapse.Model([*map(qollapse.Tile, ("grass", "water", "reed"))], rules)
    names = guided(model, (50, 50)).names
    reeds, wet = names[:, :-1] == "reed", names[:, 1:] == "water"
    assert 0.32 < reeds[wet].mean() < 0.55
    assert 0.05 < reeds[~wet].mean() < 0.17


def test_overlapping_model_is_filled():
    rings = np.pad(np.pad([[2]], 1, constant_values=1), 2)
    assert is_valid(guided(qollapse.learn(rings, pattern_size=3, periodic_sample=True)))


def test_noise_is_dropped_unless_it_is_kept(monkeypatch):
    backend, chances = backend_named("fake:kolkata"), []
    measure = backend.measure

    def recording(job, seed, run):
        chances.extend(backend.fault_chance(circuit, run) for circuit, _ in job)
        return measure(job, seed, run)

    monkeypatch.setattr(backend, "measure", recording)
    assert is_valid(guided("pipes", (10, 10), backend="fake:kolkata"))
    assert max(chances) < 0.5
    kept = guided("pipes", (14, 14), backend="fake:kolkata", on_invalid="keep")
    assert kept.violations
    assert not is_valid(kept)


def test_long_run_reports_progress_and_stops_when_cancelled():
    run = Run(lambda fraction, _: 0 < fraction < 1 and run.cancel())
    job = Job(qollapse.load("hexmap"), qollapse.Region((200, 200)), method="guided")
    with pytest.raises(CancelledError):
        next(contents(job, run))


def test_puzzle_too_tight_for_repair_is_solved():
    digits = "123456789"
    rules = [
        qollapse.Rule(d, 1, [qollapse.Neighbors(["sees"], [*digits.replace(d, "")])])
        for d in digits
    ]
    sudoku = qollapse.Model([*map(qollapse.Tile, digits)], rules, "graph", ["sees"])
    cells = np.arange(81).reshape(9, 9)
    groups = [*cells, *cells.T, *cells.reshape(3, 3, 3, 3).swapaxes(1, 2).reshape(9, 9)]
    pairs = [pair for group in groups for pair in itertools.permutations(group.tolist(), 2)]
    graph = qollapse.Graph(81, [qollapse.Edge(a, "sees", b) for a, b in pairs])
    clues = "8" + "0" * 10 + "36000000700902000500070000000457000001000300010000680085000100900004"
    pins = {cell: digit for cell, digit in enumerate(clues) if digit != "0"}
    result = guided(sudoku, None, graph=graph, pins=pins)
    assert all(sorted(result.names[group]) == [*digits] for group in groups)
    assert result.stats.measured_cells > 0
