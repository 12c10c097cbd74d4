"""The tiles that are already there, from a file or an array."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from qollapse.model.constraints.local import Existing
from qollapse.model.errors import quote
from qollapse.model.model import Model
from qollapse.model.note import Note


def existing_of(model: Model, existing: Any, as_names: bool) -> tuple[Sequence[int], Existing]:
    """The size, if it tells one, and the tiles. Integers are indices unless `as_names` is set."""
    if isinstance(existing, Existing):
        return (), existing
    if isinstance(existing, str | PathLike):
        from qollapse.formats.overlays import read_existing

        return read_existing(Path(existing), model)
    array = np.asarray(existing)
    size = array.shape[::-1] if array.ndim > 1 else ()
    if array.dtype.kind in "iu" and not as_names:
        return size, Existing(model.names, np.maximum(array.astype(np.int64), -1).ravel().tolist())
    # A falsy number is blank only where it names no tile.
    blanks = {"", "-1", "0", "0.0", "False"} - set(model.names) - ({"0"} if as_names else set())
    names: dict[str, int] = {}
    cells = [
        -1 if cell is None or str(cell) in blanks else names.setdefault(str(cell), len(names))
        for cell in array.flat
    ]
    return size, Existing(tuple(names), cells)


def index_notes(model: Model, existing: Any) -> list[Note]:
    """Tell of the first integer that, as a name, would be another tile than it is as an index."""
    if existing is None or isinstance(existing, Existing | str | PathLike):
        return []
    array = np.asarray(existing)
    for number in np.unique(array).tolist() if array.dtype.kind in "iu" else ():
        if 0 <= number < len(model.names) and str(number) in set(model.names) - {
            model.names[number]
        }:
            at = np.argwhere(array == number)[0, ::-1].tolist() if array.ndim > 1 else []
            message = (
                f"existing takes {number} as an index, which is the tile "
                f"{quote(model.names[number])}. For the tile named {number}, pass existing_names."
            )
            return [Note("index", message, (model.names[number], str(number)), at)]
    return []
