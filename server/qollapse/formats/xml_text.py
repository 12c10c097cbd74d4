"""XML in any encoding and letter case. Entities are refused, and nothing is fetched."""

import re
from collections.abc import Collection
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from qollapse.formats.text import decoded
from qollapse.model.errors import BadInputError, unknown
from qollapse.model.limits import limit, require_within

_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*>", re.IGNORECASE)
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_BYTES_PER_NODE = 200


class _Builder(TreeBuilder):
    """Lowers the case of names, and stops at the limit on nesting."""

    def __init__(self) -> None:
        super().__init__()
        self._room = limit("nesting")

    def start(self, tag: str, attributes: dict[str, str]) -> Element:
        self._room -= 1
        if self._room < 0:
            require_within("nesting", limit("nesting") + 1, "it has at least")
        own = {name.lower(): value for name, value in attributes.items() if name[0] != "{"}
        return super().start(tag.rpartition("}")[2].lower(), own)

    def end(self, tag: str) -> Element:
        self._room += 1
        return super().end(tag.rpartition("}")[2].lower())


def parse_xml(data: bytes) -> Element:
    text = decoded(data)
    nodes = text.count("<") + text.count('="') + text.count("='")
    require_within("table_bytes", _BYTES_PER_NODE * nodes, "reading it needs")
    parser = XMLParser(target=_Builder())
    try:
        parser.feed(_DECLARATION.sub(r"\1", text))
        root: Element = parser.close()
    except ParseError as error:
        raise BadInputError(f"this is not valid XML: {error}.") from None
    except (DefusedXmlException, UnicodeError):
        raise BadInputError(
            "it declares XML entities, which are not read. Write them out."
        ) from None
    return root


def as_xml(text: str) -> str:
    """With a mark in place of each character that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)


def check_names(element: Element, attributes: Collection[str], children: Collection[str]) -> None:
    for name in element.attrib:
        if name not in attributes:
            raise unknown("attribute", name, attributes)
    for child in element:
        if child.tag not in children:
            raise unknown("element", child.tag, children)
