"""A Tiled map or tile set in the form of Tiled's JSON, from either syntax and back to XML."""

import re
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from qollapse.formats.documents import Node, well_formed
from qollapse.formats.json_text import parse_json
from qollapse.formats.tiled.embedded import embedded, url_of
from qollapse.formats.tiled.json_forms import is_usual, modern
from qollapse.formats.tiled.properties import add_properties, number_of, property_of
from qollapse.formats.xml_text import as_xml, parse_xml
from qollapse.model.errors import BadInputError, quote

_NUMBER = re.compile(
    "(image|tile)?(width|height)|(first)?gid|(tile|nextlayer|nextobject)?id|tile(count)?|columns|"
    "(offset|parallax|parallaxorigin|skew)?[xy]|hexsidelength|margin|spacing|opacity|probability|"
    "rotation|duration|compressionlevel|pixelsize"
)
_SWITCHES = re.compile(
    "[hv]flip|infinite|locked|preferuntransformed|rotate|visible|repeat[xy]|"
    "wrap|bold|italic|underline|strikeout|kerning"
)
_LISTS = {
    "tileset": "tilesets",
    "tile": "tiles",
    "object": "objects",
    "wangcolor": "colors",
    "wangtile": "wangtiles",
    "chunk": "chunks",
}
"""An element that repeats, and its list in JSON."""
_WRAPPED = {
    "animation": ("animation", "frame"),
    "wangsets": ("wangsets", "wangset"),
    "terraintypes": ("terrains", "terrain"),
}
"""An element around a list: the list in JSON, and the elements in it."""
_SINGLE = ("tileoffset", "grid", "transformations", "objectgroup")
_LAYERS = {"layer": "tilelayer"} | {tag: tag for tag in ("group", "objectgroup", "imagelayer")}
_LAYER_TAGS = {kind: tag for tag, kind in _LAYERS.items()}
_IMAGE = {
    "source": "image",
    "width": "imagewidth",
    "height": "imageheight",
    "trans": "transparentcolor",
}
_SHAPES = ("ellipse", "point", "capsule")
_UNKNOWN = "<xml>"
"""Elements that have no form in JSON here, as text. They are written to XML as they were."""


def parse_document(data: bytes, kind: str) -> Node:
    """`kind` is "map", "tileset" or "template". The data tells its syntax, not the file's name."""
    if data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1] != b"<":
        with well_formed(f"the {kind}"):
            node = modern(parse_json(data))
        if not isinstance(node, dict) or str(node.get("type", kind)).lower() != kind:
            raise BadInputError(f"this is not a Tiled {kind}.")
        return node
    root = parse_xml(data)
    if root.tag != kind:
        raise BadInputError(f"a Tiled {kind} starts with <{kind}>, not with {quote(root.tag)}.")
    with well_formed(f"the {kind}"):
        return _node(root)


def _attribute(name: str, text: str) -> Any:
    if _SWITCHES.fullmatch(name):
        return text.strip().lower() in ("1", "true")
    if name == "terrain" or (name == "wangid" and "," in text):
        return [int(each or -1) for each in text.split(",")]
    try:
        return number_of(text) if _NUMBER.fullmatch(name) else text
    except ValueError:
        raise BadInputError(f'"{name}" must be a number, not {quote(text)}.') from None


def _node(element: Element) -> Node:
    node = {name: _attribute(name, text) for name, text in element.items()}
    for child in element:
        tag = child.tag
        if tag == "data":
            node |= _data(child)
        elif tag == "properties":
            node[tag] = [property_of(each) for each in child]
        elif tag == "image":
            node |= {_IMAGE[k]: _attribute(k, v) for k, v in child.items() if k in _IMAGE}
            if text := child.findtext("data"):
                node["image"] = url_of(child.get("format", ""), text)
        elif tag in _LAYERS and element.tag in ("map", "group"):
            node.setdefault("layers", []).append(_node(child) | {"type": _LAYERS[tag]})
        elif tag in _LISTS:
            node.setdefault(_LISTS[tag], []).append(_node(child))
        elif tag in _WRAPPED:
            node[_WRAPPED[tag][0]] = [_node(each) for each in child]
        elif tag in _SINGLE and element.tag in ("tileset", "tile"):
            node[tag] = _node(child) | ({"type": tag} if tag == "objectgroup" else {})
        elif tag in ("polygon", "polyline"):
            points = [point.split(",") for point in child.attrib["points"].split()]
            node[tag] = [{"x": number_of(x), "y": number_of(y)} for x, y in points]
        elif tag in _SHAPES:
            node[tag] = True
        elif tag == "text":
            node[tag] = _node(child) | {tag: child.text or ""}
        elif tag != "editorsettings":
            node.setdefault(_UNKNOWN, []).append(tostring(child, "unicode").strip())
    if "transparentcolor" in node:
        node["transparentcolor"] = "#" + node["transparentcolor"].lstrip("#")
    return _sheet(node) | node if element.tag == "tileset" and "source" not in node else node


def _sheet(node: Node) -> Node:
    """What Tiled's JSON always says of a tile set, and its XML may leave out."""
    margin, spacing = node.get("margin", 0), node.get("spacing", 0)
    found = {"margin": margin, "spacing": spacing}
    if {"imagewidth", "imageheight"} <= node.keys():
        columns, rows = (
            (node[f"image{side}"] - margin + spacing) // (node[f"tile{side}"] + spacing)
            for side in ("width", "height")
        )
        found |= {"columns": columns, "tilecount": columns * rows}
    return found


def _data(element: Element) -> Node:
    def cells(part: Element) -> str | list[int]:
        if element.get("encoding"):
            return part.text or ""
        return [int(tile.get("gid", 0)) for tile in part]

    if element.find("chunk") is None and (element.text or "").strip() + "".join(
        c.tag for c in element[:1]
    ):
        return element.attrib | {"data": cells(element)}
    chunks = [{k: int(v) for k, v in each.items()} | {"data": cells(each)} for each in element]
    return element.attrib | {"chunks": chunks}


def xml_of(node: Node) -> bytes:
    root = Element("map")
    _fill(root, node)
    indent(root, " ")
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode").encode() + b"\n"


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join("" if each == -1 else str(each) for each in value)
    return as_xml(str(int(value) if isinstance(value, bool) else value))


def _fill(element: Element, node: Node) -> None:
    lists = {key: tag for tag, key in _LISTS.items()}
    wrapped = {key: (outer, inner) for outer, (key, inner) in _WRAPPED.items()}
    if node.get("properties"):
        add_properties(element, node["properties"])
    if node.get("image"):
        image = {name: _text(node[key]) for name, key in _IMAGE.items() if key in node}
        image |= {"trans": image["trans"].lstrip("#")} if "trans" in image else {}
        picture = SubElement(element, "image", image)
        if found := embedded(image["source"]):
            del picture.attrib["source"]
            picture.set("format", found[0])
            SubElement(picture, "data", encoding="base64").text = found[1]
    for key, value in node.items():
        implied = key == "type" and element.tag in ("map", "tileset", *_LAYERS)
        if (
            implied
            or is_usual(node, element.tag, key)
            or key == "properties"
            or key in _IMAGE.values()
            or not re.fullmatch(r"[a-z_][a-z0-9_.-]*", key)
        ):
            continue
        if key == "data":
            width = node["width"]
            rows = [
                ",".join(map(str, value[at : at + width])) for at in range(0, len(value), width)
            ]
            SubElement(element, key, encoding="csv").text = "\n" + ",\n".join(rows) + "\n"
        elif key == "layers":
            for layer in value:
                _fill(SubElement(element, _LAYER_TAGS.get(layer["type"], "layer")), layer)
        elif key == "text" and isinstance(value, dict):
            text = SubElement(element, key)
            text.text = as_xml(value[key])
            _fill(text, {name: item for name, item in value.items() if name != key})
        elif key in lists or key in wrapped:
            parent = SubElement(element, wrapped[key][0]) if key in wrapped else element
            for item in value:
                _fill(SubElement(parent, wrapped[key][1] if key in wrapped else lists[key]), item)
        elif key in _SINGLE:
            _fill(SubElement(element, key), value)
        elif key in ("polygon", "polyline"):
            SubElement(element, key, points=" ".join(f"{p['x']},{p['y']}" for p in value))
        elif key in _SHAPES:
            element.extend([Element(key)] if value else [])
        elif key in ("terrain", "wangid") or not isinstance(value, dict | list | None):
            element.set(key, _text(value))
    element.extend(parse_xml(text.encode()) for text in node.get(_UNKNOWN, ()))
