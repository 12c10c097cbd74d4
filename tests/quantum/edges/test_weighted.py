from collections import defaultdict

import pytest
from hypothesis import given, settings

import qollapse
from qollapse.api.problems import problem_of
from qollapse.classical.selection import TileSelection
from qollapse.model.errors import TooLargeError
from qollapse.model.run import Run
from qollapse.quantum.edges.weighted import weighted_circuit
from qollapse.quantum.synthesis.building import Style
from tests.support.data import DATA, needs_data
from tests.support.paper import (
    Case,
    assert_follows,
    box_edges,
    names_of,
    outcome_chances,
    small_cases,
    tiles_of,
    variation,
)
from tests.support.parities import parity_model

WEIGHTED_PIPES = parity_model("square", weight=lambda name: 1 + name.count("1") + int(name[0]))


def square(model, width, height):
    size = width, height
    return Case(
        model, {"size": size}, width, box_edges("square", size, False), [*range(width * height)], {}
    )


def test_any_model_gets_the_papers_distribution_and_its_chance_of_a_conflict():
    conflicts = []

    @settings(max_examples=120)
    @given(small_cases())
    def check(case):
        problem = problem_of(case.model, case.arguments)
        cells = [cell for cell in case.order if cell not in case.pins]
        style = Style(conflict_qubit=True, thorough=False)
        try:
            circuit = weighted_circuit(TileSelection(problem, Run()), cells, problem.start, style)
        except TooLargeError:
            return
        found, stuck = defaultdict(float), 0.0
        for outcome, chance in outcome_chances(circuit.to_qiskit()).items():
            placed = dict(case.pins)
            for cell, (bits, tiles) in zip(cells, circuit.reading.legends, strict=True):
                tile = tiles[sum((outcome >> bit & 1) << n for n, bit in enumerate(bits))]
                placed[cell] = case.model.names[tile] if tile >= 0 else None
            assert outcome >> circuit.conflict_bit == (None in placed.values())
            if None in placed.values():
                stuck += chance
            elif case.is_valid(placed):
                found[tuple(placed[cell] for cell in sorted(placed))] += chance
        expected, conflict = case.exact(case.order)
        assert variation(found, expected) < 1e-9 and abs(stuck - conflict) < 1e-9
        conflicts.append(conflict > 0)

    check()
    assert len(conflicts) > 60 and sum(conflicts) > 5


@needs_data
def test_knots_takes_few_gates_and_equals_brute_force_tile_for_tile():
    knots = qollapse.load(DATA / "tilesets/Knots.xml")
    assert qollapse.circuit(knots, size=(4, 4)).two_qubit_gates <= 300
    circuit, found = qollapse.circuit(knots, size=(2, 2)), defaultdict(float)
    cells = circuit.as_json()["cells"]
    assert set(cells[0]["bits"]) & set(cells[1]["bits"])
    for outcome, chance in outcome_chances(circuit.qiskit).items():
        found[tiles_of(outcome, cells)] += chance
    assert variation(found, square(knots, 2, 2).exact([0, 1, 2, 3])[0]) < 1e-9


def test_weighted_sides_cost_ten_gates_a_cell_and_fit_the_simulator():
    circuit = qollapse.circuit(WEIGHTED_PIPES, size=(6, 6))
    assert circuit.qubits <= 84 and circuit.two_qubit_gates <= 10 * 36
    result = qollapse.generate(WEIGHTED_PIPES, size=(6, 6), method="qwfc", on_invalid="keep")
    assert result.valid


@pytest.mark.parametrize(
    "method", [{"method": "qwfc"}, {"method": "hwfc", "partitions": "0/1,2,3"}]
)
def test_maps_from_weighted_edges_follow_brute_force(method):
    case = square(WEIGHTED_PIPES, 2, 2)
    results = qollapse.sample(case.model, 1500, seed=1, **method, **case.arguments)
    assert_follows([names_of(each) for each in results], case.exact(case.order)[0])
