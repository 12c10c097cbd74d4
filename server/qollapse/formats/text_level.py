"""Levels as plain text, with a character or a word for each tile."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from qollapse.formats import csv_file
from qollapse.formats.bundle import Source
from qollapse.formats.format import Format, Output, Writer, one_by_one
from qollapse.formats.tables import BLANK, Row, blocks_of, sample_of, skipped_note
from qollapse.formats.text import beginning, decoded
from qollapse.learning.sample import Sample
from qollapse.model import metadata
from qollapse.model.errors import BadInputError
from qollapse.model.limits import require_within
from qollapse.v1.generator_pb2 import Reading

KINDS = _CHARACTERS, _WORDS = "characters", "words"
"""What a model's metadata gives as its format."""

_PROSE = re.compile(r"[^\W\d_]{2}")
_WORD = re.compile(r'[^\s,;"]+')
_NARROWEST_IN_CSV = 4


def read(source: Source, reading: Reading) -> Sample:
    text = unicodedata.normalize("NFC", decoded(source.data))
    if _is_separated(_judged(text)):
        sample = csv_file.read(source, reading.blank_is_tile)
        return replace(sample, metadata={metadata.FORMAT: _WORDS})
    words = _has_words(_judged(text))
    require_within("cells", _word_count(text) if words else len(text) - text.count("\n"), "it has")
    rows = [
        Row(number, line.split() if words else list(line))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() or (line and not words)
    ]
    rows, remarks = _without_remarks(rows, " " if words else "")
    if not words:
        rows = _with_spaces(rows)
    blocks = [_checked(block, "words" if words else "characters") for block in blocks_of(rows)]
    notes = skipped_note(source, [f"line {line}" for line in remarks])
    return sample_of(source, blocks, _WORDS if words else _CHARACTERS, True, notes)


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
    # The walls of a room are single characters too, but further apart.
    return not any("  " in line.strip() for line in lines) or (share == 1 and count > 2)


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


def _with_spaces(rows: list[Row]) -> list[Row]:
    """Editors add and strip spaces at the ends of lines, so those say nothing of the width."""
    stripped = [Row(row.line, list("".join(row.cells).rstrip())) for row in rows]
    if not any(" " in row.cells for row in stripped):
        if _usual([len(row.cells) for row in stripped if row.cells])[1] > 0.5:
            return [row for row in stripped if row.cells]
        if not any(" " in row.cells for row in rows):
            return rows
    padded = []
    for block in blocks_of(rows):
        lengths = {len(row.cells) for row in block}
        width = max(len("".join(row.cells).rstrip()) for row in block)
        width = lengths.pop() if len(lengths) == 1 and width else width
        padded += [
            Row(row.line, [c.strip() for c in "".join(row.cells).ljust(width)[:width]])
            for row in block
            if width
        ]
    return padded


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
    """Under the name of a CSV file, a level would be one column of tiles that are whole lines."""
    if source.extension not in csv_file.FORMAT.extensions:
        return False
    lines = _judged(beginning(source.data))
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
    """Characters where every name is one, else words. Names that are no words get tabs between."""
    content, names = output.content, [*output.content.tiles, BLANK, BLANK]
    used = [names[tile] for tile in np.unique(content.cells)]
    wordy = output.model.metadata.get(metadata.FORMAT) == _WORDS
    if not wordy and all(name == BLANK or (len(name) == 1 and name.strip()) for name in used):
        fields, space = [" " if name == BLANK else name for name in names], ""
    elif all(name != BLANK and _WORD.fullmatch(name) for name in used):
        fields, space = names, " "
    else:
        return {output.path: csv_file.written(content, "\t")}
    width, height, depth = (*content.size, 1, 1)[:3]
    levels = np.array(fields, object)[content.cells].reshape(depth, height, width).tolist()
    text = "\n".join("".join(space.join(row) + "\n" for row in level) for level in levels)
    return {output.path: text.encode()}


FORMAT = Format("a text level", (".txt", ".lvl"), one_by_one(read), claims=_claims, blank=BLANK)
WRITER = Writer(FORMAT.extensions, _written)
