"""A content as a MagicaVoxel scene."""

from itertools import product

import numpy as np

from qollapse.formats.format import Writer
from qollapse.formats.vox.chunks import MAGIC, chunk, entries, numbers
from qollapse.learning.images import rgba_of
from qollapse.model import metadata
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.pictures.colors import tile_colors

_VERSION = 150
_LONGEST_SIDE = 256
_COLORS = 255


def check(model: Model) -> None:
    if model.lattice not in ("cube", "square"):
        raise BadInputError(f"a {model.lattice} lattice has no voxels. Write .png or .json.")
    _palette(model)


def written(content: Content, model: Model) -> bytes:
    """A box with a side of more than 256 becomes several shapes that lie side by side."""
    indices, palette = _palette(model)
    size = (*content.size, 1)[:3]
    box = np.array([*indices, 0, 0], np.uint8)[content.cells].reshape(size[::-1])[:, ::-1].T
    shapes, middles = [], []
    for corner in product(*(range(0, side, _LONGEST_SIDE) for side in size)):
        part = box[tuple(slice(start, start + _LONGEST_SIDE) for start in corner)]
        voxels = np.column_stack([np.argwhere(part).astype(np.uint8), part[part > 0]])
        shapes.append(chunk(b"SIZE", numbers(*part.shape)))
        shapes.append(chunk(b"XYZI", numbers(len(voxels)) + voxels.tobytes()))
        middles.append(np.add(corner, np.array(part.shape) // 2) - (size[0] // 2, size[1] // 2, 0))
    rest = _scene(middles) + chunk(b"RGBA", palette) + _noted(model, metadata.MATERIALS)
    return MAGIC + numbers(_VERSION) + chunk(b"MAIN", b"", b"".join(shapes) + rest)


def _scene(middles: list[np.ndarray]) -> bytes:
    def transform(number: int, frame: dict[bytes, bytes]) -> bytes:
        links = numbers(number + 1, -1, 0 if number else -1, 1)
        return chunk(b"nTRN", numbers(number) + entries({}) + links + entries(frame))

    members = range(2, 2 + 2 * len(middles), 2)
    nodes = [transform(0, {}), chunk(b"nGRP", numbers(1, 0, len(members), *members))]
    for shape, (number, middle) in enumerate(zip(members, middles, strict=True)):
        nodes.append(transform(number, {b"_t": b"%d %d %d" % tuple(middle)}))
        nodes.append(chunk(b"nSHP", numbers(number + 1, 0, 1, shape, 0)))
    return b"".join(nodes)


def _noted(model: Model, key: str) -> bytes:
    try:
        return bytes.fromhex(model.metadata.get(key, ""))
    except ValueError:
        raise BadInputError(f'the model\'s metadata "{key}" is damaged.') from None


def _palette(model: Model) -> tuple[list[int], bytes]:
    """Each tile's palette index, and the palette. Tiles from a voxel sample keep their index."""
    colors = [rgba_of(color) for color in tile_colors(model)]
    palette = bytearray(_noted(model, metadata.PALETTE).ljust(1024, b"\0")[:1024])
    own = {str(index): index for index in range(_COLORS + 1)}
    if metadata.PALETTE in model.metadata and all(tile.reference in own for tile in model.tiles):
        indices = [own[tile.reference] for tile in model.tiles]
    else:
        solid = {color: None for color in colors if color[3]}
        if len(solid) > _COLORS:
            raise BadInputError(f"the model has {len(solid)} colours, and .vox holds {_COLORS}.")
        index = {color: number for number, color in enumerate(solid, 1)}
        indices = [index.get(color, 0) for color in colors]
    for number, color in zip(indices, colors, strict=True):
        if number:
            palette[4 * number - 4 : 4 * number] = color
    return indices, bytes(palette)


WRITER = Writer((".vox",), lambda out: {out.path: written(out.content, out.model)}, check)
