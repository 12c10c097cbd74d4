"""What a map says of its tiles, layers and objects, as words that a user can name them by."""

import re
from collections.abc import Iterable

from qollapse.formats.documents import Node
from qollapse.learning.entities import is_word

_ONE_WAY = re.compile(r"(is.?)?one.?way", re.IGNORECASE)
_OF_LAYERS = ("tilelayer", "objectgroup", "group", "imagelayer")


def class_of(node: Node) -> str:
    """Tiled 1.9 calls it "class", and other versions "type", which in a layer is its kind."""
    kind = str(node.get("type") or "")
    return str(node.get("class") or ("" if kind.lower() in _OF_LAYERS else kind)).strip()


def switches_of(node: Node) -> list[str]:
    """The properties that are true. Before Tiled 0.16, every value was text."""
    properties = node.get("properties", [])
    return [each["name"] for each in properties if str(each.get("value")).lower() == "true"]


def words_of(node: Node, named: bool = False) -> tuple[str, ...]:
    return distinct([node.get("name", "") if named else "", class_of(node), *switches_of(node)])


def values_of(node: Node) -> list[str]:
    """The properties' texts that are one short word, such as the colour of a key."""
    values = (
        each.get("value") for each in node.get("properties", []) if each.get("type") != "file"
    )
    return [each for each in values if isinstance(each, str) and is_word(each)]


def tile_words(tile: Node) -> tuple[str, ...]:
    """A collision shape adds "collides" and its own words. A property of that name decides."""
    shapes = (tile.get("objectgroup") or {}).get("objects", [])
    denied = any(each["name"] == "collides" for each in tile.get("properties", []))
    shapes = [each for each in shapes if not each.get("point")]
    words = [*words_of(tile), *(word for each in shapes for word in words_of(each, named=True))]
    one_way = any(map(_ONE_WAY.fullmatch, words))
    return distinct([*words, "one-way" if one_way else "collides" if shapes and not denied else ""])


def distinct(words: Iterable[object]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (str(word).strip() for word in words))))
