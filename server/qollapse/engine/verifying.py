"""A finished draft passes the verifier, and gets its scores and notes."""

import time
from collections.abc import Sequence
from dataclasses import fields, replace

from qollapse.engine.jobs import Job
from qollapse.engine.looks import notes_on
from qollapse.engine.ordering import collapse_order
from qollapse.engine.scores import scores_of
from qollapse.model.arrays import Ints, indices
from qollapse.model.content import Content, Draft
from qollapse.model.errors import QollapseError
from qollapse.model.note import Note
from qollapse.model.task import Task
from qollapse.model.verify import violations

_PASSED_ON = {each.name for each in fields(Draft)} & {each.name for each in fields(Content)}


def verified(job: Job, task: Task, draft: Draft, notes: Sequence[Note]) -> Content:
    problem = task.problem
    broken = violations(problem, draft.cells)
    if len(broken) and job.options.on_invalid == "repair":
        draft = _repaired(task, draft, broken)
        broken = violations(problem, draft.cells)
    draft.stats.repaired_cells = len(draft.repaired)
    if len(broken) and job.options.on_invalid != "keep":
        raise QollapseError(
            f"{job.method} made a result that is invalid at {problem.topology.place(broken[0])}, "
            f"with seed {draft.seed}. This is a fault in Qollapse: please report it."
        )
    routes = () if len(broken) else problem.controls.routes
    way = routes[0].way(problem, draft.cells) if routes else ()
    scores = scores_of(problem, draft.cells, draft.scores)
    notes = (*notes, *draft.notes, *notes_on(problem, draft.cells, scores, way, job))
    if job.options.record_order:
        draft = replace(draft, order=collapse_order(job, draft, task.run).tolist())
    passed = {name: getattr(draft, name) for name in _PASSED_ON}
    passed.update(notes=notes, scores=scores)
    return Content(
        **passed,
        tiles=problem.model.names,
        size=problem.topology.size,
        valid=len(broken) == 0,
        violations=broken.tolist(),
        method=job.method,
        backend=job.backend,
        lattice=problem.model.lattice,
        layout=problem.topology.layout,
        route=way,
    )


def _repaired(task: Task, draft: Draft, broken: Ints) -> Draft:
    """Many runs never need the solver, so it loads only now, and no time limit counts that."""
    from qollapse.solver.repairing import repaired
    from qollapse.solver.warming import warm

    seconds = task.run.seconds_left
    warm(task.run)
    task.run.allow(seconds)
    started = time.perf_counter()
    cells = repaired(task.problem, draft, broken, task.run)
    draft.stats.milliseconds += 1000 * (time.perf_counter() - started)
    changed = sorted({*draft.repaired, *indices(cells != draft.cells).tolist()})
    return replace(draft, cells=cells, repaired=changed)
