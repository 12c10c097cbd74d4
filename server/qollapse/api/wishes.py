"""The arguments `sketch` and `shares`."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.wishes import Sketch


def sketch_of(model: Model, sketch: Any, region: Region) -> tuple[Sketch, str]:
    """From a path, a Sketch or an array of names in which None and "" are blank, with a layout."""
    if isinstance(sketch, Sketch):
        return sketch, ""
    if isinstance(sketch, str | PathLike):
        from qollapse.formats.sketch_file import read_sketch

        return read_sketch(Path(sketch), model, region.size)
    array = np.asarray(sketch, object)
    if not 1 <= array.ndim <= 3 or any(np.ndim(name) for name in array.flat[:1]):
        raise TypeError("it takes a path, a Sketch or a grid of names with rows of equal length")
    names: dict[str, int] = {}
    cells = [
        -1 if name is None or name == "" else names.setdefault(str(name), len(names))
        for name in array.flat
    ]
    return Sketch(tuple(names), array.shape[::-1], cells), ""


def sized_by_sketch(region: Region, sketch: Sketch, model: Model) -> Region:
    """A sketch is the region if nothing else is. A flat one takes its height from the model."""
    if region.has_shape or model.lattice == "graph" or len(sketch.size) < 2:
        return region
    sides = [max(side - sketch.at_corners, 1) for side in sketch.size]
    size = (*sides, *model.region.size[2:], 1)[: model.geometry.dimensions]
    return replace(region, size=size)
