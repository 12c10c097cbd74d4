import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from qiskit import qasm3

import qollapse
from qollapse.model.errors import CancelledError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import Task
from qollapse.quantum import hwfc
from qollapse.quantum.backends.aer import Aer
from tests.support.data import cases
from tests.support.paper import (
    assert_follows,
    names_of,
    outcome_chances,
    region_of,
    small_cases,
    stored,
)


@pytest.fixture
def jobs(monkeypatch):
    """The shots of each circuit of each job that Aer is given."""
    seen, measure = [], Aer.measure

    def recording(self, job, seed, run):
        seen.append([shots for _, shots in job])
        return measure(self, job, seed, run)

    monkeypatch.setattr(Aer, "measure", recording)
    return seen


@pytest.mark.parametrize(
    "method", [{"method": "qwfc"}, {"method": "hwfc", "partitions": 3}], ids=str
)
@pytest.mark.parametrize("case", cases("paper"))
def test_results_follow_the_papers_distribution(case, method):
    arguments = {"order": case["order"], "seed": 1, **region_of(case), **method}
    results = qollapse.sample(case["preset"], 700, **arguments)
    assert_follows([names_of(each) for each in results], stored(case["name"]))


@settings(max_examples=25)
@given(st.one_of(small_cases(), small_cases(functions=True)), st.integers(1, 2), st.booleans())
def test_results_follow_brute_force_on_any_small_model(case, partitions, keep):
    expected, _ = case.exact(case.order)
    assume(sum(expected.values()) > 0.2)
    options = {"order": case.order, "partitions": partitions, "conflict_qubit": keep}
    options |= {"on_invalid": "keep" if keep else "retry", "reuse_qubits": partitions == 2}
    results = qollapse.sample(case.model, 120, method="hwfc", seed=2, **case.arguments, **options)
    failed = (None,) * len(case.order)
    if keep:
        expected[failed] = max(1 - sum(expected.values()), 0)
    assert_follows([names_of(each) if each.valid else failed for each in results], expected)


def test_skyline_is_one_circuit_and_a_shot_per_column(jobs):
    result = qollapse.generate("skyline", size=(32, 32, 12), method="qwfc", seed=1)
    assert (result.stats.circuits, result.stats.max_qubits, len(jobs)) == (1, 12, 1)
    heights = (result.names == "solid").sum(axis=0).ravel()
    assert abs(np.corrcoef(heights[:-1], heights[1:])[0, 1]) < 0.12
    assert (heights == 0).mean() == pytest.approx(1 / 2, abs=0.06)


def test_weight_map_steers_columns_with_a_circuit_for_each_level():
    steering = {"solid": [[0.1, 50.0]]}
    result = qollapse.generate(
        "skyline", size=(16, 16, 8), method="qwfc", weight_maps=steering, seed=1
    )
    heights = (result.names == "solid").sum(axis=0)
    assert result.stats.circuits == 2
    assert heights[:, :8].mean() < 1 < 6 < heights[:, 8:].mean()


@pytest.mark.parametrize("method", ["qwfc", "hwfc"])
def test_stream_is_the_same_whatever_its_length_and_thread(method):
    def stream(count):
        results = qollapse.sample("hexmap", count, size=(3, 4), method=method, seed=7)
        return [each.cells.tolist() for each in results]

    with ThreadPoolExecutor(3) as pool:
        one, few, many = pool.map(stream, [1, 5, 20])
    assert (one, few) == (many[:1], many[:5])


def test_stream_uses_few_jobs_and_each_shot_once(jobs):
    results = qollapse.sample("pipes", 500, size=(4, 4), method="qwfc", seed=1)
    assert len({each.cells.tobytes() for each in results}) == 500
    assert len(jobs) < 10


def test_recorded_outcome_is_a_shot_of_the_recorded_circuit():
    result = qollapse.generate(
        "pipes", size=(3, 2), method="hwfc", partitions="columns", record_circuits=True, seed=1
    )
    assert [list(run.cells) for run in result.circuits] == [[0, 3], [1, 4], [2, 5]]
    for run in result.circuits:
        assert int(run.outcome, 2) in outcome_chances(qasm3.loads(run.qasm))


@pytest.mark.parametrize("method", ["cwfc", "qwfc", "hwfc"])
def test_existing_tiles_stay_and_the_rest_joins_them(method):
    existing = [["", "", ""], ["", "", "black"]]
    result = qollapse.generate(
        "checkerboard", existing=existing, method=method, on_invalid="retry", seed=3
    )
    assert result.names.tolist() == [["white", "black", "white"], ["black", "white", "black"]]


def test_conflicts_are_retried_repaired_or_kept():
    def sample(policy):
        ring = {"size": (5, 5), "periodic": True, "method": "hwfc", "partitions": 25}
        return list(qollapse.sample("hexmap", 25, on_invalid=policy, seed=1, **ring))

    kept, repaired, retried = sample("keep"), sample("repair"), sample("retry")
    assert 0 < sum(each.valid for each in kept) < 25
    assert [bool(each.repaired) for each in repaired] == [not each.valid for each in kept]
    assert all(each.valid for each in repaired + retried)
    assert any(each.stats.retries for each in retried)


def test_conflict_that_every_draw_meets_is_impossible():
    with pytest.raises(qollapse.ImpossibleError, match=r"\(2, 0\)"):
        qollapse.generate("checkerboard", size=(3, 3), periodic=True, method="qwfc")


@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        ("hexmap", {"radius": 6}),
        ("pipes", {"size": (24, 24)}),
        ("pipes", {"size": (3, 3), "max_qubits": 7}),
        ("pipes", {"size": (4, 3), "backend": "fake:kolkata"}),
    ],
)
def test_refusal_comes_before_any_job_and_its_advice_works(jobs, model, arguments):
    with pytest.raises(qollapse.TooLargeError, match="guided") as refusal:
        qollapse.generate(model, method="qwfc", **arguments)
    assert not jobs
    partitions = re.search(r"hwfc with (\d+) partitions", str(refusal.value))[1]
    assert qollapse.generate(model, method="hwfc", partitions=partitions, seed=1, **arguments).valid


def test_cancel_stops_before_the_next_job(jobs):
    run = Run()
    drafts = hwfc.drafts(Task(Problem(qollapse.load("hexmap")), 1, run=run))
    run.cancel()
    with pytest.raises(CancelledError):
        next(drafts)
    assert not jobs
