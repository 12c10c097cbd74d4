"""A quick proof that a small content obeys its rules, for streams of thousands a second."""

import itertools
from collections.abc import Iterator

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.memory import kept
from qollapse.model.problem import Problem

_MOST_ENTRIES = 1 << 18


class _Shortcut:
    """Each tile's first merged rule as one flat table, padded for the values -2 and -1."""

    def __init__(self, problem: Problem) -> None:
        merged, inside = problem.merged_rules, problem.topology.cells
        tiles = np.arange(len(problem.model.tiles))
        first = np.searchsorted(merged.tile, tiles).clip(max=len(merged.tile) - 1)
        scales, weights = problem.tile_scales, problem.rule_weights
        placeable = (merged.tile[first] == tiles) & (scales.rows[scales.of[inside]] != 0)
        placeable &= weights.rows[:, merged.origin[first]][weights.of[inside]] > 0
        width = len(tiles) + 2
        links = [problem.links(each) for each in range(merged.allowed.shape[1])]
        direction = np.repeat(np.arange(len(links)), [len(each.source) for each in links])
        fits = np.pad(merged.allowed[first].swapaxes(0, 1), [(0, 0), (2, 0), (2, 0)])
        self._table = np.append(fits, np.pad(placeable, [(0, 0), (2, 0)]))
        # A test for each link, then one for each cell, which gives its source no part.
        self._source, self._target = np.hstack([*links, (inside, inside)]).astype(np.intp)
        self._stride = np.repeat([width, 0], [len(direction), len(inside)])
        rows = np.append(direction * width + 2, len(links) * width + np.arange(len(inside)))
        self._start = rows * width + 2

    def passes(self, cells: Ints) -> bool:
        tiles = cells.astype(np.intp)
        tests = self._table[self._start + tiles[self._source] * self._stride + tiles[self._target]]
        return int(np.count_nonzero(tests)) == len(tests)


def surely_obeys_rules(problem: Problem, cells: Ints) -> bool:
    """True only if each cell has a tile whose first merged rule matches with a positive weight."""
    # The tables pay only for a problem that comes again. A stroke's is checked before and after.
    shortcut = _shortcut(problem) if next(_visits(problem)) > 1 else None
    return shortcut is not None and shortcut.passes(cells)


@kept
def _visits(problem: Problem) -> Iterator[int]:
    return itertools.count()


@kept
def _shortcut(problem: Problem) -> _Shortcut | None:
    return _Shortcut(problem) if _suits(problem) else None


def _suits(problem: Problem) -> bool:
    tiles, directions = len(problem.model.tiles), len(problem.topology.lattice.directions)
    return (
        max(problem.topology.count, tiles * directions) * max(tiles, 16) <= _MOST_ENTRIES
        and problem.model.pattern_table is None
        and len(problem.merged_rules.tile) > 0
    )
