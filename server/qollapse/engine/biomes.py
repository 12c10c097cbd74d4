"""Biomes in a region that ends: a content of each sample, joined into a sketch for the whole."""

from dataclasses import replace

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.errors import BadInputError
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.task import Task
from qollapse.model.wishes import Sketch

_PLACES_PER_BIOME = 16
"""Along each axis. The cells between them take the biome of the nearest."""


def with_biomes(task: Task) -> Problem:
    from qollapse.search.drafting import drafts
    from qollapse.search.polishing import polished

    problem, seed, likeness = task.problem, task.seed, task.options.likeness
    if problem.topology.graph is not None or likeness == 0:
        raise BadInputError(
            "biomes need a likeness above 0, and a grid to fill. A graph can't have them."
        )
    biomes = _biome_of_each_cell(task, seed)
    cells = np.zeros_like(biomes)
    for biome in np.unique(biomes).tolist():
        alone = problem.with_controls(problem.controls.without_constraints())
        alone.model = _of_one_sample(problem.model, biome)
        own = polished(next(drafts(alone, seed, task.run, likeness)), task.run)
        np.copyto(cells, own.cells, where=biomes == biome)
    sketch = Sketch(problem.model.names, problem.topology.size, cells.tolist())
    return problem.with_controls(replace(problem.controls, sketch=sketch))


def _biome_of_each_cell(task: Task, seed: int) -> Ints:
    """In a side view, they change along x alone."""
    from qollapse.world.quilting.biomes import biomes_of
    from qollapse.world.quilting.ends import is_side_view

    assert task.options.biome_size is not None
    model, (x, y, _) = task.problem.model, task.problem.topology.coordinates
    biomes = biomes_of(model, task.options.biome_size)
    axes = [x] if model.lattice == "square" and is_side_view(model) else [y, x]
    step = max(biomes.size // _PLACES_PER_BIOME, 1)
    places, place_of = np.unique(np.array(axes) // step * step, axis=1, return_inverse=True)
    return np.array([biomes.at(seed, at) for at in places.T.tolist()], np.int32)[place_of.ravel()]


@kept
def _of_one_sample(model: Model, number: int) -> Model:
    assert model.learned is not None
    one = [model.learned.samples[number]]
    return replace(model, learned=replace(model.learned, samples=one, entities=(), areas=()))
