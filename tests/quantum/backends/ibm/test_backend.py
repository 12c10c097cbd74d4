"""Choosing a device and sending it jobs. Nothing here can reach the network."""

import threading

import pytest
from qiskit.transpiler import Target
from qiskit_ibm_runtime.fake_provider import FakeLimaV2, FakeNairobiV2

import qollapse
from tests.support.ibm import STALL

pytestmark = pytest.mark.usefixtures("offline")

SMALL = {"size": (3, 1), "method": "qwfc", "backend": "ibm:manila"}


def devices_used(cloud):
    return [device.name for device, _, _ in cloud.sent.values()]


@pytest.mark.parametrize("backend", ["ibm:manila", "ibm"])
def test_sampler_fills_many_contents_from_one_reported_job(cloud, backend):
    news = []
    arguments = SMALL | {"backend": backend, "on_invalid": "keep", "pins": {(0, 0): "black"}}
    arguments["progress"] = lambda _, message: news.append(message)
    results = list(qollapse.sample("checkerboard", 200, **arguments))
    assert 150 < sum(each.valid for each in results) < 200
    assert "job d0abc on fake_manila: done" in news
    assert len(cloud.sent) == 1


def test_guided_runs_through_the_sampler(cloud):
    assert qollapse.generate("pipes", size=(2, 1), method="guided", backend="ibm").valid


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
    with pytest.raises(qollapse.TooLargeError, match="needs 9 qubits, and fake_manila has 5"):
        qollapse.generate("checkerboard", **SMALL | {"size": (3, 3)})
    with pytest.raises(qollapse.TooLargeError, match=r"needs 9 qubits, and no device.*hwfc"):
        qollapse.generate("checkerboard", **SMALL | {"size": (3, 3), "backend": "ibm"})
    with pytest.raises(qollapse.BadInputError, match="not the id of a job"):
        qollapse.generate("checkerboard", **SMALL | {"backend": "ibm:job:a b"})
    assert not cloud.sent


def test_used_up_quota_is_told_at_once_and_no_job_is_sent(cloud):
    cloud.quota_reached, cloud.states = [True], ["Queued"]
    with pytest.raises(qollapse.BackendError, match="used up its quota"):
        qollapse.generate("checkerboard", time_limit=5, **SMALL)
    assert not cloud.sent


def test_quota_that_cannot_be_read_stops_nothing(cloud):
    cloud.quota_reached = [OSError("no route")]
    assert qollapse.generate("checkerboard", **SMALL).valid


@pytest.mark.parametrize(
    ("method", "used"),
    [
        ({"method": "qwfc"}, ["fake_nairobi"]),
        ({"method": "hwfc", "partitions": "0/1,2,3,4,5,6"}, ["fake_manila", "fake_nairobi"]),
    ],
)
def test_least_busy_device_is_wide_enough(cloud, method, used):
    cloud.devices.append(FakeNairobiV2())
    qollapse.generate("checkerboard", size=(7, 1), backend="ibm", on_invalid="keep", **method)
    assert devices_used(cloud) == used


def test_least_busy_device_can_reset_if_qubits_are_reused(cloud):
    lima = FakeLimaV2()
    without = Target(num_qubits=5, qubit_properties=lima.target.qubit_properties)
    for name in set(lima.target) - {"reset"}:
        if None not in lima.target[name]:
            without.add_instruction(lima.target.operation_from_name(name), dict(lima.target[name]))
    lima._target = without
    cloud.devices.insert(0, lima)
    reusing = SMALL | {"backend": "ibm", "reuse_qubits": True}
    assert qollapse.generate("checkerboard", **reusing).valid
    assert devices_used(cloud) == ["fake_manila"]
    del cloud.devices[1]
    with pytest.raises(qollapse.BackendError, match="leave reuse-qubits out"):
        qollapse.generate("checkerboard", **reusing)


def test_job_that_is_taken_after_the_time_limit_is_cancelled(cloud):
    cloud.submissions, gone = [STALL, "taken"], threading.Event()
    cloud.job_cancel = lambda job_id: gone.set()
    with pytest.raises(qollapse.NotFoundError):
        qollapse.generate("checkerboard", time_limit=2, **SMALL)
    assert not cloud.stalls_outwaited
    cloud.over.set()
    assert gone.wait(30)
