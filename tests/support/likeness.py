"""The measures of likeness, by plain counting. They share nothing with the generator."""

import json
from collections import Counter

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tests.support.data import DATA

LEVELS = [
    "1985",
    "2bmmv",
    "amarelo",
    "blowharder",
    "jawbreaker",
    "kyst",
    "mccaves",
    "pillMortal",
    "psygen",
    "wangblob",
]


def level_path(name):
    return DATA / "levels" / f"{name}.tmj"


def drawn(name):
    """A level's global ids as [y, x], straight from its file."""
    (layer,) = json.loads(level_path(name).read_text())["layers"]
    return np.array(layer["data"]).reshape(layer["height"], layer["width"])


def ids(result):
    return result.names.astype(int)


def windows(grid, side):
    view = sliding_window_view(np.asarray(grid), (side, side))
    return [tuple(row) for row in view.reshape(-1, side * side).tolist()]


def distance(content, sample, side):
    one, other = (Counter(windows(grid, side)) for grid in (content, sample))
    totals = one.total(), other.total()
    return sum(abs(one[key] / totals[0] - other[key] / totals[1]) for key in one | other) / 2


def copied(content, sample):
    known = set(windows(sample, 12))
    mixed = [window in known for window in windows(content, 12) if len(set(window)) > 1]
    return sum(mixed) / max(len(mixed), 1)


def largest_copy(content, sample):
    def places(grid):
        found = {}
        for number, window in enumerate(windows(grid, 3)):
            if len(set(window)) > 1:
                found.setdefault(window, []).append(divmod(number, grid.shape[1] - 2))
        return found

    own, theirs = places(sample), places(content)
    offsets = Counter(
        (y - v, x - u) for key in own for y, x in own[key] for v, u in theirs.get(key, ())
    )
    return max(offsets.values(), default=0) / sum(map(len, own.values()))


def overlap(one, other, sample):
    ((commonest, _),) = Counter(sample.ravel().tolist()).most_common(1)
    return float((one == other)[(one != commonest) | (other != commonest)].mean())


def keeps_pairs(content, sample):
    def pairs(grid):
        return set(zip(grid[:, :-1].ravel().tolist(), grid[:, 1:].ravel().tolist(), strict=True))

    return pairs(content) <= pairs(sample) and pairs(content.T) <= pairs(sample.T)


def paint_of(sample, paints):
    """For each tile the paint that it is decoration on, if any: by far the commonest one around it.

    A tile that often lies beside two paints is an edge between them, and belongs to neither.
    """
    around = {}
    for window in windows(np.pad(sample, 2, mode="edge"), 5):
        around.setdefault(window[12], Counter()).update(t for t in window if t in paints)
    found = {paint: paint for paint in paints}
    for tile, counts in around.items():
        for paint, count in counts.most_common(1):
            if tile not in paints and count >= 0.85 * counts.total():
                found[tile] = paint
    return found


def followed(content, sketch, sample):
    """Of the cells three or more from a sketched edge, the share that show their paint."""
    paints = paint_of(sample, set(sketch.ravel().tolist()))
    near = sliding_window_view(np.pad(sketch, 3, mode="edge"), (7, 7))
    inside = near.min(axis=(2, 3)) == near.max(axis=(2, 3))
    shown = np.vectorize(lambda tile: paints.get(tile, -1))(content)
    return float((shown == sketch)[inside].mean())


def ring_and_blobs(side=64):
    """Two sketches of 0 and 1."""
    y, x = np.mgrid[:side, :side] * (64 / side)
    ring = (np.hypot(x - 32, y - 32) < 27) & (np.hypot(x - 32, y - 32) > 9)
    blobs = (np.hypot(x - 18, y - 20) < 12) | (np.hypot((x - 42) / 1.5, y - 44) < 11)
    return ring.astype(int), blobs.astype(int)


PAINTS = {"blowharder": (1, 8), "psygen": (3, 4), "kyst": (1, 15)}
"""Each level's background, and its commonest plain ground."""
