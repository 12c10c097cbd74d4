"""The tiles of an LDtk sample, with their colours and pictures."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from PIL import Image

from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node
from qollapse.formats.ldtk import project as projects
from qollapse.formats.ldtk.cells import NOTHING, tiles_in
from qollapse.learning.images import CLEAR, Pixels, pixels_of, png_of
from qollapse.model.errors import located
from qollapse.model.run import heed
from qollapse.model.tiles import Tile, Variant

_LARGEST_CELL = 1024


@dataclass
class Painter:
    """An IntGrid value shows as its colour, and its identifier names the tiles that have it."""

    source: Source
    project: Node
    layers: Sequence[Node]
    _images: dict[str, Pixels] = field(default_factory=dict)
    _entities: dict[object, bytes] = field(default_factory=dict)

    def tile(self, name: str) -> Tile:
        color, identifier, sprites, missing = "", "", [], ""
        words: list[str] = []
        heed()
        for layer, part in zip(self.layers, name.split("+"), strict=True):
            words += self._words(layer, part) if part != NOTHING else ()
            if layer["__type"] == "IntGrid" and part != NOTHING:
                value = self._value(layer, int(part))
                color, identifier = value.get("color", color), value.get("identifier") or identifier
            elif layer["__type"] != "IntGrid":
                tile_set = projects.tile_set_of(self.project, layer) or {}
                found = [self._sprite(tile_set, *each) for each in tiles_in(part)]
                sprites += [sprite for sprite in found if sprite is not None]
                if any(sprite is None for sprite in found):
                    missing = tile_set.get("relPath") or "its tile set"
        return Tile(
            name,
            color.lower() or ("" if sprites or missing else CLEAR),
            image=missing,
            image_data=self._picture(sprites) if sprites and not missing else b"",
            reference=name,
            variant=Variant(identifier) if identifier else None,
            words=tuple(dict.fromkeys(filter(None, words))),
        )

    def entity(self, instance: Node) -> bytes:
        """The picture of an entity's box, if it shows a tile."""
        tile = instance.get("__tile") or {}
        tile_set = projects.defined(self.project, "tilesets").get(tile.get("tilesetUid", -1))
        atlas = self.atlas(tile_set) if tile_set and "x" in tile else None
        if atlas is None:
            return b""
        pixels = atlas[tile["y"] : tile["y"] + tile["h"], tile["x"] : tile["x"] + tile["w"]]
        size = [min(max(instance.get(side, 1), 1), _LARGEST_CELL) for side in ("width", "height")]
        key = (*tile.values(), *size)
        if key not in self._entities and pixels.size:
            self._entities[key] = png_of(Image.fromarray(pixels).resize(size, 0))
        return self._entities.get(key, b"")

    def atlas(self, tile_set: Node) -> Pixels | None:
        name = self.source.resolve(tile_set.get("relPath") or "")
        if name not in self._images and (file := self.source.companion(name)):
            with located(name):
                self._images[name] = pixels_of(file.data)
        return self._images.get(name)

    def _words(self, layer: Node, part: str) -> list[str]:
        """The names of a value and its group, or of a tile's tags, and of the layer."""
        if layer["__type"] == "IntGrid":
            value = self._value(layer, int(part))
            groups = self._definition(layer).get("intGridValuesGroups", ())
            named = [value, *(each for each in groups if each["uid"] == value.get("groupUid"))]
            return [*(each.get("identifier") or "" for each in named), layer["__identifier"]]
        tags = (projects.tile_set_of(self.project, layer) or {}).get("enumTags", ())
        tiles = {tile for tile, _ in tiles_in(part)}
        own = [each["enumValueId"] for each in tags if not tiles.isdisjoint(each["tileIds"])]
        return [*own, layer["__identifier"]]

    def _definition(self, layer: Node) -> Node:
        return projects.defined(self.project, "layers")[layer["layerDefUid"]]

    def _value(self, layer: Node, number: int) -> Node:
        values = self._definition(layer)["intGridValues"]
        return next((each for each in values if each["value"] == number), {"color": "#ff00ff"})

    def _sprite(self, tile_set: Node, tile: int, flips: int) -> Pixels | None:
        if (atlas := self.atlas(tile_set)) is None:
            return None
        pixels = projects.cut(atlas, tile_set, tile, flips)
        return pixels if pixels.size else None

    def _picture(self, sprites: Sequence[Pixels]) -> bytes:
        side = min(int(self.layers[0]["__gridSize"]), _LARGEST_CELL)
        canvas = Image.new("RGBA", (side, side))
        for sprite in sprites:
            canvas.alpha_composite(Image.fromarray(sprite).resize(canvas.size, 0))
        return png_of(canvas)
