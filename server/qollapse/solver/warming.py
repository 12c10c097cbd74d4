"""Compile or load the kernels ahead of the first content, so that its time is solving time."""

import threading
from contextlib import AbstractContextManager
from dataclasses import dataclass

from numba.core import event

from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.tiles import Rule, Tile
from qollapse.solver.kernels.compiling import share_compiled
from qollapse.solver.prover import Prover
from qollapse.solver.wave import Wave

COMPILING = "compiling the solver, once for this installation"

_lock = threading.Lock()
_warm = threading.Event()


@dataclass
class _Announcer(event.Listener):
    run: Run
    news: str

    def on_start(self, _: event.Event) -> None:
        self.run.report(share_compiled(), self.news)

    def on_end(self, _: event.Event) -> None:
        """Only the start is news."""


def announcing(run: Run, news: str) -> AbstractContextManager[object]:
    """Tell the run this news if Numba has to compile anything within the block."""
    block: AbstractContextManager[object] = event.install_listener(
        "numba:compile", _Announcer(run, news)
    )
    return block


def warm(run: Run) -> None:
    if _warm.is_set():
        return
    with _lock, announcing(run, COMPILING):
        problem = Problem(Model([Tile("a")], [Rule("a")]), Region((2, 2)))
        wave = Wave(problem, 0, Run())
        prover = Prover(wave.network, wave.domains, Run())
        while not prover.attempt(0, dead_ends=2**30):
            pass
        _warm.set()
