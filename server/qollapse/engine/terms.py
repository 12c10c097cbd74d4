"""The hard terms that a request's own controls and tiles bring, around those of its samples."""

from dataclasses import replace

from qollapse.engine.jobs import Job
from qollapse.model.task import Task
from qollapse.model.terms import Stage
from qollapse.search.footprints import Footprints, has_large_tiles
from qollapse.search.rerolls import Unlike


def with_own_terms(stage: Stage, job: Job, task: Task) -> Stage:
    """Constraints rank first, and wishes last."""
    problem, likeness, terms = stage.problem, job.options.likeness, list(stage.terms)
    if has_large_tiles(problem.model):
        terms.insert(0, Footprints(problem))
    if problem.controls.shares and job.steered:
        from qollapse.search.shares import share_terms

        terms += share_terms(problem)
    if task.problem.controls.unlike:
        terms.append(Unlike(task.problem, stage.tile_of))
    if job.method != "wfc" or not problem.constraints:
        return replace(stage, terms=terms) if terms else stage
    from qollapse.routing.constraints import Constraints
    from qollapse.search.drafting import leaves_constraints

    if terms or leaves_constraints(problem, likeness):
        terms.insert(0, Constraints(problem, task.run, problem.is_steered(likeness)))
    return replace(stage, terms=terms)
