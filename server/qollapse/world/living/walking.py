"""Make the play area one network: first within boxes, then across the seams between those."""

import itertools
from collections.abc import Hashable
from functools import partial

import numpy as np

from qollapse.levels.joining import Joined
from qollapse.model.arrays import Bools, Ints
from qollapse.model.run import Run
from qollapse.model.terms import Repair
from qollapse.world.box import seed_of
from qollapse.world.kernels.flooding import flood
from qollapse.world.layers import Ground
from qollapse.world.living.mending import around
from qollapse.world.living.passes import Extent, Grid, Pass
from qollapse.world.living.terrain import LivingTerrain

PITCH = 64
"""That of the terrain's blocks, so a box needs only the four that meet in its middle."""
_SEAM = 12
"""How far a seam's changes reach into the boxes on both sides, and stay from their corners."""
_RADII = (2, 4, 7)
"""Of the hole around a repair. Each is tried if the last one fails."""
_FAILURES = 12
"""In a row, after which a box keeps the pieces that it has."""
_SLIVER = 12
"""A smaller piece at a box's rim is most likely the edge of one in the next box."""


def joined(below: Ground, terrain: LivingTerrain, seed: int, name: Hashable) -> Ground:
    section = terrain.section
    whole = [(0, PITCH)] * len(section.axes)
    work = partial(_join, below, terrain, seed, (0, 0, 0))
    ground = boxes = Pass((name, "boxes"), below, Grid(section, PITCH, whole), work)
    for number, axis in enumerate(section.axes):
        spans = [(_SEAM, PITCH - 2 * _SEAM)] * len(section.axes)
        spans[number] = (-_SEAM, 2 * _SEAM)
        # A seam sees both its boxes whole, so it cuts no passage where one exists.
        margins = tuple(
            PITCH - _SEAM if each == axis else _SEAM * section.endless[each] for each in range(3)
        )
        work = partial(_join, boxes, terrain, seed, margins)
        ground = Pass((name, "seams", axis), ground, Grid(section, PITCH, spans), work)
    return ground


class _Pieces(Joined):
    """Finds them faster on a flat lattice, and leaves the slivers at the rim to the seams."""

    rim: Bools

    def pieces(self, cells: Ints) -> Ints:
        piece, stands = np.full((2, len(cells)), -1, np.int32), self.members.take(cells)
        stands = self._gait.fitting(stands)
        flood(self.topology.steps, stands, self._near_free, self.rim, _SLIVER, piece)
        return np.asarray(piece[0])


def _join(
    ground: Ground,
    terrain: LivingTerrain,
    seed: int,
    margins: tuple[int, ...],
    part: Extent,
    run: Run,
) -> Ints:
    """All of a part but its rim may change."""
    section, states, view = terrain.section, terrain.states, part.grown(margins)
    before, _ = ground.read(*view, run)
    free, rim = np.zeros(view.shape, bool), np.ones(view.shape, bool)
    inward = [-each for each in section.endless]
    free[part.grown(inward).within(view)], rim[view.grown(inward).within(view)] = True, False
    placed = terrain.places.tiles(view)
    free &= placed < 0
    torn = bool(placed.max() >= 0)
    play, seed = states.reading.play, seed_of(seed, "join", margins, *part.corner)
    topology = terrain.topology(view.shape)
    term = _Pieces(
        topology, states.play, ~free.ravel(), play.body, states.reading.width, states.toll
    )
    term.rim = rim.ravel()

    def mended(now: Ints, repair: Repair, key: int) -> Ints | None:
        needy = np.zeros(now.size, bool)
        needy[np.concatenate([need.cells for need in repair.needs])] = True
        for radius in _RADII:
            hole = around(needy.reshape(now.shape), radius) & free
            if hole.any():
                after = terrain.mender.solved(now, hole, repair.needs, key, run, torn)
                if after is not None:
                    return after
        return None

    after, cells = before, terrain.walked(before, placed)
    strays = term.distance(cells) if term.pieces(cells).max() >= 0 else 0
    for number in itertools.count():
        plans = term.plans(cells, seed_of(seed, number) % 2**32) if strays else iter(())
        for attempt, repair in enumerate(itertools.islice(plans, _FAILURES)):
            tried = mended(after, repair, seed_of(seed, number, attempt))
            if tried is not None:
                new = terrain.walked(tried, placed)
                if (left := term.distance(new)) < strays:
                    after, cells, strays = tried, new, left
                    break
        else:
            break
    after = terrain.mender.polished(after, around(after != before, 1) & free, seed)
    return after[part.within(view)].copy()
