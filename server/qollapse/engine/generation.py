"""The way of a request, from a job to its verified contents."""

import itertools
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from qollapse.engine.choice import Choice
from qollapse.engine.jobs import Job
from qollapse.engine.kits import with_kit
from qollapse.engine.methods import METHODS
from qollapse.engine.relaxing import Request
from qollapse.engine.strokes import is_local_stroke, stroked
from qollapse.engine.terms import with_own_terms
from qollapse.engine.understanding import understood
from qollapse.engine.verifying import verified
from qollapse.learning.excerpts import with_excerpts
from qollapse.model.content import Content, Draft
from qollapse.model.errors import ImpossibleError, NotFoundError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import Method, Task, derived_seed
from qollapse.model.terms import Stage
from qollapse.search.work import Work

_MOST_DRAFTS = 8
"""A hard term that half of all drafts can be mended for then fails once in 256 requests."""
_TINY = 256
"""Cells. By weights alone they are filled in less time than threads take to hand them over."""


def contents(job: Job, run: Run, workers: int = 1) -> Generator[Content, None, None]:
    """The job's contents in order, the same on any number of workers. Each content of a town has
    a plan of its own, and so goes the way as a job of its own."""
    yield from with_kit(job, run, lambda planned: _solved(planned, run, workers))


def _solved(job: Job, run: Run, workers: int) -> Generator[Content, None, None]:
    assert job.seed is not None
    is_stroke = is_local_stroke(job)
    problem = (job.unsketched if is_stroke else job).problem
    task = Task(problem, job.seed, job.options, job.backend, job.count, run, job.start)
    if is_stroke:
        for seed in itertools.islice(task.seeds(), task.count):
            yield _stroke(job, replace(task, seed=seed, count=1, start=0))
    # Only the fast solver frees the interpreter for other threads while it works.
    elif job.method == "wfc" and workers > 1 and job.count != 1 and not _is_tiny(job):
        yield from _side_by_side(job, task, workers)
    else:
        yield from _way(job, task)


def _is_tiny(job: Job) -> bool:
    return job.problem.topology.count <= _TINY and not (job.steered or job.problem.constraints)


def _stroke(job: Job, task: Task) -> Content:
    warm_up(task.run)
    with task.run.timed(job.time_limit):
        return stroked(job, lambda window: next(_way(job, task, window)))


def _way(job: Job, task: Task, window: Request | None = None) -> Iterator[Content]:
    """Relax, understand, draft, mend, polish, populate and verify. Only wfc mends and polishes."""
    request, run = window or Request(job), task.run
    while True:
        try:
            task = _on(task, request.problem)
            stage, notes = _prepared(job, task), request.notes
            for drafts in _drafts(job, task, stage):
                choice, started = Choice(stage, run), time.perf_counter()
                with run.heeded():
                    for draft in drafts:
                        if isinstance(draft, Work) and (draft.guide or stage.terms):
                            from qollapse.search.mending import mended
                            from qollapse.search.polishing import polished

                            work = polished(draft, run, None, stage.terms)
                            cells = mended(stage.problem, work.cells, stage.aids, work.seed, run)
                            cells = mended(stage.problem, cells, stage.terms, work.seed, run)
                            draft = polished(work, run, cells, stage.terms)
                        if choice.settles_on(draft):
                            break
                    draft = choice.populated()
                draft.stats.milliseconds += 1000 * (time.perf_counter() - started)
                yield verified(job, task, draft, notes)
            return
        except (ImpossibleError, NotFoundError) as error:
            request.relax(error, run)
            run.carry()


def _on(task: Task, problem: Problem) -> Task:
    return task if task.problem is problem else replace(task, problem=problem)


def _prepared(job: Job, task: Task) -> Stage:
    if METHODS[job.method].compiled:
        warm_up(task.run, job.steered)
    with task.run.preparing(job.time_limit):
        task = _on(task, with_excerpts(task.problem))
        stage = with_own_terms(understood(task, job.method == "wfc"), job, task)
    if job.method == "wfc" and stage.terms:
        warm_up(task.run)
    return stage


def _drafts(job: Job, task: Task, stage: Stage) -> Iterator[Iterable[Draft]]:
    """For each content, with its clock started, the drafts to choose from."""
    entry, task = METHODS[job.method], _on(task, stage.problem)
    each: Iterator[Iterator[Draft]]
    if job.method == "wfc":
        each = (_tries(entry.load(), replace(task, seed=seed), stage) for seed in task.seeds())
    else:
        stream = entry.load()(task)
        each = (itertools.islice(stream, 1) for _ in itertools.count())
    # A device never measures the same twice, so there is nothing to catch up with.
    skipped = task.start if entry.sequential and not job.backend.startswith("ibm") else 0
    for number, own in enumerate(itertools.islice(each, task.count and skipped + task.count)):
        task.run.start_clock(job.time_limit)
        task.run.check()
        if number >= skipped:
            yield own
        else:
            list(own)


def _tries(method: Method, task: Task, stage: Stage) -> Iterator[Draft]:
    drafts = method(task)
    for number in range(_MOST_DRAFTS):
        own = stage.drafts(task.problem, derived_seed(task.seed, -number))
        yield Work(own.cells, task.seed, notes=own.notes) if own else next(drafts)


def warm_up(run: Run | None = None, blueprints: bool = True) -> None:
    """Load the fast solver, and compile it if that was never done. The run is told of that."""
    from qollapse.solver.warming import warm

    warm(run or Run())
    if blueprints:
        from qollapse.search import warming

        warming.warm(run or Run())


def _side_by_side(job: Job, task: Task, workers: int) -> Iterator[Content]:
    def solve(seed: int, run: Run) -> Content:
        return next(_way(job, replace(task, seed=seed, count=1, run=run, start=0)))

    warm_up(task.run, job.steered)
    seeds = itertools.islice(task.seeds(), task.count)
    pending: deque[tuple[Future[Content], Run]] = deque()
    with ThreadPoolExecutor(workers, "qollapse-solver") as pool:
        try:
            while True:
                for seed in itertools.islice(seeds, 2 * workers - len(pending)):
                    branch = task.run.branch()
                    pending.append((pool.submit(solve, seed, branch), branch))
                if not pending:
                    return
                yield pending[0][0].result()
                pending.popleft()
        finally:
            for _, branch in pending:
                branch.cancel()
