"""Biomes in a region that ends: a content of each sample, joined into a sketch for the whole."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.content import Draft
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.model.task import Task
from qollapse.model.wishes import Sketch

_OF_SKETCHES = ("sketch", "transition", "shape")
_PLACES_PER_BIOME = 16
"""Along each axis. The cells between them take the biome of the nearest."""


def drafts(task: Task) -> Iterator[Draft]:
    from qollapse.blueprint.method import filled
    from qollapse.blueprint.steering import USUAL_LIKENESS
    from qollapse.routing.method import finished

    problem, controls = task.problem, task.problem.controls
    if problem.topology.graph is not None or task.options.likeness == 0:
        raise BadInputError("biomes need a likeness above 0, and a region that is no graph.")
    likeness = task.options.likeness or USUAL_LIKENESS
    for seed in task.seeds():
        biomes = _biome_of_each_cell(task, seed)
        cells = np.zeros_like(biomes)
        for biome in np.unique(biomes).tolist():
            alone = problem.with_controls(replace(controls, limits=(), connected=(), routes=()))
            alone.model = _of_one_sample(problem.model, biome)
            np.copyto(cells, filled(alone, seed, task.run, likeness).cells, where=biomes == biome)
        sketch = Sketch(problem.model.names, problem.topology.size, cells.tolist())
        whole = problem.with_controls(replace(controls, sketch=sketch))
        draft = finished(whole, seed, task.run, likeness)
        yield replace(draft, notes=[n for n in draft.notes if n.kind not in _OF_SKETCHES])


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


@lru_cache(8)
def _of_one_sample(model: Model, number: int) -> Model:
    assert model.learned is not None
    return replace(model, learned=replace(model.learned, samples=[model.learned.samples[number]]))
