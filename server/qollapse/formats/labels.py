"""The rows and columns of a spreadsheet that label its grid, and are no part of it."""

import re
import string
from collections.abc import Sequence

from qollapse.formats.tables import Row

Line = Sequence[str]

_NUMBERED = re.compile(r"(\D*)(\d{1,9})(\D*)")
_PROSE = re.compile(r"\S +[^\W\d]")
_WORD = re.compile(r"[^\W\d]{3}")
_MOST_REMARKS = 3
_JUDGED = 1024


def without_labels(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """The rows less remarks, a header and an index. Also say where those were."""
    places: list[str] = []
    left, right = 0, _used(rows, max(len(row.cells) for row in rows))
    if right > 2 * len(rows[len(rows) // 2].cells) + _MOST_REMARKS:
        return rows, places
    judged = [(row.cells + [""] * right)[:right] for row in rows[:_JUDGED]]
    while len(places) < _MOST_REMARKS and _are_remarks(judged, right - 1, range(right - 1)):
        places.append(f"column {right}")
        right = _used(rows, right - 1)
    header = [row[: min(right, _JUDGED)] for row in judged]
    index = list(zip(*header, strict=True))
    both = _heads([row[1:] for row in header]) and _heads([column[1:] for column in index])
    if min(len(header), len(index)) > 3 and _counts(header[0][1:]) and _counts(index[0][1:]):
        both |= not _counts(header[1][1:]) and not header[0][0].isdecimal()
    if both or _heads(index) or _are_remarks(judged, 0, range(1, right)):
        places, left = ["column 1", *places], 1
    top = int(both or _heads([row[left:] for row in header], labelled=bool(places)))
    places = [f"line {rows[0].line}"] * top + places
    return [Row(row.line, row.cells[left:right]) for row in rows[top:]] if places else rows, places


def _used(rows: Sequence[Row], width: int) -> int:
    """The width without last columns that hold nothing."""
    ends = (next((n for n in range(min(width, len(r)), 0, -1) if r[n - 1]), 1) for _, r in rows)
    return max(ends)


def _heads(lines: Sequence[Line], labelled: bool = False) -> bool:
    """Whether the first line counts the others' fields, or names them in words of its own."""
    if len(lines) < 3 or len(lines[0]) < 3 - labelled or not all(lines[0]):
        return False
    head, body = lines[0], [field for line in lines[1:] for field in line if field]
    known, full = set(body), 2 * len(body) >= len(head) * (len(lines) - 1)
    if len(set(head)) < len(head) or 3 * len(known) > 2 * len(body):
        return False
    new = len(set(head) - known)
    if _counts(head):
        telling = len(head) > 5 or (2 * new >= len(head) and (full or len(head) > 3))
        return telling and not _counts(lines[1]) and not (new == len(head) and _is_frame(lines))
    return new == len(head) and full and 2 * len(known) <= len(body) and not _is_frame(lines)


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


def _are_remarks(rows: Sequence[Line], column: int, others: range) -> bool:
    """Words that the grid lacks: sentences beside names, or a few beside a full grid."""
    if len(others) < 2 or len(rows) < 3:
        return False
    remarks = [row[column] for row in rows if row[column]]
    if not any(map(_WORD.search, remarks)):
        return False
    # The first row may be a header, and remarks may have a spacer or more remarks before them.
    near = min(_MOST_REMARKS, len(others) - 2) if column else 0
    grid = [row[others.start : others.stop - near][:_JUDGED] for row in rows[1:]]
    names = {field for row in grid for field in row}
    if not {field for row in rows[1:] for field in row[others.start : others.stop]}.isdisjoint(
        remarks
    ):
        return False
    # A wall down one side repeats its name, and the grid's other names are no longer than it.
    longer = min(map(len, remarks)) > 2 * max(map(len, names)) or len(remarks) < len(rows)
    varied = len(set(remarks)) > max(len(remarks) - 2, 2) or len(rows) > 4
    if any(map(_PROSE.search, remarks)) and not any(map(_PROSE.search, names)):
        return longer or (varied and 2 * len(set(remarks)) > len(remarks))
    return len(remarks) < len(rows) and "" not in names and len(set(remarks)) == len(remarks)
