"""Larger versions of an example's rooms, so that contents which look like it vary in size."""

import numpy as np

from qollapse.model.arrays import Bools, Ints

_EAST, _SOUTH = 0, 3
_GROWTHS = ((1, 1), (3, 1), (2, 3))


def stretched(grid: Ints, allowed: Bools, counts: Ints) -> list[Ints]:
    """`grid` is one layer of squares, and `allowed` is [direction, filling, neighbour]."""
    found = []
    for columns, rows in _GROWTHS if grid.min() >= 0 else ():
        wider = _widened(grid[0], columns, allowed[_EAST], allowed[_SOUTH], counts)
        found.append(_widened(wider.T, rows, allowed[_SOUTH], allowed[_EAST], counts).T[None])
    return [each for each in found if each.size > grid.size]


def _widened(cells: Ints, more: int, across: Bools, down: Bools, counts: Ints) -> Ints:
    """Each new column holds the commonest fillings that fit between two old ones."""
    for number in range(more):
        fits = across[cells[:, :-1]] & across.T[cells[:, 1:]] & across.diagonal()
        columns = np.where(fits, counts, -1).argmax(axis=2)
        is_sound = fits.any(axis=2).all(axis=0) & down[columns[:-1], columns[1:]].all(axis=0)
        gaps = np.flatnonzero(is_sound & columns.any(axis=0))
        if len(gaps):
            gap = gaps[-(number % 2)]
            cells = np.insert(cells, gap + 1, columns[:, gap], axis=1)
    return cells
