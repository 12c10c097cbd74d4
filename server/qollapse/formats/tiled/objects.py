"""A map's objects as Tiled shows them: with what they inherit, and where they are drawn."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node
from qollapse.formats.tiled.document import parse_document
from qollapse.formats.tiled.geometry import cell_size, from_screen, turned
from qollapse.formats.tiled.layers import kind_of
from qollapse.formats.tiled.looks import Look, looks_in
from qollapse.formats.tiled.notes import MapNotes, with_paths
from qollapse.formats.tiled.tile_sets import MissingFileError, TileSet, TileSets, body_of
from qollapse.formats.tiled.words import class_of
from qollapse.learning.images import Pixels
from qollapse.model.arrays import Floats
from qollapse.model.errors import located
from qollapse.model.run import heed

_ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_CIRCLE = np.round(1 + np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), 6) / 2


@dataclass(frozen=True, eq=False)
class ObjectLayer:
    name: str
    nth: int
    """How many object layers before it have the same name."""
    offset: Floats
    """With its groups', from the first tile layer."""
    look: Look


@dataclass(frozen=True, eq=False)
class Thing:
    layer: ObjectLayer
    own: Node
    """As the map has it."""
    whole: Node
    """With what its template and its tile add."""
    anchor: Floats
    """Its x and y, with the layer's offset."""
    outline: Floats
    """The points of its shape, from the anchor."""
    is_picture: bool
    sprite: Pixels | None = None

    @property
    def box(self) -> tuple[Floats, Floats]:
        """Its least and its greatest corner."""
        return self.anchor + self.outline.min(axis=0), self.anchor + self.outline.max(axis=0)

    @property
    def template_name(self) -> str:
        return re.sub(r".*/|\.\w+$", "", self.own.get("template", ""))

    @property
    def home(self) -> Node:
        """Its layer, as a model remembers it."""
        return {"layer": self.layer.name} | ({"nth": self.layer.nth} if self.layer.nth else {})


def objects_in(document: Node, notes: MapNotes) -> list[tuple[ObjectLayer, Node]]:
    layers = [(layer, look.of(layer)) for layer, look in looks_in(document.get("layers", []))]
    ground = next(look.offset for layer, look in layers if kind_of(layer) == "tilelayer")
    found: list[tuple[ObjectLayer, Node]] = []
    seen: Counter[str] = Counter()
    for layer, look in layers:
        if kind_of(layer) == "objectgroup":
            name, offset = str(layer.get("name", "")), np.subtract(look.offset, ground)
            own = ObjectLayer(name, seen[name], from_screen(notes, offset), look)
            seen[name] += 1
            found += [(own, each) for each in layer.get("objects", [])]
    return found


def template_in(file: Source) -> Node:
    """With paths as the bundle names them."""
    with located(file.name):
        template: Node = with_paths(parse_document(file.data, "template"), file.resolve)
    # XML has lists of one where JSON has the thing itself.
    lists = {key: template.get(f"{key}s", [{}])[0] for key in ("object", "tileset")}
    return lists | template


class Things:
    """Completes the objects of maps whose tile sets are known."""

    def __init__(self, notes: MapNotes, tile_sets: TileSets) -> None:
        self._notes, self._tile_sets = notes, tile_sets
        self._templates: dict[str, tuple[Node, TileSets] | None] = {}

    def thing(self, layer: ObjectLayer, own: Node) -> Thing:
        heed()
        whole, tile_sets = own, self._tile_sets
        template = self._template(own["template"]) if "template" in own else ({}, tile_sets)
        if template:
            whole = _over(own, template[0])
            tile_sets = tile_sets if own.get("gid") else template[1]
        anchor = layer.offset + np.array([own["x"], own["y"]], float)
        sprite, alignment = None, ""
        if gid := whole.get("gid", 0):
            tile = tile_sets.tile(gid)
            whole = _over(whole, {"type": class_of(tile), "properties": tile.get("properties", [])})
            alignment = tile_sets.body(gid).get("objectalignment", "")
            with suppress(MissingFileError):
                sprite = tile_sets.sprite(gid, False)[0]
        # Most templates are pictures, so one that was not found is taken for one.
        is_picture = bool(gid) or template is None
        outline = self._frame(whole, sprite, alignment) if is_picture else _shape(whole)
        outline = turned(outline, float(whole.get("rotation", 0)))
        if not np.isfinite(anchor + outline).all():
            raise ValueError("a place or a size is not a number")
        return Thing(layer, own, whole, anchor, outline, is_picture, sprite)

    def _template(self, name: str) -> tuple[Node, TileSets] | None:
        if name not in self._templates:
            files, self._templates[name] = self._tile_sets.files, None
            if file := files.companion(name):
                template = template_in(file)
                entries = filter(None, [template["tileset"]])
                sets = [TileSet(entry, body_of(entry, files)) for entry in entries]
                self._templates[name] = template["object"], self._tile_sets.with_only(sets)
        return self._templates[name]

    def _frame(self, whole: Node, sprite: Pixels | None, alignment: str) -> Floats:
        """A picture hangs from its anchor as its tile set says, or else stands on it."""
        cell = cell_size(self._notes)
        usual = cell if sprite is None else sprite.shape[1::-1]
        width, height = (
            float(whole.get("width") or usual[0]),
            float(whole.get("height") or usual[1]),
        )
        if self._notes.orientation == "isometric":
            return _rectangle(-cell[0], -min(height, cell[1]))
        alignment = "bottomleft" if alignment in ("", "unspecified") else alignment
        across = 0 if "left" in alignment else 1 if "right" in alignment else 0.5
        down = 0 if "top" in alignment else 1 if "bottom" in alignment else 0.5
        return _rectangle(width, height) - (across * width, down * height)


def _over(own: Node, inherited: Node) -> Node:
    """An empty class or name overrules nothing."""
    properties = {
        each["name"]: each for node in (inherited, own) for each in node.get("properties", [])
    }
    texts = {"type": class_of(own) or class_of(inherited)}
    texts["name"] = own.get("name") or inherited.get("name", "")
    return inherited | own | texts | {"properties": list(properties.values())}


def _shape(whole: Node) -> Floats:
    if points := [(p["x"], p["y"]) for key in ("polygon", "polyline") for p in whole.get(key, ())]:
        return np.array(points, float)
    size = float(whole.get("width", 0)), float(whole.get("height", 0))
    if whole.get("ellipse"):
        return np.asarray(_CIRCLE * size)
    return _rectangle(*size)


def _rectangle(width: float, height: float) -> Floats:
    return np.array([(0, 0), (width, 0), (width, height), (0, height)], float)
