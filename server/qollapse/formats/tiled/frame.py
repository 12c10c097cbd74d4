"""What a written map takes over from its sample: all but its size, cells and objects.

"layers" lists the tile layers that make a tile's name. Where the map has more than those, "tree"
holds its groups and all its layers in order, and a tile layer there has its "place" in that list.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from qollapse.formats.documents import Node
from qollapse.formats.tiled.layers import kind_of, tile_layers

# "editorsettings" would export the new map over the sample's export.
_OF_ONE_MAP = (
    "type version tiledversion width height infinite nextlayerid nextobjectid compressionlevel "
    "editorsettings layers tilesets"
)
_OF_ONE_LAYER = "type id x y width height startx starty data chunks encoding compression"
_FIRST_OF_MAPS = (
    "orientation renderorder tilewidth tileheight hexsidelength backgroundcolor class properties "
    "staggeraxis staggerindex tilesets"
)
_FIRST_OF_LAYERS = (
    "name opacity visible offsetx offsety parallaxx parallaxy tintcolor class properties"
)


def frame_of(document: Node) -> Node:
    frame = _without(document, _OF_ONE_MAP)
    frame["layers"] = [_without(layer, _OF_ONE_LAYER) for layer in tile_layers(document)]
    if any(kind_of(layer) != "tilelayer" for layer in document.get("layers", [])):
        frame["tree"] = _tree(document, itertools.count())
    return frame


def first_frame(frame: Node) -> Node:
    """As much as the model of a world of version 1 keeps."""

    def only(node: Node, keys: str) -> Node:
        return {key: node[key] for key in keys.split() if key in node}

    layers = [only(layer, _FIRST_OF_LAYERS) for layer in frame["layers"]]
    return only(frame, _FIRST_OF_MAPS) | {"layers": layers}


def filled(
    frame: Node, cells: Sequence[Node], objects: Mapping[tuple[str, int], list[Node]]
) -> Node:
    """The map's "layers", from each tile layer's size and data and each object layer's objects."""
    usual = {"x": 0, "y": 0, "opacity": 1, "visible": True}
    tiles: dict[int, Node] = {
        place: {"type": "tilelayer", "name": "Tiles"} | usual | layer | own
        for place, (layer, own) in enumerate(zip(frame["layers"], cells, strict=True))
    }
    left, ids = dict(objects), itertools.count(1)
    seen: Counter[str] = Counter()

    def built(node: Node) -> Node:
        layer = usual | node | {"id": next(ids)}
        if "place" in node:
            own: Node = tiles.pop(node["place"])
            return own | _without(node, "place") | {"id": layer["id"]}
        if node["type"] == "group":
            return layer | {"layers": list(map(built, node["layers"]))}
        if node["type"] == "objectgroup":
            seen[name := str(node.get("name", ""))] += 1
            return layer | {"objects": left.pop((name, seen[name] - 1), [])}
        return layer

    layers = list(map(built, frame.get("tree", [])))
    # Later samples may have layers that the first one lacks.
    layers += [built({"place": place}) for place in list(tiles)]
    for (name, _), own in list(left.items()):
        layers.append(built({"type": "objectgroup", "name": name}) | {"objects": own})
    return {"nextlayerid": next(ids), "layers": layers}


def _tree(parent: Node, places: Iterator[int]) -> list[Node]:
    nodes = []
    for layer in parent.get("layers", []):
        kind = kind_of(layer)
        node = _without(layer, "id objects layers") | {"type": kind}
        if kind == "tilelayer":
            node = {"place": next(places), "visible": layer.get("visible", True)}
        nodes.append(node | ({"layers": _tree(layer, places)} if kind == "group" else {}))
    return nodes


def _without(node: Node, keys: str) -> Node:
    return {key: value for key, value in node.items() if key not in keys.split()}
