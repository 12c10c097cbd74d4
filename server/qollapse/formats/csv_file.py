"""CSV: a field is a cell, and its text names the tile."""

import csv
import io
import math
import re
import unicodedata
from collections import Counter

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.format import Format, Writer, one_by_one
from qollapse.formats.tables import BLANK, Row, sample_of
from qollapse.formats.text import decoded
from qollapse.learning.sample import Sample
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError
from qollapse.model.limits import limit, require_within

_Rows = list[tuple[int, list[str]]]
"""Each row's line number and fields."""

_SEPARATORS = "\t;,|"
_QUOTED = re.compile(r'"[^"]*+"')
_FORMULA = re.compile(r"(?![+-]\d+(?:\.\d+)?\Z)'*[=+\-@\t\r].", re.DOTALL)
_LINES_TO_JUDGE = 200
_MOST_TITLES = 8


def read(source: Source, blank_is_tile: bool = False) -> Sample:
    rows = table(source, keep_blanks=blank_is_tile, as_tiles=True)
    block = [Row(line, list(map(_unguarded, row))) for line, row in enumerate(rows)]
    return sample_of(source, [block], "csv", blank_is_tile)


def table(source: Source, keep_blanks: bool = False, as_tiles: bool = False) -> list[list[str]]:
    """The grid, without a title. Rows and last columns of empty fields go unless they are kept."""
    rows = _rows(unicodedata.normalize("NFC", decoded(source.data)), as_tiles)
    # Where empty fields count, one word in a full row is a tile and not a title.
    width = len(rows[-1][1]) if rows else 0
    rows = [(line, row) for line, row in rows if keep_blanks or any(row)]
    if not (keep_blanks and rows and len(rows[0][1]) == width):
        rows = _without_title(rows)
    if not rows:
        raise BadInputError("it has no cells.")
    lengths = Counter(len(row) for _, row in rows)
    usual = max(lengths, key=lambda length: (lengths[length], length))
    width = usual
    while width > 1 and not keep_blanks and not any(any(row[width - 1 : width]) for _, row in rows):
        width -= 1
    for line, row in rows:
        if len(row) < width or any(row[usual:]):
            raise BadInputError(
                f"line {line} has {len(row)} cells, and others have {usual}. "
                "Give every row as many, and leave a field empty where there is no tile."
            )
    return [row[:width] for _, row in rows]


def _rows(text: str, as_tiles: bool) -> _Rows:
    named = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    text = text[named.end() - 1 :] if named else text
    separator = named[1] if named else _separator(text)
    require_within("cells", text.count(separator) + text.rstrip().count("\n") + 1, "it has")
    try:
        reader = csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True
        )
    except ValueError:
        raise BadInputError("its first line names a separator that cannot be one.") from None
    rows: _Rows = []
    texts: set[str] = set()
    most = limit("tiles") if as_tiles else math.inf
    try:
        for fields in reader:
            if (row := list(map(str.strip, fields))) not in ([], [""]):
                rows.append((reader.line_num, row))
                texts.update(row if as_tiles else ())
            if len(texts) > 2 * most:
                require_within("tiles", len(texts), "the sample has at least")
    except csv.Error as error:
        raise BadInputError(
            f"line {reader.line_num} is not valid CSV: {error}. A quote inside a field is "
            'written "", with quotes around the field.'
        ) from None
    return rows


def _separator(text: str) -> str:
    """The one that cuts the most lines into the same number of fields."""
    plain = re.sub(r"\t*+([,;])\t*+", r"\1", _QUOTED.sub("x", text[: 2**16]).replace("\t" * 64, ""))
    lines = [line for line in plain.split("\n")[:_LINES_TO_JUDGE] if line.strip()]

    def agreement(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(counts.values(), default=0)

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) else ","


def _without_title(rows: _Rows) -> _Rows:
    """A title is a row at the top that is unlike the grid in its shape and in all its words."""
    width = len(rows[-1][1]) if rows else 0
    for start, (_, row) in reversed(list(enumerate(rows[: min(_MOST_TITLES, len(rows) - 1)]))):
        if _is_caption(row, width) and all(
            not any(above) or _is_caption(above, width) for _, above in rows[:start]
        ):
            words = {text for _, each in rows[: start + 1] for text in each if text}
            if all(words.isdisjoint(below) for _, below in rows[start + 1 :]):
                return rows[start + 1 :]
    return rows


def _is_caption(row: list[str], width: int) -> bool:
    words = [text for text in row if text]
    if not words or len(set(words)) < len(words) or not re.search(r"[^\W\d]{2}", words[0]):
        return False
    return bool(row[0]) and (
        len(words) == 1 < width or (len(row) != width and " " in "".join(words))
    )


def written(content: Content, separator: str = ",") -> bytes:
    """A cube's levels follow each other from the bottom up, with an empty line between."""
    width, height, depth = (*content.size, 1, 1)[:3]
    fields = np.array([*map(_field, content.tiles), "", ""], object)
    levels = fields[content.cells].reshape(depth, height, width).tolist()
    text = "\r\n".join(
        "".join((separator.join(row) or '""') + "\r\n" for row in level) for level in levels
    )
    return text.encode()


def _field(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    text = "" if name == BLANK else "'" + name if _FORMULA.match(name) else name
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;|"\t\r\n]', text) else text


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


FORMAT = Format(
    "a CSV file",
    (".csv", ".tsv"),
    one_by_one(lambda source, reading: read(source, reading.blank_is_tile)),
    blank=BLANK,
)
WRITER = Writer((".csv",), lambda output: {output.path: written(output.content)})
