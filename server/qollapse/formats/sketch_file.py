"""A sketch from any file that holds a sample."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from qollapse.formats.files import PathLike, read_whole
from qollapse.formats.overlays import read_sample
from qollapse.learning.images import pixels_of
from qollapse.learning.sample import distinct_values
from qollapse.learning.tile_pictures import colors_of
from qollapse.model import metadata
from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import located
from qollapse.model.model import Model
from qollapse.model.paints import EMPTY, SOLID, check_names, paints_of
from qollapse.model.wishes import Sketch
from qollapse.pictures.palette import nearest_names

_MOST_FLAT_COLORS = 64
_SHORTEST_LINE = 4


def read_sketch(path: PathLike, model: Model, size: Sequence[int] = ()) -> tuple[Sketch, str]:
    """The sketch in the model's names, and its layout if staggered. `size` is the region's."""
    name = Path(path).name
    if name.lower().endswith(".png"):
        data = read_whole(path)
        with located(name):
            return _painting(data, model, size), ""
    sample = read_sample(path, model.geometry.dimensions == 2, paints_of(model).__contains__)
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


def _painting(data: bytes, model: Model, size: Sequence[int]) -> Sketch:
    """A painting may have any number of colours. Pixels that are more clear than not are blank."""
    pixels = pixels_of(data, as_cells=True)
    codes = colors_of(pixels)
    distinct = distinct_values(codes)
    cells = np.searchsorted(distinct, codes).astype(np.int32)
    thin = _thin(cells, len(distinct), size if len(size) == 2 else cells.shape[::-1])
    names = nearest_names(model, distinct.view(np.uint8).reshape(-1, 4), thin)
    return _sketch(names, cells, cells.shape[::-1])


def _thin(cells: Ints, count: int, size: Sequence[int]) -> Bools:
    """Which colours of a flat drawing make lines one cell wide, in a region of this size."""
    if count > _MOST_FLAT_COLORS or not all(
        0 < a <= b for a, b in zip(size[::-1], cells.shape, strict=True)
    ):
        return np.zeros(count, bool)
    places = (
        (2 * np.arange(a) + 1) * b // (2 * a) for a, b in zip(size[::-1], cells.shape, strict=True)
    )
    cells = cells[np.ix_(*places)]
    across, down = cells[:, 1:] == cells[:, :-1], cells[1:] == cells[:-1]
    total, joined, blocks = (
        np.bincount(each, minlength=count)
        for each in (
            cells.ravel(),
            np.append(cells[:, 1:][across], cells[1:][down]),
            cells[1:, 1:][across[1:] & across[:-1] & down[:, 1:]],
        )
    )
    return (joined >= np.maximum(total / 2, _SHORTEST_LINE)) & (blocks < total / 5)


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
