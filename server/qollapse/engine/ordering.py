"""The order in which a content's cells collapsed, for an animation."""

import numpy as np

from qollapse.classical.orders import order_of
from qollapse.classical.partitions import partitions_of
from qollapse.engine.jobs import Job
from qollapse.model.arrays import Ints
from qollapse.model.content import Draft
from qollapse.model.errors import BadInputError
from qollapse.model.run import Run


def collapse_order(job: Job, draft: Draft, run: Run) -> Ints:
    """A circuit's order is fixed. For the other methods the collapse is played again without its
    dead ends: the cell of least entropy takes its tile, and those that this decides follow."""
    if job.method not in ("qwfc", "hwfc"):
        return _replayed(job, draft, run)
    order = order_of(job.problem, job.options.order)
    if partitions := job.options.partitions.strip():
        return np.concatenate(partitions_of(job.problem, order, partitions))
    return order


def _replayed(job: Job, draft: Draft, run: Run) -> Ints:
    from qollapse.solver.wave import Outcome, Wave

    problem = job.problem.without_constraints()
    wave = Wave(problem, draft.seed, run)
    if job.model.patterns is not None or wave.network.node_count != problem.topology.count:
        raise BadInputError("an order is recorded only for a model of rules in a whole box.")
    steps = wave.undecided.astype(np.int32)
    while not wave.done:
        run.check()
        cell = int(wave.frontier()[0])
        if draft.cells[cell] < 0 or wave.place(cell, draft.cells[cell]) is not Outcome.KEPT:
            break
        steps += wave.undecided
    return np.argsort(steps, kind="stable").astype(np.int32)
