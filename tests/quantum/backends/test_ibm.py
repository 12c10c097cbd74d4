"""The IBM path on one of Qiskit's fake devices. Nothing here can reach the network."""

from types import SimpleNamespace

import pytest
import qiskit_ibm_runtime
from qiskit.providers.exceptions import QiskitBackendNotFoundError
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qollapse
from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job
from qollapse.model.errors import CancelledError
from qollapse.model.run import Run
from qollapse.quantum.backends import ibm

SMALL = {"size": (3, 1), "method": "qwfc", "backend": "ibm:manila"}


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path):
    def refuse(*_, **__):
        pytest.fail("a test tried to open a connection")

    monkeypatch.setattr("socket.socket.connect", refuse)
    monkeypatch.setattr("socket.getaddrinfo", refuse)
    monkeypatch.delenv("QISKIT_IBM_TOKEN", raising=False)
    accounts = "qiskit_ibm_runtime.accounts.management._DEFAULT_ACCOUNT_CONFIG_JSON_FILE"
    monkeypatch.setattr(accounts, str(tmp_path / "accounts.json"))


class Account:
    device = FakeManilaV2()

    def backend(self, name):
        if name != "ibm_manila":
            raise QiskitBackendNotFoundError(name)
        return self.device

    def backends(self):
        return [SimpleNamespace(name="ibm_manila")]

    def least_busy(self):
        return self.device


@pytest.fixture
def account(monkeypatch):
    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", Account)


class ScriptedJob:
    """Stands in for the sampler and its job, for the states that a local job never has."""

    def __init__(self):
        self.states, self.submitted, self.cancelled = ["QUEUED"], 0, False

    def run(self, circuits, shots):
        self.submitted += 1
        return self

    def job_id(self):
        return "d0abc"

    def status(self):
        state = self.states.pop(0) if len(self.states) > 1 else self.states[0]
        if isinstance(state, BaseException):
            raise state
        return state

    def error_message(self):
        return "the fridge is warm"

    def cancel(self):
        self.cancelled = True


@pytest.fixture
def job(monkeypatch, account):
    scripted = ScriptedJob()
    monkeypatch.setattr(qiskit_ibm_runtime, "SamplerV2", lambda mode: scripted)
    monkeypatch.setattr(ibm, "_LONGEST_PAUSE", 0.001)
    return scripted


@pytest.mark.parametrize("backend", ["ibm:manila", "ibm"])
def test_sampler_fills_many_contents_from_one_reported_job(account, backend):
    news = []
    arguments = SMALL | {"backend": backend, "on_invalid": "keep", "pins": {(0, 0): "black"}}
    arguments["progress"] = lambda _, message: news.append(message)
    results = list(qollapse.sample("checkerboard", 200, **arguments))
    assert 150 < sum(each.valid for each in results) < 200
    assert len([each for each in news if each.endswith("on fake_manila: done")]) >= 1
    assert len({each.split()[1] for each in news if each}) == 1


def test_guided_runs_through_the_sampler(account):
    assert qollapse.generate("pipes", size=(2, 1), method="guided", backend="ibm").valid


def test_missing_account_says_how_to_get_one():
    with pytest.raises(qollapse.BackendError, match="save_account"):
        qollapse.generate("checkerboard", **SMALL)


def test_unknown_device_and_oversized_circuit_submit_nothing(job):
    with pytest.raises(qollapse.BadInputError, match='mean "ibm_manila"'):
        qollapse.generate("checkerboard", **SMALL | {"backend": "ibm:ibm_manilla"})
    with pytest.raises(qollapse.TooLargeError, match="needs 9 qubits, and fake_manila has 5"):
        qollapse.generate("checkerboard", **SMALL | {"size": (3, 3)})
    assert not job.submitted


def test_cancel_reaches_the_queued_job(job):
    run = Run(lambda _, message: "d0abc on fake_manila: queued, with" in message and run.cancel())
    request = Job(
        qollapse.load("checkerboard"), qollapse.Region((3, 1)), method="qwfc", backend="ibm"
    )
    with pytest.raises(CancelledError):
        next(contents(request, run))
    assert job.cancelled


@pytest.mark.parametrize(
    ("states", "error", "words", "cancelled"),
    [
        ([OSError("reset"), "RUNNING", "ERROR"], qollapse.BackendError, "d0abc.*fridge", False),
        (["CANCELLED"], qollapse.BackendError, "cancelled at IBM", False),
        ([OSError("no route")], qollapse.BackendError, "contact with job d0abc", True),
        (["QUEUED", KeyboardInterrupt()], KeyboardInterrupt, None, True),
    ],
)
def test_job_that_ends_badly_is_named_and_not_left_running(job, states, error, words, cancelled):
    job.states = states
    with pytest.raises(error, match=words):
        qollapse.generate("checkerboard", **SMALL)
    assert job.cancelled == cancelled
