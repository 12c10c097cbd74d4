"""Compile or load the world generator's loops ahead of the first chunk."""

from qollapse.model.model import Model
from qollapse.model.run import Run
from qollapse.model.samples import Learned, SampleGrid
from qollapse.model.tiles import Rule, Tile
from qollapse.solver.warming import announcing
from qollapse.world.box import Box
from qollapse.world.quilting.terrain import QuiltedTerrain

COMPILING = "compiling the world generator, once for this installation"

_warm: set[int] = set()


def warm(run: Run, version: int) -> None:
    """Version 2 takes the loop of version 1 too."""
    if version not in _warm:
        with announcing(run, COMPILING):
            learned = Learned([SampleGrid((1, 1), [0])])
            terrain = QuiltedTerrain(Model([Tile("a")], [Rule("a")], learned=learned), (1, 1), "x")
            section = terrain.section
            Box(section, section.shape).possible(Run())
            if version > 1:
                terrain.background(Run())
        _warm.add(version)
