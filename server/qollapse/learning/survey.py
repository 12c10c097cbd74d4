"""What lies beside each tile of a sample, blanks and the ends of its grids included."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qollapse.learning.sample import Grid, Sample
from qollapse.model.arrays import Floats, Ints
from qollapse.model.run import heed
from qollapse.model.topology import Topology

BLANK, BEYOND = -1, -2


class Pairs(NamedTuple):
    """In one direction, `there` lay beside `here` this many `times`. Either may be BLANK."""

    here: Ints
    there: Ints
    """BEYOND at the end of a grid."""
    times: Floats


@dataclass(frozen=True, eq=False)
class Survey:
    """Of the positive grids. The counts are cells, by tile."""

    counts: Floats
    blanks: int
    pairs: list[Pairs]
    """By direction."""
    in_plane: list[int]
    """The directions but up and down."""
    by_blank: Floats
    """With a blank beside them in the plane."""
    exposed: Floats
    """With a blank or the end of the grid beside them in the plane."""
    buried: Floats
    """With their own tile on all sides in the plane."""

    def at_end(self, direction: int) -> Floats:
        """How often each tile lies in the outermost cells on that side."""
        here, there, times = self.pairs[direction]
        last = (there == BEYOND) & (here >= 0)
        return np.bincount(here[last], times[last], len(self.counts)).astype(np.float64)


def survey_of(sample: Sample) -> Survey:
    tiles = len(sample.tiles)
    in_plane = [d for d, offset in enumerate(sample.lattice.offsets) if offset[2] == 0]
    keys: list[list[np.ndarray]] = [[] for _ in sample.lattice.offsets]
    totals = np.zeros((4, tiles + 1))
    for grid in drawn_grids(sample):
        cells = grid.cells.ravel()
        by_blank, exposed, mixed = np.zeros((3, len(cells)), bool)
        for direction, steps in enumerate(steps_of(sample, grid)):
            heed()
            beside = np.where(steps >= 0, cells[steps], BEYOND)
            keys[direction].append((cells + 2) * (tiles + 2) + beside + 2)
            if direction in in_plane:
                by_blank |= beside == BLANK
                exposed |= beside < 0
                mixed |= beside != cells
        totals[0] += np.bincount(cells + 1, minlength=tiles + 1)
        for total, chosen in zip(totals[1:], (by_blank, exposed, ~mixed), strict=True):
            total += np.bincount(cells[chosen] + 1, minlength=tiles + 1)
    pairs = [_counted(np.concatenate(each), tiles + 2) for each in keys]
    return Survey(totals[0, 1:], int(totals[0, 0]), pairs, in_plane, *totals[1:, 1:])


def drawn_grids(sample: Sample) -> Iterator[Grid]:
    return (grid for grid in sample.grids if not grid.negative and (grid.cells >= 0).any())


def steps_of(sample: Sample, grid: Grid) -> Ints:
    """Each cell's neighbour as [direction, cell], or -1 at the end of the grid."""
    whole = np.ones(grid.cells.size, bool)
    return Topology(sample.lattice, sample.size(grid), whole, layout=grid.layout).steps


def extents(piece: np.ndarray, places: np.ndarray) -> Ints:
    """How far each piece reaches along an axis, given each cell's piece and place."""
    first = np.full(piece.max() + 1, places.max(), np.int32)
    last = np.zeros_like(first)
    np.minimum.at(first, piece, places)
    np.maximum.at(last, piece, places)
    return np.asarray(last - first + 1)


def _counted(keys: np.ndarray, base: int) -> Pairs:
    heed()
    distinct, times = np.unique(keys, return_counts=True)
    here, there = (each.astype(np.int32) - 2 for each in np.divmod(distinct, base))
    return Pairs(here, there, times.astype(np.float64))
