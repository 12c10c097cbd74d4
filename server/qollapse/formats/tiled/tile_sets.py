"""The tile sets of one or more maps, under one numbering, and the pictures of their tiles."""

import base64
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node, well_formed
from qollapse.formats.tiled.document import parse_document
from qollapse.formats.tiled.embedded import embedded
from qollapse.formats.tiled.flags import ID_BITS, flipped
from qollapse.formats.tiled.layers import Gids
from qollapse.formats.tiled.notes import with_paths
from qollapse.learning.images import Pixels, pixels_of, rgba_of
from qollapse.model.errors import BadInputError, located
from qollapse.model.limits import require_within

_ROOM_FOR_UNKNOWN_SETS = 65_536


class MissingFileError(Exception):
    """A picture needs this file. The map can be learned and written without it."""


@dataclass
class TileSet:
    entry: Node
    """As a map lists it."""
    body: Node | None
    """What the entry's file holds, if it has one that was found."""

    @property
    def first(self) -> int:
        return int(self.entry["firstgid"])

    @property
    def identity(self) -> tuple[object, ...]:
        return tuple(self.entry.get(key) for key in ("source", "name", "image"))

    @property
    def count(self) -> int:
        if self.body is None or "tilecount" not in self.body:
            return _ROOM_FOR_UNKNOWN_SETS
        return max([int(self.body["tilecount"]), *(n + 1 for n in self.tiles)])

    @cached_property
    def tiles(self) -> dict[int, Node]:
        return {int(each["id"]): each for each in (self.body or {}).get("tiles", [])}


def body_of(entry: Node, source: Source) -> Node | None:
    """A tile set, with paths as the bundle names them. The entry's already are."""
    if "source" not in entry:
        return entry
    file = source.companion(entry["source"])
    if file is None:
        return None
    with located(file.name), well_formed("the tile set"):
        body: Node = with_paths(parse_document(file.data, "tileset"), file.resolve)
        return body


@dataclass
class TileSets:
    files: Source
    sets: list[TileSet] = field(default_factory=list)
    _images: dict[tuple[str, str], Pixels] = field(default_factory=dict)

    @property
    def entries(self) -> list[Node]:
        return [each.entry for each in self.sets]

    def add(self, entries: list[Node], gids: Gids) -> Gids:
        """Take in a map's tile sets, and return its ids under the common numbering."""
        own = [TileSet(entry, body_of(entry, self.files)) for entry in entries]
        own.sort(key=lambda each: each.first)
        if not self.sets:
            self.sets = own
            return gids
        shifts = [0]
        for each in own:
            same = next((known for known in self.sets if known.identity == each.identity), None)
            if same is None:
                first = self.sets[-1].first + self.sets[-1].count
                same = TileSet(each.entry | {"firstgid": first}, each.body)
                self.sets.append(same)
            shifts.append(same.first - each.first)
        which = np.searchsorted([each.first for each in own], gids & ID_BITS, side="right")
        renumbered: Gids = (gids + np.array(shifts)[which]).astype(np.uint32)
        return renumbered

    def with_only(self, sets: list[TileSet]) -> "TileSets":
        """Another numbering, such as a template's, over the same pictures."""
        return TileSets(self.files, sets, self._images)

    def _set_of(self, gid: int) -> TileSet | None:
        return next((each for each in reversed(self.sets) if each.first <= gid & ID_BITS), None)

    def body(self, gid: int) -> Node:
        """What a tile's tile set holds, as far as it was found."""
        tile_set = self._set_of(gid)
        return (tile_set.body if tile_set else None) or {}

    def tile(self, gid: int) -> Node:
        """What its tile set says of a tile."""
        tile_set = self._set_of(gid)
        return tile_set.tiles.get((gid & ID_BITS) - tile_set.first, {}) if tile_set else {}

    def sprite(self, gid: int, hexagons: bool) -> tuple[Pixels, int, int]:
        """A tile's picture, and its tile set's offset."""
        tile_set = self._set_of(gid)
        if tile_set is None:
            raise MissingFileError
        if tile_set.body is None:
            raise MissingFileError(tile_set.entry["source"])
        body, number = tile_set.body, (gid & ID_BITS) - tile_set.first
        if body.get("image"):
            pixels = _cut(self._image(body), body, number)
        else:
            tile = tile_set.tiles.get(number, {})
            x, y = int(tile.get("x", 0)), int(tile.get("y", 0))
            pixels = self._image(tile)[y:, x:][: tile.get("height"), : tile.get("width")]
        if pixels.size == 0:
            raise MissingFileError(f"tile {number} of {body.get('name')}")
        offset = body.get("tileoffset", {})
        return flipped(pixels, gid, hexagons), int(offset.get("x", 0)), int(offset.get("y", 0))

    def _image(self, node: Node) -> Pixels:
        name, clear = (
            node.get("image", "a picture in its tile set"),
            node.get("transparentcolor", ""),
        )
        if (name, clear) not in self._images:
            file, held = self.files.companion(name), embedded(name)
            if held:
                with located("an embedded picture"):
                    pixels = pixels_of(base64.b64decode(held[1]))
            elif file:
                with located(name):
                    pixels = pixels_of(file.data)
            else:
                raise MissingFileError(name)
            size = pixels.size + sum(each.size for each in self._images.values())
            require_within("decompressed_bytes", size, "the tile sets' pictures need")
            if clear:
                pixels[(pixels[..., :3] == tuple(rgba_of(clear)[:3])).all(axis=-1)] = 0
            self._images[name, clear] = pixels
        return self._images[name, clear]


def _cut(atlas: Pixels, body: Node, number: int) -> Pixels:
    width, height = int(body["tilewidth"]), int(body["tileheight"])
    margin, spacing = int(body.get("margin", 0)), int(body.get("spacing", 0))
    if min(width, height) < 1 or min(margin, spacing) < 0:
        raise BadInputError("a tile set's tiles have no size.")
    columns = int(body.get("columns", 0)) or (atlas.shape[1] - margin + spacing) // (
        width + spacing
    )
    row, column = divmod(number, max(columns, 1))
    x, y = margin + column * (width + spacing), margin + row * (height + spacing)
    return atlas[y : y + height, x : x + width]
