"""What each cell can still hold while ways are laid down one after another."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.memory import kept
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import Need
from qollapse.solver.network import network_of
from qollapse.solver.wave import Outcome, Wave


@kept
def loosened(problem: Problem) -> Problem:
    """Without the constraints that ways are planned for."""
    return problem.with_controls(replace(problem.controls, routes=(), connected=()))


class Survey:
    """It only propagates, so what it rules out is impossible, and the rest may be."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self._wave = Wave(problem, 0, run)
        self.needs: list[Need] = []

    def lay(self, needs: Sequence[Need]) -> list[int]:
        """Add needs. The answer is the cells that cannot meet theirs, which spoil the survey."""
        self.needs += needs
        return [cell for need in needs for cell in self._refused(need)]

    def possible(self) -> tuple[Ints, Bools]:
        """Each cell's kind, and [kind, tile]: whether a cell of that kind can hold the tile."""
        network, inside = self._wave.network, self.problem.topology.inside
        outline, domains = network.outline, self._wave.domains
        keys = np.column_stack([domains[outline.node_of], outline.view_of.astype(np.uint64)])
        keys[~inside] = 0
        _, one, kind = np.unique(keys.view(f"V{keys[0].nbytes}").ravel(), True, True)
        kinds, states = np.nonzero(network.states(keys[one, :-1]))
        holds = np.zeros((len(one), len(self.problem.model.tiles)), bool)
        holds[kinds, outline.tiles[outline.view_of[one[kinds]], states]] = True
        return kind.astype(np.int32), holds

    def can_hold(self, tiles: Bools) -> Bools:
        kind, holds = self.possible()
        return np.asarray((holds & tiles).any(axis=1))[kind]

    def _refused(self, need: Need) -> list[int]:
        cells = np.asarray(need.cells)
        if len(cells) > 1:
            cells = cells[self.can_hold(~need.tiles)[cells]]
        self.run.check()
        restrict = self._wave.restrict
        return [cell for cell in cells.tolist() if restrict(cell, need.tiles) is not Outcome.KEPT]


def tile_pairs(problem: Problem) -> Bools:
    """[direction, tile, tile]: whether the second can lie in that direction of the first."""
    table, count = problem.model.pattern_table, len(problem.model.tiles)
    lattice = problem.topology.lattice
    pairs = np.zeros((len(lattice.directions), count, count), bool)
    for direction, found in enumerate(pairs):
        if table is None:
            network = network_of(problem)
            tiles = network.outline.tiles[0]
            near, far = np.nonzero(network.partners(direction, np.ones(len(tiles), bool)))
            found[tiles[near], tiles[far]] = True
            continue
        images, steps = table.cells.reshape(-1, *table.box[::-1]), lattice.offsets[direction][::-1]
        ends = [
            images[(slice(None), *(slice(max(way * s, 0), min(way * s, 0) or None) for s in steps))]
            for way in (-1, 1)
        ]
        found[ends[0], ends[1]] = True
        found |= ends[0].size == 0
    # Two existing tiles are not judged against each other.
    for direction, found in enumerate(pairs if problem.controls.existing else ()):
        drawn = problem.existing[np.array(problem.topology.links(direction))]
        found[tuple(drawn[:, drawn.min(axis=0) >= 0])] = True
    return pairs
