"""A content as a Tiled map."""

import math
from pathlib import Path

import numpy as np
import rapidjson
from PIL import Image

from qollapse.formats.documents import Node, well_formed
from qollapse.formats.format import Output, Writer
from qollapse.formats.tiled.document import xml_of
from qollapse.formats.tiled.embedded import extracted
from qollapse.formats.tiled.frame import filled
from qollapse.formats.tiled.json_forms import complete
from qollapse.formats.tiled.notes import noted_map, notes_of, with_paths
from qollapse.formats.tiled.placing import Layer, by_layer, objects_of, with_own_links
from qollapse.formats.tiled.properties import for_json
from qollapse.formats.tiled.stamps import MARK, stamped_objects
from qollapse.learning.images import png_of
from qollapse.model.arrays import OUTSIDE, Ints
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, quote
from qollapse.model.lattice import from_lattice
from qollapse.model.model import Model
from qollapse.pictures import drawing
from qollapse.pictures.sprites import cell_shape, tile_sprites

_VERSIONS = {"version": "1.10", "tiledversion": "1.10.2"}
"""Of the format, and of a Tiled that writes it. Loaders require both."""
_PLAIN_CELL = 32
_OURS = ("layers", "tree", "objects", "objectkinds")


def check(model: Model) -> None:
    if model.geometry.dimensions != 2:
        raise BadInputError(f"a Tiled map is flat, and this model's lattice is {model.lattice}.")
    if noted_map(model) is None:
        drawing.check(model)


def written(output: Output) -> dict[Path, bytes]:
    """The map, and a picture of its tiles if the model has no tile set of its own."""
    content, model, path = output.content, output.model, output.path
    beside = path.with_name(f"{path.stem}.tiles.png")
    notes = noted_map(model)
    cells, places, layout = _staggered(content, model, notes.layout if notes else "odd-rows")
    names: list[str] = []
    pictures: dict[str, bytes] = {}
    with well_formed("the model's copy of the Tiled map"):
        if notes is None:
            frame, atlas = _own_tile_set(model, layout, beside.name)
            gids = [[number] for number in range(1, len(model.tiles) + 1)]
        else:
            frame, atlas = with_paths(notes.node, output.moved), b""
            names = [tile.reference or tile.name for tile in model.tiles]
            gids = [_gids(name.partition(MARK)[0], len(frame["layers"])) for name in names]
        blank = [0] * len(frame["layers"])
        frame = _laid_out(frame, layout)
        notes = notes_of(frame)
        things = list(objects_of(content, model, notes, places, cells.shape[::-1]))
        things += stamped_objects(notes, names, cells) if names else ()
        frame = with_own_links(frame, things)
        objects = by_layer(things, frame.get("nextobjectid", 1))
        document = _document(frame, np.array([*gids, blank, blank], np.uint32)[cells], objects)
        if path.suffix.lower() == ".tmj":
            document = extracted(complete(for_json(document)), path.stem, pictures)
            data = rapidjson.dumps({"compressionlevel": -1} | document).encode() + b"\n"
        else:
            data = xml_of(document)
    pictures |= {beside.name: atlas} if atlas else {}
    return {path.with_name(name): each for name, each in pictures.items()} | {path: data}


def _gids(name: str, layers: int) -> list[int]:
    parts = name.split("+")
    if len(parts) != layers or not all(part.isdecimal() for part in parts):
        raise BadInputError(
            f'the tile {quote(name)} needs a "reference" with an id for each layer.'
        )
    return [int(part) for part in parts]


def _staggered(content: Content, model: Model, usual: str) -> tuple[Ints, Ints, str]:
    """The map's cells, where each of the content's lies in them as x and y, and their layout.

    Tiled has no axial hexagons, so those move to a staggered box with blank corners.
    """
    cells, layout = content.cells.reshape(content.size[::-1]), content.layout or "plain"
    y, x = np.indices(cells.shape, np.int32).reshape(2, -1)
    if layout != "plain" or model.lattice != "hex":
        return cells, np.column_stack([x, y]), layout
    x, y = from_lattice(model.geometry, usual, x, y)
    inside = content.cells != OUTSIDE
    x, y = x - x[inside].min() // 2 * 2, y - y[inside].min() // 2 * 2
    box = np.full((y[inside].max() + 1, x[inside].max() + 1), OUTSIDE, np.int32)
    box[y[inside], x[inside]] = content.cells[inside]
    return box, np.column_stack([x, y]), usual


def _laid_out(frame: Node, layout: str) -> Node:
    document = {key: value for key, value in frame.items() if not key.startswith("stagger")}
    if layout != "plain":
        index, lines = layout.split("-")
        document |= {"staggeraxis": "y" if lines == "rows" else "x", "staggerindex": index}
        document["orientation"] = (
            "hexagonal" if frame["orientation"] == "hexagonal" else "staggered"
        )
    elif frame["orientation"] == "staggered":
        document["orientation"] = "isometric"
    return document


def _document(frame: Node, gids: np.ndarray, objects: dict[Layer, list[Node]]) -> Node:
    height, width, depth = gids.shape
    size = {"width": width, "height": height}
    cells = [size | {"data": gids[..., place].ravel().tolist()} for place in range(depth)]
    own = {key: item for key, item in frame.items() if key not in _OURS}
    next_id = frame.get("nextobjectid", 1) + sum(map(len, objects.values()))
    head = {"type": "map", **_VERSIONS, "renderorder": "right-down", "infinite": False}
    return head | own | size | {"nextobjectid": next_id} | filled(frame, cells, objects)


def _own_tile_set(model: Model, layout: str, atlas_name: str) -> tuple[Node, bytes]:
    shape = cell_shape(model, layout, _PLAIN_CELL)
    sprites = tile_sprites(model, shape)
    columns = math.ceil(math.sqrt(len(sprites)))
    rows = math.ceil(len(sprites) / columns)
    atlas = Image.new("RGBA", (columns * shape.width, rows * shape.height))
    for number, sprite in enumerate(sprites):
        x, y = (sprite.width - shape.width) // 2, (sprite.height - shape.height) // 2
        cut = sprite.crop((x, y, x + shape.width, y + shape.height))
        atlas.paste(cut, (number % columns * shape.width, number // columns * shape.height))
    cell = {"tilewidth": shape.width, "tileheight": shape.height}
    tile_set = cell | {
        "firstgid": 1,
        "name": model.name or "tiles",
        "tilecount": rows * columns,
        "columns": columns,
        "margin": 0,
        "spacing": 0,
        "image": atlas_name,
        "imagewidth": atlas.width,
        "imageheight": atlas.height,
        "tiles": [
            {"id": number, "properties": [{"name": "tile", "type": "string", "value": name}]}
            for number, name in enumerate(model.names)
        ],
    }
    frame: Node = cell | {"orientation": "orthogonal", "tilesets": [tile_set], "layers": [{}]}
    if model.lattice == "hex":
        frame |= {"orientation": "hexagonal", "hexsidelength": shape.side}
    return frame, png_of(atlas)


WRITER = Writer((".tmx", ".tmj"), written, check)
