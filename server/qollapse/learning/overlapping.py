"""Learn the overlapping model: every window of a sample is a pattern."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qollapse.learning.sample import Grid, Sample, Settings
from qollapse.learning.symmetry import Move
from qollapse.learning.windows import Seen, distinct_rows, joined, views
from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import Offset
from qollapse.model.limits import require_within
from qollapse.model.tiles import Pattern, Patterns
from qollapse.model.topology import size_text

_LARGEST_WINDOW = 4096


def learn_patterns(sample: Sample, settings: Settings, moves: Sequence[Move]) -> Patterns:
    positives = [grid for grid in sample.grids if not grid.negative]
    side = settings.pattern_size
    # A sample that is one cell thick along an axis has patterns as thin.
    thick = np.max([grid.cells.shape for grid in positives], axis=0)[::-1] > 1
    box = (side, side, side if thick[2] else 1)
    size = box[: sample.lattice.dimensions]
    if math.prod(box) > _LARGEST_WINDOW:
        raise BadInputError(
            f"patterns of {size_text(size)} are too large. Most samples need 2 to 5."
        )
    cells = sum(grid.cells.size for grid in sample.grids)
    require_within("table_bytes", 8 * cells * math.prod(box), f"windows of {size_text(size)} need")

    parts: list[Seen] = []
    for grid in positives:
        with located(grid.name):
            found = list(views(sample, grid, _window(box), moves, settings.periodic, "patterns"))
            if len(found[0].cells) == 0:
                raise BadInputError(
                    f"no window of {size_text(size)} fits in this sample of "
                    f"{size_text(sample.size(grid))}. Lower the pattern size."
                )
        parts = [joined(parts + found)]
        require_within("patterns", len(parts[0].cells), "the sample has")
    seen = parts[0]
    kept = np.ones(len(seen.cells), bool)
    for grid in sample.grids:
        if grid.negative:
            with located(grid.name):
                kept &= ~_forbidden(seen.cells, box, sample, grid, moves)
    if not kept.any():
        raise BadInputError(
            "the negative samples forbid every pattern that the others show. "
            "Draw only the mistake in a negative sample."
        )
    if settings.ground and not seen.grounded[kept].any():
        raise BadInputError("no pattern rests on the bottom of the sample, so it has no ground.")
    rows = zip(*(each[kept].tolist() for each in seen), strict=True)
    return Patterns(
        size,
        [
            Pattern(tuple(row), count, settings.ground and low, settings.ground and not unbroken)
            for row, count, low, unbroken in rows
        ],
    )


def _window(box: Sequence[int]) -> list[Offset]:
    return [(x, y, z) for z, y, x in product(*map(range, box[::-1]))]


def _forbidden(
    patterns: Ints, box: Sequence[int], sample: Sample, grid: Grid, moves: Sequence[Move]
) -> Bools:
    """A negative sample that is smaller than a pattern forbids each pattern that contains it."""
    width, height, depth = np.minimum(box, grid.cells.shape[::-1]).tolist()
    forbidden = np.zeros(len(patterns), bool)
    for part in {(width, height, depth), (height, width, depth)}:
        shown = joined(list(views(sample, grid, _window(part), moves, False, "patterns"))).cells
        stack = patterns.reshape(-1, *box[::-1])
        pieces = sliding_window_view(stack, part[::-1], axis=(1, 2, 3))
        require_within("table_bytes", 8 * pieces.size, "comparing it with the patterns needs")
        rows = np.concatenate([shown, pieces.reshape(-1, math.prod(part))])
        _, kind = distinct_rows(iter(rows.T), len(rows))
        matches = np.isin(kind[len(shown) :], kind[: len(shown)])
        forbidden |= matches.reshape(len(patterns), -1).any(axis=1)
    return forbidden
