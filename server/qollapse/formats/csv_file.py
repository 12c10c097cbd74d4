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
from qollapse.formats.labels import without_labels
from qollapse.formats.tables import BLANK, Row, sample_of, skipped_note
from qollapse.formats.text import decoded
from qollapse.learning.sample import Sample
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError
from qollapse.model.limits import limit, require_within

_SEPARATORS = "\t;,|"
_QUOTED = re.compile(r'"[^"]*+"')
_FORMULA = re.compile(r"(?![+-]\d+(?:\.\d+)?\Z)'*[=+\-@\t\r].", re.DOTALL)
_LINES_TO_JUDGE = 200
_MOST_TITLES = 8


def read(source: Source, blank_is_tile: bool = False) -> Sample:
    blocks, places = without_labels(_blocks(source, blank_is_tile, as_tiles=True))
    blocks = [_rectangle(block, blank_is_tile) for block in blocks]
    if b"'" in source.data:
        blocks = [[Row(n, list(map(_unguarded, row))) for n, row in block] for block in blocks]
    return sample_of(source, blocks, "csv", blank_is_tile, skipped_note(source, places))


def levels(source: Source) -> list[list[list[str]]]:
    """The fields of each block, for a file of numbers."""
    blocks = [_rectangle(block, False) for block in _blocks(source, False, as_tiles=False)]
    return [[row.cells for row in block] for block in blocks]


def _blocks(source: Source, keep_blanks: bool, as_tiles: bool) -> list[list[Row]]:
    """Without titles. Rows of empty fields go unless they are kept."""
    rows = _rows(unicodedata.normalize("NFC", decoded(source.data)), as_tiles)
    # A spreadsheet saves an empty line as empty fields, but a sample with gaps has such rows too.
    gaps = keep_blanks or not all(all(row) for _, row in rows if sum(map(bool, row)) > 1)
    parts: list[list[Row]] = [[]]
    for row in rows:
        if any(row.cells) or (keep_blanks and row.cells):
            parts[-1].append(row)
        elif parts[-1] and not (row.cells and gaps):
            parts.append([])
    whole = _untitled([row for part in parts for row in part], keep_blanks)
    if not whole:
        raise BadInputError("it has no cells.")
    parts = [[row for row in part if row.line >= whole[0].line] for part in parts]
    blocks = [_untitled(part, keep_blanks) for part in parts if part]
    if len(blocks) < 2 or min(map(len, blocks)) < 2:
        return [whole]
    heights, widths = {len(b) for b in blocks}, {len(b[-1].cells) for b in blocks}
    # A header makes the first level a row higher.
    if len(blocks[0]) == len(blocks[1]) + 1 and without_labels(blocks[:1])[0][0] != blocks[0]:
        heights = {len(block) for block in blocks[1:]}
    return blocks if len(heights) == 1 or len(widths) > 1 else [whole]


def _untitled(rows: list[Row], keep_blanks: bool) -> list[Row]:
    """Where empty fields count, one word in a full row is a tile and not a title."""
    if not rows or (keep_blanks and len(rows[0].cells) == len(rows[-1].cells)):
        return rows
    return _without_title(rows)


def _rectangle(rows: list[Row], keep_blanks: bool) -> list[Row]:
    """Last columns of empty fields go unless they are kept."""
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
    return [Row(line, row[:width]) for line, row in rows]


def _rows(text: str, as_tiles: bool) -> list[Row]:
    """An empty line is a row without fields."""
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
    rows: list[Row] = []
    texts: set[str] = set()
    most = limit("tiles") if as_tiles else math.inf
    try:
        for fields in reader:
            row = list(map(str.strip, fields))
            rows.append(Row(reader.line_num, [] if row == [""] else row))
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


def _without_title(rows: list[Row]) -> list[Row]:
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
