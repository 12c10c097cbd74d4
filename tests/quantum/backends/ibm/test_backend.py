"""Choosing a device and sending it jobs. Nothing here can reach the network."""

import json
import time

import pytest
from qiskit import qasm3

import qollapse
from qollapse.cli.main import run
from qollapse.quantum.backends.ibm.backend import Ibm
from qollapse.quantum.synthesis.circuit import Circuit
from tests.support.ibm import KEY, MEASURED_AT, STALL, crn

pytestmark = pytest.mark.usefixtures("offline")

SMALL = {"size": (3, 1), "method": "qwfc", "backend": "ibm:manila"}


def devices_used(cloud):
    return [job["backend"] for job in cloud.sent.values()]


@pytest.mark.parametrize("backend", ["ibm:manila", "ibm"])
def test_sampler_fills_many_contents_from_one_reported_job(cloud, backend):
    news = []
    arguments = SMALL | {"backend": backend, "on_invalid": "keep", "pins": {(0, 0): "black"}}
    arguments["progress"] = lambda _, message: news.append(message)
    results = list(qollapse.sample("checkerboard", 200, **arguments))
    assert all(each.valid for each in results)
    jobs = {(job.backend, job.job, job.time) for each in results for job in each.provenance}
    assert jobs == {("ibm_manila", "d0abc", MEASURED_AT)}
    assert "job d0abc on ibm_manila: done" in news
    assert len(cloud.sent) == 1


@pytest.mark.parametrize("method", [{"method": "guided"}, {"method": "hwfc", "partitions": 3}])
def test_maps_of_one_count_share_their_jobs(cloud, method):
    arguments = {"size": (3, 1), "backend": "ibm", "max_qubits": 3, "seed": 1, **method}
    results = list(qollapse.sample("pipes", 30, **arguments))
    assert all(each.valid for each in results)
    assert len({each.cells.tobytes() for each in results}) > 15
    assert len(cloud.sent) <= 3


def test_saved_circuits_are_those_that_were_sent(cloud, tmp_path):
    result = qollapse.generate("checkerboard", record_circuits=True, **SMALL)
    result.save_circuits(tmp_path)
    (outcome,) = json.loads((tmp_path / "outcomes.json").read_text())
    (item,) = cloud.program("d0abc").items
    saved = qasm3.loads((tmp_path / outcome["onDevice"]).read_text())
    assert saved.count_ops() == item.circuit.count_ops() and "sx" in saved.count_ops()
    assert outcome["provenance"]["job"] == "d0abc"


def test_decoupling_and_twirling_reach_the_client(cloud):
    arguments = SMALL | {"backend": "ibm:manila+decoupling+twirling", "on_invalid": "keep"}
    assert all(each.valid for each in qollapse.sample("checkerboard", 20, **arguments))
    options = cloud.program("d0abc").passthrough_data["post_processor"]["options"]
    assert options["dynamical_decoupling"]["enable"] and options["twirling"]["enable_gates"]
    for backend, words in (("ibm+twirl", 'mean "twirling"'), ("fake:fez+twirling", "only IBM")):
        with pytest.raises(qollapse.BadInputError, match=words):
            qollapse.generate("checkerboard", **SMALL | {"backend": backend})


def test_mock_device_gets_a_warning(cloud):
    cloud.devices.append("mock_manila")
    result = qollapse.generate("checkerboard", **SMALL | {"backend": "ibm:mock_manila"})
    assert {note.kind for note in result.notes if note.warning} == {"mock-device", "chance"}
    assert not qollapse.generate("checkerboard", **SMALL).notes


def test_witness_is_one_job(cloud):
    found = qollapse.witness("pipes", 300, size=(1, 1), backend="ibm")
    assert found.coherence > 0.7 and abs(found.coherence_if_measured) < 0.15
    assert len(cloud.sent) == 1


def test_missing_account_says_how_to_get_one():
    with pytest.raises(qollapse.BackendError, match="save_account"):
        qollapse.generate("checkerboard", **SMALL)


def test_unknown_device_and_oversized_circuit_submit_nothing(cloud):
    with pytest.raises(qollapse.BadInputError, match='mean "ibm_manila"'):
        qollapse.generate("checkerboard", **SMALL | {"backend": "ibm:ibm_manilla"})
    with pytest.raises(qollapse.TooLargeError, match="needs 9 qubits, and ibm_manila has 5"):
        qollapse.generate("checkerboard", **SMALL | {"size": (3, 3)})
    with pytest.raises(qollapse.TooLargeError, match=r"needs 9 qubits, and no device.*hwfc"):
        qollapse.generate("checkerboard", **SMALL | {"size": (3, 3), "backend": "ibm"})
    with pytest.raises(qollapse.BadInputError, match="not the id of a job"):
        qollapse.generate("checkerboard", **SMALL | {"backend": "ibm:job:a b"})
    assert not cloud.sent


def test_used_up_quota_is_told_at_once_and_no_job_is_sent(cloud):
    cloud.usages = [{"usage_limit_reached": True}]
    with pytest.raises(qollapse.BackendError, match="used up its quota"):
        qollapse.generate("checkerboard", time_limit=5, **SMALL)
    assert not cloud.sent


@pytest.mark.parametrize(
    ("usage", "words"),
    [
        (500, "quota could not be read"),
        ({"usage_limit_seconds": 600, "usage_consumed_seconds": 599}, "has 1 s left"),
    ],
)
def test_no_job_is_sent_unless_the_quota_is_known_to_cover_it(cloud, usage, words):
    cloud.usages = [usage]
    with pytest.raises(qollapse.BackendError, match=words):
        qollapse.generate("checkerboard", **SMALL)
    assert not cloud.sent


def test_command_line_and_python_share_one_cap_on_jobs(cloud, monkeypatch, capsys):
    assert qollapse.describe()["limits"]["ibm_jobs"] == 100
    monkeypatch.setenv("QOLLAPSE_MAX_IBM_JOBS", "2")
    qollapse.generate("checkerboard", **SMALL)
    words = "generate checkerboard --size 3x1 --method hwfc --partitions 3 --backend ibm"
    assert run(words.split()) == 2
    error = capsys.readouterr().err
    assert "QOLLAPSE_MAX_IBM_JOBS" in error and "ibm:job:d1abc" in error
    assert len(cloud.sent) == 2


def test_each_job_has_a_maximum_time_and_a_dear_one_is_refused(cloud, monkeypatch):
    qollapse.generate("checkerboard", **SMALL)
    assert 3 < cloud.sent["d0abc"]["cost"] < 60
    monkeypatch.setenv("QOLLAPSE_MAX_IBM_SECONDS", "10")
    with pytest.raises(qollapse.TooLargeError, match="QOLLAPSE_MAX_IBM_SECONDS"):
        next(qollapse.sample("checkerboard", 20_000, **SMALL))
    assert len(cloud.sent) == 1


@pytest.mark.parametrize(("method", "most"), [("qwfc", 4), ("guided", 10)])
def test_result_that_noise_keeps_spoiling_is_given_up_after_a_few_jobs(
    cloud, monkeypatch, method, most
):
    def broken(self, bits):
        outcomes = read(self, bits)
        return outcomes._replace(faults=outcomes.faults + 1)

    read = Circuit.outcomes
    monkeypatch.setattr(Circuit, "outcomes", broken)
    monkeypatch.setattr(Ibm, "spare_shots", lambda *_: (0, 0))
    with pytest.raises(qollapse.NotFoundError, match=r"kept spoiling.*ibm:job:d0abc,d1abc"):
        qollapse.generate("checkerboard", **SMALL | {"method": method})
    assert len(cloud.sent) == most


@pytest.mark.parametrize(("fate", "cancelled"), [("twice", ["d0abc"]), ("unanswered", [])])
def test_job_whose_submission_went_wrong_is_paid_once(cloud, fate, cancelled):
    cloud.submissions = [fate]
    result = qollapse.generate("checkerboard", **SMALL)
    assert cloud.cancelled == cancelled
    assert {job.job for job in result.provenance} == set(cloud.sent) - set(cancelled)


def test_paid_instance_is_used_only_if_it_is_named(cloud, monkeypatch):
    cloud.instances["company"], cloud.lacking = "paygo", {("open", "ibm_manila")}
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    with pytest.raises(qollapse.BackendError, match='billed to the instance "company"'):
        qollapse.generate("checkerboard", **SMALL)
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", crn("company"))
    qollapse.generate("checkerboard", **SMALL)
    assert [job["instance"] for job in cloud.sent.values()] == [crn("company")]


@pytest.mark.parametrize("variable", ["QISKIT_IBM_URL", "IAM_URL"])
def test_api_key_is_never_sent_without_tls(cloud, monkeypatch, variable):
    monkeypatch.setenv(variable, "http://localhost")
    with pytest.raises(qollapse.BackendError, match="without checked TLS"):
        qollapse.generate("checkerboard", **SMALL)
    assert not cloud.requests


def test_no_error_holds_the_api_key(cloud):
    cloud.submissions = [OSError(f"bad header value: 'apikey {KEY}'")]
    with pytest.raises(qollapse.BackendError, match="bad header") as error:
        qollapse.generate("checkerboard", **SMALL)
    assert KEY not in str(error.value)


@pytest.mark.parametrize(
    ("method", "used"),
    [
        ({"method": "qwfc"}, ["ibm_nairobi"]),
        ({"method": "hwfc", "partitions": "0/1,2,3,4,5,6"}, ["ibm_manila", "ibm_nairobi"]),
    ],
)
def test_least_busy_device_is_wide_enough(cloud, method, used):
    cloud.devices.append("ibm_nairobi")
    qollapse.generate("checkerboard", size=(7, 1), backend="ibm", on_invalid="keep", **method)
    assert devices_used(cloud) == used


def test_least_busy_device_can_reset_if_qubits_are_reused(cloud):
    cloud.devices, cloud.lacking = ["ibm_lima", "ibm_manila"], {("ibm_lima", "reset")}
    reusing = SMALL | {"backend": "ibm", "reuse_qubits": True}
    assert qollapse.generate("checkerboard", **reusing).valid
    assert devices_used(cloud) == ["ibm_manila"]
    del cloud.devices[1]
    with pytest.raises(qollapse.BackendError, match="leave reuse-qubits out"):
        qollapse.generate("checkerboard", **reusing)


def test_job_that_is_taken_after_the_time_limit_is_cancelled(cloud):
    cloud.submissions = [STALL, "taken"]
    with pytest.raises(qollapse.NotFoundError):
        qollapse.generate("checkerboard", time_limit=2, **SMALL)
    assert not cloud.stalls_outwaited
    cloud.over.set()
    while not cloud.cancelled:
        time.sleep(0.02)
