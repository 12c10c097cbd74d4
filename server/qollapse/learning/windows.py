"""Count what a window shows as it slides over a sample, turned and mirrored as asked.

Pairs and patterns are both windows. The window moves and the sample stays, so one piece of code
serves every lattice and layout.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from qollapse.learning.sample import Grid, Sample, distinct_values
from qollapse.learning.symmetry import Move, full_turn
from qollapse.model.arrays import OUTSIDE, Bools, Floats, Ints
from qollapse.model.errors import BadInputError
from qollapse.model.lattice import Lattice, Offset, from_lattice, to_lattice
from qollapse.model.limits import require_within
from qollapse.model.run import heed


class Seen(NamedTuple):
    """Distinct windows that lie wholly in a sample."""

    cells: Ints
    """[window, place in it]"""
    times: Floats
    grounded: Bools
    """It was seen resting on the sample's bottom."""
    unbroken: Bools
    """It was seen without wrapping from the sample's bottom to its top."""


def views(
    sample: Sample,
    grid: Grid,
    window: Sequence[Offset],
    moves: Sequence[Move],
    periodic: bool,
    counted: str = "",
) -> Iterator[Seen]:
    """What the window shows of each moved copy of a grid. `counted` names a limit to stop at."""
    by_shape: dict[tuple[Offset, ...], Seen] = {}
    for move in moves:
        offsets = np.array([move.inverse.offset(sample.lattice, each) for each in window])
        order = np.lexsort(offsets.T)
        shape = tuple((x, y, z) for x, y, z in (offsets - offsets[order[0]])[order].tolist())
        if shape not in by_shape:
            by_shape[shape] = _slide(sample.lattice, grid, shape, periodic, counted)
        seen = by_shape[shape]
        upright = sample.lattice.dimensions == 3 or move.turns == 0
        cells = tile_images(sample, move)[seen.cells[:, np.argsort(order)]]
        yield Seen(cells, seen.times, seen.grounded & upright, seen.unbroken)


def joined(parts: Sequence[Seen]) -> Seen:
    cells, count, grounded, unbroken = (np.concatenate(each) for each in zip(*parts, strict=True))
    first, same = distinct_rows(iter(cells.T), len(cells))
    return _summed(cells[first], same, count, grounded, unbroken)


def tile_images(sample: Sample, move: Move) -> Ints:
    """What each tile becomes under a move."""
    images = np.arange(len(sample.tiles), dtype=np.int32)
    index = {tile.name: number for number, tile in enumerate(sample.tiles)}
    turns = move.turns % full_turn(sample.lattice)
    for change in ["mirrored_x"] * move.mirrored + ["turned"] * turns:
        names = [getattr(tile.counterparts, change, "") for tile in sample.tiles]
        images = np.array([index.get(name, t) for t, name in enumerate(names)], np.int32)[images]
    return images


def tile_counts(sample: Sample, moves: Sequence[Move], part: Any = ...) -> Floats:
    """How often each tile lies in a part of the positive grids, summed over the moves."""
    heed()
    count = len(sample.tiles)
    cells = np.concatenate([grid.cells[part].ravel() for grid in sample.grids if not grid.negative])
    seen = np.bincount(cells[cells >= 0], minlength=count)
    total: Floats = np.sum([np.bincount(tile_images(sample, m), seen, count) for m in moves], 0)
    return total


def distinct_rows(columns: Iterator[Ints], rows: int, counted: str = "") -> tuple[Ints, Ints]:
    """The first row of each kind, and each row's kind. It holds one column at a time."""
    key, kinds = np.zeros(rows, np.int64), 1
    for column in columns:
        heed()
        values = int(column.max(initial=0)) + 1
        if kinds * values > 2**22:
            key, kinds = _renumbered(key, kinds, counted)
        key, kinds = key * values + column, kinds * values
    key, kinds = _renumbered(key, kinds, counted)
    first = np.empty(kinds, np.int32)
    first[key[::-1]] = np.arange(rows, dtype=np.int32)[::-1]
    return first, key.astype(np.int32)


def _renumbered(key: np.ndarray, kinds: int, counted: str) -> tuple[np.ndarray, int]:
    if small := kinds <= 16 * len(key):
        used = np.zeros(kinds, bool)
        used[key] = True
    values = np.flatnonzero(used) if small else distinct_values(key)
    if counted:
        require_within(counted, len(values), "the sample has at least")
    if small:
        return (np.cumsum(used, dtype=np.int32)[key] - 1).astype(np.int64), len(values)
    return np.searchsorted(values, key), len(values)


def _slide(
    lattice: Lattice, grid: Grid, shape: Sequence[Offset], periodic: bool, counted: str
) -> Seen:
    depth, height, width = grid.cells.shape
    staggered = height if grid.layout.endswith("rows") else width
    if periodic and grid.layout != "plain" and staggered % 2:
        raise BadInputError(f"a sample in {grid.layout} is periodic only if their number is even.")
    padded = np.pad(grid.cells, (0, 1), constant_values=OUTSIDE)
    z, y, x = (each.astype(np.int32) for each in np.ogrid[:depth, :height, :width])
    u, v = to_lattice(lattice, grid.layout, x, y)

    def reached(offset: Offset) -> tuple[Ints, Ints, Ints]:
        across, down = from_lattice(lattice, grid.layout, u + offset[0], v + offset[1])
        return z + offset[2], down, across

    def tiles_at(offset: Offset) -> Ints:
        heed()
        places = [
            c % side if periodic else np.where((c >= 0) & (c < side), c, side)
            for c, side in zip(reached(offset), grid.cells.shape, strict=True)
        ]
        tiles: Ints = padded[tuple(places)]
        return tiles

    whole = np.ones(grid.cells.shape, bool)
    levels = depth if lattice.dimensions == 3 else height
    lowest, highest = np.full((1, 1, 1), levels), np.full((1, 1, 1), -1)
    for offset in shape:
        whole &= tiles_at(offset) >= 0
        level = reached(offset)[0] if lattice.dimensions == 3 else height - 1 - reached(offset)[1]
        lowest, highest = np.minimum(lowest, level), np.maximum(highest, level)
    first, same = distinct_rows((tiles_at(each)[whole] for each in shape), whole.sum(), counted)
    places = np.flatnonzero(whole)[first]
    cells = np.stack([tiles_at(each).ravel()[places] for each in shape], axis=1)
    unbroken = np.broadcast_to((lowest >= 0) & (highest < levels), whole.shape)[whole]
    grounded = np.broadcast_to(lowest == 0, whole.shape)[whole] & unbroken
    return _summed(cells, same, np.ones(len(same)), grounded, unbroken)


def _summed(cells: Ints, same: Ints, count: Floats, grounded: Bools, unbroken: Bools) -> Seen:
    def total(values: Floats | Bools) -> Floats:
        heed()
        return np.bincount(same, values, len(cells)).astype(np.float64)

    return Seen(cells, total(count), total(grounded) > 0, total(unbroken) > 0)
