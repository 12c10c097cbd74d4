"""IBM's service, mocked. Jobs are the client's own class, over a scripted server."""

import threading
from types import SimpleNamespace

import pytest
import qiskit_ibm_runtime
from qiskit.providers.exceptions import QiskitBackendNotFoundError
from qiskit_ibm_runtime import RuntimeJobV2, SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

from qollapse.model.run import Run

STALL = object()
"""In a script: the server does not answer until the test is over, or for a long while."""


class Cloud:
    """The service, the sampler and the server. A script's last entry repeats for ever."""

    def __init__(self):
        self.devices = [FakeManilaV2()]
        """The least busy first."""
        self.states, self.downloads, self.quota_reached = ["Completed"], ["whole"], [False]
        self.reason, self.submissions, self.cancels = None, ["taken"], ["done"]
        self.sent, self.cancelled = {}, []
        self.over, self.stalls_outwaited = threading.Event(), 0

    def _next(self, script):
        entry = script.pop(0) if len(script) > 1 else script[0]
        if entry is STALL:
            self.stalls_outwaited += not self.over.wait(15)
            return self._next(script) if script[0] is not STALL else None
        if isinstance(entry, BaseException):
            raise entry
        return entry

    def backend(self, name):
        if name != "ibm_manila":
            raise QiskitBackendNotFoundError(name)
        return self.devices[0]

    def backends(self):
        return [SimpleNamespace(name="ibm_manila")]

    def least_busy(self, min_num_qubits=None, filters=None):
        for device in filter(filters, self.devices):
            if device.num_qubits >= (min_num_qubits or 0):
                return device
        raise QiskitBackendNotFoundError("No backend matches the criteria.")

    def usage(self):
        return {"usage_limit_reached": self._next(self.quota_reached)}

    def sampler(self, mode):
        def run(circuits, shots):
            self._next(self.submissions)
            job_id = f"d{len(self.sent)}abc"
            self.sent[job_id] = mode, circuits, shots
            return self.job(job_id)

        return SimpleNamespace(run=run)

    def job(self, job_id):
        device, circuits, shots = self.sent[job_id]

        def decode(_):
            sampler = SamplerV2(mode=device, options={"simulator": {"seed_simulator": 1}})
            return sampler.run(circuits, shots=shots).result()

        decoder = SimpleNamespace(is_applicable=bool, decode=decode)
        return RuntimeJobV2(device, self, job_id, "executor", self, result_decoder=decoder)

    def job_get(self, job_id):
        return {"state": {"status": self._next(self.states), "reason": self.reason}}

    def job_results(self, job_id):
        return self._next(self.downloads)

    def job_cancel(self, job_id):
        self._next(self.cancels)
        self.cancelled.append(job_id)


@pytest.fixture
def offline(monkeypatch, tmp_path):
    def refuse(*_, **__):
        pytest.fail("a test tried to open a connection")

    monkeypatch.setattr("socket.socket.connect", refuse)
    monkeypatch.setattr("socket.getaddrinfo", refuse)
    monkeypatch.delenv("QISKIT_IBM_TOKEN", raising=False)
    accounts = "qiskit_ibm_runtime.accounts.management._DEFAULT_ACCOUNT_CONFIG_JSON_FILE"
    monkeypatch.setattr(accounts, str(tmp_path / "accounts.json"))


@pytest.fixture
def cloud(monkeypatch, offline):
    mocked = Cloud()
    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", lambda: mocked)
    monkeypatch.setattr(qiskit_ibm_runtime, "SamplerV2", mocked.sampler)
    monkeypatch.setattr(Run, "sleep", lambda run, _, sleep=Run.sleep: sleep(run, 0.002))
    yield mocked
    mocked.over.set()
