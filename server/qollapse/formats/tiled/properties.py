"""Custom properties, between Tiled's XML and its JSON.

Only the XML says that a class's member is a colour, a file or an enum. Such a class keeps its
members as properties, under "members" in place of "value".
"""

from typing import Any
from xml.etree.ElementTree import Element, SubElement

from qollapse.formats.documents import Node
from qollapse.formats.xml_text import as_xml

_KINDS = {bool: "bool", int: "int", float: "float", dict: "class", list: "list"}


def number_of(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number


def property_of(element: Element) -> Node:
    """From <property>, or a list's <item>."""
    kind, text = element.get("type", "string"), element.get("value", element.text or "")
    value: Any = text
    if kind == "class":
        members = [property_of(each) for each in element.findall("properties/property")]
        value = {each["name"]: each.get("value") for each in members}
        if [{"type": "string"} | each for each in members] != listed(value, {}):
            return element.attrib | {"members": members}
    elif kind == "list":
        value = [{"type": "string"} | property_of(each) for each in element.findall("item")]
    elif kind == "bool":
        value = text.lower() == "true"
    elif kind in ("int", "float", "object"):
        value = number_of(text)
    return element.attrib | {"value": value}


def add_properties(element: Element, properties: list[Node]) -> None:
    parent = SubElement(element, "properties")
    for each in properties:
        _fill(SubElement(parent, "property"), each)


def for_json(value: Any) -> Any:
    """A document without what only XML can hold."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [for_json(item) for item in value]
    if not isinstance(value, dict):
        return value
    if value.get("type") == "class" and "members" in value:
        members = {each["name"]: for_json(each)["value"] for each in value["members"]}
        return {key: item for key, item in value.items() if key != "members"} | {"value": members}
    return {key: for_json(item) for key, item in value.items() if key != "<xml>"}


def listed(values: Node, kinds: Node) -> list[Node]:
    """Values by name as properties. One that has no kind gets that of its value."""
    return [
        {"name": name, "type": kinds.get(name) or _KINDS.get(type(item), "string"), "value": item}
        for name, item in values.items()
    ]


def _fill(element: Element, node: Node) -> None:
    for key in ("name", "type", "propertytype"):
        if key in node:
            element.set(key, as_xml(str(node[key])))
    value = node["members"] if "members" in node else node["value"]
    if "members" in node or isinstance(value, dict):
        add_properties(element, value if "members" in node else listed(value, {}))
    elif isinstance(value, list):
        for item in value:
            _fill(SubElement(element, "item"), item)
    else:
        element.set("value", str(value).lower() if isinstance(value, bool) else as_xml(str(value)))
