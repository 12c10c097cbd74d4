"""The sidecar's hold on real devices, with one of Qiskit's fake devices in their place."""

import pytest

from qollapse.model.errors import ForbiddenError
from qollapse.service.access import DeviceBudget
from qollapse.service.call import Call, Precedence
from qollapse.service.rpcs import RPCS
from qollapse.service.settings import Settings
from qollapse.v1.generator_pb2 import SampleRequest
from tests.support.ibm import cloud, offline  # noqa: F401

pytestmark = pytest.mark.usefixtures("cloud")

REQUEST = SampleRequest(
    model={"preset": "checkerboard"},
    region={"size": [3, 1]},
    method="qwfc",
    backend="ibm:manila",
    options={"on_invalid": "keep"},
    count=1,
    progress=True,
)


def sampled(budget):
    call, responses = Call("Sample", "grpc", "", budget, Precedence()), []
    call.interject = responses.append
    (rpc,) = (each for each in RPCS if each.name == "Sample")
    return [*rpc.answer(REQUEST, call), *responses]


def test_the_cap_on_jobs_is_shared_by_all_calls():
    budget = DeviceBudget(Settings(allow_ibm=True, max_ibm_jobs=2))
    for _ in range(2):
        assert sampled(budget)[0].content.backend.startswith("ibm")
    with pytest.raises(ForbiddenError, match="its 2 jobs"):
        sampled(budget)


def test_a_jobs_state_reaches_the_client():
    responses = sampled(DeviceBudget(Settings(allow_ibm=True)))
    assert any("submitted" in response.progress.message for response in responses)
