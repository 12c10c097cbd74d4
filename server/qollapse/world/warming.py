"""Compile or load the world generator's loops ahead of the first chunk."""

import numpy as np

from qollapse.model.model import Model
from qollapse.model.run import Run
from qollapse.model.samples import Learned, SampleGrid
from qollapse.model.tiles import Rule, Tile
from qollapse.routing import graphs
from qollapse.solver.warming import announcing
from qollapse.world.box import Box
from qollapse.world.kernels.fitting import Outline, put
from qollapse.world.kernels.flooding import flood
from qollapse.world.kernels.sewing import Cloth
from qollapse.world.kernels.spotting import Shape, take_spot
from qollapse.world.living.mending import around
from qollapse.world.quilting.terrain import QuiltedTerrain

COMPILING = "compiling the world generator, once for this installation"

_warm: set[int] = set()


def warm(run: Run, version: int) -> None:
    """Each version takes the loops of those before it too."""
    if version not in _warm:
        with announcing(run, COMPILING):
            learned = Learned([SampleGrid((1, 1), [0])])
            terrain = QuiltedTerrain(Model([Tile("a")], [Rule("a")], learned=learned), (1, 1), "x")
            section = terrain.section
            Box(section, section.shape).possible(Run())
            if version > 1:
                terrain.background(Run())
            if version > 2 and terrain.workshop:
                _warm_passes(terrain.workshop.tailor.cloth)
        _warm.add(version)


def _warm_passes(cloth: Cloth) -> None:
    graphs.warm()
    none, rows, flags = np.zeros(0, np.int32), np.zeros((2, 0), np.int32), np.zeros(0, bool)
    around(flags.reshape(0, 0, 0), 0)
    flood(rows, flags, none, np.zeros((3, 0), np.int32))
    put(cloth, Outline(none, none, rows, rows), none, none, none, 0)
    take_spot(Shape(none, rows.astype(np.int64), 0, rows, none, none, none), none, none, 0)
