"""The soft term against copying: no piece of a content may be much of the sample."""

import math

import numpy as np
from numpy.typing import NDArray

from qollapse.blueprint.kernels.matching import REAL
from qollapse.blueprint.likeness.site import Site
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.search.judging import NOVEL_WINDOW, sample_of, windows_of
from qollapse.search.kernels.moves import Judge, Tally

_LARGEST = 0.24
"""Of the sample. Players know a piece of a third again, and its straight walls add to this."""
_PIECES = 6
"""A region of four times the sample has a large piece in each corner, and maybe two more."""


class Copying:
    """A window that is the same a step further on, as along a floor, tells of no copy."""

    def __init__(self, site: Site) -> None:
        pyramid, sample = site.pyramid, sample_of(site.pyramid)
        self._free, self._own = site.free, site.frame.spots()
        kinds = windows_of(pyramid)[1] + 1
        beside = sample.places[:, 1 : 1 + pyramid.window.near]
        slides = (kinds[beside >> 2] == kinds[:, None]) & (beside & 3 == REAL)
        telling = indices(~slides.any(axis=1))
        self._spots, self._kinds = pyramid.spots[telling], kinds[telling]
        self._cut = np.zeros(0, np.int64)
        self._home = np.full(kinds.max() + 1, -1)
        self._home[self._kinds] = self._spots
        # A gap counts with its surroundings, so that one cut from the sample gets something new.
        cells = min(len(kinds) / pyramid.turns, math.inf if site.free.all() else len(site.cells))
        self._most = max(_LARGEST * cells * len(telling) / len(kinds), len(pyramid.window.offsets))

    def watching(self, judge: Judge) -> tuple[Judge, Bools]:
        """A judge that counts the largest pieces, and the cells of those that are too large."""
        homes = self._home[judge.kind_at]
        offsets, votes = np.unique((homes - self._own)[homes >= 0], return_counts=True)
        # One that was cut down is still watched, or the next round would grow it back.
        likeliest = np.union1d(offsets[np.argsort(votes, kind="stable")[-_PIECES:]], self._cut)
        copied = self._shown(self._own[:, None] + likeliest)
        pieces = copied == judge.kind_at[:, None]
        sizes = np.append(pieces.sum(axis=0), 0).astype(np.int32)
        most, excess = (
            np.append([each] * len(likeliest), 0).astype(np.float32)
            for each in (self._most, NOVEL_WINDOW)
        )
        self._cut = np.union1d(self._cut, likeliest[sizes[:-1] > self._most])
        too_large = pieces[:, sizes[:-1] > self._most + 1].any(axis=1) & self._free
        return judge._replace(copied=copied, copies=Tally(sizes, most, excess)), np.asarray(
            too_large
        )

    def _shown(self, spots: NDArray[np.int64]) -> Ints:
        source = np.searchsorted(self._spots, spots.T).T.clip(max=len(self._spots) - 1)
        there = self._spots[source] == spots
        return np.ascontiguousarray(np.where(there, self._kinds[source], -1), np.int32)
