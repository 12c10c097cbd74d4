"""A job from the queue to its result. Nothing here can reach the network."""

import re
import threading

import pytest

import qollapse
from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job
from qollapse.model.errors import CancelledError
from qollapse.model.run import Run
from tests.support.ibm import STALL

SMALL = {"size": (3, 1), "method": "qwfc", "backend": "ibm:manila", "seed": 1}


def generate(**arguments):
    return qollapse.generate("checkerboard", **SMALL | arguments)


def generate_in(run):
    model, region = qollapse.load("checkerboard"), qollapse.Region((3, 1))
    return next(contents(Job(model, region, method="qwfc", backend="ibm"), run))


def test_cancel_reaches_the_queued_job(cloud):
    cloud.states = ["Queued"]
    run = Run(lambda _, message: "d0abc on ibm_manila: queued, with" in message and run.cancel())
    with pytest.raises(CancelledError):
        generate_in(run)
    assert cloud.cancelled


@pytest.mark.parametrize(
    ("states", "error", "words", "cancelled"),
    [
        ([OSError("reset"), "Running", "Failed"], qollapse.BackendError, "(?s)d0abc.*fridge", 0),
        ([OSError("no route")], qollapse.BackendError, "contact with job d0abc", 1),
        (["Queued", KeyboardInterrupt()], KeyboardInterrupt, None, 1),
    ],
)
def test_job_that_ends_badly_is_named_and_not_left_running(cloud, states, error, words, cancelled):
    cloud.states, cloud.reason = states, "the fridge is warm"
    with pytest.raises(error, match=words):
        generate()
    assert len(cloud.cancelled) == cancelled


def test_ibms_reason_for_cancelling_is_passed_on(cloud):
    cloud.states, cloud.reason = ["Cancelled"], "The device was retired"
    with pytest.raises(qollapse.BackendError, match=r"d0abc.* cancelled at IBM.*was retired"):
        generate()


def test_quota_that_runs_out_in_the_queue_ends_the_wait(cloud):
    cloud.states, cloud.usages = ["Queued"], [{}, {}, 500, {"usage_limit_reached": True}]
    with pytest.raises(qollapse.BackendError, match="used up its quota"):
        generate(time_limit=5)
    assert cloud.cancelled


def test_time_limit_in_the_queue_speaks_of_the_job_and_not_of_seeds(cloud):
    cloud.states = ["Queued"]
    with pytest.raises(qollapse.NotFoundError, match=r"d0abc.* was queued.*less busy") as error:
        generate(time_limit=2)
    assert "seed" not in str(error.value)


@pytest.mark.parametrize("fault", [OSError("503"), STALL])
def test_queues_length_is_not_needed(cloud, fault):
    cloud.states = ["Queued"] * 12 + ["Completed"]
    cloud.queue_lengths = [fault]
    assert generate(time_limit=12).valid
    assert not cloud.cancelled


def test_stalled_poll_ends_at_the_time_limit_even_if_cancelling_stalls_too(cloud):
    cloud.states, cloud.cancels = [STALL], [STALL]
    with pytest.raises(qollapse.NotFoundError, match=r"may still run.*ibm:job:d0abc"):
        generate(time_limit=2)
    assert not cloud.stalls_outwaited


def test_stalled_poll_can_be_cancelled(cloud):
    cloud.states = [STALL]
    run = Run(lambda _, news: "submitted" in news and threading.Timer(0.2, run.cancel).start())
    with pytest.raises(CancelledError):
        generate_in(run)
    assert cloud.cancelled and not cloud.stalls_outwaited


@pytest.mark.parametrize("fault", ["", OSError("reset")], ids=["empty", "broken"])
def test_download_is_tried_again(cloud, fault):
    cloud.downloads = [fault, fault, "whole"]
    assert generate().valid
    assert len(cloud.sent) == 1


def test_paid_results_can_be_fetched_later_and_the_request_goes_on(cloud):
    request = {"method": "hwfc", "partitions": "0/1,2/3,4,5", "size": (6, 1)}
    cloud.downloads = ["whole", ""]
    with pytest.raises(qollapse.BackendError, match=r"d1abc.*empty") as error:
        generate(**request)
    backend = re.search(r"ibm:job:\S+", str(error.value))[0]
    assert (backend, cloud.cancelled) == ("ibm:job:d0abc,d1abc", [])

    cloud.downloads = ["whole"]
    assert generate(**request, backend=backend).valid
    assert len(cloud.sent) == 3
    with pytest.raises(qollapse.BadInputError, match="d0abc ran other circuits"):
        generate(backend=backend)


def test_failed_job_names_the_paid_ones_before_it(cloud):
    cloud.states = ["Completed", "Cancelled"]
    with pytest.raises(qollapse.BackendError, match=r"d1abc.*cancelled.*ibm:job:d0abc$"):
        generate(method="hwfc", partitions="0/1,2")
