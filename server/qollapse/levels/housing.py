"""The term that an entity which must come has a place that suits it, as a door has a wall."""

from collections.abc import Iterator, Sequence

import numpy as np

from qollapse.levels.cast import Cast
from qollapse.levels.groups import POOR, Group, group_of, misfit, needs_at
from qollapse.levels.places import marked
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.setting import holding
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.terms import HardTerm, Repair


class Housed(HardTerm):
    binding, tries = False, 4

    def __init__(self, problem: Problem, play: Bools, group: Group) -> None:
        self._problem, self._play, self._group = problem, play, group

    def faults(self, cells: Ints) -> Bools:
        costs = self._costs(cells)
        return marked(self._problem.topology, [int(costs.argmin())] if costs.min() else [])

    def note(self, cells: Ints) -> Note:
        return Note(
            "few-entities",
            "No place is like the one that an entity has in the sample. "
            "Try another seed, or a larger size.",
        )

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """Where fewest cells must change."""
        costs = self._costs(cells)
        for place in random.permutation(indices(costs == costs.min())).tolist():
            yield Repair(needs=needs_at(self._group, self._problem.topology, place))

    def _costs(self, cells: Ints) -> np.ndarray:
        costs = misfit(self._group, self._problem.topology, cells) // POOR
        return np.where(holding(self._play, cells) & self._problem.free, costs, costs.max() + 1)


def housing_terms(problem: Problem, cast: Cast) -> Sequence[HardTerm]:
    """For those in the play area that come once, or that are tied to one that does."""
    reading, locks = cast.reading, {each.lock for each in cast.reading.play.keys}
    units = ([member for cluster in unit for member in cluster] for unit in cast.units)
    return [
        Housed(problem, cast.states.play, group_of(cast.states, (member,)))
        for unit in units
        if any(cast.once[member] and cast.vital[member] for member in unit)
        for member in unit
        if not cast.whole[member] and cast.role_of.get(member) not in locks
        if reading.areas[cast.things[member].sample][cast.things[member].cell]
    ]
