"""A picture that takes the same sprite in very many places at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from qollapse.learning.images import Pixels
from qollapse.learning.tile_pictures import colors_of

_OPAQUE = 255 << 24
"""A pixel is a word, with its alpha in the highest byte."""


class Canvas:
    def __init__(self, pixels: Pixels) -> None:
        """It draws on these very pixels."""
        self.pixels, self._words = pixels, pixels.view(np.uint32)[..., 0]

    def stamp_row(self, sprites: Pixels, x: np.ndarray, y: np.ndarray) -> None:
        """A sprite for each place, from left to right. Where they overlap, the later is on top."""
        across = sprites.shape[2]
        step = np.diff(x).min(initial=across)
        # Slices this narrow can't touch each other.
        for start in reversed(range(0, across, step)):
            self.stamp(sprites[:, :, start : start + step], x + start, y)

    def stamp(self, sprites: Pixels, x: np.ndarray, y: np.ndarray) -> None:
        """One sprite or one for each place, by its corner. Where copies overlap, one wins."""
        (height, width), (down, across) = self._words.shape, sprites.shape[-3:-1]
        x, y, words = x.astype(np.intp), y.astype(np.intp), colors_of(sprites)
        copies = np.broadcast_to(words, (len(x), down, across))
        whole = (x >= 0) & (y >= 0) & (x + across <= width) & (y + down <= height)
        if whole.any():
            windows = sliding_window_view(self._words, (down, across), writeable=True)
            places, own = (y[whole], x[whole]), words[whole] if words.ndim == 3 else words
            is_opaque = own.min() >= _OPAQUE
            windows[places] = own if is_opaque else _over(windows[places], own)
        for copy in np.flatnonzero(~whole).tolist():
            left, top = x[copy], y[copy]
            part = copies[
                copy, max(-top, 0) : max(height - top, 0), max(-left, 0) : max(width - left, 0)
            ]
            if part.size:
                below = self._words[max(top, 0) :, max(left, 0) :][: len(part), : part.shape[1]]
                below[:] = _over(below, part)


def _over(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Both have a pixel to a word. Pixel art has no soft edges, and so needs no blending."""
    opaque = above >= _OPAQUE
    if np.count_nonzero(above) == np.count_nonzero(opaque):
        return np.where(opaque, above, below)
    strips = (np.ascontiguousarray(each) for each in np.broadcast_arrays(below, above))
    images = [Image.fromarray(each.view(np.uint8).reshape(len(below), -1, 4)) for each in strips]
    return colors_of(np.asarray(Image.alpha_composite(*images))).reshape(below.shape)
