"""The tiles that are already there, from a file or an array."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from qollapse.model.constraints.local import Existing
from qollapse.model.errors import BadInputError, quote
from qollapse.model.model import Model

EXISTING = ("existing", "existing_names", "existing_indices")


def existing_of(model: Model, existing: Any, argument: str) -> tuple[Sequence[int], Existing]:
    """The size, if it tells one, and the tiles. `argument` is one of EXISTING."""
    if isinstance(existing, Existing):
        return (), existing
    if isinstance(existing, str | PathLike):
        from qollapse.formats.overlays import read_existing

        return read_existing(Path(existing), model)
    array = np.asarray(existing)
    size = array.shape[::-1] if array.ndim > 1 else ()
    as_names = argument == "existing_names"
    if argument == "existing_indices" and array.dtype.kind not in "iu":
        raise TypeError("it takes whole numbers, with -1 for a cell to fill")
    if array.dtype.kind in "iu" and not as_names:
        if argument == "existing":
            _refuse_two_readings(model, np.unique(array).tolist())
        return size, Existing(model.names, np.maximum(array.astype(np.int64), -1).ravel().tolist())
    # A falsy number is blank only where it names no tile.
    blanks = {"", "-1", "0", "0.0", "False"} - set(model.names) - ({"0"} if as_names else set())
    names: dict[str, int] = {}
    cells = [
        -1 if cell is None or str(cell) in blanks else names.setdefault(str(cell), len(names))
        for cell in array.flat
    ]
    return size, Existing(tuple(names), cells)


def _refuse_two_readings(model: Model, numbers: Sequence[int]) -> None:
    """Numbers are indices, unless they all could be names as well, and then mean other tiles."""
    used = [number for number in numbers if number >= 0]
    # As a name, 0 may be a blank.
    if not {str(number) for number in used} - {"0"} <= set(model.names):
        return
    for number in used:
        if number < len(model.names) and str(number) in set(model.names) - {model.names[number]}:
            raise BadInputError(
                f"in existing, {number} may be the tile named {number}, or the index of the tile "
                f"{quote(model.names[number])}. Pass names as existing_names=, and indices, such "
                "as a result's cells, as existing_indices=.",
                tiles=(str(number), model.names[number]),
            )
