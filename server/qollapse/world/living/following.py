"""How version 3 follows the blueprint: it draws that once, and sews to the samples' mix."""

from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.run import Run
from qollapse.world.kernels.sewing import sew
from qollapse.world.layers import background_at
from qollapse.world.living.passes import Extent, Grid, part_of
from qollapse.world.living.things import Role, Thing
from qollapse.world.quilting.quilt import Design, Wishes
from qollapse.world.quilting.workshop import Following, Workshop
from qollapse.world.section import Section, Triple

_ROUNDS, _BLOCKS, _RATE = 4, 2, 8
"""A window's cost moves by up to the rate in each round."""
_DEAREST = 20
"""If a plain window cost as much as an unknown one, open ground would fill with specks."""


def fit_costs(workshop: Workshop, background: Ints, things: Sequence[Thing], run: Run) -> None:
    """Seams rub houses out and lengthen roads. So trial blocks show which windows should cost more.

    That brought a town 0.05 closer to its sample's mix, which pays for breaking up its rows.
    """
    section, tailor, cloth = workshop.atlas.section, workshop.tailor, workshop.tailor.cloth
    shape = section.spanning([workshop.spacing.pitch + 1] * len(section.axes))
    due, places = np.diff(cloth.first[len(cloth.apart) :]).astype(np.int64), tailor.places(shape)
    # A row that can't be parted is known by its own tiles, and those are not to be favoured.
    middles = cloth.states[cloth.places[cloth.first[len(cloth.apart) : -1]]]
    for row in (thing.outline.states for thing in things if thing.role == Role.ROW):
        due[np.isin(middles, row[workshop.atlas.counts[row] == 1])] = 0
    before = background_at(section, background, 0, (0, 0, 0), shape)
    most = np.maximum(cloth.costs, _DEAREST)
    for turn in range(_ROUNDS):
        has = np.zeros(len(due), np.int64)
        for block in range(_BLOCKS):
            solver = workshop.solver(Design(1 + block, -1 - turn))
            states = solver.solve(before, (0, 0, 0), turn, run).states
            canvas = tailor.canvas(places, states, Wishes(states))
            sew(cloth, canvas, False)
            has += np.bincount(canvas.kinds[canvas.inner] + 1, minlength=len(cloth.costs))[1:]
        more, less = has * due.sum(), due * has.sum()
        cloth.costs[:-1] += (2 * _RATE * (more - less) // (more + less + 1) + 1) // 2
        np.minimum(cloth.costs, most, out=cloth.costs)


def drawing_once(solver: Following, section: Section, name: Hashable) -> Following:
    """Bands and crossings read what the blocks below them have drawn, which halves that work."""
    pitch = solver.spacing.pitch
    blocks = Grid(section, pitch, [(pitch // 2, pitch + 1)] * len(section.axes))
    return solver._replace(wishes=partial(_wishes, solver, blocks, name))


def _wishes(solver: Following, blocks: Grid, name: Hashable, *box: Triple) -> Wishes:
    def draw(block: Extent) -> Ints:
        return np.stack(np.broadcast_arrays(*solver.wishes(*block))).astype(np.int32)

    wanted = Extent(*box)
    wishes = np.empty((2, *wanted.shape), np.int32)
    for block in blocks.meeting(wanted.grown([-each for each in blocks.section.endless])):
        if common := block.common(wanted):
            drawn = part_of(name, block, draw)
            wishes[:, *common.within(wanted)] = drawn[:, *common.within(block)]
    return Wishes(*wishes)
