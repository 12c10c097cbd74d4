"""Samples drawn as text, with a space for a blank, and plain measures of contents."""

import numpy as np

from qollapse.formats.reading import read_samples
from qollapse.v1.generator_pb2 import Reading, Samples

LEDGES = ["[=]      ", "         ", "    [==] ", "         ", "  [=]    "]
HILLS = [
    "       [=]            ",
    "               [==]   ",
    "                      ",
    "  ggg         gggg    ",
    "ggrrrgg    gggrrrrgggg",
    "rrrorrrggggrrrrorrrrrr",
    "rroorrrrrrrrrroorrorrr",
]
KEEP = [
    "     ########   ",
    "     #......#   ",
    "######......#   ",
    "#......o....####",
    "#..............#",
    "#....####......#",
    "#....#  #..o...#",
    "######  #......#",
    "        ########",
]


def grid(rows):
    return np.array([[cell.strip() for cell in row] for row in rows], object)


def message(cells, **fields):
    """An array of names, with "" for a blank, as an editor sends it."""
    names = sorted(set(cells.flat) - {""})
    indices = [names.index(name) if name else -1 for name in cells.flat]
    return Samples(
        lattice="cube" if cells.ndim == 3 else "square",
        tiles=[{"name": name} for name in names],
        grids=[{"size": cells.shape[::-1], "cells": indices}],
        **fields,
    )


def learned(samples, **reading):
    return read_samples(samples, Reading(**reading))


def kinds(holder):
    return [note.kind for note in holder.notes]


def border(cells):
    return {*cells[0], *cells[-1], *cells[:, 0], *cells[:, -1]}


def patches(chosen):
    """The size of each connected patch, largest first."""
    left, sizes = {*map(tuple, np.argwhere(chosen))}, []
    while left:
        found = [left.pop()]
        for y, x in found:
            beside = left & {(y + 1, x), (y - 1, x), (y, x + 1), (y, x - 1)}
            found += beside
            left -= beside
        sizes.append(len(found))
    return sorted(sizes, reverse=True)
