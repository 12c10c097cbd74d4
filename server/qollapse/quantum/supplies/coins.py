"""Any choice from fair flips of one qubit, for a circuit that a bank lacks."""

from collections.abc import Callable
from functools import cache

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.run import Run
from qollapse.quantum.synthesis.building import Style, synthesize
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Step


@cache
def coin() -> Circuit:
    step = Step(np.arange(2, dtype=np.int32), (), np.zeros((1, 0), np.int32), np.full((1, 2), 0.5))
    return synthesize([step], Style(thorough=False), Run())


def chosen_by_flips(chances: Floats, flip: Callable[[Bools], Bools]) -> Ints:
    """A column in each row, with exactly those odds. `flip` gives a bit for each marked row.

    The bits are the binary digits of a number from 0 to 1, and are asked for until it is plain in
    which column's share that number lies. That takes at most three more than the entropy.
    """
    ends = chances.cumsum(axis=1)
    ends = np.divide(ends, ends[:, -1:], out=np.ones_like(ends), where=ends[:, -1:] > 0)
    low, width = np.zeros(len(ends)), 1.0
    chosen = np.zeros(len(ends), np.int32)
    undecided = np.ones(len(ends), bool)
    while True:
        rest, start = ends[undecided], low[undecided, None]
        chosen[undecided] = first = (rest[:, :-1] <= start).sum(axis=1)
        undecided[undecided] = first < (rest < start + width).sum(axis=1)
        if not undecided.any():
            return chosen
        width /= 2
        low[undecided] += width * flip(undecided)
