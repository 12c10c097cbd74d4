"""A content's entities and areas as the objects of a map."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.tiled.areas import shapes_over
from qollapse.formats.tiled.geometry import cell_size, corner_of, tidy, turned
from qollapse.formats.tiled.links import relinked
from qollapse.formats.tiled.notes import MapNotes
from qollapse.learning.entities import cell_of, original_of
from qollapse.model.arrays import Ints
from qollapse.model.content import Content
from qollapse.model.entities import Entity
from qollapse.model.model import Model

Layer = tuple[str, int]
"""An object layer's name, and how many before it have the same."""

_FIRST = ("id", "template", "name", "type", "class", "gid", "x", "y", "width", "height")
"""The order of an object's fields in Tiled's own files."""


def objects_of(
    content: Content, model: Model, notes: MapNotes, places: Ints, size: Sequence[int]
) -> Iterator[Node]:
    """Each with its layer. The entities come first. `places` has each cell's x and y in the map."""
    known, first_id = notes.node.get("objects", []), notes.node.get("nextobjectid", 1)
    sides = np.array(cell_size(notes))

    def entry(reference: str, layer: str, **fields: object) -> Node:
        """What came from another editor gets a plain object."""
        if reference.isdecimal() and int(reference) < len(known):
            return dict(known[int(reference)])
        return {"layer": layer, "object": {"x": 0, "y": 0, **fields}}

    for entity in content.entities:
        original, cell = original_of(entity, model), cell_of(entity, content.size)
        width, height = map(tidy, sides * (entity.size or (0, 0)))
        plain = {"type": entity.kind, "name": entity.name, "width": width, "height": height}
        found = entry(original.reference, "Entities", **plain)
        within = np.subtract(entity.at, divmod(cell, content.size[0])[::-1]) * sides
        thing = _moved(found["object"], within + corner_of(notes, *places[cell]))
        thing = _linked(thing, entity, original, first_id)
        yield found | {"object": _along(thing, np.reshape(entity.path, (-1, 2)) * sides)}
    references = {
        each.name: each.reference for each in (model.learned.areas if model.learned else ())
    }
    for area in content.areas:
        found = entry(area.reference or references.get(area.name, ""), area.name)
        cells = np.zeros(size[::-1], bool)
        x, y = places[list(area.cells)].T
        cells[y, x] = True
        for shape in shapes_over(notes, cells):
            yield found | {"object": shape | _moved(found["object"], (shape["x"], shape["y"]))}


def with_own_links(frame: Node, objects: Sequence[Node]) -> Node:
    """Where a property of the map or of a layer names an object, it names its first copy."""
    numbered = list(enumerate(objects, frame.get("nextobjectid", 1)))
    copies = {e["object"].get("id"): new for new, e in reversed(numbered) if e.get("grid") == 0}

    def linked(node: Node) -> Node:
        inner = {key: list(map(linked, node[key])) for key in ("layers", "tree") if key in node}
        return relinked(node, lambda _, old: copies.get(old, old)) | inner

    return linked(frame)


def by_layer(objects: Sequence[Node], first_id: int) -> dict[Layer, list[Node]]:
    """New ids follow the sample's, so that a link to one of those leads to none of these."""
    layers: dict[Layer, list[Node]] = {}
    for each, number in zip(objects, itertools.count(first_id)):
        thing = each["object"] | {"id": number}
        own = {key: thing[key] for key in _FIRST if key in thing} | thing
        layers.setdefault((each["layer"], each.get("nth", 0)), []).append(own)
    return layers


def _moved(thing: Node, by: Sequence[float] | np.ndarray) -> Node:
    return thing | {"x": tidy(thing["x"] + by[0]), "y": tidy(thing["y"] + by[1])}


def _linked(thing: Node, entity: Entity, original: Entity, first_id: int) -> Node:
    """A link whose target got no copy is cleared, and one out of the level is kept."""

    def target(name: str, old: int) -> int:
        if name in entity.links:
            return first_id + entity.links[name]
        return 0 if name in original.links else old

    return relinked(thing, target)


def _along(thing: Node, path: np.ndarray) -> Node:
    """A polyline follows its entity's path, which may have been cut to fit."""
    if not len(path) or "polyline" not in thing:
        return thing
    start = thing["polyline"][0]
    points = np.add(turned(path, -thing.get("rotation", 0)), (start["x"], start["y"]))
    return thing | {"polyline": [start, *({"x": tidy(x), "y": tidy(y)} for x, y in points)]}
