import json
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from qiskit import qasm3, qpy, transpile
from qiskit.quantum_info import Statevector

import qollapse
from qollapse import Model, Rule, Tile
from tests.support.data import cases
from tests.support.paper import (
    outcome_chances,
    region_of,
    small_cases,
    stored,
    tiles_of,
    variation,
)

MOST_CX = {
    "checkerboard-3x3": 8,
    "pipes-1x4": 6,
    "pipes-2x2": 12,
    "pipes-3x2": 20,
    "platformer-1x6": 80,
    "hexmap-7": 300,
    "skyline-1x1x5": 4,
}


def circuit_of(case, **options):
    return qollapse.circuit(case["preset"], order=case["order"], **region_of(case), **options)


def contents_of(circuit):
    cells, chances = circuit.as_json()["cells"], defaultdict(float)
    for outcome, chance in outcome_chances(circuit.qiskit).items():
        chances[tiles_of(outcome, cells)] += chance
    return chances


@pytest.mark.parametrize("case", cases("paper"))
def test_exported_circuit_gives_the_papers_distribution(case):
    circuit = circuit_of(case)
    exported = qasm3.loads(circuit.qasm).remove_final_measurements(inplace=False)
    chances, cells = Statevector(exported).probabilities(), circuit.as_json()["cells"]
    found = {tiles_of(int(o), cells): chances[o] for o in np.flatnonzero(chances > 1e-20)}
    assert variation(found, stored(case["name"])) < 1e-9


@pytest.mark.parametrize("case", cases("paper"))
def test_circuit_is_small_and_says_its_size(case):
    circuit = circuit_of(case)
    plain = transpile(circuit.qiskit, basis_gates=["cx", "u"], optimization_level=0)
    assert circuit.two_qubit_gates == plain.count_ops()["cx"] <= MOST_CX[case["name"]]
    assert (circuit.qubits, circuit.depth) == (plain.num_qubits, circuit.qiskit.depth())


@pytest.mark.parametrize("case", cases("paper"))
def test_reusing_qubits_keeps_the_distribution_on_fewer(case):
    circuit = circuit_of(case, reuse_qubits=True)
    assert circuit.qubits < circuit_of(case).qubits
    assert variation(contents_of(circuit), stored(case["name"])) < 1e-9


def test_reused_width_follows_the_frontier_and_not_the_area():
    widths = {qollapse.circuit("pipes", size=(3, h), reuse_qubits=True).qubits for h in (6, 60)}
    assert len(widths) == 1


@pytest.mark.parametrize(("functions", "examples"), [(False, 100), (True, 30)])
def test_circuit_of_any_small_model_matches_brute_force(functions, examples):
    @settings(max_examples=examples)
    @given(small_cases(functions), st.booleans(), st.booleans())
    def check(case, flag, reuse):
        options = {"order": case.order, "conflict_qubit": flag, "reuse_qubits": reuse}
        circuit = qollapse.circuit(case.model, **case.arguments, **options)
        expected, conflict = case.exact(case.order)
        cells, valid, flagged = circuit.as_json()["cells"], defaultdict(float), 0
        for outcome, chance in outcome_chances(circuit.qiskit).items():
            tiles = tiles_of(outcome, cells)
            if flag and outcome >> circuit.conflict_bit & 1:
                flagged += chance
            elif None not in tiles and case.is_valid(dict(enumerate(tiles))):
                valid[tiles] += chance
        # The rules alone cannot tell a conflict that a function caused: only the flag can.
        if flag or not functions:
            assert variation(valid, expected) < 1e-9
        assert flagged == pytest.approx(conflict if flag else 0, abs=1e-9)

    check()


def test_second_conflict_does_not_clear_the_conflict_qubit():
    circuit = qollapse.circuit("checkerboard", size=(3, 3), periodic=True, conflict_qubit=True)
    assert all(outcome >> circuit.conflict_bit & 1 for outcome in outcome_chances(circuit.qiskit))


def test_saved_files_hold_the_circuit_and_its_map(tmp_path):
    circuit = qollapse.circuit("platformer", size=(1, 3), reuse_qubits=True)
    for name in ("c.qasm", "c.QPY", "c.png"):
        circuit.save(tmp_path / name)
    with (tmp_path / "c.QPY").open("rb") as file:
        (loaded,) = qpy.load(file)
    assert loaded == circuit.qiskit
    assert loaded.metadata == circuit.as_json()
    text = (tmp_path / "c.qasm").read_text()
    assert variation(outcome_chances(qasm3.loads(text)), outcome_chances(loaded)) < 1e-12
    notes = [json.loads(line[2:]) for line in text.splitlines() if line.startswith("//")]
    assert notes[:3] == circuit.as_json()["cells"]
    assert Image.open(tmp_path / "c.png").width > 300


def test_tile_names_stay_text_in_qasm_and_drawings(tmp_path):
    names = ["a\nx q[0];", r"$\frac$ */ 水"]
    model = Model([Tile(name) for name in names], [Rule(name) for name in names])
    circuit = qollapse.circuit(model, size=(1, 1))
    assert qasm3.loads(circuit.qasm).count_ops() == {"h": 1, "measure": 1}
    circuit.save(tmp_path / "c.png")
    assert {circuit.decode(bit)[0] for bit in "01"} == set(names)


def test_pinned_cell_is_in_the_map_without_bits():
    circuit = qollapse.circuit("checkerboard", size=(2, 1), pins={(1, 0): "black"})
    assert circuit.cells[1] == (1, (), ("black",))
    assert contents_of(circuit) == {("white", "black"): 1}


def test_what_cannot_be_built_or_saved_is_refused(tmp_path):
    with pytest.raises(qollapse.TooLargeError, match="hwfc"):
        qollapse.circuit("pipes", size=(200, 200))
    wide = qollapse.circuit("pipes", size=(10, 4))
    with pytest.raises(qollapse.TooLargeError, match=r"\.qasm"):
        wide.save(tmp_path / "c.png")
    with pytest.raises(qollapse.BadInputError, match=r"\.qpy"):
        wide.save(tmp_path / "c.txt")
    assert not list(tmp_path.iterdir())
