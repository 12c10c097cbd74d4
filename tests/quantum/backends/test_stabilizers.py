"""Stim's noise against Aer's model of the whole device, scheduled by Qiskit."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit_ibm_runtime.fake_provider import FakeManilaV2, FakeNairobiV2

import qollapse
from qollapse.model.run import Run
from qollapse.quantum.backends.stabilizers import PauliNoise

SHOTS = 40_000


def from_stim(snapshot, fitted):
    simulation = PauliNoise(snapshot.target, snapshot.properties()).simulation(fitted)
    bits = simulation.measure(SHOTS, 1, Run())
    return np.bincount(bits @ (1 << np.arange(bits.shape[1])), minlength=1 << bits.shape[1]) / SHOTS


def from_aer(snapshot, fitted, idling=True):
    if idling:
        layout = list(range(snapshot.num_qubits))
        fitted = transpile(
            fitted, snapshot, initial_layout=layout, optimization_level=0, scheduling_method="alap"
        )
    counts = snapshot.run(fitted, shots=SHOTS, seed_simulator=1).result().get_counts()
    width = fitted.num_clbits
    return np.array([counts.get(f"{each:0{width}b}", 0) for each in range(1 << width)]) / SHOTS


def variation(first, second):
    return abs(first - second).sum() / 2


@pytest.mark.parametrize(("model", "size"), [("checkerboard", (5, 1)), ("pipes", (2, 1))])
def test_contents_are_as_noisy_as_on_aer(model, size):
    fitted = qollapse.circuit(model, size=size, backend="fake:nairobi").qiskit
    stim, aer = from_stim(FakeNairobiV2(), fitted), from_aer(FakeNairobiV2(), fitted)
    possible = aer > aer.max() / 2
    assert 0.02 < aer[~possible].sum() == pytest.approx(stim[~possible].sum(), abs=0.006)
    assert variation(stim, aer) < 0.03


@pytest.mark.parametrize("basis", ["x", "z"])
def test_a_pair_decays_while_one_half_waits_as_on_aer(basis):
    circuit = QuantumCircuit(3, 2)
    circuit.h(0)
    circuit.cx(0, 1)
    for _ in range(30):
        circuit.cx(1, 2)
    if basis == "x":
        circuit.h([0, 1])
    circuit.measure([0, 1], [0, 1])
    snapshot = FakeManilaV2()
    fitted = transpile(circuit, snapshot, initial_layout=[0, 1, 2], optimization_level=0)
    results = (
        from_stim(snapshot, fitted),
        from_aer(snapshot, fitted),
        from_aer(snapshot, fitted, False),
    )
    stim, aer, never_idle = (each[1] + each[2] for each in results)
    assert stim == pytest.approx(aer, abs=0.01)
    assert aer - never_idle > 0.015


@pytest.mark.parametrize("reuse", [False, True])
def test_any_clifford_circuit_runs_at_full_width(reuse):
    arguments = {"size": (9, 3), "method": "qwfc", "backend": "fake:kolkata", "seed": 1}
    results = list(
        qollapse.sample("checkerboard", 200, on_invalid="keep", reuse_qubits=reuse, **arguments)
    )
    assert reuse or results[0].stats.max_qubits == 27
    assert 0.05 < np.mean([each.valid for each in results]) < 0.9
