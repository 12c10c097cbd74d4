import numpy as np
import pytest
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qollapse
from qollapse.classical.selection import TileSelection
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.quantum.backends import backend_named
from qollapse.quantum.backends.device import Device
from qollapse.quantum.backends.simulation import Simulation
from qollapse.quantum.fixed_order.planning import plan_for
from qollapse.quantum.synthesis.building import Style, synthesize

NOISY = {"backend": "fake:kolkata", "seed": 1}


@pytest.mark.parametrize(
    ("model", "size", "least"), [("pipes", (1, 4), 0.9), ("checkerboard", (3, 3), 0.85)]
)
def test_most_noisy_shots_are_valid_and_the_rest_are_kept(model, size, least):
    results = qollapse.sample(model, 1500, size=size, method="qwfc", on_invalid="keep", **NOISY)
    assert least <= np.mean([each.valid for each in results]) < 0.99


def test_retry_measures_again_only_the_partition_that_noise_broke():
    pipes = {"size": (10, 4), "method": "hwfc", "partitions": "columns"}
    results = list(qollapse.sample("pipes", 20, **pipes, **NOISY))
    assert all(each.valid for each in results)
    assert all(each.stats.circuits == 10 + each.stats.retries for each in results)
    assert any(each.stats.retries for each in results)


def test_seed_repeats_noise():
    arguments = {"size": (6, 6, 4), "method": "qwfc", "on_invalid": "keep", **NOISY}
    first, second = (qollapse.generate("skyline", **arguments) for _ in range(2))
    assert (first.cells == second.cells).all()


@pytest.mark.parametrize("shots_at_once", [1, 8000])
def test_noise_is_that_of_aers_model_of_the_whole_device(monkeypatch, shots_at_once):
    way_for = Simulation.way_for
    monkeypatch.setattr(Simulation, "way_for", lambda self, _: way_for(self, shots_at_once))
    model = qollapse.load("checkerboard")
    controls = qollapse.Controls(weight_maps=[qollapse.WeightMap(["white"], [2.0] * 4)])
    problem, snapshot = Problem(model, qollapse.Region((4, 1)), controls), FakeManilaV2()
    plan = plan_for(TileSelection(problem, Run()), range(4), problem.start)
    circuit = synthesize(plan, Style(), Run())
    assert not circuit.clifford
    (bits,) = backend_named("fake:manila").measure([(circuit, 8000)], 1, Run()).bits
    fitted = Device("manila", snapshot.target).transpiled(circuit)
    counts = snapshot.run(fitted, shots=8000, seed_simulator=1).result().get_counts()
    ours = np.bincount(bits @ [1, 2, 4, 8], minlength=16)
    theirs = [counts.get(f"{outcome:04b}", 0) for outcome in range(16)]
    assert (abs(ours - theirs) < 4 * np.sqrt(ours + theirs + 1)).all()


@pytest.mark.parametrize(
    ("backend", "words"),
    [("fake:kolkatta", 'mean "kolkata"'), ("fake:kyoto", "broken"), ("qpu", "unknown backend")],
)
def test_unusable_backend_is_explained(backend, words):
    with pytest.raises(qollapse.QollapseError, match=words):
        qollapse.generate("pipes", size=(1, 1), method="qwfc", backend=backend)
