"""A bank on a device. Nothing here can reach the network."""

import pytest

import qollapse
from qollapse.quantum.backends.ibm import backend, costs
from tests.support.ibm import MEASURED_AT

SKYLINE = {"size": (4, 4, 3), "method": "qwfc", "backend": "ibm"}


def drawn(path, model="skyline", **more):
    return qollapse.generate(model, **SKYLINE | more | {"backend": f"bank:{path}"})


def test_dry_run_tells_what_the_one_job_then_holds(cloud, tmp_path):
    arguments = {"size": (4, 3), "backend": "ibm", "max_qubits": 3, "maps": 3, "seed": 1}
    planned = qollapse.bank("pipes", tmp_path / "b", dry_run=True, **arguments)
    assert not cloud.sent and not any(tmp_path.iterdir())
    qollapse.bank("pipes", tmp_path / "b", **arguments)
    program = cloud.program("d0abc")
    assert len(cloud.sent) == planned.jobs == 1
    assert program.shots * len(program.items) == planned.shots
    result = drawn(tmp_path / "b", "pipes", size=(4, 3), method="guided")
    assert result.valid and not result.stats.dropped_measurements
    assert [(j.backend, j.job, j.time) for j in result.provenance] == [
        ("ibm_manila", "d0abc", MEASURED_AT)
    ]


@pytest.mark.parametrize(
    "fault", [KeyboardInterrupt(), OSError("no route")], ids=["ctrl-c", "lost"]
)
def test_interrupted_run_fetches_its_job_again(cloud, tmp_path, fault):
    cloud.states = ["Queued", fault]
    with pytest.raises((KeyboardInterrupt, qollapse.BackendError)):
        qollapse.bank("skyline", tmp_path / "b", maps=2, **SKYLINE)
    cloud.states = ["Running", "Completed"]
    with pytest.raises(qollapse.BadInputError, match=r"b\.pending.*another request"):
        qollapse.bank("skyline", tmp_path / "b", maps=3, overwrite=True, **SKYLINE)
    qollapse.bank("skyline", tmp_path / "b", maps=2, **SKYLINE)
    assert (list(cloud.sent), cloud.cancelled) == (["d0abc"], [])
    assert [path.name for path in tmp_path.iterdir()] == ["b"]
    assert drawn(tmp_path / "b").valid


def test_bank_is_split_at_ibms_limit_and_only_a_failed_job_is_sent_again(
    cloud, tmp_path, monkeypatch
):
    for module in (backend, costs):
        monkeypatch.setattr(module, "MOST_EXECUTIONS", 6000)
    cloud.states, cloud.downloads = ["Completed", "Failed"], ["whole", "", "whole"]
    with pytest.raises(qollapse.BackendError, match="d1abc"):
        qollapse.bank("skyline", tmp_path / "b", maps=2, **SKYLINE)
    cloud.states, cloud.cancelled = ["Completed"], ["d1abc"]
    assert qollapse.bank("skyline", tmp_path / "b", maps=2, **SKYLINE).jobs == 2
    assert len(cloud.sent) == 3
    result = drawn(tmp_path / "b", size=(12, 12, 3))
    assert result.valid and {job.job for job in result.provenance} == {"d0abc", "d2abc"}
