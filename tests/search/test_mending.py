import numpy as np
import pytest

import qollapse
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.terms import HardTerm, Need, Repair
from qollapse.model.verify import violations
from qollapse.search.mending import mended
from qollapse.solver.wave import Wave

SIDE = 40


class Holds(HardTerm):
    def __init__(self, tiles, cells):
        self.need = Need(cells, tiles)

    def faults(self, cells):
        return np.isin(np.arange(len(cells)), self.need.cells) & ~self.need.tiles[cells]

    def repairs(self, cells, random):
        for cell in np.flatnonzero(self.faults(cells)):
            yield Repair(needs=[Need([cell], self.need.tiles)])

    def note(self, cells):
        return Note("test", "It does not hold.")


@pytest.fixture(scope="module")
def problem():
    return Problem(qollapse.load("hexmap"), Region((SIDE, SIDE)))


def test_mending_meets_a_term_and_changes_only_cells_nearby(problem):
    before, spots = Wave(problem, 1, Run()).fill(), [5 * SIDE + 5, 6 * SIDE + 30]
    term = Holds(problem.model.tile_set(["rock"]), spots)
    assert term.distance(before)
    after = mended(problem, before, [term], 1, Run())
    assert [problem.model.names[tile] for tile in after[spots]] == ["rock", "rock"]
    assert len(violations(problem, after)) == 0
    assert (after != before).sum() <= 2 * 19


def test_no_term_gives_way_to_a_later_one(problem):
    middle = 20 * SIDE + 20
    rock, water = (problem.model.tile_set([name]) for name in ("rock", "water"))
    terms = [Holds(rock, [middle]), Holds(water, [middle + 1, middle + 9])]
    after = mended(problem, Wave(problem, 1, Run()).fill(), terms, 1, Run())
    assert [term.distance(after) for term in terms] == [0, 1]
