"""Text as people save it."""

import codecs
import locale
import re
from collections.abc import Iterable
from contextlib import suppress

from qollapse.formats.bundle import Source
from qollapse.model.errors import BadInputError, quote
from qollapse.model.note import Note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""", re.IGNORECASE)
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")
_WESTERN = "cp1252"


def decoded(data: bytes) -> str:
    """Follow the byte-order mark, else an XML declaration, else UTF-8, else a code page."""
    encoding = _stated(data) or _code_page(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInputError(
            f"line {line} is not {encoding.upper()}: it has the byte 0x{data[error.start]:02X}. "
            "Save the whole file with the encoding UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise BadInputError(f"unknown encoding {quote(encoding)}. Save it as UTF-8.") from None
    if "\0" in text:
        raise BadInputError("it holds binary data, not text.")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise BadInputError("the file is empty.")
    return text


def beginning(data: bytes) -> str:
    """Enough of a file's text to tell its format by, whatever is wrong with the rest."""
    start = data[: 2**16]
    try:
        text = start.decode(_stated(start) or _code_page(start) or "utf-8", "replace")
    except (LookupError, ValueError):
        text = start.decode(errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def is_text(data: bytes) -> bool:
    return not _CONTROL.search(beginning(data))


def code_page_notes(sources: Iterable[Source]) -> list[Note]:
    return [
        Note(
            "code-page",
            f"{source.name} is not UTF-8, so it was read in the code page {page}. If letters in "
            "its names look wrong, save it as UTF-8.",
            details={"file": source.name, "encoding": page},
        )
        for source in sources
        if not _stated(source.data) and (page := _code_page(source.data))
    ]


def _stated(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    found = _DECLARED.match(data)
    # A declaration that reads as ASCII is not in UTF-16, and Notepad leaves "UTF-8" standing.
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else ""


def _code_page(data: bytes) -> str:
    """For text that is not UTF-8: the system's, as Excel and Notepad use, or else Windows-1252."""
    if data.isascii():
        return ""
    escaped = data.decode(errors="replace")
    broken = escaped.count("\ufffd") - data.count("\ufffd".encode())
    # In a code page, few bytes pair up as UTF-8 by chance. More than that is damaged UTF-8.
    if len(escaped) - len(escaped.encode("ascii", "ignore")) >= 2 * broken:
        return ""
    for page in (locale.getencoding(), _WESTERN):
        with suppress(LookupError, ValueError):
            data.decode(page)
            return codecs.lookup(page).name
    return ""
