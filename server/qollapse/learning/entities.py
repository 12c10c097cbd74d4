"""Which cell an entity stands in, and a sample's entities and areas as its grids change."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.sample import Grid, Sample
from qollapse.model.entities import Area, Entity, check_entities
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.model.run import heed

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


def on_grids(sample: Sample, grids: Sequence[Grid]) -> Sample:
    """The sample with these of its grids, and what lies on them. Links to the rest are dropped."""
    index = {sample.grids.index(grid): number for number, grid in enumerate(grids)}
    kept = [number for number, each in enumerate(sample.entities) if each.sample in index]
    new = {old: number for number, old in enumerate(kept)}
    entities = [
        replace(
            each,
            sample=index[each.sample],
            links={name: new[target] for name, target in each.links.items() if target in new},
        )
        for each in map(sample.entities.__getitem__, kept)
    ]
    areas = [replace(a, sample=index[a.sample]) for a in sample.areas if a.sample in index]
    return replace(sample, grids=grids, entities=tuple(entities), areas=tuple(areas))


def on_padded_grids(sample: Sample, grids: Sequence[Grid], west: int, north: int) -> Sample:
    """The sample with larger grids, whose old cells start this far in."""

    def moved(cells: Sequence[int], number: int) -> list[int]:
        z, y, x = np.unravel_index(np.array(cells, np.int64), sample.grids[number].cells.shape)
        found = np.ravel_multi_index((z, y + north, x + west), grids[number].cells.shape)
        return list(found.tolist())

    def grown(owner: Entity | Area) -> bool:
        return grids[owner.sample] is not sample.grids[owner.sample]

    entities = [
        replace(
            each,
            at=(each.at[0] + west, each.at[1] + north, *each.at[2:]),
            cell=moved([each.cell or 0], each.sample)[0],
        )
        if grown(each)
        else each
        for each in sample.entities
    ]
    areas = [replace(a, cells=moved(a.cells, a.sample)) if grown(a) else a for a in sample.areas]
    return replace(sample, grids=grids, entities=entities, areas=areas)
