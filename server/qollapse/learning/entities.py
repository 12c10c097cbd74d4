"""Which cell an entity stands in, and a sample's entities and areas as its grids change."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.sample import Grid, Sample
from qollapse.model.entities import Area, Entity
from qollapse.model.errors import BadInputError, located
from qollapse.model.limits import require_within
from qollapse.model.model import Model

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
    return known[entity.source] if entity.source in range(len(known)) else entity


def checked(
    entities: Sequence[Entity], areas: Sequence[Area], sizes: Sequence[Sequence[int]]
) -> list[Entity]:
    """The entities, each with a size and a cell. `sizes` are those of the grids."""
    require_within("entities", len(entities), "the samples have")
    require_within("links", sum(len(each.links) for each in entities), "the samples have")
    for number, area in enumerate(areas, 1):
        with located(f"area {number}"):
            if max(area.cells, default=0) >= math.prod(_size_of(area, sizes)):
                raise BadInputError("one of its cells lies outside its sample.")
    whole = []
    for number, each in enumerate(entities, 1):
        with located(f"entity {number}"):
            whole.append(_whole(each, _size_of(each, sizes), len(entities)))
    return whole


def _size_of(owner: Entity | Area, sizes: Sequence[Sequence[int]]) -> Sequence[int]:
    if owner.sample >= len(sizes):
        raise BadInputError(f'its "sample" must be an index into the {len(sizes)} samples.')
    return sizes[owner.sample]


def _whole(entity: Entity, size: Sequence[int], count: int) -> Entity:
    axes, sides = len(size), entity.size or (0.0,) * len(size)
    if not entity.kind:
        raise BadInputError('it has no "kind".')
    if len(entity.at) != axes or len(sides) != axes or len(entity.path) % axes:
        raise BadInputError(
            f'its "at", its "size" and each place of its "path" need {axes} numbers.'
        )
    if not all(map(math.isfinite, (*entity.at, *sides, *entity.path))) or min(sides) < 0:
        raise BadInputError("its place must be finite, and its size 0 or more.")
    if max(entity.links.values(), default=0) >= count:
        raise BadInputError(f"each of its links must be an index into the {count} entities.")
    if (entity.cell or 0) >= math.prod(size):
        raise BadInputError('its "cell" lies outside its sample.')
    return replace(entity, size=sides, cell=cell_of(entity, size))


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
