"""The soft term against copying: no piece of a content may be much of the sample."""

import math

import numpy as np

from qollapse.blueprint.kernels.matching import REAL
from qollapse.blueprint.likeness.site import Site
from qollapse.model.arrays import Bools
from qollapse.search.judging import NOVEL_WINDOW, sample_of, windows_of
from qollapse.search.kernels.moves import Judge, Tally

_LARGEST = 0.3
"""Of the sample's windows with more than one tile. Players know a piece of a third again."""
_PIECES = 6
"""A region of four times the sample has a large piece in each corner, and maybe two more."""


class Copying:
    """A window that is the same a step further on, as along a wall, tells of no copy. It adds to
    the size of one, but only the others are made to give way."""

    def __init__(self, site: Site) -> None:
        pyramid, (tiles, places) = site.pyramid, sample_of(site.pyramid)
        self._free, self._own, kinds = site.free, site.frame.spots(), windows_of(pyramid)[1] + 1
        beside = places[:, 1 : 1 + pyramid.window.near]
        telling = ~((kinds[beside >> 2] == kinds[:, None]) & (beside & 3 == REAL)).any(axis=1)
        mixed = (tiles[places >> 2] != tiles[:, None]).any(axis=1) & ~(places & 3).any(axis=1)
        self._spots, self._kinds = pyramid.spots, np.where(mixed, kinds, np.int32(-1))
        self._telling, self._cut = telling, np.zeros(0, np.int64)
        self._home = np.full(kinds.max() + 1, -1)
        self._home[kinds[telling & mixed]] = self._spots[telling & mixed]
        # A gap counts with its surroundings, so that one cut from the sample gets something new.
        cells = min(len(kinds) / pyramid.turns, math.inf if site.free.all() else len(site.cells))
        self._most, self._least = _LARGEST * cells * mixed.mean(), len(pyramid.window.offsets)

    def watching(self, judge: Judge) -> tuple[Judge, Bools]:
        """A judge that counts the largest pieces, and the cells of those that are too large."""
        homes = self._home[judge.kind_at]
        offsets, votes = np.unique((homes - self._own)[homes >= 0], return_counts=True)
        # One that was cut down is still watched, or the next round would grow it back.
        likeliest = np.union1d(offsets[np.argsort(votes, kind="stable")[-_PIECES:]], self._cut)
        spots = likeliest[:, None] + self._own
        source = np.searchsorted(self._spots, spots).clip(max=len(self._spots) - 1)
        shown = np.where(self._spots[source] == spots, self._kinds[source], np.int32(-1))
        same, telling = shown == judge.kind_at, self._telling[source]
        sizes = (same & telling).sum(axis=1)
        most = (self._most - (same & ~telling).sum(axis=1)).clip(self._least)
        self._cut = np.union1d(self._cut, likeliest[sizes > most])
        wanted, excess = (
            np.append(each, 0).astype(np.float32) for each in (most, [NOVEL_WINDOW] * len(most))
        )
        copies = Tally(np.append(sizes, 0).astype(np.int32), wanted, excess)
        copied = np.ascontiguousarray(np.where(telling, shown, np.int32(-1)).T)
        too_large = (same & telling)[sizes > most + 1].any(axis=0) & self._free
        return judge._replace(copied=copied, copies=copies), np.asarray(too_large)
