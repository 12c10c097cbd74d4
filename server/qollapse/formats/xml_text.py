"""XML in any letter case. Entities are refused, and nothing is fetched."""

import re
from collections.abc import Collection
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from qollapse.formats.text import decoded
from qollapse.model.errors import BadInputError, unknown
from qollapse.model.limits import limit, require_within
from qollapse.model.run import heed

_OWN_ENCODING = re.compile(rb"""<\?xml[^>]{0,100}encoding\s*=\s*["'](?!utf)""", re.IGNORECASE)
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_BYTES_PER_NODE = 200


class _Builder(TreeBuilder):
    """Lowers the case of names, and stops at the limit on nesting."""

    def __init__(self) -> None:
        super().__init__()
        self._room = limit("nesting")

    def start(self, tag: str, attributes: dict[str, str]) -> Element:
        heed()
        self._room -= 1
        if self._room < 0:
            require_within("nesting", limit("nesting") + 1, "it has at least")
        own = {name.lower(): value for name, value in attributes.items() if name[0] != "{"}
        return super().start(tag.rpartition("}")[2].lower(), own)

    def end(self, tag: str) -> Element:
        self._room += 1
        return super().end(tag.rpartition("}")[2].lower())


def parse_xml(data: bytes) -> Element:
    # A declared "UTF-8" or "UTF-16" counts for nothing: editors leave it standing when they save.
    text = data if _OWN_ENCODING.match(data) else decoded(data).lstrip()
    nodes = data.count(b"<") + data.count(b'"') // 2 + data.count(b"='")
    require_within("table_bytes", _BYTES_PER_NODE * nodes, "reading it needs")
    parser = XMLParser(target=_Builder())
    try:
        parser.feed(text)
        root: Element = parser.close()
    except ParseError as error:
        raise BadInputError(f"this is not valid XML: {error}.") from None
    except (DefusedXmlException, UnicodeError):
        raise BadInputError(
            "it declares XML entities, which are not read. Write them out."
        ) from None
    except (LookupError, ValueError):
        raise BadInputError("the encoding in line 1 is not supported. Save it as UTF-8.") from None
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
