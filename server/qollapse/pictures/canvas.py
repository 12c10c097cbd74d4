"""A picture that takes the same sprite in very many places at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from qollapse.learning.images import Pixels


class Canvas:
    def __init__(self, width: int, height: int, color: bytes = bytes(4)) -> None:
        self._words = np.full((height, width), np.frombuffer(color, np.uint32)[0])

    @classmethod
    def on(cls, pixels: Pixels) -> "Canvas":
        canvas = cls(0, 0)
        canvas._words = pixels.view(np.uint32)[..., 0]
        return canvas

    @property
    def pixels(self) -> Pixels:
        return self._words[..., None].view(np.uint8)

    def stamp_each(self, sprites: Pixels, x: np.ndarray, y: np.ndarray) -> None:
        """As `stamp`, for copies that may overlap. Those that do are drawn one after another."""
        (down, across), left = sprites.shape[-3:-1], np.arange(len(x))
        while len(left):
            # Copies in blocks that are two apart cannot touch.
            column, row = x[left] // across, y[left] // down
            _, first = np.unique(column + 1j * row, return_index=True)
            turns = (column % 2 + 2 * (row % 2))[first]
            for own in (left[first[turns == turn]] for turn in np.unique(turns)):
                self.stamp(sprites[own] if sprites.ndim == 4 else sprites, x[own], y[own])
            left = np.delete(left, first)

    def stamp(self, sprites: Pixels, x: np.ndarray, y: np.ndarray) -> None:
        """One sprite or one for each place, by its corner. Where copies overlap, one wins."""
        (height, width), (down, across) = self._words.shape, sprites.shape[-3:-1]
        x, y, words = x.astype(np.intp), y.astype(np.intp), _words(sprites)
        copies = np.broadcast_to(words, (len(x), down, across))
        whole = (x >= 0) & (y >= 0) & (x + across <= width) & (y + down <= height)
        if whole.any():
            windows = sliding_window_view(self._words, (down, across), writeable=True)
            places, own = (y[whole], x[whole]), words[whole] if words.ndim == 3 else words
            windows[places] = own if sprites[..., 3].min() == 255 else _over(windows[places], own)
        for copy in np.flatnonzero(~whole).tolist():
            left, top = x[copy], y[copy]
            part = copies[
                copy, max(-top, 0) : max(height - top, 0), max(-left, 0) : max(width - left, 0)
            ]
            if part.size:
                below = self._words[max(top, 0) :, max(left, 0) :][: len(part), : part.shape[1]]
                below[:] = _over(below, part)


def _words(pixels: Pixels) -> np.ndarray:
    return np.ascontiguousarray(pixels).view(np.uint32)[..., 0]


def _over(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Both have a pixel to a word."""
    strips = (np.ascontiguousarray(each) for each in np.broadcast_arrays(below, above))
    images = [Image.fromarray(each.view(np.uint8).reshape(len(below), -1, 4)) for each in strips]
    return _words(np.asarray(Image.alpha_composite(*images))).reshape(below.shape)
