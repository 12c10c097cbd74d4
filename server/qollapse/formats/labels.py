"""The rows and columns of a spreadsheet that label its grid, and are no part of it."""

import re
import string
from collections.abc import Iterable, Sequence

from qollapse.formats.tables import Row

Line = Sequence[str]

_NUMBERED = re.compile(r"(\D*)(\d{1,9})(\D*)")
_PROSE = re.compile(r"\S +[^\W\d]")
_WORD = re.compile(r"[^\W\d]{3}")
_HEADING = re.compile("(note|remark|comment|description)s?", re.IGNORECASE)
_AXIS = re.compile(r"\W*([xyrc]|col|column|row|line|field|unnamed)?[\W_]*", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[\d.]*")
_MOST_REMARKS = 3
_JUDGED = 1024


def without_labels(
    blocks: list[list[Row]], likely: bool = False
) -> tuple[list[list[Row]], list[str]]:
    """The blocks less remarks, headers and an index. Also say where those were.

    Evidence is counting, a heading such as "Notes", sentences, a spacer, or words beside numbers.
    A line whose names are merely its own may be a roof or a boat, and is only a `likely` label.
    """
    rows = [row for block in blocks for row in block]
    left, right = 0, _used(rows, max(len(row.cells) for row in rows))
    if right > 2 * len(rows[len(rows) // 2].cells) + _MOST_REMARKS:
        return blocks, []
    columns: list[int] = []
    judged = _padded(rows, right)
    while len(columns) < _MOST_REMARKS and _are_remarks(
        judged, right - 1, range(right - 1), likely
    ):
        columns.insert(0, right)
        right = _used(rows, right - 1)
    found = [
        _header_and_index(_padded(block, min(right, _JUDGED)), likely) for block in blocks[:_JUDGED]
    ]
    headed, indexed = (2 * sum(each) > len(found) for each in zip(*found, strict=True))
    if indexed or _are_remarks(judged, 0, range(1, right), likely):
        left, columns = 1, [1, *columns]
    # A cube may have one header for all its levels.
    tops = [int(headed or (number == 0 and found[0][0])) for number in range(len(blocks))]
    places = [f"line {block[0].line}" for block, top in zip(blocks, tops, strict=True) if top]
    places += [f"column {column}" for column in columns]
    if not places:
        return blocks, places
    end = right if len(columns) > left else None
    return [
        [Row(row.line, row.cells[left:end]) for row in block[top:]]
        for block, top in zip(blocks, tops, strict=True)
    ], places


def without_first(blocks: list[list[Row]]) -> tuple[list[list[Row]], list[str]]:
    """For labels that the user tells of: the first row, and the first column under a blank."""
    if min(map(len, blocks)) < 2:
        return blocks, []
    left = int(not blocks[0][0].cells[0])
    places = [f"line {block[0].line}" for block in blocks] + ["column 1"] * left
    return [[Row(n, cells[left:]) for n, cells in block[1:]] for block in blocks], places


def _padded(rows: Sequence[Row], width: int) -> list[Line]:
    return [(row.cells + [""] * width)[:width] for row in rows[:_JUDGED]]


def _header_and_index(rows: Sequence[Line], likely: bool) -> tuple[bool, bool]:
    columns = [column for column in zip(*rows, strict=True) if any(column)]
    if min(len(rows), len(columns)) < 3:
        return False, False
    rows = list(zip(*columns, strict=True))
    top, left = rows[0][1:], columns[0][1:]
    counted = min(len(top), len(left)) > 2 and _counts(top) and _counts(left)
    counted = counted and not _counts(rows[1][1:]) and not rows[0][0].isdecimal()
    if (counted and (likely or (_is_axis(top) and _is_axis(left)))) or all(
        _heads([line[1:] for line in lines], likely or not rows[0][0]) for lines in (rows, columns)
    ):
        return True, True
    indexed = _heads(columns, likely)
    return _heads([row[indexed:] for row in rows], likely), indexed


def _used(rows: Sequence[Row], width: int) -> int:
    """The width without last columns that hold nothing."""
    ends = (next((n for n in range(min(width, len(r)), 0, -1) if r[n - 1]), 1) for _, r in rows)
    return max(ends)


def _heads(lines: Sequence[Line], likely: bool) -> bool:
    """Whether the first line counts the others' fields, or names them in words of its own."""
    if len(lines) < 3 or len(lines[0]) < 3 or not all(lines[0]):
        return False
    head, body = lines[0], [field for line in lines[1:] for field in line if field]
    known, full = set(body), 2 * len(body) >= len(head) * (len(lines) - 1)
    if len(set(head)) < len(head) or 3 * len(known) > 2 * len(body):
        return False
    if not (likely or _is_axis(head) or _words_by_numbers(head, known)):
        return False
    new = len(set(head) - known)
    if _counts(head):
        telling = len(head) > 5 or (2 * new >= len(head) and (full or len(head) > 3))
        return telling and not _counts(lines[1]) and not (new == len(head) and _is_frame(lines))
    return new == len(head) and full and 2 * len(known) <= len(body) and not _is_frame(lines)


def _is_axis(line: Line) -> bool:
    """It counts rows or columns, unlike roof1, roof2, roof3."""
    first = _NUMBERED.fullmatch(line[0])
    return _counts(line) and (not first or bool(_AXIS.fullmatch(first[1] + first[3])))


def _words_by_numbers(words: Iterable[str], names: Iterable[str]) -> bool:
    return all(map(_NUMBER.fullmatch, names)) and not any(map(_NUMBER.fullmatch, words))


def _is_frame(lines: Sequence[Line]) -> bool:
    """A room's top wall has tiles of its own too, but then so does its bottom wall."""
    inner = {field for line in lines[:-1] for field in line}
    return len(set(lines[-1]) - inner) == len(lines[-1])


def _counts(line: Line) -> bool:
    """As 0, 1, 2 or x1, x2, x3 or A, B, C, in either direction."""
    letters = string.ascii_uppercase
    columns = [*letters, *(first + second for first in letters for second in letters)]
    if list(line[: len(columns)]) == columns[: len(line)]:
        return True
    parts = [_NUMBERED.fullmatch(field) for field in line]
    if not all(parts) or len({(part[1], part[3]) for part in parts if part}) > 1:
        return False
    numbers = [int(part[2]) for part in parts if part]
    first = min(numbers[0], numbers[-1])
    return first <= 1 and list(range(first, first + len(line))) in (numbers, numbers[::-1])


def _are_remarks(rows: Sequence[Line], column: int, others: range, likely: bool) -> bool:
    """Words that the grid lacks: sentences beside names, or a few beside a full grid."""
    if len(others) < 2 or len(rows) < 3:
        return False
    remarks = [row[column] for row in rows if row[column]]
    if not any(map(_WORD.search, remarks)):
        return False
    if _HEADING.fullmatch(rows[0][column]) and rows[0][column] not in remarks[1:]:
        return True
    # The first row may be a header, and remarks may have a spacer or more remarks before them.
    near = min(_MOST_REMARKS, len(others) - 2) if column else 0
    grid = [row[others.start : others.stop - near][:_JUDGED] for row in rows[1:]]
    names = {field for row in grid for field in row}
    if not {field for row in rows[1:] for field in row[others.start : others.stop]}.isdisjoint(
        remarks
    ):
        return False
    spaced = column > 0 and not any(row[column - 1] for row in rows)
    sentences = any(len(remark.split()) > 2 for remark in remarks)
    likely = likely or bool(_HEADING.fullmatch(rows[0][column]))
    if not (likely or spaced or sentences or _words_by_numbers(remarks, names)):
        return False
    # A wall down one side repeats its name, and the grid's other names are no longer than it.
    longer = min(map(len, remarks)) > 2 * max(map(len, names)) or len(remarks) < len(rows)
    varied = len(set(remarks)) > max(len(remarks) - 2, 2) or len(rows) > 4
    if any(map(_PROSE.search, remarks)) and not any(map(_PROSE.search, names)):
        return longer or (varied and 2 * len(set(remarks)) > len(remarks))
    return len(remarks) < len(rows) and "" not in names
