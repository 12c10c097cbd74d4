"""How a picture repeats itself: blocks of equal pixels, and windows that recur on a grid."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Floats, Ints, Words
from qollapse.model.run import heed

Colors = NDArray[np.uint32]
"""[y, x]: a number for each colour."""

_BASES = (0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F)
_WINDOW = 6
_MOST_REPEATS = 100_000


def upscaling(colors: Colors) -> tuple[int, int, int]:
    """The side of the blocks of one colour that a picture consists of, and where one starts."""
    rows = np.flatnonzero((colors[1:] != colors[:-1]).any(axis=1)) + 1
    columns = np.flatnonzero((colors[:, 1:] != colors[:, :-1]).any(axis=0)) + 1
    # A few plain areas are not blocks.
    if len(rows) + len(columns) < 3:
        return 1, 0, 0
    scale = max(int(np.gcd.reduce([*np.diff(rows), *np.diff(columns)])), 1)
    return scale, int(columns[:1].sum()) % scale, int(rows[:1].sum()) % scale


class Windows:
    """A hash of any window of a picture in constant time, from sums of a polynomial's terms."""

    def __init__(self, colors: Colors) -> None:
        self.colors = colors
        mixed = (colors + np.uint64(1)) * np.uint64(_BASES[0])
        mixed ^= mixed >> np.uint64(29)
        down, across = map(_powers, _BASES, colors.shape)
        self._sums = np.pad((mixed * down[:, None] * across).cumsum(0).cumsum(1), (1, 0))
        self._inverses = list(map(_powers, (pow(b, -1, 2**64) for b in _BASES), colors.shape))

    def hashes(self, width: int, height: int) -> Words:
        """[y, x] of each window's top left corner."""
        heed()
        rows = self._sums[height:] - self._sums[:-height]
        sums = rows[:, width:] - rows[:, :-width]
        down, across = self._inverses
        return np.asarray(sums * down[: len(sums), None] * across[: sums.shape[1]])

    def kinds(self, width: int, height: int) -> Ints:
        """[y, x]: how many different tiles a grid has whose first one starts there."""
        hashes = self.hashes(width, height)
        rows, columns = -(-len(hashes) // height), -(-hashes.shape[1] // width)
        # Where a grid has a row or column fewer, its last one counts twice, which adds no kind.
        y, x = (
            np.minimum(at, at % step + (side - 1 - at % step) // step * step).clip(0)
            for at, step, side in (
                (np.arange(rows * height), height, len(hashes)),
                (np.arange(columns * width), width, hashes.shape[1]),
            )
        )
        grids = hashes[y][:, x].reshape(rows, height, columns, width).transpose(1, 3, 0, 2)
        ordered = np.sort(grids.reshape(height, width, -1))
        return np.asarray(1 + (ordered[..., 1:] != ordered[..., :-1]).sum(axis=2), np.int32)

    def locking(self, axis: int, longest: int) -> Floats:
        """[period]: how far beyond chance the small windows recur a multiple of it apart.

        Each kind of window has one vote, so that a plain background or a fine texture, which
        recur at any distance, count for little. 1 is a perfect grid, and 0 is none.
        """
        places, votes = self._repeats
        distances = np.abs(places[axis])
        counts = np.bincount(distances, votes, longest + 1)
        counts[0] = 0
        shares = np.zeros(longest + 1)
        for period in range(2, longest + 1):
            shares[period] = counts[::period].sum() / (counts.sum() + 8) - 1 / period
        return shares

    @cached_property
    def _repeats(self) -> tuple[Ints, Floats]:
        """[(x, y), repeat]: the way to a window from another like it, and the repeats' votes."""
        if min(self.colors.shape) < _WINDOW:
            return np.zeros((2, 0), np.int32), np.zeros(0)
        hashes = self.hashes(_WINDOW, _WINDOW)
        # Windows that slide into themselves tell nothing of where a grid lies.
        telling = np.ones(hashes.shape, bool)
        telling[:, 1:] &= hashes[:, 1:] != hashes[:, :-1]
        telling[1:] &= hashes[1:] != hashes[:-1]
        places = np.flatnonzero(telling)
        found = hashes.ravel()[places]
        if len(found) > _MOST_REPEATS:
            kept = found >> np.uint64(40) < 2**24 * _MOST_REPEATS // len(found)
            places, found = places[kept], found[kept]
        shuffled = np.random.default_rng(0).permutation(len(found))
        order = shuffled[np.argsort(found[shuffled], kind="stable")]
        found, corners = found[order], np.array(np.divmod(places[order], hashes.shape[1])[::-1])
        again = found[1:] == found[:-1]
        kind = np.cumsum(~again)[again]
        return np.diff(corners)[:, again].astype(np.int32), 1 / np.bincount(kind)[kind]


def _powers(base: int, count: int) -> Words:
    return np.full(count, base, np.uint64).cumprod()
