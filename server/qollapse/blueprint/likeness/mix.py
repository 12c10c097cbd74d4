"""How often each cell of the sample should be drawn on, for a content to have the right mix."""

import numpy as np

from qollapse.blueprint.kernels.matching import BEYOND
from qollapse.blueprint.likeness.site import Site
from qollapse.model.arrays import Floats

_LEAST = 1e-6
_SMALL = 128
"""A region of up to this many cells favours one part of the sample. At twice that, none is."""


def usage(site: Site) -> Floats:
    """For each cell of the sample. They sum to 1.

    A frame or a floor grows with the content's edge, and all else with its area.
    """
    pyramid, core = site.pyramid, site.pyramid.window.core
    weights = _focus(site) * site.preferences[pyramid.tiles] + _LEAST
    own, theirs = (
        (places[:, core] & 3 == BEYOND) @ (1 << core)
        for places in (pyramid.places, site.places[site.free])
    )
    weights *= np.bincount(theirs, minlength=2 ** len(core))[own] / np.bincount(own, weights)[own]
    return np.asarray((weights + _LEAST) / (weights + _LEAST).sum())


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
