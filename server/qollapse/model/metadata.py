"""The notes that formats leave in a model, so that a saved model writes what its sample would."""

FORMAT = "format"
"""The format of the samples: "png" (a pixel to a cell), "tile-map" and "tile-sheet" (pictures),
"csv", "characters" and "words" (text levels), "vox", "tiled" or "ldtk"."""

LAYOUT = "layout"
"""The layout of a staggered sample."""

TILED = "tiled"
"""A Tiled map as JSON, without its cells. Its paths are relative to the model's file."""

LDTK = "ldtk"
"""An LDtk project and what was learned of it, as JSON, packed by zlib and in Base64."""

FOLDER = "folder"
"""Where that project's paths start, relative to the model's file."""

PALETTE = "vox-palette"
"""MagicaVoxel's 256 colours, as hexadecimal RGBA."""

MATERIALS = "vox-materials"
"""MagicaVoxel's MATL chunks of the colours in use, as hexadecimal."""
