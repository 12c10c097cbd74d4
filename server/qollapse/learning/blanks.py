"""Whether a sample's blanks are part of the drawing, and the margin that then closes it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.entities import carried
from qollapse.learning.sample import Grid, Sample
from qollapse.learning.survey import BEYOND, BLANK, Survey, drawn_grids, extents, steps_of
from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Ints

_OTHER_PARITY = {"odd": "even", "even": "odd"}
_FEWEST_HANGING = 3
"""Cells on a side with a blank beside them. Two may be the ends of a wall that lies along it."""


def why_blanks_count(sample: Sample, survey: Survey, allowed: Bools) -> str:
    """The reason to read blanks as a tile, or "". `allowed` are the pairs without them."""
    # A sample of one row says nothing of what lies above or below.
    shown = [side for side in survey.in_plane if (survey.pairs[side].there != BEYOND).any()]
    counts, lasting = survey.counts, _lasting(allowed[shown])
    # By square roots, neither a large fill nor many tiles that were drawn once decide.
    if lasting.sum() <= 1 or np.sqrt(counts[lasting]).sum() < 0.6 * np.sqrt(counts).sum():
        return "most of its tiles would fit nowhere otherwise"
    outline = survey.by_blank.sum()
    if not outline or _is_examples(sample):
        return ""
    if survey.by_blank[~lasting & (counts > 2)].sum() >= outline / 2:
        return "the tiles along its outline would fit nowhere otherwise"
    if _is_walled(survey):
        return "it is a closed shape"
    if _holes(sample) >= 0.1 * counts.sum():
        return "they are enclosed by its tiles"
    return ""


def with_blank_tile(sample: Sample) -> tuple[Sample, int]:
    """The sample with its blank tile in each blank place, and that tile's index."""
    assert sample.blank is not None
    names = [tile.name for tile in sample.tiles]
    tiles = sample.tiles if sample.blank.name in names else [*sample.tiles, sample.blank]
    blank = [*names, sample.blank.name].index(sample.blank.name)
    drawn = list(drawn_grids(sample))
    grids = [
        replace(grid, cells=np.where(grid.cells < 0, np.int32(blank), grid.cells))
        if grid in drawn
        else grid
        for grid in sample.grids
    ]
    return replace(sample, tiles=tiles, grids=grids), blank


def open_sides(sample: Sample, survey: Survey, blank: int, side_view: bool) -> list[str]:
    """The sides of the box where a shape ends, so that more blanks would follow.

    Where a side cuts through the drawing, a margin would teach that any cut may face a blank. A
    full side is a wall, and a side view is open only where a tile touches the top of its sky.
    """
    if side_view:
        north = sample.lattice.direction("north")
        sky = sample.lattice.dimensions == 2 and survey.at_end(north).argmax() == blank
        return ["north"] if sky and _has_dead_end(survey, north) else []
    if not survey.buried[blank] and not any(_has_dead_end(survey, d) for d in survey.in_plane):
        return []  # Blanks that never form open space are part of a texture.
    fill, sides = survey.buried > 0, []
    for side in _BOX_SIDES:
        rows = _along(sample, side)
        ending = rows[(rows >= 0) & (rows != blank)]
        if 0 < len(ending) < 0.8 * len(rows) and fill[ending].mean() < 0.5:
            sides.append(side)
    return sides


def holds_up(sample: Sample, survey: Survey, blank: int, side: str) -> bool:
    """Whether chains hang on that side, or pillars stand: a third of the tiles there go on that way
    elsewhere, and never end.

    A blank margin would teach that they may end in the air.
    """
    if side not in sample.lattice.directions:
        return False
    direction = sample.lattice.direction(side)
    here, there, _ = survey.pairs[direction]
    tiles, at_end = np.arange(len(survey.counts)), survey.at_end(direction)
    at_end[blank] = 0
    goes_on = np.isin(tiles, here[there >= 0]) & ~np.isin(tiles, here[there == blank])
    row = _along(sample, side)
    by_blank = np.pad(row == blank, 1)
    thin = (row >= 0) & (row != blank) & goes_on[row] & (by_blank[:-2] | by_blank[2:])
    return bool(thin.sum() >= _FEWEST_HANGING and at_end[goes_on].sum() >= at_end.sum() / 3)


def with_margin(sample: Sample, blank: int, sides: Sequence[str], width: int) -> Sample:
    north, south, west, east = (width * (side in sides) for side in _BOX_SIDES)

    margins, grids = ((0, 0), (north, south), (west, east)), list(sample.grids)
    for grid in drawn_grids(sample):
        number, old = sample.grids.index(grid), np.arange(grid.cells.size, dtype=np.int32)
        source = np.pad(old.reshape(grid.cells.shape), margins, constant_values=-1)
        sample = carried(sample, number, sample.size(grid), source)
        parity, _, lines = grid.layout.partition("-")
        shifted = lines and (north if lines == "rows" else west) % 2
        layout = f"{_OTHER_PARITY[parity]}-{lines}" if shifted else grid.layout
        cells = np.pad(grid.cells, margins, constant_values=blank)
        grids[number] = replace(grid, cells=cells, layout=layout)
    return replace(sample, grids=grids)


_BOX_SIDES = {
    "north": np.s_[:, 0],
    "south": np.s_[:, -1],
    "west": np.s_[:, :, 0],
    "east": np.s_[:, :, -1],
}


def _along(sample: Sample, side: str) -> Ints:
    return np.concatenate([grid.cells[_BOX_SIDES[side]].ravel() for grid in drawn_grids(sample)])


def _has_dead_end(survey: Survey, direction: int) -> bool:
    """Whether some tile never has a neighbour in this direction."""
    here, there, _ = survey.pairs[direction]
    return not np.isin(np.flatnonzero(survey.counts), here[there >= 0]).all()


def _lasting(allowed: Bools) -> Bools:
    """The tiles that can lie far from every edge: each side has a neighbour that can too."""
    lasting = np.ones(allowed.shape[1], bool)
    support = allowed.sum(axis=2)
    while (lost := lasting & (support == 0).any(axis=0)).any():
        lasting &= ~lost
        support -= allowed[:, :, lost].sum(axis=2)
    return lasting


def _is_walled(survey: Survey) -> bool:
    """Much of it is tiles that chance would have put on the outline, and walls keep them off."""
    chance = survey.exposed.sum() / survey.counts.sum()
    sheltered = (survey.counts * chance >= 3) & (survey.exposed <= 0.1 * chance * survey.counts)
    walls = survey.by_blank[survey.buried == 0].sum() >= 0.8 * survey.by_blank.sum()
    return bool(walls and survey.counts[sheltered].sum() >= 0.3 * survey.counts.sum())


def _is_examples(sample: Sample) -> bool:
    """Separate examples are several pieces, most of them rectangles."""
    pieces = rectangles = 0
    grids = list(drawn_grids(sample))
    for grid in grids:
        chosen = grid.cells.ravel() >= 0
        _, piece, cells = np.unique(
            _parts(sample, grid, chosen)[chosen], return_inverse=True, return_counts=True
        )
        sides = [
            extents(piece, each[chosen]) for each in np.indices(grid.cells.shape).reshape(3, -1)
        ]
        pieces += len(cells)
        rectangles += int(((np.prod(sides, axis=0) == cells) & (np.minimum(*sides[1:]) > 1)).sum())
    return pieces > len(grids) and 2 * rectangles > pieces


def _holes(sample: Sample) -> int:
    """The blanks from which no way over blanks leads out of the grid."""
    holes = 0
    for grid in drawn_grids(sample):
        blank = grid.cells.ravel() == BLANK
        part = _parts(sample, grid, blank)
        in_plane = [offset[2] == 0 for offset in sample.lattice.offsets]
        outermost = (steps_of(sample, grid)[in_plane] < 0).any(axis=0)
        holes += int((blank & ~np.isin(part, part[blank & outermost])).sum())
    return holes


def _parts(sample: Sample, grid: Grid, chosen: Bools) -> Ints:
    """A label for each connected part of the chosen cells."""
    steps = steps_of(sample, grid)
    direction, cell = np.nonzero(chosen & chosen[steps] & (steps > np.arange(len(chosen))))
    return areas(len(chosen), np.stack([cell, steps[direction, cell]]).astype(np.int32))
