"""Which tiles of a sample are decoration on a plain one, as flowers and paths are on grass."""

import numpy as np

from qollapse.blueprint.likeness.pyramid import pyramid_of
from qollapse.model.arrays import Bools, Floats
from qollapse.model.model import Model

_PLAIN_SHARE = 0.02
"""A rarer fill, such as the inside of a roof, is no ground of its own."""
_STAMINA, _STEPS = 0.92, 16
"""A walk then leaves a house, and gives up inside a wood."""


def belonging(model: Model, painted: Bools) -> Floats:
    """For each tile, the chance that a short random walk from it meets a painted tile first.

    The walk is over the sample, and ends at any common tile that fills whole windows, or that is
    half as common as the paint. Decoration has about 0.8, and an edge between two paints 0.4.
    """
    pyramid = pyramid_of(model)
    tiles, count = pyramid.tiles, pyramid.tile_count
    seen = np.bincount(tiles, minlength=count)
    alike = pyramid.alike
    uniform = (tiles[pyramid.places[:, pyramid.window.core] >> 2] == tiles[:, None]).all(axis=1)
    rival = (np.bincount(tiles, uniform, count) > 0) | (2 * seen > seen[painted].sum())
    plain = rival & (seen >= _PLAIN_SHARE * len(tiles))
    goal = np.isin(alike, alike[painted])[tiles]
    walking = ~goal & ~plain[tiles]
    beside = pyramid.places[walking, 1 : 1 + pyramid.window.near] >> 2
    chance = goal.astype(np.float64)
    for _ in range(_STEPS):
        chance[walking] = _STAMINA * chance[beside].mean(axis=1)
    chances: Floats = np.bincount(tiles, chance, count) / seen.clip(1)
    return np.where(painted, 1.0, np.where(seen > 0, chances, chances[alike]))
