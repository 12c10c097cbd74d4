"""Where the player of a content starts, ends and can get to, before any entity is placed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qollapse.levels.places import apart
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Footing, Gait, Ways
from qollapse.model.constraints.setting import holding
from qollapse.model.problem import Problem
from qollapse.routing.graphs import Graph


class Anchor(NamedTuple):
    """About where the start or the goal belongs. With no slack, it is there already."""

    cell: int
    slack: int = 0


class Course(NamedTuple):
    footing: Footing
    ways: Ways
    graph: Graph
    counted: Bools
    """The places to stand in the play area."""
    start: int
    goal: int
    """Without a goal, the player must be able to come back: it is the start. -1 is nowhere."""
    reached: Bools
    finishing: Bools
    """The places from which the goal can be reached."""

    @property
    def good(self) -> Bools:
        return np.asarray(self.reached & self.finishing)

    def around(self, place: int) -> Bools:
        """The places that can be reached from one, and it from them."""
        return np.asarray(self.ways.stands & (self.graph.parts == self.graph.parts[place]))


@dataclass(frozen=True, eq=False)
class Player:
    gait: Gait
    footing: Footing
    play: Bools
    """By tile, as the footing is."""
    fixed: Bools
    """The cells that never change."""
    start: Anchor | None = None
    goal: Anchor | None = None
    doorways: Sequence[Ints] = ()
    """The player must get to one place of each."""

    def course(self, cells: Ints, footing: Footing | None = None) -> Course:
        """With a footing by cell, as the content would be if it were changed to that."""
        if footing is not None:
            return self._course(cells, footing)
        # Several terms ask in turn. One tuple is swapped whole, so threads may share it.
        last: tuple[Ints, Course] | None = vars(self).get("_last")
        if last is None or not np.array_equal(last[0], cells):
            last = vars(self)["_last"] = cells.copy(), self._course(cells, self.footing.of(cells))
        return last[1]

    def _course(self, cells: Ints, footing: Footing) -> Course:
        ways = self.gait.ways(footing)
        graph = Graph.of(ways)
        counted = ways.stands & ~holding(self.footing.clear & ~self.play, cells)
        start = self._settled(self.start, footing, graph, indices(counted))
        goal = self._settled(self.goal, footing, graph, indices(counted)) if self.goal else start
        reached = graph.steps_from([start]) >= 0
        one_way = self.gait.jump or not reached[goal]
        finishing = graph.backwards.steps_from([goal]) >= 0 if one_way else reached
        return Course(footing, ways, graph, counted, start, goal, reached, finishing)

    def _settled(self, anchor: Anchor | None, footing: Footing, graph: Graph, places: Ints) -> int:
        """Of the places near the anchor, the nearest in the largest part."""
        if anchor is not None and not anchor.slack:
            return int(self.gait.landing(footing)[anchor.cell])
        if len(places) == 0:
            return -1
        sizes = np.bincount(graph.parts[places])[graph.parts[places]]
        if anchor is None or not self.gait.jump:
            return int(places[sizes.argmax()])
        far = apart(self.gait.topology, places, anchor.cell)
        merit = np.where(far <= far.min() + anchor.slack, sizes * (far.max() + 1) - far, -1)
        return int(places[merit.argmax()])


def fixed_cells(problem: Problem, tiles: Bools) -> Bools:
    """Those that are there already, or can only hold these tiles, or only others."""
    rows = problem.tile_scales.rows > 0
    return np.asarray(~(problem.free & ((rows @ tiles) & (rows @ ~tiles))[problem.tile_scales.of]))
