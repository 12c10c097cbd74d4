"""The flags in a global id's highest bits, which flip and turn its tile."""

from functools import cache

import numpy as np
from PIL import Image

from qollapse.learning.images import Pixels, moved_picture
from qollapse.learning.sample import SQUARE
from qollapse.learning.symmetry import Move

ID_BITS = 0x0FFFFFFF

_HORIZONTAL, _VERTICAL, _DIAGONAL, _THIRD_TURN = (1 << bit for bit in (31, 30, 29, 28))


def flipped(pixels: Pixels, gid: int, hexagons: bool = False) -> Pixels:
    """On hexagons the diagonal flag means a sixth of a turn clockwise, after the flips."""
    if gid & _DIAGONAL and not hexagons:
        pixels = pixels.swapaxes(0, 1)
    pixels = pixels[:: -1 if gid & _VERTICAL else 1, :: -1 if gid & _HORIZONTAL else 1]
    degrees = 60 * bool(gid & _DIAGONAL) + 120 * bool(gid & _THIRD_TURN)
    return np.asarray(Image.fromarray(pixels).rotate(-degrees)) if hexagons and degrees else pixels


def moved(gid: int, move: Move) -> int:
    """The id that shows a square tile turned or mirrored."""
    return gid and gid & ID_BITS | _moved_flags(gid >> 29 << 29, move)


@cache
def _moved_flags(flags: int, move: Move) -> int:
    corners = np.arange(4, dtype=np.uint8).reshape(2, 2)
    wanted = moved_picture(move, SQUARE, flipped(corners, flags))
    return next(each << 29 for each in range(8) if (flipped(corners, each << 29) == wanted).all())
