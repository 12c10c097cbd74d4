"""Make the play area one network: first within boxes, then across the seams between those."""

import itertools
from collections.abc import Hashable, Iterator
from functools import partial

import numpy as np

from qollapse.levels.joining import Joined
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.run import Run
from qollapse.model.terms import Need, Repair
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
_NEAR_A_SEAM = (slice(0, _SEAM - 2), slice(PITCH - _SEAM + 2, PITCH))
_ALONG_A_SEAM = slice(_SEAM + 3, PITCH - _SEAM - 3)
_DETOUR = 6
"""What a cell costs more after a way over it has failed, as in a level."""
_RADII = (2, 4, 7)
"""Of the hole around a repair. Each is tried if the last one fails."""
_POLISHED = 3
"""How far around a change. Less leaves scraps no room, and more gained nothing."""
_FAILURES = 12
"""In a row, after which a box keeps the pieces that it has."""
_SLIVER = 12
"""A smaller piece at a box's rim is most likely the edge of one in the next box."""


def joined(below: Ground, terrain: LivingTerrain, seed: int, name: Hashable) -> Ground:
    section = terrain.section
    whole = [(0, PITCH)] * len(section.axes)
    work = partial(_join, below, terrain, seed, (0, 0, 0))
    ground = boxes = Pass((name, "boxes"), below, Grid(section, PITCH, whole).meeting, work)
    for number, axis in enumerate(section.axes):
        spans = [(_SEAM, PITCH - 2 * _SEAM)] * len(section.axes)
        spans[number] = (-_SEAM, 2 * _SEAM)
        # A seam sees both its boxes whole, so it cuts no passage where one exists.
        margins = tuple(
            PITCH - _SEAM if each == axis else _SEAM * section.endless[each] for each in range(3)
        )
        work = partial(_join, boxes, terrain, seed, margins)
        ground = Pass((name, "seams", axis), ground, Grid(section, PITCH, spans).meeting, work)
    return ground


class _Pieces(Joined):
    """Finds them faster on a flat lattice, and leaves the slivers at the rim to the seams."""

    rim: Bools

    def pieces(self, cells: Ints) -> Ints:
        piece, stands = np.full((2, len(cells)), -1, np.int32), self.members.take(cells)
        stands = self._gait.fitting(stands)
        flood(self.topology.steps, stands, self._near_free, self.rim, _SLIVER, piece)
        return np.asarray(piece[0])

    def _rank(self, stray: int, size: int, seed: int) -> int:
        """Any order will do, and a box has dozens of strays to sort after each change."""
        return (stray ^ seed) * 40503 % 2**16

    def ways_to(self, ends: Bools, cells: Ints, seed: int) -> Iterator[Repair]:
        """From the largest piece, unless that is there already."""
        piece, failed = self.pieces(cells), np.zeros(len(cells), np.int32)
        main = piece == self.sizes(piece).argmax()
        for turn, gait in enumerate(() if main[ends].any() else (self._wide, self._gait) * 2):
            if (way := self._way(gait, cells, main, ends, failed, seed + turn)) is not None:
                failed[way] += _DETOUR
                yield Repair(needs=self._needs(gait, way))


class _Joinery:
    """A part, of which all but the rim may change, in the view around it."""

    def __init__(self, before: Ints, terrain: LivingTerrain, part: Extent, view: Extent) -> None:
        self.nodes, self._terrain, self._placed = before, terrain, terrain.places.tiles(view)
        self.free, rim = np.zeros(view.shape, bool), np.ones(view.shape, bool)
        inward, states = [-each for each in terrain.section.endless], terrain.states
        self.free[part.grown(inward).within(view)] = True
        rim[view.grown(inward).within(view)] = False
        self.free &= self._placed < 0
        self._cells = terrain.walked(before, self._placed)
        topology, fixed = terrain.topology(view.shape), ~self.free.ravel()
        body, width = terrain.play.body, states.reading.width
        self._term = _Pieces(topology, states.play, fixed, body, width, states.toll)
        self._term.rim = rim.ravel()
        self._count = self._pieces_in(self._cells)

    def join(self, seed: int, run: Run) -> None:
        for number in itertools.count():
            key = seed_of(seed, number)
            plans = self._term.plans(self._cells, key % 2**32)
            if self._count < 2 or not self._mend(plans, self._count - 1, key, run):
                return

    def reach(self, part: tuple[slice, ...], seed: int, run: Run) -> None:
        ends = np.zeros(self.free.shape, bool)
        ends[part] = True
        plans = self._term.ways_to(ends.ravel(), self._cells, seed % 2**31)
        self._mend(plans, self._count, seed, run)

    def _mend(self, plans: Iterator[Repair], most: int, seed: int, run: Run) -> bool:
        """Keep the first repair that leaves no more than so many pieces."""
        for attempt, repair in enumerate(itertools.islice(plans, _FAILURES)):
            if (nodes := self._solved(repair, seed_of(seed, attempt), run)) is not None:
                cells = self._terrain.walked(nodes, self._placed)
                if 0 < (count := self._pieces_in(cells)) <= most:
                    self.nodes, self._cells, self._count = nodes, cells, count
                    return True
        return False

    def _solved(self, repair: Repair, seed: int, run: Run) -> Ints | None:
        needy, torn = np.zeros(self.free.shape, bool), bool(self._placed.max() >= 0)
        needy.flat[np.concatenate([need.cells for need in repair.needs])] = True
        # The rest of a hole keeps its floor beside a passage, and its walls beside a filling.
        # Otherwise every second solve would leave a new stray.
        play = self._terrain.states.play
        tiles = ~play if repair.wishes else play
        alike = tiles.take(self._cells)
        for radius in _RADII:
            if (hole := around(needy, radius) & self.free).any():
                needs = [*repair.needs, Need(indices(hole.ravel() & alike), tiles)]
                nodes = self._terrain.mender.solved(self.nodes, hole, needs, seed, run, torn)
                if nodes is not None:
                    return nodes
        return None

    def _pieces_in(self, cells: Ints) -> int:
        return int(np.count_nonzero(self._term.sizes(self._term.pieces(cells))))


def _join(
    ground: Ground,
    terrain: LivingTerrain,
    seed: int,
    margins: tuple[int, ...],
    part: Extent,
    run: Run,
) -> Ints:
    view, seed = part.grown(margins), seed_of(seed, "join", *margins, *part.corner)
    before, _ = ground.read(*view, run)
    joinery = _Joinery(before, terrain, part, view)
    joinery.join(seed, run)
    # A seam can only join what comes near it.
    for axis, side in itertools.product(terrain.section.axes * (part == view), _NEAR_A_SEAM):
        near = [_ALONG_A_SEAM if each else slice(None) for each in terrain.section.endless]
        near[axis] = side
        joinery.reach(tuple(near), seed_of(seed, axis, side.start), run)
    changed = around(joinery.nodes != before, _POLISHED) & joinery.free
    return terrain.mender.polished(joinery.nodes, changed, seed)[part.within(view)].copy()
