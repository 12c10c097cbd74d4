"""Unicode text, with any ends of lines."""

import json
import re

from qollapse.model.errors import BadInputError
from qollapse.model.run import heed

_CONTROL = re.compile("[\0-\x08\x0e-\x19]")


def decoded(data: bytes) -> str:
    heed()
    try:
        text = _decoded(data, "strict")
    except UnicodeDecodeError as error:
        line = _decoded(data[: error.start], "replace").count("\n") + 1
        raise BadInputError(
            f"line {line} is not Unicode text. Save it as UTF-8 (in a spreadsheet, as CSV UTF-8)."
        ) from None
    if "\0" in text:
        raise BadInputError("it holds binary data, not text.")
    if not text or text.isspace():
        raise BadInputError("the file is empty.")
    return text


def beginning(data: bytes) -> str:
    """Enough of a file's text to tell its format by, whatever is wrong with the rest."""
    return _decoded(data[: 2**16], "replace")


def is_text(data: bytes) -> bool:
    return not _CONTROL.search(beginning(data))


def _decoded(data: bytes, errors: str) -> str:
    text = data.decode(json.detect_encoding(data), errors).lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")
