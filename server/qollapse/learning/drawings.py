"""A model's samples under each of their turns and mirror images, in the lattice's coordinates."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qollapse.learning.sample import Sample
from qollapse.learning.survey import BEYOND, BLANK
from qollapse.learning.symmetry import Move, sample_moves
from qollapse.learning.windows import tile_images
from qollapse.model.arrays import Bools, Ints
from qollapse.model.lattice import Lattice, to_lattice
from qollapse.model.model import Model
from qollapse.model.run import heed
from qollapse.model.samples import SampleGrid

_MOST_CELLS = 256 * 256
"""A sample of this size shows its mix of windows well, and takes a second and 50 MB to prepare."""
_BANDS = 4
"""Along each axis of a larger one: its two ends and two parts of its middle."""


class Moved(NamedTuple):
    cells: Ints
    """[z, y, x]: tiles, BLANK or BEYOND."""
    source: Ints
    """[z, y, x]: the cell of the grid that lies there."""
    move: Move


def moves_in(model: Model) -> list[Move]:
    assert model.learned is not None
    moves = sample_moves(model.geometry)[: max(model.learned.symmetry, 1)]
    return [move for move in moves if not (move.mirrored and model.learned.unmirrored)]


def moved_copies(model: Model, grid: SampleGrid) -> Iterator[Moved]:
    sample, cells = Sample(model.tiles, [], model.geometry), np.asarray(grid.cells, np.int32)
    for move in moves_in(model):
        heed()
        source = arranged(model.geometry, grid.size, grid.layout or "plain", move)
        images = np.append(tile_images(sample, move), [BEYOND, BLANK]).astype(np.int32)
        yield Moved(np.append(images[cells], np.int32(BEYOND))[source], source, move)


def arranged(lattice: Lattice, size: Sequence[int], layout: str, move: Move) -> Ints:
    """[z, y, x] after a move: the index of the box's cell that lies there, or -1."""
    z, y, x = np.indices((*size, 1)[2::-1], np.int32).reshape(3, -1)
    matrix = np.array([move.offset(lattice, unit) for unit in ((1, 0, 0), (0, 1, 0), (0, 0, 1))])
    at = matrix.T @ np.stack([*to_lattice(lattice, layout, x, y), z])
    at = (at - at.min(axis=1, keepdims=True))[::-1]
    source = np.full(at.max(axis=1) + 1, -1, np.int32)
    source[tuple(at)] = np.arange(len(x))
    return source


def excerpt(grid: SampleGrid, blank: int = BLANK) -> SampleGrid:
    """A huge grid as bands along each axis, with two lines of `blank` between them."""
    if len(grid.cells) <= _room_for(grid):
        return grid
    cells = cut(np.reshape(grid.cells, grid.size[::-1]), bands_of(grid), blank)
    return SampleGrid(cells.shape[::-1], cells.ravel().tolist(), grid.layout)


def bands_of(grid: SampleGrid) -> list[Bools]:
    """Along [z, y, x], the lines that an excerpt keeps."""
    shape, room = grid.size[::-1], float(_room_for(grid))
    lines = [np.ones(side, bool) for side in shape]
    for done, axis in enumerate(np.argsort(shape).tolist() if len(grid.cells) > room else ()):
        side, most = shape[axis], int(room ** (1 / (len(shape) - done)))
        # Even lengths and places keep a staggered layout what it is.
        band, room = most // _BANDS // 2 * 2, room / min(side, most)
        if side > most + 2 * _BANDS:
            starts = np.linspace(0, side - band, _BANDS).astype(int) // 2 * 2
            for start, following in itertools.pairwise(starts):
                lines[axis][start + band : following] = False
    return lines


def cut(cells: Ints, lines: Sequence[Bools], blank: int) -> Ints:
    """These lines along each axis, with two of `blank` for each run of the others."""
    for axis, chosen in enumerate(lines):
        times = chosen + 2 * (~chosen & np.append(True, chosen[:-1]))
        taken = np.repeat(np.arange(len(chosen)), times)
        cells = cells.take(taken, axis)
        cells.swapaxes(0, axis)[~chosen[taken]] = blank
    return cells


def _room_for(grid: SampleGrid) -> int:
    """A house of voxels has many cells and is still one thing, so several levels count as one."""
    return _MOST_CELLS * min((*grid.size, 1)[2], _BANDS**2)
