"""The one verifier. Every content passes it before it is called valid."""

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.patterns import PatternTable
from qollapse.model.problem import Problem
from qollapse.model.shortcut import surely_obeys_rules


def violations(problem: Problem, cells: Ints) -> Ints:
    """The cells that have no tile, no matching rule of positive weight, or break a control."""
    if not problem.constraints and surely_obeys_rules(problem, cells):
        return np.zeros(0, np.int32)
    scales = problem.tile_scales
    broken = cells < 0
    if not scales.rows.all():
        broken |= scales.rows[scales.of, cells.clip(0)] == 0
    if problem.model.pattern_table is None:
        broken |= ~_matched_by_a_rule(problem, cells)
    else:
        broken |= _in_unknown_windows(problem, problem.model.pattern_table, cells)
    for constraint in problem.constraints:
        broken |= constraint.violations(problem, cells)
    return indices(broken & problem.topology.inside)


def _matched_by_a_rule(problem: Problem, cells: Ints) -> Bools:
    """Try each cell's first merged rule, then the second for those that have one, and so on."""
    merged, weights = problem.merged_rules, problem.rule_weights
    first = np.searchsorted(merged.tile, np.arange(len(problem.model.tiles) + 1))
    tiles = cells.clip(0)
    rule, end = first[tiles], first[tiles + 1]
    matched = np.zeros(len(cells), bool)
    while (trying := (rule < end) & ~matched & (cells >= 0)).any():
        tried = np.minimum(rule, len(merged.tile) - 1)
        trying &= weights.rows[weights.of, merged.origin[tried]] > 0
        for direction in range(len(problem.topology.lattice.directions)):
            source, target = problem.links(direction)
            neighbor = cells[target]
            fits = merged.allowed[:, direction][tried[source], neighbor.clip(0)] | (neighbor < 0)
            trying[source[~fits]] = False
        matched |= trying
        rule += 1
    return matched


def _in_unknown_windows(problem: Problem, table: PatternTable, cells: Ints) -> Bools:
    """Mark the first cell to fill of each window that no pattern matches."""
    windows = problem.windows
    broken = np.zeros(len(cells), bool)
    levelled = table.ground.any() or table.seam.any()
    levels = windows.level if levelled else np.int32(1)
    for level in (-1, 0, 1) if levelled else (1,):
        places = windows.cells.compress(windows.topology.inside & (levels == level), axis=0)
        if len(places):
            seen = np.append(cells, np.int32(-1)).take(places)
            unknown = places[~_among(seen, table.cells[table.allowed_at(level)])]
            first_free = np.append(problem.free, False)[unknown].argmax(axis=1)
            broken[unknown[np.arange(len(unknown)), first_free]] = True
    return broken


def _among(seen: Ints, patterns: Ints) -> Bools:
    """Which rows equal a pattern, where a negative entry equals anything."""
    if len(patterns) == 0:
        return np.zeros(len(seen), bool)
    # A hash proposes the pattern, and the comparison decides: a collision only costs time.
    mixing = np.cumprod(np.full(seen.shape[1], 0x5851F42D4C957F2D, np.int64))
    keys = patterns @ mixing
    order = np.argsort(keys)
    proposed = order.take(np.searchsorted(keys[order], seen @ mixing), mode="clip")
    same = patterns.take(proposed, axis=0) == seen
    if same.all():
        return np.ones(len(seen), bool)
    known: Bools = np.asarray(same.all(axis=1))
    rest, row_of = np.unique(seen[~known], axis=0, return_inverse=True)
    found = [((patterns == row) | (row < 0)).all(axis=1).any() for row in rest]
    known[~known] = np.array(found)[row_of.ravel()]
    return known
