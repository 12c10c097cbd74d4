"""What lies beside the cells. The schema in protos/ explains each field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from qollapse.model.errors import BadInputError, located
from qollapse.model.limits import require_within

_FARTHEST = 2.0**24
"""In cells: far beyond any region, and still exact as a 32-bit number."""


@dataclass(frozen=True)
class Entity:
    """A sample's object, or a copy of it. `at` is its box's least corner, in cells."""

    kind: str
    at: Sequence[float] = ()
    size: Sequence[float] = ()
    cell: int | None = None
    source: int | None = None
    links: Mapping[str, int] = field(default_factory=dict)
    id: str = ""
    sample: int = 0
    name: str = ""
    reference: str = field(default="", repr=False)
    words: Sequence[str] = ()
    color: str = ""
    image_data: bytes = field(default=b"", repr=False)
    path: Sequence[float] = ()


@dataclass(frozen=True)
class Area:
    """Cells that are marked beside their tiles, such as collision that was drawn as rectangles."""

    name: str
    cells: Sequence[int] = ()
    sample: int = 0
    reference: str = field(default="", repr=False)


def check_entities(entities: Sequence[Entity], areas: Sequence[Area], cells: Sequence[int]) -> None:
    """`cells` is the number of cells in each sample."""
    require_within("entities", len(entities), "there are")
    require_within("links", sum(len(entity.links) for entity in entities), "the entities have")
    for number, entity in enumerate(entities, 1):
        with located(f"entity {number}"):
            _check_place(entity.sample, [] if entity.cell is None else [entity.cell], cells)
            if not entity.at and entity.cell is None:
                raise BadInputError('it needs a place: give "at".')
            if not all(abs(c) < _FARTHEST for c in (*entity.at, *entity.size, *entity.path)):
                raise BadInputError("its place, size and path must be numbers of cells.")
            if len(entity.path) % max(len(entity.at), 1) or (entity.path and not entity.at):
                raise BadInputError('its path must be points with as many numbers as "at".')
            if min(entity.size, default=0) < 0:
                raise BadInputError("its size must be 0 or more.")
            if not all(0 <= other < len(entities) for other in entity.links.values()):
                raise BadInputError(f"a link must be an index into the {len(entities)} entities.")
    for number, area in enumerate(areas, 1):
        with located(f"area {number}"):
            _check_place(area.sample, area.cells, cells)


def tiles_in(areas: Sequence[Area], grids: Sequence[Sequence[int]]) -> dict[str, list[int]]:
    """For each name of an area, the tiles that lie in it more often than not."""
    starts, drawn = np.cumsum([0, *map(len, grids)]), np.concatenate(grids)
    marks = {area.name: np.zeros(len(drawn)) - 1 for area in areas}
    for area in areas:
        marks[area.name][starts[area.sample] + np.asarray(area.cells, np.int64)] = 1
    return {
        name: np.flatnonzero(np.bincount(drawn[drawn >= 0], votes[drawn >= 0]) > 0).tolist()
        for name, votes in marks.items()
    }


def _check_place(sample: int, own: Sequence[int], cells: Sequence[int]) -> None:
    if not 0 <= sample < len(cells):
        raise BadInputError(f"it lies on sample {sample}, and there are {len(cells)}.")
    if len(own) and not 0 <= np.min(own) <= np.max(own) < cells[sample]:
        raise BadInputError(f"a cell's index must be 0 to {cells[sample] - 1}.")
