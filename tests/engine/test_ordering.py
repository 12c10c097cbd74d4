import numpy as np
import pytest

import qollapse
from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.task import Options


def ordered(preset, size, method):
    options = Options(record_order=True)
    job = Job(qollapse.load(preset), Region(size), method=method, seed=1, options=options)
    return np.array(next(contents(job, Run())).order)


def test_a_circuit_collapses_a_skyline_from_the_bottom_up():
    assert (ordered("skyline", (3, 2, 4), "qwfc") // 6).tolist() == sorted([0, 1, 2, 3] * 6)


@pytest.mark.parametrize("method", ["wfc", "cwfc"])
def test_a_collapse_spreads_from_cell_to_neighbour(method):
    y, x = np.divmod(ordered("pipes", (9, 9), method), 9)
    apart = np.abs(x[:, None] - x) + np.abs(y[:, None] - y)
    assert len(set(zip(x, y, strict=True))) == 81
    assert np.mean([apart[n, :n].min() == 1 for n in range(1, 81)]) > 0.9
