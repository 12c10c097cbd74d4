"""The term that some tiles are one piece: fill a small stray piece, and join a larger one."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from qollapse.levels.failures import unplayable
from qollapse.levels.places import marked, points
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.constraints.setting import holding
from qollapse.model.note import Note
from qollapse.model.terms import HardTerm, Need, Repair
from qollapse.model.topology import Topology
from qollapse.routing.graphs import Graph

SMALL_PIECE = 12
"""A piece of fewer cells is not worth a passage."""
_CUT = 3
"""What any cell costs that must change, where a step over one that stays costs 1."""
_NEVER = 2**20
_LINES = 2**11
"""Rows and columns share so many prices."""


class Joined(HardTerm):
    """Wherever the body fits on the `members`, it can get to all other such places."""

    _largest_first = False

    def __init__(
        self,
        topology: Topology,
        members: Bools,
        fixed: Bools | None = None,
        body: Sequence[int] = (),
        width: int = 1,
        toll: Ints | None = None,
        footing: Footing | None = None,
        nooks: Bools | None = None,
    ) -> None:
        """`fixed` cells never change. New passages are `width` wide where they can be, and avoid
        tiles with a `toll`. A `footing` gives a cube its floors. A small piece that is all `nooks`
        may stay apart."""
        self._nooks = nooks if nooks is not None and (nooks & members).any() else None
        self.topology, self.members = topology, members
        self.fixed = np.zeros(topology.count, bool) if fixed is None else fixed
        self._gait, self._footing = Gait(topology, body), footing or Footing.flat(members)
        self._toll = np.zeros(len(members), np.int32) if toll is None else toll
        self._climbs = footing is not None and self._gait.falls
        wide = [max(side, width) for side in body or (1, 1)]
        self._wide = Gait(topology, wide) if topology.lattice.name == "square" else self._gait

    def pieces(self, cells: Ints) -> Ints:
        """Each place's piece, or -1. A piece that is walled in by fixed cells is left alone."""
        held = holding(self.members, cells)
        if self._climbs:
            ways = self._gait.ways(self._footing.of(cells))
            part = Graph.of(ways).pieces(ways.stands)
        else:
            part = self._lattice.pieces(self._gait.fitting(held))
            if self._near_free.all() and self._nooks is None:
                return part
        counted = np.zeros(len(cells) + 1, bool)
        counted[part[held & self._near_free]] = True
        if self._nooks is not None:
            matters = np.bincount(part + 1, minlength=len(counted))[1:] >= SMALL_PIECE
            matters[part[(part >= 0) & ~holding(self._nooks, cells)]] = True
            counted[:-1] &= matters | ~matters.any()
        return np.where(counted[part], part, np.int32(-1))

    def sizes(self, piece: Ints) -> Ints:
        return np.bincount(piece[piece >= 0], minlength=1).astype(np.int32)

    def distance(self, cells: Ints) -> float:
        """The stray pieces. A move that leaves a smaller one in place of a larger counts too."""
        sizes = self.sizes(self.pieces(cells))
        return float(abs(np.count_nonzero(sizes) - 1) + (sizes.sum() - sizes.max()) / len(cells))

    def faults(self, cells: Ints) -> Bools:
        piece = self.pieces(cells)
        if piece.max() < 0:
            return self.topology.inside
        return np.asarray((piece >= 0) & (piece != self.sizes(piece).argmax()))

    def note(self, cells: Ints) -> Note:
        stray, body = int(self.faults(cells).argmax()), self._gait.body
        who = f"A body of {body[0]}×{body[1]}" if max(body, default=1) > 1 else "The player"
        if self.pieces(cells).max() < 0:
            return unplayable("no-floor", f"{who} has no place to stand. Try a larger size.")
        message = (
            f"{who} can't get to {self.topology.place(stray)} from the rest of the level, and no "
            "passage fits there. Draw one between two rooms in the sample, or loosen a control."
        )
        return unplayable("stray", message, self.topology.position(stray))

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """The strays take turns, two plans each, so that a stubborn one holds up no other."""
        piece, failed = self.pieces(cells), np.zeros(len(cells), np.int32)
        if piece.max() < 0:
            places = indices(self._wide.fitting(self.topology.inside & ~self.fixed))
            for place in random.permutation(places)[:, None]:
                yield Repair(needs=self._needs(self._wide, place))
        sizes = self.sizes(piece)
        strays = np.setdiff1d(indices(sizes > 0), sizes.argmax())
        urgency = random.uniform(2, 5, len(strays)) * sizes[strays] ** self._largest_first
        turns = range(0, self.tries or 0, 2)
        for first, stray, more in itertools.product(turns, strays[np.argsort(-urgency)], (0, 1)):
            own, turn = piece == stray, first + more
            if self._fills(int(sizes[stray]), int(sizes.sum()), turn) and not self.fixed[own].any():
                filler = Need(indices(own), plainest(~self.members, self._toll))
                yield Repair(needs=[Need(indices(own), ~self.members)], wishes=[filler])
                continue
            for gait in (self._gait,) if turn % 3 == 2 else (self._wide, self._gait):
                if len(way := self._way(gait, cells, own, (piece >= 0) & ~own, failed, random)):
                    failed[way] += 2 * _CUT
                    yield Repair(needs=self._needs(gait, way))
                    break

    def _fills(self, size: int, total: int, turn: int) -> bool:
        """A small piece at once, a minor one when three passages have failed, and any at last."""
        if size < SMALL_PIECE:
            return turn % 2 == 0
        return turn % 4 == 3 and (8 * size < total or turn > 3)

    def _way(
        self,
        gait: Gait,
        cells: Ints,
        starts: Bools,
        ends: Bools,
        failed: Ints,
        random: np.random.Generator,
    ) -> Ints:
        """Its places, or none. Each row and column has a price, so it runs mostly straight."""
        held = holding(self.members, cells)
        cut = _CUT + self._toll[cells.clip(0)] + self._cramped
        cut = np.where(held, 0, np.where(self.fixed | (cells < 0), _NEVER, cut)).astype(np.int32)
        price, (graph, line) = gait.summed(cut, _NEVER), self._steps
        costs = (1 + price + failed).take(graph.target) * random.integers(6, 10, _LINES).take(line)
        way = graph.nodes(graph.cheapest(costs, starts & (price < _NEVER), ends))
        return way[: len(way) * (price[way] < _NEVER).all()]

    def _needs(self, gait: Gait, way: Ints) -> list[Need]:
        places = marked(self.topology, way)
        if not self._climbs:
            return [Need(indices(gait.covered(places)), self.members)]
        up, level = gait.step("up"), points(self.topology, way)[:, 2]
        low = np.where(level[1:] > level[:-1], way[:-1], way[1:])[level[1:] != level[:-1]]
        room = indices(gait.covered(places | marked(self.topology, up[low])))
        needs = [Need(way, self.members), Need(room, self._footing.clear)]
        if self._footing.paved[self.members].all():
            return needs
        below = gait.step("down")[way]
        return [*needs, Need(below[below >= 0], self._footing.floor)]

    @cached_property
    def _steps(self) -> tuple[Graph, Ints]:
        """Every step that a way might take, and the line that it lies on."""
        topology, (source, target) = self.topology, self._gait.neighbors
        if self._climbs:
            level = points(topology, source)[:, 2] == points(topology, target)[:, 2]
            source, target = source[level], target[level]
            ends = [target, *(self._gait.step(side)[target] for side in ("up", "down"))]
            source, target = np.tile(source, 3), np.concatenate(ends)
            source, target = source[target >= 0], target[target >= 0]
        here, there = (points(topology, each).astype(np.int64) for each in (source, target))
        line = np.where(here == there, here + 1, 0) @ [7919, 104_729, 15_485_863] % _LINES
        return Graph(topology.count, source, target), line

    @cached_property
    def _lattice(self) -> Graph:
        return Graph(self.topology.count, *self._gait.neighbors)

    @cached_property
    def _near_free(self) -> Bools:
        return self.topology.widened(self.topology.inside & ~self.fixed, 1)

    @cached_property
    def _cramped(self) -> Ints:
        """A passage needs room for its walls, so it avoids the edge and what stays."""
        topology = self.topology
        edge = (topology.steps[:4] < 0).any(axis=0) if topology.graph is None else False
        return _CUT * topology.widened(self.fixed | edge, 2).astype(np.int32)


class Pockets(Joined):
    """In a side view a sealed spot is only a blemish."""

    binding, tries = False, 8

    def note(self, cells: Ints) -> Note:
        stray = int(self.faults(cells).argmax())
        message = f"The space at {self.topology.place(stray)} is sealed off. Nothing was put there."
        return Note("unreachable", message, at=self.topology.position(stray))


def plainest(tiles: Bools, toll: Ints) -> Bools:
    """The common ones among some tiles: a wall is built of rock, and not of barrels."""
    return np.asarray(tiles & (toll <= toll[tiles].min(initial=_NEVER) + 1))
