"""A sketch from any file that holds a sample."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from qollapse.formats.files import PathLike, read_whole
from qollapse.formats.overlays import read_sample
from qollapse.learning.images import pixels_of
from qollapse.learning.sample import distinct_values
from qollapse.model import metadata
from qollapse.model.arrays import Ints
from qollapse.model.errors import located
from qollapse.model.model import Model
from qollapse.model.paints import EMPTY, SOLID, check_names, paints_of
from qollapse.model.wishes import Sketch
from qollapse.pictures.palette import nearest_names


def read_sketch(path: PathLike, model: Model) -> tuple[Sketch, str]:
    """The sketch in the model's names, and its layout if it is staggered."""
    name = Path(path).name
    if name.lower().endswith(".png"):
        data = read_whole(path)
        with located(name):
            return _painting(data, model), ""
    sample = read_sample(path)
    grid, names = sample.grids[0], [tile.name for tile in sample.tiles]
    if sample.metadata.get(metadata.FORMAT) != "vox":
        names = _in_names_of(model, names)
    elif model.metadata.get(metadata.FORMAT) == "vox":
        names.append(EMPTY)
    else:
        names = [*[SOLID] * len(names), EMPTY]
    sketch = _sketch([*names, ""], grid.cells % (len(sample.tiles) + 1), sample.size(grid))
    with located(name):
        check_names(model, sketch)
    return sketch, "" if grid.layout == "plain" else grid.layout


def _painting(data: bytes, model: Model) -> Sketch:
    """A painting may have any number of colours. Pixels that are more clear than not are blank."""
    pixels = pixels_of(data, as_cells=True)
    codes = np.ascontiguousarray(pixels).view(np.uint32)[..., 0]
    distinct = distinct_values(codes)
    names = nearest_names(model, distinct.view(np.uint8).reshape(-1, 4))
    return _sketch(names, np.searchsorted(distinct, codes).astype(np.int32), codes.shape[::-1])


def _in_names_of(model: Model, names: Sequence[str]) -> list[str]:
    """A map may name a tile by its reference, and leave out the model's upper layers."""
    paints = paints_of(model)
    aliases = {tile.reference: tile.name for tile in model.tiles if tile.reference}
    for reference, name in list(aliases.items()):
        while reference.endswith("+0"):
            aliases.setdefault(reference := reference.removesuffix("+0"), name)
    return [name if name in paints else aliases.get(name, name.strip()) for name in names]


def _sketch(names: Sequence[str], cells: Ints, size: Sequence[int]) -> Sketch:
    """Equal names become one, and "" is blank."""
    index: dict[str, int] = {}
    lookup = np.array([index.setdefault(name, len(index)) if name else -1 for name in names])
    return Sketch(tuple(index), tuple(size), lookup[cells].ravel().tolist())
