"""How often each cell of the sample should be drawn on, for a content to have the right mix."""

import numpy as np

from qollapse.blueprint.kernels.matching import BEYOND
from qollapse.blueprint.likeness.frames import Window
from qollapse.blueprint.likeness.site import Site
from qollapse.model.arrays import Floats, Ints

_AT_THE_RIM = 0.8
"""A tile that lies there this often belongs to the frame or the floor."""
_LEAST = 1e-6
_SMALL = 128
"""A region of up to this many cells favours one part of the sample. At twice that, none is."""


def usage(site: Site) -> Floats:
    """For each cell of the sample. They sum to 1."""
    weights = _by_rim(site, _focus(site)) * site.preferences[site.pyramid.tiles] + _LEAST
    return np.asarray(weights / weights.sum())


def _focus(site: Site) -> Floats:
    """A small region has no room for some of everything, and every seed would keep what is
    commonest. So each seed favours a part of the sample, around a window of any kind."""
    pyramid, free = site.pyramid, int(site.free.sum())
    even = np.ones(len(pyramid.tiles))
    strength = site.openness * min(2 - free / _SMALL, 1)
    if strength <= 0 or len(even) < 2 * free:
        return even
    kinds = pyramid.level(0).source.distinct
    part = np.zeros(len(even), bool)
    reached = kinds[site.noise(2 << 24, np.zeros(1, np.int32)) % np.uint64(len(kinds))]
    while len(reached) and part.sum() < free:
        part[reached] = True
        reached = np.unique(pyramid.places[reached, 1 : 1 + pyramid.window.near] >> 2)
        reached = reached[~part[reached]]
    return np.asarray(1 - strength + part * (strength / part.mean()))


def _by_rim(site: Site, focus: Floats) -> Floats:
    """A frame or a floor grows with the content's edge, and all else with its area."""
    pyramid = site.pyramid
    own, theirs = (_rims(each, pyramid.window) for each in (pyramid.places, site.places[site.free]))
    count = 3**pyramid.window.near
    growth = np.bincount(theirs, minlength=count) / np.bincount(own, minlength=count).clip(1)
    at_rim = np.bincount(pyramid.tiles, own > 0) / (np.bincount(pyramid.tiles) + 1) >= _AT_THE_RIM
    bound = at_rim[pyramid.tiles]
    weights = np.where(bound, growth[own] / len(theirs), 0.0)
    weights[~bound] = max(1 - weights.sum(), _LEAST) * focus[~bound] / (focus[~bound].sum() or 1)
    return weights * len(own)


def _rims(places: Ints, window: Window) -> Ints:
    """A code for how near each cell is to the edge on each side: 0, 1 or more steps."""
    codes = np.zeros(len(places), np.int32)
    for side, (x, y, z) in enumerate(window.offsets[1 : 1 + window.near], 1):
        far = window.offsets.index((2 * x, 2 * y, 2 * z))
        codes = codes * 3 + (places[:, side] & 3 == BEYOND) + (places[:, far] & 3 == BEYOND)
    return codes
