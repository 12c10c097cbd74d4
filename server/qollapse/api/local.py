"""Answer requests in this process, with the engine that a sidecar runs."""

import os
from collections.abc import Generator

from qollapse.engine.generation import contents
from qollapse.engine.jobs import job_of
from qollapse.model.content import Content
from qollapse.model.controls import Controls
from qollapse.model.finding import Finding
from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.v1 import generator_pb2 as pb
from qollapse.wire.models import model_message
from qollapse.wire.values import from_message


class Local:
    """The model comes beside the request, since no message holds a rule's Python function."""

    def contents(
        self, model: Model, request: pb.SampleRequest, run: Run
    ) -> Generator[Content, None, None]:
        with run.reading(request.options.time_limit):
            job = job_of(request, model)
        # Working ahead pays only where it is known how many contents will be taken.
        return contents(job, run, workers=_cores() if request.count else 1)

    def chunks(
        self, model: Model, request: pb.GenerateChunksRequest, run: Run
    ) -> Generator[pb.GenerateChunksResponse, None, None]:
        from qollapse.engine.worlds import chunks

        request.model.inline.CopyFrom(model_message(model))
        yield from chunks(request, run)

    def check(self, model: Model, request: pb.CheckRequest, run: Run) -> list[Finding]:
        from qollapse.engine.checking import check

        controls = from_message(Controls, request.controls)
        return check(model, from_message(Region, request.region), controls, run)

    def describe(self) -> pb.DescribeResponse:
        from qollapse.engine.description import describe

        return describe()

    def close(self) -> None:
        """Nothing is open."""


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
