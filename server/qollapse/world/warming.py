"""Compile or load the world generator's loop ahead of the first chunk."""

import threading
from dataclasses import dataclass

from numba.core import event

from qollapse.model.controls import Controls
from qollapse.model.model import Model
from qollapse.model.run import Run
from qollapse.model.tiles import Rule, Tile
from qollapse.world.box import Box
from qollapse.world.section import Section

COMPILING = "compiling the world generator, once for this installation"

_warm = threading.Event()


@dataclass
class _Herald(event.Listener):
    run: Run

    def on_start(self, _: event.Event) -> None:
        self.run.report(0.0, COMPILING)

    def on_end(self, _: event.Event) -> None:
        """Only the start is news."""


def warm(run: Run) -> None:
    if not _warm.is_set():
        with event.install_listener("numba:compile", _Herald(run)):
            section = Section(Model([Tile("a")], [Rule("a")]), (1, 1), "x", "plain", Controls())
            Box(section, section.shape).possible(Run())
        _warm.set()
