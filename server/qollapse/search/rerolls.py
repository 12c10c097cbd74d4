"""A reroll gives something new."""

from collections.abc import Iterator

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import located
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.terms import HardTerm, Repair


class Unlike(HardTerm):
    """Only a new draft helps: a mended one would differ in a cell or two."""

    binding, redraws = False, True

    def __init__(self, problem: Problem, tile_of: Ints | None) -> None:
        self._tile_of, self._free = tile_of, problem.free
        with located("what the result should be unlike"):
            self._earlier = [each.placed(problem) for each in problem.controls.unlike]

    def faults(self, cells: Ints) -> Bools:
        tiles = cells if self._tile_of is None else self._tile_of[cells]
        known = [(each, self._free & (each >= 0)) for each in self._earlier]
        same = any(told.any() and (each == tiles)[told].all() for each, told in known)
        return self._free & same

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        return iter(())

    def note(self, cells: Ints) -> Note:
        message = "These tiles are the same as before. A larger area leaves more choice."
        return Note("same", message, warning=True)
