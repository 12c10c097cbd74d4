import numpy as np
import pytest

import qollapse
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.verify import violations
from qollapse.solver.wave import Wave
from tests.support.data import DATA, needs_data


class Counted(Run):
    reports = 0

    def report(self, fraction, message=""):
        self.reports += 1


@pytest.mark.parametrize(("name", "seed"), [("amarelo", 3), ("jawbreaker", 0), ("kyst", 5)])
@needs_data
def test_a_hard_set_that_stalls_is_finished_with_little_work(name, seed):
    problem = Problem(qollapse.load(DATA / "hard" / f"{name}.json"), Region((128, 128)))
    run = Counted()
    cells = Wave(problem, seed, run).fill()
    assert len(violations(problem, cells)) == 0
    assert run.reports < 500
    assert np.bincount(cells).max() < 0.9 * len(cells)
