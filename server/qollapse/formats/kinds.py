"""Which format a file is in."""

import re

from qollapse.formats.bundle import Source
from qollapse.model.errors import BadInputError, listing

MODEL, TILE_SET, PNG, TILED, CSV, VOX = (
    "a model file",
    "a tile set",
    "an image",
    "a Tiled map",
    "a CSV file",
    "a MagicaVoxel file",
)

KINDS = {
    ".json": MODEL,
    ".jsonc": MODEL,
    ".xml": TILE_SET,
    ".png": PNG,
    ".tmx": TILED,
    ".tmj": TILED,
    ".csv": CSV,
    ".tsv": CSV,
    ".vox": VOX,
}

_ADVICE = dict.fromkeys(
    (".jpg", ".jpeg", ".gif", ".bmp", ".webp", ".tif", ".tiff"),
    "A sample is a small PNG with a few flat colours, one pixel to a cell.",
) | dict.fromkeys((".tsx", ".tsj"), "Draw a sample map with this tile set, and give that map.")
_TILED_SIGNS = {
    MODEL: re.compile(rb'"tilesets"\s*:\s*\['),
    TILE_SET: re.compile(rb"<map\s[^<>]*orientation"),
}


def kind_of(source: Source) -> str:
    """By the extension, in any letter case. Tiled also saves its maps as .json and .xml."""
    if source.extension not in KINDS:
        known = f"Qollapse reads {', '.join(KINDS)}."
        given = listing([source.extension]) if source.extension else "a name without an extension"
        raise BadInputError(
            f"{given} is not a format to read. {_ADVICE.get(source.extension, known)}"
        )
    kind = KINDS[source.extension]
    if kind in _TILED_SIGNS and _TILED_SIGNS[kind].search(source.data.replace(b"\0", b"")):
        return TILED
    return kind
