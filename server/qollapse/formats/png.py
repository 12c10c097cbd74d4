"""PNG files. In a drawing, a pixel is a cell and a colour is a tile."""

import io
import struct
from collections.abc import Sequence

import numpy as np
from isal import isal_zlib
from PIL.Image import Image
from PIL.PngImagePlugin import putchunk

from qollapse.formats import tile_picture
from qollapse.formats.bundle import Source
from qollapse.formats.format import PICTURE_OPTIONS, Format, Writer, one_by_one
from qollapse.formats.ldtk.picture import backdrop
from qollapse.formats.tiled.notes import noted_map
from qollapse.learning.images import CLEAR, color_name, pixels_of, png_of
from qollapse.learning.repeats import Colors, Windows, upscaling
from qollapse.learning.sample import Grid, Sample, distinct_values, indexed
from qollapse.learning.tile_pictures import colors_of
from qollapse.model import metadata
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, TooLargeError
from qollapse.model.limits import require_within
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.region import Region
from qollapse.model.tiles import Tile
from qollapse.pictures import drawing
from qollapse.v1.generator_pb2 import Reading

PHOTO_ADVICE = (
    "A sample is an exact picture of a tile map, or a small drawing with a few flat colours. "
    "Shrink a photo to about 32×32 and reduce it to 16 colours or fewer."
)

_LARGE = 2**22
_STRIP = 16
"""Rows that are encoded at once: few enough to stay in the processor's cache."""
_GLANCE = 256
_MOST_COLORS = 256
_SMALLEST_UPSCALED = 16
_MOST_SINGLE_PATTERNS = 4096
_AS_IT_IS = "To read it as it is, give a pattern size."


def read(sources: Sequence[Source], reading: Reading) -> Sample | Model:
    try:
        return tile_picture.read(sources, reading) or one_by_one(_drawing)(sources, reading)
    except TooLargeError as error:
        error.message += "" if "cause" in error.details else f" {PHOTO_ADVICE}"
        raise


def _drawing(source: Source, reading: Reading) -> Sample:
    pixels, notes = pixels_of(source.data), []
    judged = not (reading.HasField("pattern_size") or reading.tile_size)
    if judged and (scale := _scale(colors_of(pixels))) > 1:
        pixels = pixels[::scale, ::scale]
        message = (
            f"{source.name} is upscaled {scale} times, and was read as {pixels.shape[1]}×"
            f"{len(pixels)} cells. To make each pixel a cell, give --tile-size 1."
        )
        notes.append(Note("upscaled", message, details={"file": source.name, "scale": str(scale)}))
    require_within("cells", pixels.size // 4, f"an image of {pixels.shape[1]}×{len(pixels)} has")
    colors, cells = indexed(colors_of(pixels).view(">u4").astype(np.uint32))
    if judged and not source.negative and len(colors) > _MOST_COLORS:
        raise BadInputError(
            f"with {len(colors):,} colours and no grid of tiles, it looks like a photo or a "
            f"smoothed image. {PHOTO_ADVICE} {_AS_IT_IS}"
        )
    if judged and not source.negative and min(cells.shape) > _GLANCE:
        # One corner of a photo has too many patterns, and is much quicker to count than all of it.
        windows = Windows(colors_of(pixels[:_GLANCE, :_GLANCE])).hashes(3, 3)
        require_within("patterns", len(distinct_values(windows)), "it has at least")
    tiles = [Tile(name, name) for name in (color_name(color.to_bytes(4)) for color in colors)]
    grid = Grid(cells[None], negative=source.negative, name=source.name)
    return Sample(tiles, [grid], metadata={metadata.FORMAT: "png"}, notes=notes)


def _scale(colors: Colors) -> int:
    """A small drawing may have thick strokes. One that was upscaled is whole blocks."""
    scale, *start = upscaling(colors)
    whole = int(np.gcd.reduce([scale, *start, *colors.shape]))
    return whole if scale > 1 and max(colors.shape) >= _SMALLEST_UPSCALED else 1


def refuse_unrepeating(model: Model) -> None:
    """A photo with few colours still has many patterns, and hardly any of them recur."""
    counts = [item.weight for item in model.patterns.items] if model.patterns else []
    if len(counts) > _MOST_SINGLE_PATTERNS and len(counts) > 0.8 * sum(counts):
        raise BadInputError(
            f"its {len(counts):,} patterns hardly ever repeat, as in a photo. "
            f"{PHOTO_ADVICE} {_AS_IT_IS}"
        )


def picture(content: Content, model: Model, region: Region | None = None) -> Image:
    """A content is drawn on the cells of its Tiled map, or as its LDtk project dresses it."""
    return drawing.picture(content, model, region, noted_map(model), backdrop(content, model))


def _encoded(image: Image) -> bytes:
    """Pillow tries four filters on each row, which takes most of its time and gains tiles nothing.

    So a large picture is written unfiltered, through a compressor that is four times as fast.
    """
    if image.width * image.height < _LARGE or image.mode != "RGBA":
        return png_of(image)
    file, packer = io.BytesIO(), isal_zlib.compressobj()
    file.write(b"\x89PNG\r\n\x1a\n")
    putchunk(file, b"IHDR", struct.pack(">2I5B", *image.size, 8, 6, 0, 0, 0))
    for top in range(0, image.height, _STRIP):
        strip = image.crop((0, top, image.width, min(top + _STRIP, image.height)))
        rows = np.asarray(strip).reshape(strip.height, -1)
        putchunk(file, b"IDAT", packer.compress(np.pad(rows, ((0, 0), (1, 0))).data))
    putchunk(file, b"IDAT", packer.flush())
    putchunk(file, b"IEND")
    return file.getvalue()


FORMAT = Format("an image", (".png",), read, PICTURE_OPTIONS, blank=CLEAR)
WRITER = Writer(
    (".png",),
    lambda out: {out.path: _encoded(picture(out.content, out.model, out.region))},
    drawing.check,
)
