from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qollapse
from qollapse import Model, Rule, Tile
from qollapse.api.loading import model_of
from qollapse.api.problems import problem_of
from qollapse.model.problem import Problem
from qollapse.quantum.edges.building import edge_circuit, edges_of
from qollapse.quantum.edges.sides import NoParitiesError
from qollapse.quantum.synthesis.building import Style
from tests.support.data import DATA, cases
from tests.support.paper import (
    Case,
    assert_follows,
    box_edges,
    names_of,
    outcome_chances,
    region_of,
    stored,
    tiles_of,
    variation,
)
from tests.support.parities import parity_model

MODELS = {odd: parity_model("square", odd) for odd in (False, True)}


def by_edges(problem, order, style):
    """The exact distribution of the circuit with a qubit for each edge, however small it is."""
    cells = [cell for cell in order if problem.start[cell] < 0]
    circuit = edge_circuit(edges_of(problem, cells, problem.start), style)
    names, chances = problem.model.names, defaultdict(float)
    for outcome, chance in outcome_chances(circuit.to_qiskit()).items():
        content = problem.start.copy()
        for cell, (bits, tiles) in zip(cells, circuit.reading.legends, strict=True):
            content[cell] = tiles[sum((outcome >> bit & 1) << n for n, bit in enumerate(bits))]
        assert content.min() >= 0
        chances[tuple(names[tile] for tile in content)] += chance
    return chances


def shares_bits(circuit):
    bits = [bit for cell in circuit.cells for bit in cell.bits]
    return len(set(bits)) < len(bits)


@pytest.mark.parametrize("case", [c for c in cases("paper") if "pipes" in (c.id or "pipes")])
def test_edges_give_the_papers_distribution_from_its_rules_alone(case):
    model = qollapse.load(DATA / "paper" / "models" / "pipes.json")
    problem = Problem(model, qollapse.Region(**region_of(case)))
    assert variation(by_edges(problem, case["order"], Style()), stored(case["name"])) < 1e-9


def test_edges_are_used_only_where_brute_force_agrees():
    used = []

    @settings(max_examples=120)
    @given(st.randoms(use_true_random=True))
    def check(chance):
        model, size = MODELS[chance.random() < 0.5], chance.choice([(2, 2), (3, 1), (2, 1), (3, 2)])
        count, periodic = size[0] * size[1], size == (3, 2) or chance.random() < 0.4
        pins = {cell: chance.choice(model.names) for cell in range(count) if chance.random() < 0.2}
        order = chance.sample(range(count), count)
        case = Case(model, {}, size[0], box_edges("square", size, periodic), order, pins)
        pinned = [qollapse.Pin((c % size[0], c // size[0]), [tile]) for c, tile in pins.items()]
        region = qollapse.Region(size, periodic=periodic)
        problem = Problem(model, region, qollapse.Controls(pins=pinned))
        try:
            found = by_edges(problem, order, Style(chance.random() < 0.3, chance.random() < 0.3))
        except NoParitiesError:
            used.append(False)
            return
        expected, conflict = case.exact(order)
        assert conflict == 0
        # Two pins that do not fit each other leave no valid content to compare with.
        assert not expected or variation(found, expected) < 1e-9
        used.append(bool(expected))

    check()
    assert 40 < sum(used) < 110


def test_neighbours_share_a_bit_and_the_exported_map_reads_them():
    circuit = qollapse.circuit("pipes", size=(4, 2))
    assert (circuit.qubits, shares_bits(circuit)) == (22, True)
    cells = circuit.as_json()["cells"]
    found = {tiles_of(o, cells): p for o, p in outcome_chances(circuit.qiskit).items()}
    exact = qollapse.distribution("pipes", size=(4, 2))
    names = np.array(exact.tiles)[exact.cells.reshape(-1, 8)]
    assert (
        variation(found, dict(zip(map(tuple, names.tolist()), exact.probabilities, strict=True)))
        < 1e-9
    )


@pytest.mark.parametrize(
    ("model", "arguments", "qubits"),
    [
        ("pipes", {"size": (10, 4)}, 94),
        ("pipes", {"size": (4, 4), "periodic": True}, 32),
        ("pipes", {"size": (4, 4), "order": "center-out", "pins": {(0, 0): "cross"}}, 36),
        (MODELS[True], {"size": (3, 3)}, 24),
        ("weave", {"radius": 2}, 72),
        (parity_model("hex", True), {"size": (4, 4), "layout": "odd-rows"}, 63),
    ],
)
def test_parities_are_found_on_any_lattice_and_need_no_retry(model, arguments, qubits):
    results = list(
        qollapse.sample(model, 30, method="qwfc", on_invalid="keep", seed=1, **arguments)
    )
    assert all(each.valid and each.stats.max_qubits == qubits for each in results)
    assert len({each.cells.tobytes() for each in results}) == 30


def with_rule(rule):
    return Model(MODELS[False].tiles, [*MODELS[False].rules, rule])


@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        (parity_model("square", weight=lambda name: 1 + (name == "0000")), {}),
        (with_rule(MODELS[False].rules[3]), {}),
        (with_rule(Rule("0000", 0.1)), {}),
        ("pipes", {"weight_maps": {"cross": [[1, 1, 3]]}}),
        ("pipes", {"bans": ["cross"]}),
        ("pipes", {"borders": ["empty", "ew", "ns"]}),
        ("pipes", {"order": [0, 1, 2, 3, 5, 6, 7, 8, 4]}),
        (MODELS[True], {"periodic": True}),
        (Model([Tile("a"), Tile("b")], [Rule("a"), Rule("b")]), {}),
    ],
)
def test_whatever_changes_the_odds_is_no_state_of_parities(model, arguments):
    problem = problem_of(model_of(model), {"size": (3, 3), **arguments})
    with pytest.raises(NoParitiesError):
        edges_of(problem, arguments.get("order", range(9)), problem.start)


def test_partitions_of_hexagons_follow_brute_force():
    model = parity_model("hex", True)
    pins = {0: "100000", 3: "010101"}
    case = Case(model, {"size": (2, 2)}, 2, box_edges("hex", (2, 2), False), [0, 1, 2, 3], pins)
    results = qollapse.sample(model, 600, method="hwfc", partitions=2, seed=1, **case.arguments)
    assert_follows([names_of(each) for each in results], case.exact(case.order)[0])
