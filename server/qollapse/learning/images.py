"""Image data to RGBA pixels and back, and the names of colours."""

import colorsys
import io
import struct
import zlib

import numpy as np
from numpy.typing import NDArray
from PIL import BmpImagePlugin, GifImagePlugin, Image, JpegImagePlugin, PngImagePlugin

from qollapse.learning.symmetry import Move, full_turn
from qollapse.model.errors import BadInputError
from qollapse.model.lattice import Lattice
from qollapse.model.limits import require_within
from qollapse.model.run import heed

Pixels = NDArray[np.uint8]
"""[y, x, RGBA]"""

CLEAR = "#00000000"

_DECODERS: dict[bytes, type[Image.Image]] = {
    b"\x89PNG": PngImagePlugin.PngImageFile,
    b"\xff\xd8": JpegImagePlugin.JpegImageFile,
    b"GIF8": GifImagePlugin.GifImageFile,
    b"BM": BmpImagePlugin.BmpImageFile,
}
_DAMAGE = (OSError, SyntaxError, ValueError, EOFError, IndexError, struct.error, zlib.error)
_BIT_DEPTH_AT = 24
_GOLDEN_TURN = 0.381966


def pixels_of(data: bytes, *, as_cells: bool = False) -> Pixels:
    """Decode an image, once its size is known to be within the limits. Clear pixels are all 0."""
    heed()
    decoder = next((each for start, each in _DECODERS.items() if data.startswith(start)), None)
    if decoder is None:
        raise BadInputError("this is not a PNG image.")
    try:
        image = decoder(io.BytesIO(data))  # type: ignore[call-arg]
        subject = f"an image of {image.width}×{image.height}"
        if as_cells:
            require_within("cells", image.width * image.height, f"{subject} has")
        require_within("decompressed_bytes", 4 * image.width * image.height, f"{subject} needs")
        pixels = _rgba(image, data[_BIT_DEPTH_AT] if image.format == "PNG" else 8)
    except (*_DAMAGE, Image.DecompressionBombError):
        raise BadInputError("the image is damaged or cut short.") from None
    heed()
    pixels[pixels[..., 3] == 0] = 0
    return pixels


def _rgba(image: Image.Image, bits: int) -> Pixels:
    """Pillow clips 16-bit grey, and scales pixels to 8 bits but not their transparent colour."""
    image.load()
    clear = image.info.get("transparency")
    if image.mode.startswith("I"):
        grey = np.asarray(image)
        alpha = np.where(grey == (-1 if clear is None else clear), 0, 255)
        return np.stack([*[(grey >> 8).astype(np.uint8)] * 3, alpha.astype(np.uint8)], axis=-1)
    if clear is not None and image.mode == "RGB" and bits == 16:
        image.info["transparency"] = tuple(channel >> 8 for channel in clear)
    elif clear is not None and image.mode == "L" and bits < 8 and clear < 2**bits:
        image.info["transparency"] = clear * 255 // (2**bits - 1)
    return np.array(image.convert("RGBA"))


def png_of(image: Pixels | Image.Image) -> bytes:
    picture = image if isinstance(image, Image.Image) else Image.fromarray(image)
    buffer = io.BytesIO()
    picture.save(buffer, "PNG", compress_level=6 if picture.width * picture.height < 2**22 else 1)
    return buffer.getvalue()


def moved_picture(move: Move, lattice: Lattice, pixels: Pixels) -> Pixels:
    pixels = pixels[:, ::-1] if move.mirrored else pixels
    degrees = move.turns * 360 // full_turn(lattice) % 360
    if degrees % 90 == 0:
        return np.rot90(pixels, degrees // 90)
    return np.asarray(Image.fromarray(pixels).rotate(degrees, Image.Resampling.BICUBIC))


def color_name(rgba: bytes) -> str:
    """`#rrggbb`, or `#rrggbbaa` unless it is opaque."""
    return "#" + (rgba[:3] if rgba[3] == 255 else rgba).hex()


def distinct_color(number: int, saturation: float = 0.55) -> str:
    """One of a sequence whose colours are easy to tell apart."""
    hue, value = (0.57 + number * _GOLDEN_TURN) % 1, (0.9, 0.76, 0.62)[number // 3 % 3]
    rgb = colorsys.hsv_to_rgb(hue, saturation, value)
    return color_name(bytes(round(255 * c) for c in (*rgb, 1)))


def rgba_of(color: str) -> bytes:
    return (bytes.fromhex(color[1:]) + b"\xff")[:4]


def mean_color(pixels: Pixels) -> str:
    alpha = pixels[..., 3].astype(np.float64)
    if not alpha.any():
        return CLEAR
    mean = np.tensordot(alpha, pixels[..., :3], 2) / alpha.sum()
    return "#" + bytes(mean.round().astype(np.uint8)).hex()
