"""A sample as the rules allow it, after a negative sample or an edit took some of its pairs."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from qollapse.blueprint.following import WHOLE_EFFORT, Follower, keeping
from qollapse.model.controls import Controls
from qollapse.model.errors import ImpossibleError
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.samples import SampleGrid
from qollapse.model.topology import Topology


def lawful(model: Model, grid: SampleGrid) -> SampleGrid:
    """With the fewest changes. Otherwise a tile would be lost with the windows that show it."""
    cells, layout = np.asarray(grid.cells, np.int32), grid.layout or "plain"
    if model.patterns is not None:
        return grid
    rules, topology = model.rule_table, Topology(model.geometry, tuple(grid.size), cells >= 0)
    topology = replace(topology, layout=layout)
    rule = np.zeros(len(model.tiles), np.int32)
    rule[rules.tile] = np.arange(len(rules.tile))
    links = enumerate(map(topology.links, range(rules.direction_count)))
    if all(rules.allowed[rule[cells[one]], d, cells[other]].all() for d, (one, other) in links):
        return grid
    region = Region(grid.size, mask=topology.inside.tolist(), layout=layout)
    problem = Problem(replace(model, controls=Controls(), region=Region()), region)
    with suppress(ImpossibleError):
        wave = Follower(problem, 0, Run()).wave_for(keeping(problem, cells))
        if (found := wave.fill_within(WHOLE_EFFORT)) is not None:
            return replace(grid, cells=found.tolist())
    return grid
