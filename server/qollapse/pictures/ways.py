"""The way of a route, as a line through the middles of its cells."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from qollapse.model.arrays import Floats

WAY = "#ff3b30"

_RIM = "#ffffff"


def mark_way(image: Image.Image, way: Sequence[int], middles: Floats, longest: float) -> None:
    """A step of more pixels than `longest` wraps around the region, and is left out."""
    if not len(way):
        return
    points, pen = middles[list(way)], ImageDraw.Draw(image)
    lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
    width = max(round(min(np.median(lengths) if len(lengths) else longest, 64) / 5), 1)
    runs = np.split(points, np.flatnonzero(lengths > longest) + 1)
    for color, thickness in ((_RIM, width + 2 * (width > 1)), (WAY, width)):
        for run in runs:
            pen.line(run.ravel().tolist(), color, thickness, "curve")
        for end in points[[0, -1]].tolist():
            pen.circle(end, thickness + width / 2, color)
