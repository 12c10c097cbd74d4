"""A drawing may hold more than its level, such as a house's inside that lies off to one side."""

from dataclasses import replace

import numpy as np

from qollapse.learning.entities import carried
from qollapse.learning.sample import Sample
from qollapse.learning.survey import drawn_grids, steps_of
from qollapse.model.areas import areas
from qollapse.model.note import Note


def largest_part(sample: Sample) -> Sample:
    """Of the parts of one drawing that neither touch nor share a tile. Or else the sample."""
    grid, *others = drawn_grids(sample)
    cells, count = grid.cells.ravel(), len(sample.tiles)
    if others or cells.min() >= 0:
        return sample
    steps = steps_of(sample, grid)
    beside = np.stack(np.broadcast_arrays(cells, np.where(steps >= 0, cells[steps], -1)))
    part = areas(count, beside[:, beside.min(axis=0) >= 0])
    kept = (cells >= 0) & (part[cells] == np.bincount(part[cells[cells >= 0]]).argmax())
    if not (left_out := int(((cells >= 0) & ~kept).sum())):
        return sample
    # From an even cell on, so that a staggered layout stays what it is.
    step, places = 1 + (grid.layout != "plain"), np.nonzero(kept.reshape(grid.cells.shape))
    box = tuple(slice(each.min() // step * step, each.max() + 1) for each in places)
    old = np.arange(len(cells), dtype=np.int32).reshape(grid.cells.shape)[box]
    level = replace(grid, cells=np.where(kept[old], cells[old], np.int32(-1)))
    sample = carried(sample, sample.grids.index(grid), sample.size(grid), old)
    message = (
        f"Left out {left_out} cells that lie apart from the sample's largest part and share no "
        "tile with it. To use them too, make them a sample of their own."
    )
    notes = (*sample.notes, Note("part", message, details={"cells": str(left_out)}))
    grids = [level if each is grid else each for each in sample.grids]
    return replace(sample, grids=grids, notes=notes)
