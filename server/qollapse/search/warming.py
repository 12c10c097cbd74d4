"""Compile or load the kernels of blueprints ahead of the first content that needs them."""

import threading

from qollapse.model.controls import Controls
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.samples import Learned, SampleGrid
from qollapse.model.tiles import Rule, Tile
from qollapse.model.wishes import Sketch
from qollapse.search.drafting import drafts
from qollapse.search.polishing import polished
from qollapse.solver.warming import announcing

COMPILING = "compiling the code that follows samples, once for this installation"

_lock = threading.Lock()
_warm = threading.Event()


def warm(run: Run) -> None:
    if _warm.is_set():
        return
    with _lock, announcing(run, COMPILING):
        learned = Learned([SampleGrid((3, 3), [0, 0, 0, 0, 1, 0, 0, 0, 0])])
        model = Model([Tile("a"), Tile("b")], [Rule("a"), Rule("b")], learned=learned)
        polished(next(drafts(Problem(model, Region((6, 6))), 0, Run(), None)), Run())
        sketched = Controls(sketch=Sketch(["a"], (1, 1), [0]))
        next(drafts(Problem(model, Region((6, 6)), sketched), 0, Run(), 0))
        _warm.set()
