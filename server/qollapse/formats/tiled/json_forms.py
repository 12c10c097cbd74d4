"""Tiled's JSON: today's form from that before version 1.2, and with all that Tiled writes."""

from typing import Any

from qollapse.formats.documents import Node
from qollapse.formats.tiled.properties import listed

_OF_LAYERS = {"name": "", "x": 0, "y": 0, "opacity": 1, "visible": True}
_ALWAYS: dict[str, Node] = {
    "objects": {"name": "", "type": "", "width": 0, "height": 0, "rotation": 0, "visible": True},
    "objectgroup": _OF_LAYERS | {"draworder": "topdown", "objects": []},
    "imagelayer": _OF_LAYERS | {"image": ""},
    "properties": {"type": "string"},
    "tilesets": {"name": "", "margin": 0, "spacing": 0, "columns": 0},
    "wangsets": {"type": "mixed", "tile": -1, "colors": [], "wangtiles": []},
    "colors": {"name": "", "tile": -1, "probability": 1},
}
"""By the list that a node is in, or else by its type. Games' loaders count on these fields."""


def modern(value: Any) -> Any:
    """With keys in lower case, and with lists where old files have objects with names as keys."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [modern(item) for item in value]
    if not isinstance(value, dict):
        return value
    node = {key.lower(): item for key, item in value.items()}
    if isinstance(node.get("properties"), dict):
        node["properties"] = listed(node["properties"], node.pop("propertytypes", {}))
    if isinstance(node.get("tiles"), dict) or "tileproperties" in node:
        tiles, kinds = dict(node.get("tiles", {})), node.pop("tilepropertytypes", {})
        for number, own in node.pop("tileproperties", {}).items():
            properties = listed(own, kinds.get(number, {}))
            tiles[number] = tiles.get(number, {}) | {"properties": properties}
        node["tiles"] = [{"id": int(number)} | tiles[number] for number in sorted(tiles, key=int)]
    return {key: item if key == "value" else modern(item) for key, item in node.items()}


def is_usual(node: Node, tag: str, key: str) -> bool:
    """Whether Tiled's XML leaves this field out."""
    usual = _ALWAYS.get({"object": "objects", "objectgroup": "objectgroup"}.get(tag, ""), {})
    return key in usual and node[key] == usual[key] and "template" not in node


def complete(value: Any, key: str = "") -> Any:
    """What a template or a tile set's file would give is left to it."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [complete(item, key) for item in value]
    if not isinstance(value, dict) or key == "value":
        return value
    node = {name: complete(item, name) for name, item in value.items()}
    if "template" in node or "source" in node:
        return node
    usual = _ALWAYS.get(str(node.get("type")) if key == "layers" else key, {})
    return node | {
        k: v for k, v in usual.items() if k not in node and (k, "class" in node) != ("type", True)
    }
