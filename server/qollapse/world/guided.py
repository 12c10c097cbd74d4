"""How a `guided` world solves a block: every free choice in it is a measurement."""

from functools import lru_cache

import numpy as np

from qollapse.model.arrays import Floats, Ints
from qollapse.model.constraints.local import Existing, WeightMap
from qollapse.model.controls import Controls
from qollapse.model.limits import require_within
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.task import Options, Task
from qollapse.model.tiles import Neighbors, Rule, Tile
from qollapse.quantum.backends import backend_named
from qollapse.quantum.guided import drafts
from qollapse.solver.kernels.bits import unpacked
from qollapse.world.kernels.refilling import OPEN
from qollapse.world.layers import Solved, Spacing
from qollapse.world.section import Section, Triple
from qollapse.world.solving import inside

_SPACINGS = {
    (2, 1): Spacing(16, (4,)),
    (2, 2): Spacing(32, (8, 12), inset=8),
    (3, 1): Spacing(8, (2,)),
    (3, 2): Spacing(8, (2, 3), inset=2),
    (3, 3): Spacing(8, (2, 2, 2)),
}
"""As for `wfc`, but a node costs a thousand times as much, so deep blocks are narrower."""


class GuidedSolver:
    """A rim must keep its states, not only its tiles. So each state is handed over as a tile."""

    def __init__(self, section: Section, options: Options, backend: str) -> None:
        backend_named(backend)
        self._section, self._model = section, _model_of_states(section)
        self._options, self._backend = options, backend
        self.spacing = _SPACINGS[len(section.size), len(section.axes)]
        self._maps = lru_cache(self._weight_maps)

    def solve(self, before: Ints, corner: Triple, seed: int, run: Run) -> Solved:
        given = before.copy()
        given[inside(self._section)] = OPEN
        size = before.shape[::-1][: self._model.geometry.dimensions]
        existing = Existing(self._model.names, given.ravel().tolist())
        controls = Controls(weight_maps=self._maps(before.shape), existing=existing)
        problem = Problem(self._model, Region(size, layout=self._section.layout), controls)
        draft = next(drafts(Task(problem, seed % 2**32, self._options, self._backend, 1, run)))
        return Solved(draft.cells.reshape(before.shape), draft)

    def _weight_maps(self, shape: Triple) -> list[WeightMap]:
        """One for each group of states whose weights change alike across the section."""
        weights = _weights(self._section)
        largest = weights.max(axis=0)
        scales, group_of = np.unique(
            (weights / np.where(largest > 0, largest, 1)).T, axis=0, return_inverse=True
        )
        return [
            WeightMap(
                [str(state) for state in np.flatnonzero(group_of.ravel() == group)],
                self._section.repeated(scale.reshape(self._section.shape), shape).ravel().tolist(),
            )
            for group, scale in enumerate(scales)
            if (scale != 1).any()
        ]


def _weights(section: Section) -> Floats:
    """[node of the section, state]. The states of one tile share its weight."""
    odds, states = section.odds, section.states
    allowed = unpacked(section.start, len(states)).reshape(-1, len(states))
    sharers = np.array([np.bincount(states.option_of, row) for row in allowed]).clip(1)
    shares = odds.weights[odds.zone_of][:, states.option_of] / sharers[:, states.option_of]
    return np.asarray(allowed * shares)


@kept
def _model_of_states(section: Section) -> Model:
    require_within("tiles", len(section.states), "a guided world of this model needs")
    lattice = section.model.geometry
    names = np.arange(len(section.states)).astype(str)
    pairs = {name: section.states.pairs(d) for d, name in enumerate(lattice.directions)}
    rules = [
        Rule(
            str(state),
            weight,
            [Neighbors([side], names[fits[state]].tolist()) for side, fits in pairs.items()],
        )
        for state, weight in enumerate(_weights(section).max(axis=0).tolist())
    ]
    return Model([Tile(name) for name in names.tolist()], rules, lattice.name)
