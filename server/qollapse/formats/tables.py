"""Rows of names as a sample, whether they come from a CSV file or a text level."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.learning.sample import SQUARE, Grid, Sample
from qollapse.model import metadata
from qollapse.model.errors import BadInputError
from qollapse.model.lattice import lattice_named
from qollapse.model.limits import require_within
from qollapse.model.note import Note
from qollapse.model.tiles import Tile

BLANK = "(blank)"
"""The name of the tile that an empty field or a space stands for, where it stands for one."""

_MOST_LISTED = 6


class Row(NamedTuple):
    line: int
    cells: list[str]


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
    blank_is_tile: bool,
    notes: Sequence[Note] = (),
) -> Sample:
    """Blocks of one size are a cube's levels from the bottom up. Others are a sample each."""
    require_within("samples", len({(len(b), len(b[0].cells)) for b in blocks}), "it has")
    texts = {text for block in blocks for row in block for text in row.cells}
    require_within("tiles", len(texts - {""}), "the sample has")
    names = sorted({text or BLANK for text in texts if text or blank_is_tile})
    lookup = {name: number for number, name in enumerate(names)}
    lookup[""] = lookup.get(BLANK, -1) if blank_is_tile else -1
    levels = [
        np.array([[list(map(lookup.__getitem__, row.cells)) for row in block]], np.int32)
        for block in blocks
    ]
    cube = len(levels) > 1 and len({level.shape for level in levels}) == 1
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
            f"{', '.join(places[:_MOST_LISTED])}{more}.",
            details={"file": source.name, "places": ", ".join(places)},
        )
    ]


def _blocks_note(source: Source, levels: Sequence[np.ndarray], cube: bool) -> Note:
    _, height, width = levels[0].shape
    reading = (
        f"the levels of a {width}×{height}×{len(levels)} cube, from the bottom up. For one flat "
        "sample, take out the empty lines. For several, give each a file"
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
