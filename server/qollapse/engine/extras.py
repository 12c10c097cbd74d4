"""A job's contents, with what editors ask for beside them."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

from qollapse.engine import generation
from qollapse.engine.jobs import Job
from qollapse.engine.kits import with_kit
from qollapse.engine.ordering import collapse_order
from qollapse.model.content import Content
from qollapse.model.run import Run


def contents(job: Job, run: Run, workers: int = 1) -> Generator[Content, None, None]:
    def solve(own: Job) -> Generator[Content, None, None]:
        return generation.contents(own, run, workers)

    with closing(with_kit(job, run, solve)) as stream:
        for content in stream:
            if job.options.record_order:
                yield replace(content, order=collapse_order(job, content, run).tolist())
            else:
                yield content
