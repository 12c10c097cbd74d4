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
from qollapse.model.tiles import Tile, Variant

_LARGEST_CELL = 1024


@dataclass
class Painter:
    """An IntGrid value shows as its colour, and its identifier names the tiles that have it."""

    source: Source
    project: Node
    layers: Sequence[Node]
    _images: dict[str, Pixels] = field(default_factory=dict)

    def tile(self, name: str) -> Tile:
        color, identifier, sprites, missing = "", "", [], ""
        for layer, part in zip(self.layers, name.split("+"), strict=True):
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
        )

    def _value(self, layer: Node, number: int) -> Node:
        definitions = {each["uid"]: each for each in self.project["defs"]["layers"]}
        values = definitions[layer["layerDefUid"]]["intGridValues"]
        return next((each for each in values if each["value"] == number), {"color": "#ff00ff"})

    def _sprite(self, tile_set: Node, tile: int, flips: int) -> Pixels | None:
        name = self.source.resolve(tile_set.get("relPath") or "")
        if name not in self._images:
            if (file := self.source.companion(name)) is None:
                return None
            with located(name):
                self._images[name] = pixels_of(file.data)
        (x, y), side = projects.corner_of(tile_set, tile), tile_set["tileGridSize"]
        pixels = self._images[name][y : y + side, x : x + side]
        return pixels[:: -1 if flips & 2 else 1, :: -1 if flips & 1 else 1] if pixels.size else None

    def _picture(self, sprites: Sequence[Pixels]) -> bytes:
        side = min(int(self.layers[0]["__gridSize"]), _LARGEST_CELL)
        canvas = Image.new("RGBA", (side, side))
        for sprite in sprites:
            canvas.alpha_composite(Image.fromarray(sprite).resize(canvas.size, 0))
        return png_of(canvas)
