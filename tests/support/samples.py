"""Small sample files, and plain readers of them, that share no code with the formats."""

import io
import struct

import numpy as np
from PIL import Image

from qollapse.formats.reading import read_files
from qollapse.v1.generator_pb2 import File, Files, Reading

SQUARE = {"east": (1, 0), "north": (0, -1), "west": (-1, 0), "south": (0, 1)}


def read(name, data, companions=None, **reading):
    data = data.encode() if isinstance(data, str) else data
    others = [File(name=key, data=value) for key, value in (companions or {}).items()]
    files = Files(inputs=[File(name=name, data=data)], companions=others)
    return read_files(files, Reading(**reading))


def allowed_pairs(model):
    return {
        (rule.tile, direction, other)
        for rule in model.rules
        for neighbors in rule.neighbors
        for direction in neighbors.directions
        for other in neighbors.tiles
    }


def screen_pairs(rows, layout="plain", hexagons=False):
    """The pairs of a grid of names, found from where the cells lie on the screen."""
    pushed = int(layout.startswith("odd"))
    if layout.endswith("rows"):
        place = lambda x, y: (2 * x + (y % 2 == pushed), y)  # noqa: E731
        steps = {"east": (2, 0), "northeast": (1, -1), "northwest": (-1, -1)}
    elif layout.endswith("columns"):
        place = lambda x, y: (x, 2 * y + (x % 2 == pushed))  # noqa: E731
        steps = {"east": (1, 1), "northeast": (1, -1), "northwest": (0, -2)}
    else:
        place = lambda x, y: (x, y)  # noqa: E731
        steps = {"east": (1, 0), "northeast": (1, -1), "northwest": (0, -1)}
    if not hexagons:
        steps = SQUARE if layout == "plain" else {"east": (1, 1), "north": (1, -1)}
    at = {place(x, y): name for y, row in enumerate(rows) for x, name in enumerate(row) if name}
    back = {"east": "west", "north": "south", "northeast": "southwest", "northwest": "southeast"}
    pairs = set()
    for (x, y), name in at.items():
        for direction in back.keys() & steps.keys():
            if other := at.get((x + steps[direction][0], y + steps[direction][1])):
                pairs |= {(name, direction, other), (other, back[direction], name)}
    return pairs


def png(pixels, **options):
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(np.uint8(pixels))
    data = io.BytesIO()
    image.save(data, "PNG", **options)
    return data.getvalue()


def atlas():
    """Four tiles of 4×4 in a row: plain, two that mirror each other, and one with no symmetry."""
    pixels = np.full((4, 16, 4), (20, 90, 40, 255), np.uint8)
    pixels[:, 4] = pixels[:, 11] = (200, 0, 0, 255)
    pixels[0, 12:14] = (0, 0, 200, 255)
    return pixels


TILE_SET = (
    'name="plain" tilewidth="4" tileheight="4" tilecount="4" columns="4" margin="0" spacing="0">'
    '<image source="atlas.png" width="16" height="4"/></tileset>'
)


def csv_layer(rows, name="Ground"):
    text = ",\n".join(",".join(map(str, row)) for row in rows)
    size = f'width="{len(rows[0])}" height="{len(rows)}"'
    return f'<layer name="{name}" {size}><data encoding="csv">\n{text}\n</data></layer>'


def tmx(layers, size=(3, 2), shape='orientation="orthogonal"', tile_sets=None):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<map version="1.10" {shape} width="{size[0]}" '
        f'height="{size[1]}" tilewidth="4" tileheight="4">\n'
        + (tile_sets or f'<tileset firstgid="1" {TILE_SET}')
        + f"\n{layers}\n</map>\n"
    )


def vox_chunk(kind, body):
    return kind + struct.pack("<2i", len(body), 0) + body


def vox_shape(size, voxels):
    cells = struct.pack("<i", len(voxels)) + bytes(each for voxel in voxels for each in voxel)
    return vox_chunk(b"SIZE", struct.pack("<3i", *size)) + vox_chunk(b"XYZI", cells)


def vox(*chunks):
    body = b"".join(chunks)
    return b"VOX " + struct.pack("<i4s2i", 150, b"MAIN", 0, len(body)) + body


def vox_contents(data):
    """The first shape as palette indices [x, y, z], and the palette."""
    assert data[:4] == b"VOX "
    assert struct.unpack_from("<i", data, 16)[0] == len(data) - 20
    chunks, at = {}, 20
    while at < len(data):
        kind, length, _ = struct.unpack_from("<4s2i", data, at)
        chunks.setdefault(kind, data[at + 12 : at + 12 + length])
        at += 12 + length
    box = np.zeros(struct.unpack("<3i", chunks[b"SIZE"]), int)
    for x, y, z, index in struct.iter_unpack("4B", chunks[b"XYZI"][4:]):
        box[x, y, z] = index
    return box, chunks[b"RGBA"]
