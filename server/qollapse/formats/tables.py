"""Rows of names as a sample, whether they come from a CSV file or a text level."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.learning.sample import SQUARE, Grid, Sample
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, quote
from qollapse.model.lattice import lattice_named
from qollapse.model.limits import require_within
from qollapse.model.note import Note
from qollapse.model.run import heed
from qollapse.model.tiles import Tile
from qollapse.v1.generator_pb2 import Reading

BLANK = "(blank)"
"""The name of the tile that an empty field or a space stands for, where it stands for one."""

_MOST_LISTED = 6


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Manner:
    """How a table is read."""

    blank_is_tile: bool = False
    labels: bool | None = None
    """None drops only evident ones, True also likely ones, and False nothing."""
    flat: bool = False
    """Blocks are never a cube's levels."""
    exact: bool = False
    """It lies over a region, so each row and column counts, however empty."""

    @classmethod
    def of(cls, reading: Reading) -> "Manner":
        labels = reading.labels if reading.HasField("labels") else None
        return cls(reading.blank_is_tile, labels, reading.flat)


def characters_of(line: str) -> list[str]:
    """As a reader sees them: an emoji, a flag or a letter with its accents is one."""
    if line.isascii():
        return list(line)
    import regex

    found: list[str] = regex.findall(r"\X", line)
    return found


def refuse_mixed_case(sample: Sample) -> None:
    """`water` and `Water`, or `1` and `1.0`, are likelier a slip than two tiles.

    Single characters keep their case.
    """
    seen: dict[str, int] = {}
    for number, tile in enumerate(sample.tiles):
        plain = unicodedata.normalize("NFKC", tile.name).casefold()
        other = seen.setdefault(re.sub(r"\A(-?\d+)\.0+\Z", r"\1", plain), number)
        if other != number and len(characters_of(tile.name + sample.tiles[other].name)) > 2:
            raise BadInputError(
                f"{_first_use(sample, other)} and {_first_use(sample, number)} differ only in "
                "case or form. Are they one tile? Then spell them alike. If not, pass "
                "--keep-case.",
                tiles=(sample.tiles[other].name, tile.name),
            )


def _first_use(sample: Sample, tile: int) -> str:
    grid = next(grid for grid in sample.grids if (grid.cells == tile).any())
    _, y, x = np.argwhere(grid.cells == tile)[0]
    return f"{quote(sample.tiles[tile].name)} (row {y + 1}, column {x + 1} of {grid.name})"


def blocks_of(rows: Sequence[Row]) -> list[list[Row]]:
    """Cut where a line is left out. Text with a gap after most lines is only widely spaced."""
    if not rows:
        raise BadInputError("it has no cells.")
    blocks: list[list[Row]] = []
    for row in rows:
        if not blocks or row.line > blocks[-1][-1].line + 1:
            blocks.append([])
        blocks[-1].append(row)
    return blocks if len(rows) >= 2 * len(blocks) else [list(rows)]


def sample_of(
    source: Source,
    blocks: Sequence[Sequence[Row]],
    kind: str,
    manner: Manner,
    notes: Sequence[Note] = (),
) -> Sample:
    """Blocks of one size are a cube's levels from the bottom up. Others are a sample each."""
    shapes = {(len(block), len(block[0].cells)) for block in blocks}
    cube = len(blocks) > 1 and len(shapes) == 1 and not manner.flat
    require_within("samples", 1 if cube else len(blocks), "it has")
    blank_is_tile = manner.blank_is_tile
    texts = {text for block in blocks for row in block for text in row.cells}
    require_within("tiles", len(texts - {""}), "the sample has")
    names = sorted({text or BLANK for text in texts if text or blank_is_tile})
    lookup = {name: number for number, name in enumerate(names)}
    lookup[""] = lookup.get(BLANK, -1) if blank_is_tile else -1
    heed()
    levels = [
        np.array([[list(map(lookup.__getitem__, row.cells)) for row in block]], np.int32)
        for block in blocks
    ]
    heed()
    if len(levels) > 1:
        notes = [*notes, _blocks_note(source, levels, cube)]
    grids = [
        Grid(cells, negative=source.negative, name=source.name)
        for cells in ([np.concatenate(levels)] if cube else levels)
    ]
    lattice = lattice_named("cube") if cube else SQUARE
    return Sample([Tile(name) for name in names], grids, lattice, {metadata.FORMAT: kind}, notes)


def skipped_note(source: Source, places: Sequence[str]) -> list[Note]:
    """`places` are such as "line 1" and "column 4"."""
    if not places:
        return []
    more = f" and {len(places) - _MOST_LISTED} more" if len(places) > _MOST_LISTED else ""
    return [
        Note(
            "labels",
            f"{source.name}: taken for labels or remarks, and not read as tiles: "
            f"{', '.join(places[:_MOST_LISTED])}{more}. If they are tiles, pass --no-labels.",
            details={"file": source.name, "places": ", ".join(places)},
        )
    ]


def doubt_note(source: Source, places: Sequence[str]) -> list[Note]:
    message = (
        f"{source.name}: read as tiles, though nothing else in the table is like them: "
        f"{', '.join(places[:_MOST_LISTED])}. If they are labels or remarks, pass --labels."
    )
    details = {"file": source.name, "places": ", ".join(places)}
    return [Note("maybe-labels", message, details=details)] if places else []


def _blocks_note(source: Source, levels: Sequence[np.ndarray], cube: bool) -> Note:
    _, height, width = levels[0].shape
    reading = (
        f"the levels of a {width}×{height}×{len(levels)} cube, from the bottom up. For one flat "
        "sample, take out the empty lines. For several, give a flat size. Or pass --flat"
        if cube
        else "a sample each"
    )
    return Note(
        "blocks",
        f"{source.name} has {len(levels)} blocks with empty lines between, read as {reading}.",
        details={
            "file": source.name,
            "blocks": str(len(levels)),
            "lattice": "cube" if cube else "square",
        },
    )
