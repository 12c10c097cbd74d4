import numpy as np
import pytest

import qollapse
from qollapse.world import solving
from tests.support.worlds import is_valid, steps, stitched, wires

GUIDED = {"method": "guided", "max_qubits": 6}


def test_a_sidecar_measures_the_same_fitting_chunks(sidecar):
    arguments = {"counts": (3, 2), "size": (9, 2), **GUIDED}
    cells = stitched(steps(), **arguments)
    assert is_valid(steps(), cells)
    assert (cells != stitched(steps(), (3, 2), (9, 2))).mean() > 0.4
    with qollapse.connect(sidecar.grpc) as remote:
        assert (stitched(steps(), order=1, session=remote, **arguments) == cells).all()


@pytest.mark.parametrize(
    ("model", "size"),
    [
        (qollapse.load("platformer"), (8, 6)),
        (wires("hex"), (8, 3)),
        (qollapse.load("skyline"), (6, 2, 3)),
        (qollapse.learn([list("...."), list(".##."), list("....")], pattern_size=2), (8, 5)),
    ],
    ids=["factors", "hex", "cube", "patterns"],
)
def test_every_kind_of_model_makes_a_guided_world(model, size):
    cells = stitched(model, (3, 1, 1)[: len(size)], size, endless="x", **GUIDED)
    assert is_valid(model, cells)
    assert len(np.unique(cells)) > 1


def test_no_block_is_solved_classically(monkeypatch):
    monkeypatch.setattr(solving.BlockSolver, "solve", None)
    arguments = {"size": (8, 4), "endless": "x", "seed": 5, **GUIDED}
    (chunk,) = qollapse.chunks(steps(), [(0, 0)], **arguments)
    assert (chunk.method, chunk.backend) == ("guided", "aer")
    assert chunk.stats.circuits > 0
    assert 0 < chunk.stats.max_qubits <= 6
    assert chunk.stats.measured_cells + chunk.stats.forced_cells >= chunk.cells.size
