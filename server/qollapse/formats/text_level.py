"""Levels as plain text, with a character or a word for each tile."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from qollapse.formats import csv_file
from qollapse.formats.arrays import array_in
from qollapse.formats.bundle import Source
from qollapse.formats.format import TABLE_OPTIONS, Format, Output, Writer, table_reader
from qollapse.formats.tables import (
    BLANK,
    Manner,
    Row,
    blocks_of,
    characters_of,
    sample_of,
    skipped_note,
)
from qollapse.formats.text import beginning, decoded
from qollapse.learning.sample import Sample
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, TooLargeError
from qollapse.model.limits import require_within

KINDS = _CHARACTERS, _WORDS = "characters", "words"
"""What a model's metadata gives as its format."""

_PROSE = re.compile(r"[^\W\d_]{2}")
_WORD = re.compile(r'[^\s,;"]+')
_ARRAY_START = re.compile(r'\s*(\[|[{(][\s{(]*+[\w" ]++,)')
_NARROWEST_IN_CSV = 4


def read(source: Source, manner: Manner) -> Sample:
    text = unicodedata.normalize("NFC", decoded(source.data))
    remarks: list[int] = []
    if array := array_in(text):
        blocks, words = array.blocks, not array.of_characters
        manner = replace(manner, blank_is_tile=manner.blank_is_tile or not words)
    elif _is_table(text):
        sample, kind = csv_file.read(source, manner), {metadata.FORMAT: _WORDS}
        first = sample.first and replace(sample.first, metadata=kind)
        return replace(sample, metadata=kind, first=first)
    else:
        words = _has_words(_judged(text))
        blocks, remarks = _blocks(text, words, manner)
        manner = replace(manner, blank_is_tile=True)
    kind_of_cell = _WORDS if words else _CHARACTERS
    notes = skipped_note(source, [f"line {line}" for line in remarks])
    return sample_of(
        source, [_checked(b, kind_of_cell) for b in blocks], kind_of_cell, manner, notes
    )


def _blocks(text: str, words: bool, manner: Manner) -> tuple[list[list[Row]], list[int]]:
    """Also gives the lines that were taken for remarks."""
    length = _word_count(text) if words else len(text) - text.count("\n")
    # Few characters are made of more than four code points.
    require_within("cells", length if text.isascii() else length // 4, "it has at least")
    lines = text.removesuffix("\n").split("\n")
    rows = [
        Row(number, line.split() if words else characters_of(line))
        for number, line in enumerate(lines, 1)
        if line.strip() or (line and not words)
    ]
    remarks: list[int] = []
    if manner.labels is not False:
        rows, remarks = _without_remarks(rows, " " if words else "")
    if words:
        blocks = blocks_of(rows)
    elif manner.exact:
        return _cell_for_cell(rows, range(1, len(lines) + 1), remarks, manner.flat), remarks
    else:
        blocks = blocks_of(_with_spaces(rows, manner.blank_is_tile))
    return [rows] if manner.exact and manner.flat else blocks, remarks


def _cell_for_cell(
    rows: list[Row], lines: Sequence[int], remarks: list[int], flat: bool
) -> list[list[Row]]:
    """Lines may lack their last spaces, or all. Around a full grid, empty lines are no rows."""
    blocks, width = blocks_of(rows), max(len(row.cells) for row in rows)
    if flat:
        full = all(len(row.cells) == width and " " not in row.cells for row in rows)
        if (full and len(blocks) == 1) or remarks:
            lines = range(rows[0].line, rows[-1].line + 1)
        drawn = dict(rows)
        blocks = [[Row(line, drawn.get(line, [])) for line in lines if line not in remarks]]
    require_within("cells", width * sum(map(len, blocks)), "it has")
    return [[_padded(row, width) for row in block] for block in blocks]


def _padded(row: Row, width: int) -> Row:
    return Row(row.line, [*map(str.strip, row.cells[:width]), *[""] * (width - len(row.cells))])


def _is_table(text: str) -> bool:
    return bool(csv_file.NAMED_SEPARATOR.match(text)) or _is_separated(_judged(text))


def _word_count(text: str) -> int:
    inside = np.frombuffer(f" {text}".encode(), np.uint8) > ord(" ")
    return int((inside[1:] > inside[:-1]).sum())


def _judged(text: str) -> list[str]:
    """The first lines that hold something, without one that may be cut short."""
    lines = text[: 2**16].split("\n")
    return [line for line in lines[: -1 if len(lines) > 200 else None][:200] if line.strip()]


def _usual(counts: Sequence[int]) -> tuple[int, float]:
    """The commonest number, the larger of equals, and its share."""
    found = Counter(counts)
    usual = max(found, key=lambda count: (found[count], count), default=0)
    return usual, found[usual] / max(len(counts), 1)


def _is_separated(lines: Sequence[str]) -> bool:
    """Commas, semicolons, tabs and bars are tiles too, unless they cut every line alike."""
    for separator in "\t,;|":
        count, share = _usual([line.count(separator) for line in lines])
        cut = [line.split(separator) for line in lines if line.count(separator) == count]
        alike = share == 1 or (share > 0.6 and _usual(list(map(len, lines)))[1] <= share)
        if count and alike and (separator == "\t" or _are_fields(cut)):
            return True
    return False


def _are_fields(rows: Sequence[Sequence[str]]) -> bool:
    """Fields are all of one width, or else names and numbers and not runs of signs."""
    fields = {field.strip() for row in rows for field in row}
    if len(set(map(len, fields))) == 1:
        return True
    named = [field for field in fields if _is_name(field)]
    return len(named) > len(fields - {""}) / 2


def _is_name(word: str) -> bool:
    signs = sum(not (each.isalnum() or each == " ") for each in word)
    runs = re.search(r"([^\d])\1\1", word) and not word.startswith("#")
    return len(word) == 1 or (signs <= len(word) / 2 and bool(word) and not runs)


def _has_words(lines: Sequence[str]) -> bool:
    """Spaces are tiles too, unless they cut the lines alike."""
    count, share = _usual([len(line.split()) for line in lines])
    cut = [line.split() for line in lines if len(line.split()) == count]
    if count < 2 or share < 0.5 or not _are_fields(cut):
        return False
    if any(len(word) > 1 for row in cut for word in row):
        return share == 1 or _usual([len(line) for line in lines])[1] < 1
    # Walls with aisles between are single characters too, but some line is drawn through.
    spaced = [line.strip() for line in lines if len(line.split()) == count]
    others = [line.strip() for line in lines if len(line.split()) != count]
    signs = {word for row in cut for word in row}
    if any(len(line) == len(spaced[0]) or set(line) <= {*signs, " "} for line in others):
        drawn_through = any(len(word) > 1 for line in others for word in line.split())
        if drawn_through and not all(_PROSE.search(line) and " " in line for line in others):
            return False
    if not any("  " in line.strip() for line in lines):
        return True
    places = {re.sub(r"\S", "x", line.rstrip()) for line in lines}
    return len(places) == 1 and count > 2 and len(signs) > 1


def _without_remarks(rows: list[Row], space: str) -> tuple[list[Row], list[int]]:
    """A title or a comment is a line of another length, with words that the level lacks."""
    width, _ = _usual([len(row.cells) for row in rows])
    full = [row for row in rows if len(row.cells) == width]
    known = {cell for row in full for cell in row.cells} | {" "}

    def is_remark(row: Row) -> bool:
        if len(row.cells) == width:
            return False
        text, new = space.join(row.cells), set(row.cells) - known
        if space:
            return (
                len(new) > len(set(row.cells)) / 2 and not full[0].line < row.line < full[-1].line
            )
        marked = text.startswith((";", "//")) and text[0] in new
        return marked or (len(new) > 2 and bool(_PROSE.search(text)) and _is_name(text.strip()))

    remarks = [row.line for row in rows if is_remark(row)]
    return [row for row in rows if row.line not in set(remarks)], remarks


def _with_spaces(rows: list[Row], keep: bool) -> list[Row]:
    """Editors add and strip spaces at the ends of lines, so those count only in an even box."""
    stripped = [Row(row.line, _stripped(row.cells)) for row in rows]
    lengths = {len(row.cells) for row in rows}
    boxed = len(lengths) == 1 and (keep or not all(row.cells for row in stripped))
    if not boxed and not any(" " in row.cells for row in stripped):
        if _usual([len(row.cells) for row in stripped if row.cells])[1] > 0.5:
            return [row for row in stripped if row.cells]
        if not any(" " in row.cells for row in rows):
            return rows
    padded = []
    for block in blocks_of(rows):
        lengths = {len(row.cells) for row in block}
        width = max(len(_stripped(row.cells)) for row in block)
        width = lengths.pop() if len(lengths) == 1 and width else width
        require_within("cells", width * len(block), "it has")
        padded += [_padded(row, width) for row in block if width]
    return padded


def _stripped(cells: list[str]) -> list[str]:
    return cells[: next((n for n in range(len(cells), 0, -1) if cells[n - 1].strip()), 0)]


def _checked(block: Sequence[Row], unit: str) -> Sequence[Row]:
    width, _ = _usual([len(row.cells) for row in block])
    for row in block:
        if len(row.cells) != width:
            raise BadInputError(
                f"line {row.line} has {len(row.cells)} {unit}, and others have {width}. "
                "A text level needs as many in every line."
            )
    return block


def _claims(source: Source) -> bool:
    """An array under the name of JSON, and an array or a level under that of a CSV file."""
    start = beginning(source.data)
    is_csv = source.extension in csv_file.FORMAT.extensions
    if (is_csv or source.extension == ".json") and _ARRAY_START.match(start):
        try:
            if array_in(decoded(source.data)):
                return True
        except BadInputError as error:
            return isinstance(error, TooLargeError)
    if not is_csv:
        return False
    lines = _judged(start)
    if len(lines) < 2 or any(_usual([s in line for line in lines])[0] for s in ',;\t"'):
        return False
    if _is_separated(lines):
        return False
    if _has_words(lines):
        return len(lines[-1].split()) > 2
    width, share = _usual([len(line.rstrip()) for line in lines])
    names = sum(_is_name(line.strip()) and len(set(line)) > len(line) / 2 for line in lines)
    colors = any(re.fullmatch("#[0-9a-f]{6,8}", line) for line in lines)
    return width >= _NARROWEST_IN_CSV and share > 0.5 and names < len(lines) / 2 and not colors


def _written(output: Output) -> Mapping[Path, bytes]:
    """Characters or else words, as far as those read back the same. Otherwise tabs go between."""
    content, names = output.content, [*output.content.tiles, BLANK, BLANK]
    used = {names[tile] for tile in np.unique(content.cells)}
    width, height, depth = (*content.size, 1, 1)[:3]
    fields = np.array([" " if name == BLANK else name for name in names], object)
    levels = fields[content.cells].reshape(depth, height, width).tolist()
    wordy = output.model.metadata.get(metadata.FORMAT) == _WORDS
    words = wordy or not all(map(_is_character, used - {BLANK}))
    if not words or (BLANK not in used and all(map(_WORD.fullmatch, used))):
        space = " " * words
        text = "\n".join("".join(space.join(row) + "\n" for row in level) for level in levels)
        with suppress(BadInputError):
            if not (array_in(text) or _is_table(text)) and _has_words(_judged(text)) == words:
                return {output.path: text.encode()}
    table = csv_file.written(content, "\t")
    return {output.path: table if _is_table(beginning(table)) else b"sep=\t\r\n" + table}


def _is_character(name: str) -> bool:
    """One that is seen, and does not merge with its neighbours."""
    return bool(name.strip()) and characters_of(f"a{name}{name}") == ["a", name, name]


FORMAT = Format(
    "a text level", (".txt", ".lvl"), table_reader(read), TABLE_OPTIONS, _claims, blank=BLANK
)
WRITER = Writer(FORMAT.extensions, _written)
