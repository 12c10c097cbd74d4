"""The term that most of a network is one piece."""

import numpy as np

from qollapse.levels.course import fixed_cells
from qollapse.levels.examples import examples_of
from qollapse.levels.joining import Joined
from qollapse.levels.reading import usual_width
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.setting import holding
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.task import derived_seed

_ENOUGH = 0.85
"""The rest may be yards and ponds, as samples have them."""


class Network(Joined):
    binding = False
    tries = 12

    def __init__(self, problem: Problem, members: Bools, toll: Ints | None) -> None:
        fixed, example = fixed_cells(problem, members), examples_of(problem.model)[0]
        width = usual_width(example.topology, holding(members, example.cells))
        super().__init__(problem.topology, members, fixed, width=width, toll=toll)

    def distance(self, cells: Ints) -> float:
        sizes = self.sizes(self.pieces(cells))
        return float(np.count_nonzero(sizes) - 1) * bool(sizes.max() < _ENOUGH * sizes.sum())

    def note(self, cells: Ints) -> Note:
        stray = int(self.faults(cells).argmax())
        message = (
            "The sample's road or river is one piece, and here the part at "
            f"{self.topology.place(stray)} is not joined. Draw bends and junctions in the sample."
        )
        return Note("network", message, at=self.topology.position(stray))

    def _rank(self, stray: int, size: int, seed: int) -> int:
        """The larger, the sooner: a few such joins are enough."""
        return -size * (2 + derived_seed(seed, stray + 1) % 4)

    def _fills(self, size: int, total: int, turn: int) -> bool:
        return 8 * size < total and turn % 2 == 1
