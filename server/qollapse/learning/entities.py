"""Which cell an entity stands in, and a sample's entities and areas as its grids change."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from qollapse.learning.sample import Grid, Sample
from qollapse.model.arrays import Ints
from qollapse.model.entities import Area, Entity, check_entities
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.model.run import heed
from qollapse.model.samples import Learned

Holder = TypeVar("Holder", Sample, Learned)

_HAIR = 1e-6


def is_word(text: str) -> bool:
    """Whether a field's text can be a label, and is no sentence, number or script."""
    return len(text) <= 32 and text.isidentifier()


def foot_of(at: Sequence[float] | np.ndarray, size: Sequence[float] | np.ndarray) -> list[float]:
    """A point in the cell that a box stands in: at the middle of its bottom, and west of a tie."""
    sides = [*size, 0, 0, 0]
    foot = [start + side / 2 - _HAIR * (side > 0) for start, side in zip(at, sides, strict=False)]
    down = len(foot) - 1
    low = min(sides[down], 1) / 2
    foot[down] = at[down] + (low if down == 2 else sides[down] - low)
    return foot


def cell_of(entity: Entity, size: Sequence[int]) -> int:
    """Its own, or else the one at its foot, or the nearest to that."""
    if entity.cell is not None:
        return entity.cell
    foot = [math.floor(each) for each in foot_of(entity.at, entity.size)]
    return int(np.ravel_multi_index(foot[::-1], tuple(size[::-1]), mode="clip"))


def original_of(entity: Entity, model: Model) -> Entity:
    """The sample's entity that a copy was made from, or else the copy."""
    known = model.learned.entities if model.learned else ()
    return entity if entity.source is None or entity.source >= len(known) else known[entity.source]


def checked(
    entities: Sequence[Entity], areas: Sequence[Area], sizes: Sequence[Sequence[int]]
) -> list[Entity]:
    """The entities, each with a size and a cell. `sizes` are those of the grids."""
    check_entities(entities, areas, [math.prod(size) for size in sizes])
    whole = []
    for number, each in enumerate(entities, 1):
        heed()
        size, axes = sizes[each.sample], len(sizes[each.sample])
        at = each.at or tuple(map(float, np.unravel_index(each.cell or 0, size[::-1])[::-1]))
        each = replace(each, at=at, size=each.size or (0.0,) * axes)
        if len(at) != axes or len(each.size) != axes or len(each.path) % axes:
            raise BadInputError(
                f'entity {number}: "at", "size" and each place of "path" need {axes} numbers.'
            )
        whole.append(replace(each, cell=cell_of(each, size)))
    return whole


def only(entities: Sequence[Entity], kept: Sequence[int]) -> list[Entity]:
    """Those with these indices. Links to the rest are dropped."""
    new = {old: number for number, old in enumerate(kept)}
    return [
        replace(each, links={name: new[to] for name, to in each.links.items() if to in new})
        for each in map(entities.__getitem__, kept)
    ]


def on_grids(sample: Sample, grids: Sequence[Grid]) -> Sample:
    """The sample with these of its grids, and what lies on them."""
    index = {sample.grids.index(grid): number for number, grid in enumerate(grids)}
    kept = [number for number, each in enumerate(sample.entities) if each.sample in index]
    entities = [replace(each, sample=index[each.sample]) for each in only(sample.entities, kept)]
    areas = [replace(a, sample=index[a.sample]) for a in sample.areas if a.sample in index]
    return replace(sample, grids=grids, entities=tuple(entities), areas=tuple(areas))


def carried(holder: Holder, number: int, size: Sequence[int], source: Ints) -> Holder:
    """With what lay on one grid of this size moved along with its cells, or dropped with them.

    `source` is the new grid, and has the index that each of its cells had, or -1.
    """
    place = np.full(math.prod(size) + 1, -1)
    place[source.ravel()] = np.arange(source.size)

    def moved(entity: Entity) -> Entity:
        old = cell_of(entity, size)
        now, before = np.unravel_index(place[old], source.shape), np.unravel_index(old, size[::-1])
        steps = zip(entity.at, now[::-1], before[::-1], strict=False)
        return replace(
            entity, at=tuple(at + int(a - b) for at, a, b in steps), cell=int(place[old])
        )

    kept = [
        index
        for index, each in enumerate(holder.entities)
        if each.sample != number or place[cell_of(each, size)] >= 0
    ]
    entities = [moved(e) if e.sample == number else e for e in only(holder.entities, kept)]
    areas = [
        replace(each, cells=[cell for cell in place[list(each.cells)].tolist() if cell >= 0])
        if each.sample == number
        else each
        for each in holder.areas
    ]
    return replace(holder, entities=entities, areas=areas)
