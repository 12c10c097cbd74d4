"""CSV: a field is a cell, and its text names the tile."""

import csv
import io
import math
import re
import unicodedata
from collections import Counter
from dataclasses import replace

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.format import TABLE_OPTIONS, Format, Writer, table_reader
from qollapse.formats.labels import without_first, without_labels
from qollapse.formats.tables import BLANK, Manner, Row, doubt_note, sample_of, skipped_note
from qollapse.formats.text import decoded
from qollapse.learning.sample import Sample
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError
from qollapse.model.limits import limit, require_within
from qollapse.model.run import heed

NAMED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)

_SEPARATORS = "\t;,|"
_QUOTED = re.compile(r'"[^"]*+"')
_FORMULA = re.compile(r"(?![+-]\d+(?:\.\d+)?\Z)'*[=+\-@\t\r].", re.DOTALL)
_LINES_TO_JUDGE = 200
_MOST_TITLES = 8


def read(source: Source, manner: Manner) -> Sample:
    """Where rows of empty fields lie between others, `first` is the reading that left them out."""
    rows = _rows(source, as_tiles=True)
    blocks = _blocks(rows, manner)
    sample = _sample(source, blocks, manner)
    if manner.blank_is_tile or (whole := _with_blank_rows(blocks, rows)) == blocks:
        return sample
    return replace(_sample(source, whole, manner), first=sample)


def levels(source: Source) -> list[list[list[str]]]:
    """The fields of each block, for a file of numbers."""
    blocks = _blocks(_rows(source, as_tiles=False), Manner(labels=True))
    return [[row.cells for row in _rectangle(block, False)] for block in blocks]


def _sample(source: Source, blocks: list[list[Row]], manner: Manner) -> Sample:
    heed()
    places: list[str] = []
    doubts: list[str] = []
    if manner.labels:
        rest, places = without_labels(blocks, likely=True)
        titled = blocks[0][0].line > 1
        blocks, places = (rest, places) if places or titled else without_first(blocks)
    elif manner.labels is None:
        doubts = without_labels(blocks, likely=True)[1]
        blocks, places = without_labels(blocks) if doubts else (blocks, [])
        doubts = [place for place in doubts if place not in places]
        if not manner.blank_is_tile and _untitled(blocks[0], Manner(labels=True)) != blocks[0]:
            doubts.insert(0, f"line {blocks[0][0].line}")
    heed()
    blocks = [_rectangle(block, manner.blank_is_tile) for block in blocks]
    if b"'" in source.data:
        blocks = [[Row(n, list(map(_unguarded, row))) for n, row in block] for block in blocks]
    notes = skipped_note(source, places) + doubt_note(source, doubts)
    return sample_of(source, blocks, "csv", manner, notes)


def _blocks(rows: list[Row], manner: Manner) -> list[list[Row]]:
    """Without titles. Rows of empty fields go unless blanks are a tile."""
    keep_blanks = manner.blank_is_tile
    if manner.exact and manner.flat:
        rows = _with_empty_lines(_untitled(rows, manner))
    # A spreadsheet saves an empty line as empty fields, but a sample with gaps has such rows too.
    gaps = keep_blanks or _has_gaps(rows)
    parts: list[list[Row]] = [[]]
    for row in rows:
        if any(row.cells) or (keep_blanks and row.cells):
            parts[-1].append(row)
        elif parts[-1] and not (row.cells and gaps):
            parts.append([])
    whole = _untitled([row for part in parts for row in part], manner)
    if not whole:
        raise BadInputError("it has no cells.")
    parts = [[row for row in part if row.line >= whole[0].line] for part in parts]
    blocks = [_untitled(part, manner) for part in parts if part]
    return blocks if len(blocks) > 1 and min(map(len, blocks)) > 1 else [whole]


def _has_gaps(rows: list[Row]) -> bool:
    return not all(all(row) for _, row in rows if sum(map(bool, row)) > 1) or not any(
        len(row) > 1 and all(row) for _, row in rows
    )


def _with_empty_lines(rows: list[Row]) -> list[Row]:
    """An empty line between rows is one of blanks, unless one follows every row."""
    filled = [number for number, row in enumerate(rows) if row.cells]
    if not filled or (len(filled) > 2 and filled == list(range(filled[0], filled[-1] + 1, 2))):
        return rows
    width = len(rows[filled[-1]].cells)
    return [Row(line, cells or [""] * width) for line, cells in rows[filled[0] : filled[-1] + 1]]


def _with_blank_rows(blocks: list[list[Row]], rows: list[Row]) -> list[list[Row]]:
    """In a sample with gaps, a row of empty fields keeps the rows around it apart."""
    blank = [row for row in rows if row.cells and not any(row.cells)]
    if not blank or not _has_gaps([row for block in blocks for row in block]):
        return blocks
    whole = []
    for block in blocks:
        width = len(block[-1].cells)
        inner = [Row(n, [""] * width) for n, _ in blank if block[0].line < n < block[-1].line]
        whole.append(sorted(block + inner))
    return whole


def _untitled(rows: list[Row], manner: Manner) -> list[Row]:
    """One word in a row of empty fields may be a flag on a roof, so it takes more to be a title."""
    filled = [row.cells for row in rows if row.cells]
    if not filled or manner.labels is False:
        return rows
    rest = _without_title(rows)
    if len(filled[0]) != len(filled[-1]) or rest is rows:
        return rest
    titles = [row[0] for _, row in rows[: len(rows) - len(rest)] if any(row)]
    worded = any(" " in title for title in titles)
    evident = worded and not any(" " in name for _, row in rest for name in row)
    evident = evident or all(name.isdecimal() for _, row in rest for name in row)
    full = 2 * sum(bool(name) for _, row in rest for name in row) > len(rest) * len(filled[-1])
    return rest if manner.labels or (evident and full) else rows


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


def _rows(source: Source, as_tiles: bool) -> list[Row]:
    """An empty line is a row without fields."""
    text = unicodedata.normalize("NFC", decoded(source.data))
    named = NAMED_SEPARATOR.match(text)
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
            heed()
            row = list(map(str.strip, fields))
            rows.append(Row(reader.line_num, [] if row == [""] else row))
            texts.update(row if as_tiles else ())
            if len(texts) > 2 * most:
                require_within("tiles", len(texts), "the sample has at least")
    except csv.Error:
        raise BadInputError(
            f"line {reader.line_num} is not valid CSV. A quote inside a field is "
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
    # Bare, another separator could pass for the file's own.
    signs = any(sign in name for name in fields for sign in _SEPARATORS.replace(separator, ""))
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=separator, quoting=csv.QUOTE_ALL if signs else csv.QUOTE_MINIMAL
    )
    for number, level in enumerate(levels):
        writer.writerows([[]] * (number > 0) + level)
    return text.getvalue().encode()


def _field(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    return "" if name == BLANK else "'" + name if _FORMULA.match(name) else name


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


FORMAT = Format("a CSV file", (".csv", ".tsv"), table_reader(read), TABLE_OPTIONS, blank=BLANK)
WRITER = Writer((".csv",), lambda output: {output.path: written(output.content)})
