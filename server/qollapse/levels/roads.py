"""The term that most of a network is one piece."""

import numpy as np

from qollapse.levels.course import fixed_cells
from qollapse.levels.examples import examples_of
from qollapse.levels.joining import SMALL_PIECE, Joined
from qollapse.levels.reading import usual_width
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.setting import holding
from qollapse.model.note import Note
from qollapse.model.problem import Problem

_ENOUGH = 0.85
"""The rest may be yards and ponds, if the sample has such too."""
_ALL = 0.95
"""A sample with so much in one piece has one road. The rest is some stones that look like it."""


class Network(Joined):
    binding = False
    tries = 12
    _largest_first = True
    """A few such joins are enough."""

    def __init__(self, problem: Problem, members: Bools, toll: Ints | None) -> None:
        fixed, example = fixed_cells(problem, members), examples_of(problem.model)[0]
        width = usual_width(example.topology, holding(members, example.cells))
        drawn = Joined(example.topology, members)
        sizes = drawn.sizes(piece := drawn.pieces(example.cells))
        # What the sample has apart from its road, such as the floor of a tower, may stay apart.
        apart = example.cells[(piece >= 0) & (sizes[piece] < SMALL_PIECE)]
        nooks = np.isin(np.arange(len(members)), apart)
        super().__init__(problem.topology, members, fixed, width=width, toll=toll, nooks=nooks)
        self._enough = 1 if sizes.max() >= _ALL * sizes.sum() else _ENOUGH

    def distance(self, cells: Ints) -> float:
        return self._strays(cells, self._enough)

    def is_plain(self, cells: Ints) -> bool:
        return self._strays(cells, _ENOUGH) > 0

    def _strays(self, cells: Ints, enough: float) -> float:
        sizes = self.sizes(self.pieces(cells))
        return float(np.count_nonzero(sizes) - 1) * bool(sizes.max() < enough * sizes.sum())

    def note(self, cells: Ints) -> Note:
        stray = int(self.faults(cells).argmax())
        message = (
            "The sample's road or river is one piece, and here the part at "
            f"{self.topology.place(stray)} is not joined. Draw bends and junctions in the sample."
        )
        return Note("network", message, at=self.topology.position(stray))

    def _fills(self, size: int, total: int, turn: int) -> bool:
        return 8 * size < total and turn % 2 == (size >= SMALL_PIECE)
