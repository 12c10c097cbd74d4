"""A huge sample is prepared from an excerpt, with the entities and areas that lie on that."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from qollapse.learning.drawings import bands_of, cut
from qollapse.learning.entities import carried, cell_of, only
from qollapse.model.arrays import Bools, Ints
from qollapse.model.entities import Entity
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.samples import SampleGrid

_WHOLE_LEVEL = 512 * 512
"""Cells. Up to here a sample keeps all that lies on it, which takes two seconds to prepare."""
_HALF_A_LEVEL = 64
"""Lines. Few levels that are drawn by hand are over twice as wide."""
_FARTHEST = 8
"""Cells around an entity that say where it may stand. A larger one is a zone."""


class Origin(NamedTuple):
    model: Model
    cells: list[Ints]
    """For each sample: the cell that each of the excerpt's was, or -1 between its bands."""
    entities: list[int]
    """The index that each of the excerpt's entities had."""


def origin_of(model: Model) -> Origin | None:
    """None unless the model has only an excerpt of its samples."""
    return vars(model).get("origin")


@kept
def with_excerpts(problem: Problem) -> Problem:
    """The excerpt shows each kind of entity, and each that the request or the play names."""
    model, learned, on = problem.model, problem.model.learned, problem.on_entities
    if learned is None:
        return problem
    controls: tuple[Any, ...] = (*on.pins, *on.bans, *on.limits, *on.separations)
    names = {name for control in controls for name in control.tiles}
    for play in filter(None, (learned.play, problem.controls.play)):
        names |= {play.start, play.goal, *(n for each in play.keys for n in (each.key, each.lock))}
    names = (names & model.kinds.keys()) | {entity.kind for entity in learned.entities}
    if (small := _excerpted(model, tuple(sorted(names)))) is model:
        return problem
    return problem.with_controls(problem.controls, model=small)


@kept
def _excerpted(model: Model, names: tuple[str, ...]) -> Model:
    learned = model.learned
    assert learned is not None
    grids, entities = learned.samples, learned.entities
    lines = [bands_of(grid) for grid in grids]
    if all(axis.all() for each in lines for axis in each) or (
        (entities or learned.areas) and max(len(grid.cells) for grid in grids) <= _WHOLE_LEVEL
    ):
        return model
    arounds = [_around(entity, grids[entity.sample]) for entity in entities]

    def is_shown(number: int) -> bool:
        spans = zip(lines[entities[number].sample], arounds[number], strict=True)
        return all(axis[span].all() for axis, span in spans)

    # A level may lie between the bands of a map that is mostly void. Its entities tell where.
    for sample, own in enumerate(lines):
        there = [number for number, entity in enumerate(entities) if entity.sample == sample]
        if 2 * sum(map(is_shown, there)) < len(there) * math.prod(axis.mean() for axis in own):
            starts = [[span.start for span in arounds[number]] for number in there]
            for axis, middle in zip(own, np.median(starts, 0).astype(int) // 2 * 2, strict=True):
                axis[max(middle - _HALF_A_LEVEL, 0) : middle + _HALF_A_LEVEL] = True
    for name in names:
        if not any(map(is_shown, model.kinds[name])):
            first = model.kinds[name][0]
            for number in (first, *entities[first].links.values()):
                for axis, span in zip(lines[entities[number].sample], arounds[number], strict=True):
                    axis[span] = True
    shown = list(filter(is_shown, range(len(entities))))
    cells = [_sources(grid, each) for grid, each in zip(grids, lines, strict=True)]
    samples = [
        SampleGrid(own.shape[::-1], np.append(grid.cells, -1)[own].ravel().tolist(), grid.layout)
        for grid, own in zip(grids, cells, strict=True)
    ]
    learned = replace(learned, samples=samples, entities=only(entities, shown))
    for number, (grid, source) in enumerate(zip(grids, cells, strict=True)):
        learned = carried(learned, number, grid.size, source)
    small = replace(model, learned=learned)
    vars(small)["origin"] = Origin(model, [own.ravel() for own in cells], shown)
    return small


def _around(entity: Entity, grid: SampleGrid) -> list[slice]:
    """As [z, y, x], from an even line to an even line, as bands lie."""
    reach = min(math.ceil(max(entity.size, default=0)) + 1, _FARTHEST)
    place = np.unravel_index(cell_of(entity, grid.size), grid.size[::-1])
    return [slice(max(at - reach, 0) // 2 * 2, (at + reach + 2) // 2 * 2) for at in map(int, place)]


def _sources(grid: SampleGrid, lines: Sequence[Bools]) -> Ints:
    return cut(np.arange(len(grid.cells), dtype=np.int32).reshape(grid.size[::-1]), lines, -1)
