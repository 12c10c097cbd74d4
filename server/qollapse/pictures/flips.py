"""Marks on the edges that repair flipped."""

from collections.abc import Iterable, Sequence

import numpy as np
from PIL import Image, ImageDraw

from qollapse.model.arrays import Floats
from qollapse.model.content import Side
from qollapse.model.lattice import Lattice

FLIPPED = "#ff4fe0"

_RIM = "#10151f"
_OVERSAMPLING = 4


def mark_flips(
    image: Image.Image,
    sides: Iterable[Side],
    lattice: Lattice,
    middles: Floats,
    steps: Floats,
) -> None:
    """Ring each edge, given each cell's middle and the pixels of a step along each axis."""
    ring = _ring(max(round(np.linalg.norm(steps, axis=1).min() / 2), 3))
    for side in sides:
        offset: Sequence[int] = lattice.offsets[lattice.direction(side.direction)][: len(steps)]
        corner = middles[side.cell] + (np.array(offset) @ steps - ring.size) / 2
        # A ring on the rim moves inwards, to stay whole.
        x, y = np.minimum(corner.round(), np.subtract(image.size, ring.size)).clip(0).tolist()
        image.alpha_composite(ring, (int(x), int(y)))


def _ring(across: int) -> Image.Image:
    large = across * _OVERSAMPLING
    ring, line = Image.new("RGBA", (large, large), _RIM + "00"), max(large // 20, 1)
    pen = ImageDraw.Draw(ring)
    pen.circle((large / 2, large / 2), large / 2, None, _RIM, 4 * line)
    pen.circle((large / 2, large / 2), large / 2 - line, None, FLIPPED, 2 * line + 1)
    return ring.reduce(_OVERSAMPLING)
