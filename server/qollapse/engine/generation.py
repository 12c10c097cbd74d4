"""Run a job's method, and pass each of its drafts through the verifier."""

import itertools
import time
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from qollapse.engine import biomes
from qollapse.engine.edges import within_edges
from qollapse.engine.jobs import Job
from qollapse.engine.joining import gives_way, joined
from qollapse.engine.looks import notes_on
from qollapse.engine.methods import METHODS
from qollapse.engine.understanding import understood
from qollapse.model.arrays import Ints, indices
from qollapse.model.content import Content, Draft
from qollapse.model.errors import NotFoundError, QollapseError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import Task, derived_seed
from qollapse.model.terms import Stage
from qollapse.model.verify import violations

_DRAFTS = 8


def contents(job: Job, run: Run, workers: int = 1) -> Generator[Content, None, None]:
    """The job's contents in order. They do not depend on the number of workers."""
    if gives_way(job):
        yield from joined(job, run, lambda settled: contents(settled, run, workers))
    else:
        yield from within_edges(job, lambda problem: _contents_of(job, problem, run, workers))


def _contents_of(job: Job, problem: Problem, run: Run, workers: int) -> Iterator[Content]:
    assert job.seed is not None
    task = Task(problem, job.seed, job.options, job.backend, job.count, run, job.start)
    stage = understood(task, mends=job.method == "wfc")
    if METHODS[job.method].compiled:
        warm_up(run, job.steered or len(stage.terms) > 0)
    # Only the fast solver frees the interpreter for other threads while it works.
    if job.method == "wfc" and workers > 1 and job.count != 1:
        yield from _side_by_side(job, task, stage, workers)
    else:
        yield from _one_by_one(job, task, stage)


def warm_up(run: Run | None = None, blueprints: bool = True) -> None:
    """Load the fast solver, and compile it if that was never done. The run is told of that."""
    from qollapse.solver.warming import warm

    warm(run or Run())
    if blueprints:
        from qollapse.blueprint import warming

        warming.warm(run or Run())


def _one_by_one(job: Job, task: Task, stage: Stage) -> Iterator[Content]:
    method = biomes.drafts if job.options.biome_size else METHODS[job.method].load()
    task.run.start_clock(job.time_limit)
    drafts = method(replace(task, problem=stage.problem))
    # A device never measures the same twice, so there is nothing to catch up with.
    if METHODS[job.method].sequential and not job.backend.startswith("ibm"):
        for _ in itertools.islice(drafts, task.start):
            task.run.start_clock(job.time_limit)
            task.run.check()
    for _ in itertools.islice(itertools.count(), task.count):
        task.run.start_clock(job.time_limit)
        task.run.check()
        started = time.perf_counter()
        draft = next(drafts)
        if job.method == "wfc" and stage.terms:
            draft = _held(draft, stage, task)
        for term in stage.terms:
            if term.distance(draft.cells):
                note = term.note(draft.cells)
                if term.binding:
                    raise NotFoundError(note.message, note.at, note.tiles, note.details)
                draft = replace(draft, notes=[*draft.notes, note])
        draft = stage.populate(draft)
        if stage.tile_of is not None:
            cells = np.where(draft.cells < 0, draft.cells, stage.tile_of[draft.cells.clip(0)])
            draft = replace(draft, cells=cells.astype(np.int32))
        draft.stats.milliseconds += 1000 * (time.perf_counter() - started)
        yield _verified(job, task, draft)


def _held(draft: Draft, stage: Stage, task: Task) -> Draft:
    from qollapse.routing.method import finished
    from qollapse.search.mending import mended

    seed = draft.seed
    for number in range(1, _DRAFTS + 1):
        cells = mended(stage.problem, draft.cells, stage.terms, seed, task.run)
        if number == _DRAFTS or not any(t.binding and t.distance(cells) for t in stage.terms):
            break
        other = derived_seed(seed, -number)
        draft = finished(stage.problem, other, task.run, task.options.likeness)
    return replace(draft, cells=cells, seed=seed)


def _side_by_side(job: Job, task: Task, stage: Stage, workers: int) -> Iterator[Content]:
    def solve(seed: int, run: Run) -> Content:
        return next(_one_by_one(job, replace(task, seed=seed, count=1, run=run, start=0), stage))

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


def _verified(job: Job, task: Task, draft: Draft) -> Content:
    problem, cells = task.problem, draft.cells
    broken = violations(problem, cells)
    repaired = list(draft.repaired)
    if len(broken) and job.options.on_invalid == "repair":
        cells = _repair(task, draft, broken)
        repaired = sorted({*repaired, *indices(cells != draft.cells).tolist()})
        broken = violations(problem, cells)
    draft.stats.repaired_cells = len(repaired)
    if len(broken) and job.options.on_invalid != "keep":
        raise QollapseError(
            f"{job.method} made a content that is invalid at {problem.topology.place(broken[0])}, "
            f"with seed {draft.seed}. This is a fault in Qollapse: please report it."
        )
    routes = () if len(broken) else problem.controls.routes
    return Content(
        tiles=problem.model.names,
        size=problem.topology.size,
        cells=cells,
        valid=len(broken) == 0,
        violations=broken.tolist(),
        seed=draft.seed,
        index=draft.index,
        method=job.method,
        backend=job.backend,
        stats=draft.stats,
        lattice=problem.model.lattice,
        layout=problem.topology.layout,
        repaired=repaired,
        flipped_edges=draft.flipped_edges,
        circuits=draft.circuits,
        entities=draft.entities,
        areas=draft.areas,
        scores=draft.scores,
        unreachable=draft.unreachable,
        provenance=draft.provenance,
        notes=(*problem.model.notes, *draft.notes, *notes_on(problem, cells)),
        route=routes[0].way(problem, cells) if routes else (),
    )


def _repair(task: Task, draft: Draft, broken: Ints) -> Ints:
    """Many runs never need the solver, so it loads only now, and no time limit counts that."""
    from qollapse.solver.mending import repaired

    seconds = task.run.seconds_left
    warm_up(task.run, blueprints=False)
    task.run.allow(seconds)
    started = time.perf_counter()
    cells = repaired(task.problem, draft, broken, task.run)
    draft.stats.milliseconds += 1000 * (time.perf_counter() - started)
    return cells
