"""A few numbers for each tile, so that tiles can be averaged and compared. It needs no art."""

import numpy as np

from qollapse.blueprint.kernels.matching import CHANNELS, Bytes
from qollapse.blueprint.likeness.frames import Values, Window
from qollapse.model.arrays import Ints
from qollapse.model.run import heed

_MOST_COLUMNS = 192
"""Rarer tiles share columns, since the components cost the cube of their number."""
_MOST_PAIRS = 2**20
"""Of a row and a centre, at a time: 4 MB, where a sample of 4,000 tiles has 300 MB of them."""


def tile_vectors(tiles: Ints, places: Ints, window: Window, count: int) -> Bytes:
    """[tile, channel], from a sample's cells and their windows.

    They are the principal components of a tile's identity and of what lies one and two steps from
    it. Tiles that the sample lacks lie in the middle.
    """
    seen = np.bincount(tiles, minlength=count)
    columns = min(count, _MOST_COLUMNS)
    column_of = np.argsort(np.argsort(-seen, kind="stable"), kind="stable")
    rare = column_of >= columns
    column_of[rare] = columns - 1 - column_of[rare] % (columns // 2 + 1)

    def company(part: Ints) -> Values:
        keys = (tiles[:, None] * columns + column_of[tiles[part >> 2]])[part & 3 == 0]
        times = np.bincount(keys, minlength=count * columns).reshape(count, columns)
        return np.asarray(np.sqrt(times / times.sum(axis=1, keepdims=True).clip(1)), np.float32)

    sides = [company(places[:, [1 + side]]) / 2 for side in range(window.near)]
    identity = np.eye(columns, dtype=np.float32)[column_of]
    features = np.hstack([identity, *sides, company(places[:, 1 + window.near :])]).astype(float)
    weights = np.sqrt(seen)
    features -= weights @ features / weights.sum()
    features[seen == 0] = 0
    weighted = features * np.sqrt(weights)[:, None]
    heed()
    if count <= features.shape[1]:
        axes = weighted.T @ np.linalg.eigh(weighted @ weighted.T)[1][:, :-CHANNELS:-1]
        lengths = np.linalg.norm(axes, axis=0)
        axes = axes / np.where(lengths > 1e-6, lengths, np.inf)
    else:
        axes = np.linalg.eigh(weighted.T @ weighted)[1][:, :-CHANNELS:-1]
    found = features @ axes
    found -= found.min(axis=0)
    vectors = np.zeros((count, CHANNELS), np.uint8)
    vectors[:, : found.shape[1]] = np.rint(found * (255 / max(found.max(), 1e-6)))
    return vectors


def closest(values: Values, centres: Values) -> Ints:
    """For each row of values, the centre that lies closest to it."""
    halves, rows = np.square(centres).sum(axis=1) / 2, _MOST_PAIRS // len(centres) + 1
    found = np.empty(len(values), np.int32)
    for start in range(0, len(values), rows):
        heed()
        found[start : start + rows] = (values[start : start + rows] @ centres.T - halves).argmax(1)
    return found
