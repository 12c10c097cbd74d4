"""Names for the kinds of array that pass between layers."""

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Ints = NDArray[np.int32]
Floats = NDArray[np.float64]
Words = NDArray[np.uint64]

OUTSIDE = -1
"""The value of a cell that is not part of the region."""

UNPLACED = -2
"""The value of a cell that has no tile."""


def indices(chosen: Bools) -> Ints:
    return chosen.ravel().nonzero()[0].astype(np.int32)
