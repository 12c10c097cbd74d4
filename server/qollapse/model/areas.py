"""The connected parts of a graph."""

import numpy as np

from qollapse.model.arrays import Bools, Ints


def areas(count: int, ends: Ints) -> Ints:
    """Label each cell with the least cell of its area, by hooking trees and flattening them."""
    area = np.arange(count, dtype=np.int32)
    while ends.size:
        np.minimum.at(area, ends.max(axis=0), ends.min(axis=0))
        while (area[area] != area).any():
            area = area[area]
        ends = area[ends]
        ends = ends[:, ends[0] != ends[1]]
    return area


def largest(part: Ints, among: Bools) -> Bools:
    """The chosen cells in the part that has most of them."""
    return np.asarray(among & (part == np.bincount(part[among], minlength=1).argmax()))


def parts(marked: Bools) -> Ints:
    """The marked cells of an array that share a side get one number, from 1. The others get 0."""
    numbers = np.arange(marked.size, dtype=np.int32).reshape(marked.shape)
    lines = (numbers.swapaxes(0, axis) for axis in range(marked.ndim))
    ends = np.hstack([[each[1:].ravel(), each[:-1].ravel()] for each in lines])
    area = areas(marked.size, ends[:, marked.ravel()[ends].all(axis=0)]).reshape(marked.shape)
    return np.asarray(np.cumsum(marked & (area == numbers))[area] * marked, np.int32)
