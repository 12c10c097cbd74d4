"""Which kind of picture suits a content."""

import numpy as np
from PIL import Image

from qollapse.learning.images import CLEAR, rgba_of
from qollapse.model import metadata
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, quote
from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.pictures.colors import VIOLATION, tile_colors
from qollapse.pictures.flat import Backdrop, flat_picture
from qollapse.pictures.graphs import graph_picture
from qollapse.pictures.sprites import MapCells
from qollapse.pictures.voxels import voxel_picture
from qollapse.pictures.ways import WAY


def check(model: Model) -> None:
    for tile in model.tiles:
        if tile.image and not tile.image_data and not tile.color:
            cause = "was not found. Put it there"
            if tile.image.lower().endswith((".ase", ".aseprite")):
                cause = "is an Aseprite file, which Qollapse does not read. Use a PNG of it there"
            raise BadInputError(
                f"the picture of {quote(tile.name)}, {quote(tile.image)}, {cause}, "
                "or write another format, such as .csv or .json."
            )


def picture(
    content: Content,
    model: Model,
    region: Region | None = None,
    noted: MapCells | None = None,
    backdrop: Backdrop | None = None,
) -> Image.Image:
    """An RGBA picture with all that the content holds. A graph's edges come from its region."""
    check(model)
    if len(content.size) == 1:
        graph = (region or Region()).over(model.region).graph
        return graph_picture(content, model, graph.edges if graph else ())
    if len(content.size) == 3:
        return voxel_picture(content, model)
    if model.metadata.get(metadata.FORMAT) == "png" and content.layout in ("", "plain"):
        return _pixel_for_cell(content, model)
    return flat_picture(content, model, noted, backdrop)


def _pixel_for_cell(content: Content, model: Model) -> Image.Image:
    colors = b"".join(rgba_of(color) for color in (*tile_colors(model), CLEAR, CLEAR))
    pixels = np.frombuffer(colors, np.uint8).reshape(-1, 4)[content.cells]
    pixels[list(content.unreachable)] = list(rgba_of(VIOLATION))
    pixels[list(content.route)] = list(rgba_of(WAY))
    return Image.fromarray(pixels.reshape(*content.size[::-1], 4))
