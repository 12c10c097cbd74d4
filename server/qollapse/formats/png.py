"""PNG samples: a pixel is a cell, and a colour is a tile."""

from dataclasses import replace

import numpy as np
from PIL.Image import Image

from qollapse.formats.bundle import Source
from qollapse.formats.format import Format, Writer, one_by_one
from qollapse.formats.tiled.notes import noted_map
from qollapse.learning.images import CLEAR, color_name, pixels_of, png_of
from qollapse.learning.sample import Grid, Sample, indexed
from qollapse.model import metadata
from qollapse.model.arrays import Ints
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, TooLargeError
from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.tiles import Tile
from qollapse.pictures import drawing
from qollapse.v1.generator_pb2 import Reading

PHOTO_ADVICE = (
    "A sample is a small drawing with a few flat colours, one pixel to a cell. "
    "Shrink a photo to about 32×32 and reduce it to 16 colours or fewer."
)

_MOST_COLORS = 256
_SMALLEST_UPSCALED = 16
_MOST_SINGLE_PATTERNS = 4096
_AS_IT_IS = "To read it as it is, give a pattern size."


def read(source: Source, reading: Reading) -> Sample:
    sample = _pixels(source)
    if not reading.HasField("pattern_size") and not source.negative:
        _refuse_unlikely(sample)
    return sample


def _pixels(source: Source) -> Sample:
    try:
        pixels = pixels_of(source.data, as_cells=True)
        colors, cells = indexed(pixels.view(">u4")[..., 0].astype(np.uint32))
    except TooLargeError as error:
        raise TooLargeError(f"{error.message} {PHOTO_ADVICE}") from None
    names = [color_name(color.to_bytes(4)) for color in colors]
    grid = Grid(cells[None], negative=source.negative, name=source.name)
    return Sample([Tile(name, name) for name in names], [grid], metadata={metadata.FORMAT: "png"})


def _refuse_unlikely(sample: Sample) -> None:
    """Stop at a photo or an upscaled sprite, which would take long and give nothing of use."""
    cells = sample.grids[0].cells[0]
    height, width = cells.shape
    if len(sample.tiles) > _MOST_COLORS:
        raise BadInputError(
            f"with {len(sample.tiles):,} colours, it looks like a photo or a smoothed image. "
            f"{PHOTO_ADVICE} {_AS_IT_IS}"
        )
    scale = _scale(cells)
    if scale > 1 and max(width, height) >= _SMALLEST_UPSCALED:
        raise BadInputError(
            f"it looks upscaled {scale} times: every {scale}×{scale} block is one colour. Scale it "
            f"down to {width // scale}×{height // scale}, so that a pixel is a cell. {_AS_IT_IS}"
        )


def _scale(cells: Ints) -> int:
    """The side of the blocks that an image consists of. A few plain areas are not blocks."""
    rows = np.flatnonzero((cells[1:] != cells[:-1]).any(axis=1)) + 1
    columns = np.flatnonzero((cells[:, 1:] != cells[:, :-1]).any(axis=0)) + 1
    if len(rows) + len(columns) < 3:
        return 1
    return int(np.gcd.reduce([*rows, *columns, *cells.shape]))


def refuse_unrepeating(model: Model) -> None:
    """A photo with few colours still has many patterns, and hardly any of them recur."""
    counts = [item.weight for item in model.patterns.items] if model.patterns else []
    if len(counts) > _MOST_SINGLE_PATTERNS and len(counts) > 0.8 * sum(counts):
        raise BadInputError(
            f"its {len(counts):,} patterns hardly ever repeat, as in a photo. "
            f"{PHOTO_ADVICE} {_AS_IT_IS}"
        )


def picture(content: Content, model: Model, region: Region | None = None) -> Image:
    """A content of a Tiled map's tiles is drawn on that map's cells."""
    return drawing.picture(content, _drawable(model), region, noted_map(model))


def _drawable(model: Model) -> Model:
    """A map that names no tile set lacks no picture: its tiles are drawn in plain colours."""
    noted = noted_map(model)
    if noted is None or noted.node.get("tilesets"):
        return model
    return replace(model, tiles=[replace(tile, image="") for tile in model.tiles])


FORMAT = Format("an image", (".png",), one_by_one(read), blank=CLEAR, text=False)
WRITER = Writer(
    (".png",),
    lambda out: {out.path: png_of(picture(out.content, out.model, out.region))},
    lambda model: drawing.check(_drawable(model)),
)
