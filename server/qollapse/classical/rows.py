"""Tables whose rows are contexts or contents."""

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints


def row_keys(rows: Ints) -> NDArray[np.bytes_]:
    """One sortable value for each row of small numbers."""
    packed = np.zeros((len(rows), rows.shape[1] + 1), ">u2")
    packed[:, :-1] = rows
    return packed.view(f"S{2 * packed.shape[1]}").ravel()


def distinct_rows(rows: Ints) -> tuple[Ints, NDArray[np.intp]]:
    """The distinct rows, sorted by key, and which of them each row is."""
    if len(rows) == 1:
        return rows, np.zeros(1, np.intp)
    _, first, which = np.unique(row_keys(rows), return_index=True, return_inverse=True)
    return rows[first], which
