import json

import pytest

import qollapse
from qollapse.cli.main import run
from tests.support.parities import parity_model


@pytest.mark.parametrize(
    ("model", "region", "checks"),
    [
        ("pipes", {"size": (10, 4)}, 54),
        ("pipes", {"size": (1, 1)}, 3),
        ("pipes", {"size": (3, 3), "periodic": True}, 10),
        ("pipes", {"size": (3, 3), "pins": {(0, 0): "se"}}, 12),
        ("weave", {"radius": 2}, 53),
        (parity_model("hex", True), {"radius": 1}, 23),
    ],
)
def test_without_noise_coherence_is_one_and_measuring_first_ends_it(model, region, checks):
    found = qollapse.witness(model, 200, seed=1, **region)
    assert (found.coherence, found.weakest_check, found.broken_cells) == (1, 1, 0)
    assert abs(found.coherence_if_measured) < 4 * found.coherence_if_measured_error < 0.2
    assert found.checks == checks
    assert found.fidelity_at_least == found.fidelity_at_most == 1


def test_pipes_10x4_stays_coherent_under_the_noise_of_fez(capsys):
    words = ["witness", "pipes", "--size", "10x4", "--backend", "fake:fez", "--seed", "1"]
    assert run([*words, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert 0.5 < found["coherence"] < 0.95 and 1 < found["brokenCells"] < 6
    assert abs(found["coherenceIfMeasured"]) < 4 * found["coherenceIfMeasuredError"] < 0.03
    assert found["fidelityAtLeast"] == 0 < found["fidelityAtMost"] < 0.15
    assert [job["backend"] for job in found["provenance"]] == ["fake:fez"]
    assert run(words) == 0
    printed = capsys.readouterr()
    assert f"{found['coherence']:.3f}" in printed.out and "noise model" in printed.err


def test_small_map_has_most_of_its_fidelity_under_noise():
    found = qollapse.witness("pipes", size=(3, 2), backend="fake:fez", seed=1)
    assert 0.5 < found.fidelity_at_least < found.fidelity_at_most < 1


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        ("hexmap", {"radius": 1}, "two kinds of side"),
        ("checkerboard", {"size": (3, 3)}, "not the 8 ways"),
        ("dungeon", {}, "parity of 4 sides takes 8"),
        ("pipes", {"weight_maps": {"cross": [[2]]}}, r'\(0, 0\), a rule for "cross" weighs more'),
        ("pipes", {"size": (3, 3), "order": "0,1,2,3,5,6,7,8,4"}, r"\(1, 1\).*all its sides"),
        ("pipes", {"limits": {"cross": 1}}, "no circuit honours"),
        ("pipes", {"size": (1, 1), "pins": {(0, 0): "se"}}, "no edge is left"),
        ("pipes", {"backend": "fake:kolkata"}, "needs 94 qubits"),
        ("pipes", {"size": (900, 900)}, "smaller region"),
        ("pipes", {"backend": "bank:pipes.qbank"}, "runs no circuit"),
        ("pipes", {"shots": 1}, "shots must be"),
        ("pipes", {"seed": -1}, "a seed is"),
    ],
)
def test_request_without_a_witness_is_told_why(model, arguments, words):
    with pytest.raises(qollapse.BadInputError, match=words):
        qollapse.witness(model, **arguments)
