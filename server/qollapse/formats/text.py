"""Text as people save it."""

import codecs

from qollapse.model.errors import BadInputError, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decoded(data: bytes, declared: str = "") -> str:
    """Follow the byte-order mark, else the declared encoding. A code page is never guessed."""
    encoding = _marked(data) or declared or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInputError(
            f"line {line} is not {encoding.upper()}: it has the byte 0x{data[error.start]:02X}. "
            "If the file uses a legacy code page, such as Windows-1252, save it with the "
            "encoding UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise BadInputError(f"unknown encoding {quote(encoding)}. Save it as UTF-8.") from None
    if "\0" in text:
        raise BadInputError("it holds binary data, not text.")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise BadInputError("the file is empty.")
    return text


def _marked(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return ""
