"""Make the play area one network: first within boxes, then across the seams between those."""

import itertools
from collections import Counter
from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Gait
from qollapse.model.memory import kept
from qollapse.model.run import Run
from qollapse.routing.graphs import Graph
from qollapse.world.box import seed_of
from qollapse.world.kernels.flooding import NEAR, PLACED, RIM, flood
from qollapse.world.layers import Ground
from qollapse.world.living.mending import around
from qollapse.world.living.passes import Extent, Grid, Pass
from qollapse.world.living.terrain import LivingTerrain
from qollapse.world.section import Triple

_PITCH = 64
"""That of the terrain's blocks, so a box needs only the four that meet in its middle."""
_SEAM = 12
"""How far a seam's changes reach into the boxes on both sides, and stay from their corners."""
_NEAR_A_SEAM = (slice(0, _SEAM - 2), slice(_PITCH - _SEAM + 2, _PITCH))
_ALONG_A_SEAM = slice(_SEAM + 3, _PITCH - _SEAM - 3)
_CUT, _DETOUR, _NEVER = 3, 6, 2**12
"""What a way pays more for a cell that must change, where one has failed, and that is fixed."""
_RADII = (2, 4, 7)
"""Of the hole around a repair. Each is tried if the last one fails."""
_POLISHED = 3
"""How far around a large change. Less leaves scraps no room, and more gained nothing."""
_TURNS, _FAILURES = (4, 8), 64
"""For a small stray piece, a larger one, and all. After those, a box keeps what pieces it has."""
_HARM = 5
"""Changed cells for each that must change. A passage with its two walls takes three."""
_SMALL = 12
"""A piece of fewer cells is not worth a wide passage, and is filled if it can be."""


def within_boxes(below: Ground, terrain: LivingTerrain, seed: int, name: Hashable) -> Pass:
    boxes = Grid(terrain.section, _PITCH, [(0, _PITCH)] * len(terrain.section.axes))
    return Pass(
        (name, "boxes"), below, boxes.meeting, partial(_join, below, terrain, seed, (0, 0, 0))
    )


def across_seams(boxes: Pass, terrain: LivingTerrain, seed: int, name: Hashable) -> Ground:
    section, ground = terrain.section, boxes
    for number, axis in enumerate(section.axes):
        spans = [(_SEAM, _PITCH - 2 * _SEAM)] * len(section.axes)
        spans[number] = (-_SEAM, 2 * _SEAM)
        # A seam sees both its boxes whole, so it cuts no passage where one exists.
        margins = tuple(
            _PITCH - _SEAM if each == axis else _SEAM * section.endless[each] for each in range(3)
        )
        work = partial(_join, boxes, terrain, seed, margins)
        ground = Pass((name, "seams", axis), ground, Grid(section, _PITCH, spans).meeting, work)
    return ground


def is_parted(boxes: Pass, terrain: LivingTerrain, run: Run) -> bool:
    """Whether the boxes around the origin have kept much of their floor in stray pieces."""
    section, main, whole = terrain.section, 0, 0
    for box in boxes.parts(Extent((0, 0, 0), section.shape).grown(section.endless)):
        sizes = _Joinery(boxes.read(*box, run)[0], terrain, box, box).sizes.values()
        main, whole = main + max(sizes, default=0), whole + sum(sizes)
    return 3 * main < 2 * whole


class _View(NamedTuple):
    """What all views of one shape share."""

    gaits: tuple[Gait, Gait]
    """The player's, and one as wide as the samples' passages."""
    graph: Graph
    targets: NDArray[np.intp]
    lines: NDArray[np.intp]
    """For each step, a number that those along the same row or column share."""
    rim: Bools


@kept
def _view(terrain: LivingTerrain, shape: Triple) -> _View:
    topology, body = terrain.topology(shape), terrain.play.body or (1, 1)
    gait = Gait(topology, body)
    wide = Gait(topology, [max(side, terrain.states.reading.width) for side in body])
    (y, to_y), (x, _) = np.divmod(gait.neighbors, shape[2])
    lines = np.where(y == to_y, 2 * y, 2 * x + 1).astype(np.intp)
    rim, whole = np.ones(shape, bool), Extent((0, 0, 0), shape)
    rim[whole.grown([-each for each in terrain.section.endless]).within(whole)] = False
    graph = Graph(topology.count, *gait.neighbors)
    return _View((gait, wide), graph, graph.target.astype(np.intp), lines, rim)


class _Joinery:
    """A part, of which all but the rim may change, in the view around it."""

    def __init__(self, before: Ints, terrain: LivingTerrain, part: Extent, view: Extent) -> None:
        self.nodes, self._terrain, self._placed = before, terrain, terrain.places.tiles(view)
        self.free, self._view = np.zeros(view.shape, bool), _view(terrain, view.shape)
        self.free[part.grown([-each for each in terrain.section.endless]).within(view)] = True
        self.free &= self._placed < 0
        marks = NEAR * around(self.free, 1) + RIM * self._view.rim + PLACED * (self._placed >= 0)
        self._marks, self._torn = marks.ravel().astype(np.int32), bool(self._placed.max() >= 0)
        # A passage needs room for its walls, so it avoids what stays.
        self._dues = np.where(self.free, _CUT * (1 + around(~self.free, 2)), _NEVER).ravel()
        self.rough = np.zeros(view.shape, bool)
        self._cells = terrain.walked(before, self._placed)
        self._piece, self.sizes = self._pieces(self._cells)

    def join(self, seed: int, run: Run) -> None:
        """The strays take turns, the smallest first, so a stubborn one holds up no other."""
        failures = Counter[int]()
        for number in itertools.count():
            strays = sorted(self.sizes, key=self.sizes.__getitem__)[:-1]
            left = (s for s in strays if failures[s] < _TURNS[self.sizes[s] >= _SMALL])
            stray = min(left, key=failures.__getitem__, default=-1)
            if stray < 0 or failures.total() == _FAILURES:
                return
            own, key, most = self._piece == stray, seed_of(seed, number), len(strays)
            turn = failures[stray]
            if self._fills(stray, turn) and self.free.ravel()[own].all():
                failures[stray] += not self._mend(own, False, turn, most, key, run)
            else:
                ends = (self._piece >= 0) & ~own
                failures[stray] += not self._dig(own, ends, turn, most, key, run)

    def reach(self, part: tuple[slice, ...], seed: int, run: Run) -> None:
        """From the largest piece, unless that is there already."""
        ends = np.zeros(self.free.shape, bool)
        ends[part] = True
        for turn in range(_TURNS[0] if self.sizes else 0):
            main = self._piece == max(self.sizes, key=self.sizes.__getitem__)
            if (main & ends.ravel()).any():
                return
            self._dig(main, ends.ravel(), turn, len(self.sizes), seed_of(seed, turn), run)

    def _fills(self, stray: int, turn: int) -> bool:
        """A small piece at once, a minor one when five passages have failed, and any at last."""
        if (size := self.sizes[stray]) < _SMALL:
            return turn % 2 == 0
        return turn == 7 or (turn == 5 and 8 * size < sum(self.sizes.values()))

    def _dig(self, starts: Bools, ends: Bools, turn: int, most: int, seed: int, run: Run) -> bool:
        """Each row and column has a price of its own, so a passage runs mostly straight."""
        (narrow, wide), graph, targets, lines, _ = self._view
        states = self._terrain.states
        cut = (self._dues + states.toll.take(self._cells)) * ~states.play.take(self._cells)
        factors = 6 + (
            (np.arange(2 * max(self.free.shape), dtype=np.int32) ^ seed % 2**11) * 40503 >> 9 & 3
        )
        if turn:
            # Some woods can only be cut straight through, so later ways keep to one axis.
            factors[turn % 2 :: 2] *= 8
        is_narrow = turn % 3 == 2 or np.count_nonzero(starts) < _SMALL
        for gait in (narrow,) if is_narrow else (wide, narrow):
            price = gait.summed(cut.astype(np.int32), _NEVER)
            arcs = graph.cheapest((1 + price).take(targets) * factors.take(lines), starts, ends)
            if arcs is not None and len(arcs) and price[targets[arcs]].max() < _NEVER:
                way = np.zeros(len(cut), bool)
                way[targets[arcs]] = True
                way = gait.covered(way)
                if self._mend(way, True, turn, most, seed, run):
                    return True
                self._dues[way] += _DETOUR
                break
        return False

    def _mend(self, cells: Bools, floor: bool, turn: int, most: int, seed: int, run: Run) -> bool:
        """Make them floor or wall, if that leaves no more than so many pieces.

        The early turns are gentle, so that a nook seldom costs the house beside it.
        """
        solve = partial(self._terrain.mender.solved, self.nodes, self.free, indices(cells))
        tries = (solve(r, floor, seed, run, self._torn) for r in _RADII[: 1 if turn < 2 else None])
        nodes = next((each for each in tries if each is not None), None)
        harm = _HARM * np.count_nonzero(cells) + turn**3
        if nodes is None or np.count_nonzero(nodes != self.nodes) > harm:
            return False
        tiles = self._terrain.walked(nodes, self._placed)
        piece, sizes = self._pieces(tiles)
        if is_better := 0 < len(sizes) <= most:
            if floor or np.count_nonzero(cells) >= _SMALL:
                self.rough |= nodes != self.nodes
            self.nodes, self._cells, self._piece, self.sizes = nodes, tiles, piece, sizes
        return is_better

    def _pieces(self, cells: Ints) -> tuple[Ints, dict[int, int]]:
        """The piece of each place to stand, and the size of each piece."""
        gait, found = self._view.gaits[0], np.full((3, len(cells)), -1, np.int32)
        stands = gait.fitting(self._terrain.states.play.take(cells))
        flood(gait.topology.steps, stands, self._marks, found)
        names = indices(found[1] > 0)
        return found[0], dict(zip(names.tolist(), found[1, names].tolist(), strict=True))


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
    changed = around(joinery.rough, _POLISHED) & joinery.free
    return terrain.mender.polished(joinery.nodes, changed, seed)[part.within(view)].copy()
