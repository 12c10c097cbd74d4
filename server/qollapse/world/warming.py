"""Compile or load the world generator's loop ahead of the first chunk."""

import threading

from qollapse.model.controls import Controls
from qollapse.model.model import Model
from qollapse.model.run import Run
from qollapse.model.tiles import Rule, Tile
from qollapse.solver.warming import announcing
from qollapse.world.box import Box
from qollapse.world.section import Section

COMPILING = "compiling the world generator, once for this installation"

_warm = threading.Event()


def warm(run: Run) -> None:
    if not _warm.is_set():
        with announcing(run, COMPILING):
            section = Section(Model([Tile("a")], [Rule("a")]), (1, 1), "x", "plain", Controls())
            Box(section, section.shape).possible(Run())
        _warm.set()
