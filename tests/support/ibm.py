"""IBM's cloud, mocked where HTTP requests leave. All of its client's own code runs above that."""

import json
import re
import threading
import time
from concurrent.futures import Future, wait
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import jwt
import numpy as np
import pytest
import requests
from ibm_quantum_schemas.common import CompressedTensorModel
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.fake_provider.executor.run_quantum_program import run_quantum_program
from qiskit_ibm_runtime.options_models.simulator import SimulatorOptions
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS

from qollapse.model import device_jobs
from qollapse.model.run import Run
from qollapse.quantum.backends import waiting

KEY = "an-api-key-that-opens-nothing"
MEASURED_AT = "2026-03-04T05:06:07Z"
STALL = object()
"""In a script: the server does not answer until the test is over, or for a long while."""


def crn(instance):
    return f"crn:v1:bluemix:public:quantum-computing:us-east:a/0:{instance}::"


class Cloud:
    """A script's last entry repeats for ever. A number in it is an HTTP status to fail with."""

    def __init__(self):
        self.devices = ["ibm_manila"]
        """The least busy first. Each has the calibration that Qiskit ships under its name."""
        self.instances = {"open": "free"}
        self.lacking = set()
        """Pairs of an instance and a device that it lacks, or of a device and an instruction."""
        self.states, self.downloads, self.usages = ["Completed"], ["whole"], [{}]
        self.reason, self.submissions, self.cancels = None, ["taken"], ["done"]
        self.queue_lengths = [3]
        self.coin_flips = False
        self.sent, self.cancelled, self.requests = {}, [], []
        self.over, self.stalls_outwaited = threading.Event(), 0

    def send(self, request):
        self.requests.append(request)
        response = requests.Response()
        response.request, response.url, response.status_code = request, request.url, 200
        response.headers["Content-Type"] = "application/json"
        try:
            answer = self._answer(request)
        except _StatusError as failure:
            response.status_code, answer = failure.args[0], {}
        response._content = (answer if isinstance(answer, str) else json.dumps(answer)).encode()
        return response

    def program(self, job_id):
        converter = QUANTUM_PROGRAM_PARAMS_CONVERTERS["v2.0"]
        return converter.decoder(converter.model.model_validate(self.sent[job_id]["params"]))[0]

    def _next(self, script):
        entry = script.pop(0) if len(script) > 1 else script[0]
        if entry is STALL:
            self.stalls_outwaited += not self.over.wait(15)
            return self._next(script if script[0] is not STALL else [504])
        if isinstance(entry, BaseException):
            raise entry
        if isinstance(entry, int) and entry >= 400:
            raise _StatusError(entry)
        return entry

    def _answer(self, request):
        url = urlsplit(request.url)
        match [request.method, *re.sub(r"^/(api/)?v\d", "", url.path).strip("/").split("/")]:
            case ["POST", "identity", "token"]:
                times = {"iat": int(time.time()), "exp": int(time.time()) + 3600}
                return {"access_token": jwt.encode(times, None, "none")}
            case ["POST", "resources", "search"]:
                doc = {"extensions": {"allocations": 1}}
                items = [
                    {"crn": crn(name), "name": name, "service_plan_unique_id": plan, "doc": doc}
                    for name, plan in self.instances.items()
                ]
                return {"items": items}
            case ["GET", plan] if url.hostname.startswith("globalcatalog"):
                return {"metadata": {"pricing": {"type": plan}}}
            case ["GET", "instances", "usage"]:
                return self._next(self.usages)
            case ["GET", "backends"]:
                instance = request.headers["Service-CRN"].split(":")[7]
                names = [name for name in self.devices if (instance, name) not in self.lacking]
                return {"devices": [*map(self._listed, names)]}
            case ["GET", "backends", name, "configuration"]:
                return self._configuration(name)
            case ["GET", "backends", name, "properties"]:
                properties = _shipped(name, "props")
                gates = [g for g in properties["gates"] if (name, g["gate"]) not in self.lacking]
                return properties | {"gates": gates}
            case ["GET", "backends", _, "status"]:
                return {"state": True, "status": "active", **self._queue()}
            case ["POST", "jobs"]:
                return self._submit(json.loads(request.body), request.headers["Service-CRN"])
            case ["GET", "jobs"]:
                tags = set(parse_qs(url.query)["tags"])
                ids = [each for each, job in self.sent.items() if tags <= set(job["tags"])]
                return {"jobs": [*map(self._job, ids)], "count": len(ids)}
            case ["GET", "jobs", job_id] if job_id in self.sent:
                status = "Cancelled" if job_id in self.cancelled else self._next(self.states)
                return self._job(job_id) | {"state": {"status": status, "reason": self.reason}}
            case ["GET", "jobs", job_id, "results"]:
                return self._next(self.downloads) and self._result(job_id)
            case ["POST", "jobs", job_id, "cancel"]:
                self._next(self.cancels)
                self.cancelled.append(job_id)
                return {}
        raise _StatusError(404)

    def _queue(self):
        """The client asks once before it sends a job."""
        return {"length_queue": self._next(self.queue_lengths) if self.sent else 0}

    def _listed(self, name):
        return {
            "name": name,
            "status": {"name": "online"},
            "qubits": _shipped(name, "conf")["n_qubits"],
            "queue_length": self.devices.index(name),
            **({"class": "mock"} if name.startswith("mock") else {}),
        }

    def _configuration(self, name):
        found = _shipped(name, "conf") | {"backend_name": name}
        for field in ("basis_gates", "supported_instructions"):
            found[field] = [each for each in found[field] if (name, each) not in self.lacking]
        found["gates"] = [g for g in found["gates"] if (name, g["name"]) not in self.lacking]
        return found

    def _submit(self, payload, instance):
        """A request that the client repeats is taken "twice". One may go "unanswered"."""
        fate = self._next(self.submissions)
        for _ in range(1 + (fate == "twice")):
            job_id = f"d{len(self.sent)}abc"
            self.sent[job_id] = payload | {"instance": instance}
        if fate == "unanswered":
            raise requests.ConnectionError("the connection was reset")
        return {"id": job_id, "backend": payload["backend"]}

    def _job(self, job_id):
        return {
            "id": job_id,
            "backend": self.sent[job_id]["backend"],
            "program": {"id": "executor"},
        }

    def _result(self, job_id):
        """Free of noise, or else coin flips."""
        seed, params = len(job_id) + int(job_id[1:-3]), self.sent[job_id]["params"]
        options = SimulatorOptions(seed_simulator=seed, angle_decimals=12)
        random, data = np.random.default_rng(seed), []
        program = self.program(job_id)
        for number, item in enumerate([*program.items]):
            program.items[:], options.seed_simulator = [item], 10_000 * (seed + 100 * number)
            if hasattr(item, "samplex"):
                item.samplex.finalize()
            (arrays,) = run_quantum_program(AerSimulator(), program, options)
            if self.coin_flips or self.sent[job_id]["backend"].startswith("mock"):
                arrays = {name: random.random(each.shape) < 0.5 for name, each in arrays.items()}
            tensors = {name: CompressedTensorModel.from_numpy(a) for name, a in arrays.items()}
            results = {name: each.model_dump(mode="json") for name, each in tensors.items()}
            data.append({"results": results, "metadata": {}})
        span = {"start": MEASURED_AT, "stop": MEASURED_AT, "parts": []}
        return {
            "schema_version": "v2.0",
            "data": data,
            "metadata": {"chunk_timing": [span]},
            "passthrough_data": params["quantum_program"]["passthrough_data"],
            "semantic_role": params["quantum_program"]["semantic_role"],
        }


class _StatusError(Exception):
    pass


def _shipped(device, kind):
    name = device.partition("_")[2]
    folder = Path(fake_provider.__file__).parent / "backends" / name
    return json.loads((folder / f"{kind}_{name}.json").read_bytes())


@pytest.fixture
def offline(monkeypatch, tmp_path):
    def refuse(*_, **__):
        pytest.fail("a test tried to open a connection")

    monkeypatch.setattr("socket.socket.connect", refuse)
    monkeypatch.setattr("socket.getaddrinfo", refuse)
    for name in ("TOKEN", "INSTANCE", "URL", "CHANNEL"):
        monkeypatch.delenv(f"QISKIT_IBM_{name}", raising=False)
    monkeypatch.delenv("IAM_URL", raising=False)
    accounts = "qiskit_ibm_runtime.accounts.management._DEFAULT_ACCOUNT_CONFIG_JSON_FILE"
    monkeypatch.setattr(accounts, str(tmp_path / "accounts.json"))


@pytest.fixture
def cloud(monkeypatch, offline):
    mocked = Cloud()
    send = "requests.adapters.HTTPAdapter.send"
    monkeypatch.setattr(send, lambda _, request, **__: mocked.send(request))
    monkeypatch.setenv("QISKIT_IBM_TOKEN", KEY)
    for name in ("QISKIT_IBM_URL", "IAM_URL"):
        monkeypatch.setenv(name, "https://ibm.invalid")
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", crn("open"))
    # The client would read the whole call stack for each request.
    monkeypatch.setenv("USAGE_DATA_OPT_OUT", "True")
    monkeypatch.setattr(Run, "sleep", lambda run, _, sleep=Run.sleep: sleep(run, 0.002))
    monkeypatch.setattr(device_jobs, "_sent", 0)
    calls = []

    class Noted(Future):
        def __init__(self):
            super().__init__()
            calls.append(self)

    monkeypatch.setattr(waiting, "Future", Noted)
    yield mocked
    mocked.over.set()
    # A call that was left behind must end while the mock is still in place.
    while not all(call.done() for call in calls):
        wait(calls)
