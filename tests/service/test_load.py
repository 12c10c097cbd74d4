import time
from contextlib import ExitStack

import psutil
import pytest

from tests.support.calls import BULKY, HEAVY, SMALL, ask, caller, eventually, metric, refusal
from tests.support.processes import running_sidecar

MAX_CALLS = 4


@pytest.fixture(scope="module")
def sidecar():
    with running_sidecar("--workers", 1, "--max-calls", MAX_CALLS, "--quiet") as running:
        yield running


@pytest.fixture(autouse=True)
def no_call_is_left_open(sidecar):
    yield
    eventually(lambda: metric(sidecar, "qollapse_open_calls") == 0)


def cpu_seconds(sidecar):
    return sum(psutil.Process(sidecar.process.pid).cpu_times()[:2])


def wait_until_busy(sidecar):
    start = cpu_seconds(sidecar)
    eventually(lambda: cpu_seconds(sidecar) > start + 0.3)


def cpu_seconds_until_idle(sidecar):
    """Counted in processor time, which other programs on the machine do not stretch."""
    start = now = cpu_seconds(sidecar)
    while now - start < 10:
        time.sleep(0.3)
        before, now = now, cpu_seconds(sidecar)
        if now - before < 0.015:
            break
    return now - start


@pytest.mark.parametrize(
    ("rpc", "body"),
    [
        ("Generate", HEAVY),
        ("Sample", SMALL | {"region": {"size": [1000, 1000]}}),
        (
            "GenerateChunks",
            {"model": SMALL["model"], "size": [256, 256]}
            | {"chunks": [{"at": [9 * x, 0]} for x in range(200)]},
        ),
    ],
    ids=["cwfc", "wfc", "chunks"],
)
def test_a_cancelled_call_stops_using_the_processor(sidecar, client, rpc, body):
    with client.start(rpc, body):
        wait_until_busy(sidecar)
    assert cpu_seconds_until_idle(sidecar) < 1


def test_a_deadline_stops_the_work(sidecar, client):
    assert refusal(client, "Generate", HEAVY, seconds=0.5).status == "DEADLINE_EXCEEDED"
    assert cpu_seconds_until_idle(sidecar) < 1


def test_a_stream_waits_for_a_slow_reader(sidecar, client):
    with client.start("Sample", BULKY) as responses:
        next(responses)
        assert cpu_seconds_until_idle(sidecar) < 3
        assert metric(sidecar, "qollapse_open_calls") == 1
        assert next(responses)["content"]["valid"]


def test_a_heavy_call_does_not_starve_small_ones(sidecar, client):
    with client.start("Generate", HEAVY):
        wait_until_busy(sidecar)
        for _ in range(5):
            assert ask(client, "Generate", SMALL)["content"]["valid"]
        assert metric(sidecar, "qollapse_open_calls") == 1


def test_overload_is_refused_until_there_is_room(sidecar, client):
    with ExitStack() as calls:
        for _ in range(MAX_CALLS):
            next(calls.enter_context(client.start("Sample", BULKY)))
        error = refusal(client, "Generate", SMALL)
    assert (error.status, error.failure["kind"]) == ("RESOURCE_EXHAUSTED", "overloaded")
    eventually(lambda: metric(sidecar, "qollapse_open_calls") == 0)
    assert ask(client, "Generate", SMALL)["content"]["valid"]


def test_metrics_count_calls_and_responses(sidecar, protocol):
    names = [
        f'qollapse_calls_total{{protocol="{protocol}",rpc="Sample",status="OK"}}',
        'qollapse_responses_total{rpc="Sample"}',
        'qollapse_call_seconds_count{rpc="Sample"}',
    ]
    before = [metric(sidecar, name) for name in names]
    ask(caller(protocol, sidecar), "Sample", SMALL | {"count": 5})
    assert [metric(sidecar, n) - old for n, old in zip(names, before, strict=True)] == [1, 5, 1]
