"""The fast solver, steered by a sample, a sketch or shares if there are any."""

from qollapse.model.content import Draft
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.solver.wave import Wave


def filled(problem: Problem, seed: int, run: Run, likeness: float | None = None) -> Draft:
    if not problem.is_steered(likeness):
        return Draft(Wave(problem, seed, run).fill(), seed)
    from qollapse.blueprint.steering import steered

    return steered(problem, seed, run, likeness)
