"""Grids that were pasted from a program: arrays of C, JSON, Python and their kin."""

import re
from contextlib import suppress
from itertools import groupby
from typing import Any, NamedTuple

from qollapse.formats.tables import Row, characters_of
from qollapse.model.errors import BadInputError
from qollapse.model.limits import require_within
from qollapse.model.run import heed

_COMMENT = r"//[^\n]*+|/\*(?s:.*?)\*/|#[^\n]*+"
_START = re.compile(
    rf"""(?:\s++|{_COMMENT})*+(?:[^"'=(){{}}]{{1,200}}=\s*+)?"""
    r"""(?:(?:new\s[\w<>\[\], ]{1,40}|[\w.]{1,40}(?=\()|return|export\sdefault)\s*+)?(?=[\[{("'])"""
)
_TOKEN = re.compile(
    rf"""(?P<line>\n)|(?P<comma>,)|[^\S\n]++|;|{_COMMENT}|dtype=[\w.'"<]++|(?P<word>[-+]?[\w.]++)"""
    r"""|(?P<open>[\[{(])|(?P<close>[\]})])"""
    r"""|(?P<text>"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')|(?P<other>.)"""
)
_DEEPEST = 5


class _Entry(NamedTuple):
    line: int
    name: str
    quoted: bool


class Array(NamedTuple):
    blocks: list[list[Row]]
    of_characters: bool


def array_in(text: str) -> Array | None:
    """None for any other text, such as a level whose tiles happen to be brackets."""
    start = _START.match(text)
    value = _nested(text, start.end()) if start else None
    while value and len(value) == 1 and isinstance(value[0], list):
        value = value[0]
    if not value:
        return None
    if all(isinstance(each, _Entry) for each in value):
        return _flat(value, bracketed=bool(start and text[start.end()] not in "\"'"))
    for blocks in ([value], value):
        with suppress(TypeError):
            rows = [[_row(entries) for entries in block] for block in blocks]
            return Array(rows, False) if all(rows) and len(rows[0][0].cells) > 1 else None
    return None


def _nested(text: str, start: int) -> list[Any] | None:
    """Without commas, as NumPy prints them, only rows inside an outer bracket are an array."""
    # Each bracket may end with a comma that no cell follows.
    require_within("cells", text.count(",") - sum(map(text.count, "[{(")), "it has at least")
    stack: list[list[Any]] = [[]]
    line, entries, is_code = text.count("\n", 0, start) + 1, 0, False
    for token in _TOKEN.finditer(text, start):
        kind = token.lastgroup
        if kind == "word":
            stack[-1].append(_Entry(line, "" if token[0] in ("null", "None") else token[0], False))
        elif kind == "text":
            stack[-1].append(_Entry(line, re.sub(r"""\\(["'\\])""", r"\1", token[0][1:-1]), True))
        elif kind == "open":
            stack[-1].append([])
            stack.append(stack[-1][-1])
        is_empty = kind == "close" and not stack.pop()
        if kind == "other" or is_empty or not 0 < len(stack) <= _DEEPEST:
            return None
        line += kind == "line"
        is_code = is_code or kind == "comma" or len(stack) > 2
        entries += kind in ("word", "text", "open")
        if entries % 4096 == 0:
            heed()
            require_within("cells", entries // 2, "it has at least")
    return stack[0] if len(stack) == 1 and is_code else None


def _row(entries: Any) -> Row:
    if not (isinstance(entries, list) and entries and all(type(e) is _Entry for e in entries)):
        raise TypeError
    return Row(entries[0].line, [entry.name.strip() for entry in entries])


def _flat(entries: list[_Entry], bracketed: bool) -> Array | None:
    """One list holds a string for each row, or else all cells with a line for each row."""
    lines = [list(each) for _, each in groupby(entries, lambda entry: entry.line)]
    strings = all(entry.quoted for entry in entries) and len(entries) > 1
    if strings and (len(lines) == len(entries) or (bracketed and len(lines) == 1)):
        rows = [Row(e.line, [c.strip() for c in characters_of(e.name)]) for e in entries]
        return Array([rows], True)
    if not bracketed:
        return None
    if len(lines) == 1 and len(entries) > 2:
        raise BadInputError(
            "its list is on one line, so its width is unknown. Put each row on a line of its own."
        )
    return Array([list(map(_row, lines))], False) if len(lines) > 1 else None
