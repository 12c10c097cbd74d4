"""The method `wfc`. Its drafts are all for one seed, and the engine keeps the best of them."""

import itertools
from collections.abc import Iterator

from qollapse.engine.biomes import with_biomes
from qollapse.model.content import Draft
from qollapse.model.task import Task, derived_seed
from qollapse.search.work import Work
from qollapse.solver.wave import Wave


def drafts(task: Task) -> Iterator[Draft]:
    problem, seed, likeness = task.problem, task.seed, task.options.likeness
    if task.options.biome_size:
        problem = with_biomes(task)
    if problem.is_steered(likeness) or problem.constraints:
        from qollapse.search import drafting

        yield from drafting.drafts(problem, seed, task.run, likeness)
    for number in itertools.count():
        yield Work(Wave(problem, derived_seed(seed, -number), task.run).fill(), seed)
