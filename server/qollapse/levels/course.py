"""Where the player of a content starts, ends and can get to, before any entity is placed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qollapse.levels.places import apart
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.constraints.setting import holding
from qollapse.model.problem import Problem
from qollapse.routing.graphs import Graph


class Anchor(NamedTuple):
    """About where the start or the goal belongs. With no slack, it is there already."""

    cell: int
    slack: int = 0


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

    def course(self, cells: Ints, footing: Footing | None = None) -> "Course":
        """With a footing by cell, as the content would be if it were changed to that."""
        if footing is not None:
            return Course(self, cells, footing)
        # Several terms ask in turn. One object is swapped whole, so threads may share it.
        last: Course | None = vars(self).get("_last")
        if last is None or not np.array_equal(last.cells, cells):
            last = vars(self)["_last"] = Course(self, cells.copy(), self.footing.of(cells))
        return last


class Course:
    def __init__(self, player: Player, cells: Ints, footing: Footing) -> None:
        self.player, self.cells, self.footing = player, cells, footing
        self.ways = player.gait.ways(footing)
        self.graph = Graph.of(self.ways)
        self.counted = self.ways.stands & ~holding(player.footing.clear & ~player.play, cells)
        """The places to stand in the play area."""
        self.start = self._settled(player.start)
        self.goal = self._settled(player.goal) if player.goal else self.start
        """Without a goal, the player must be able to come back: it is the start. -1 is nowhere."""
        self.reached: Bools = self.graph.steps_from([self.start]) >= 0
        one_way = player.gait.jump or not self.reached[self.goal]
        self.finishing: Bools = self.leading_to([self.goal]) if one_way else self.reached
        self.good = self.reached & self.finishing

    def leading_to(self, places: Sequence[int] | Ints) -> Bools:
        return self.graph.backwards.steps_from(places) >= 0

    def around(self, place: int) -> Bools:
        """The places that can be reached from one, and it from them."""
        return np.asarray(self.ways.stands & (self.graph.parts == self.graph.parts[place]))

    def _settled(self, anchor: Anchor | None) -> int:
        """Of the places near the anchor, the nearest in the largest part."""
        gait, places = self.player.gait, indices(self.counted)
        if anchor is not None and not anchor.slack:
            return int(gait.landing(self.footing)[anchor.cell])
        if len(places) == 0:
            return -1
        parts = self.graph.parts[places]
        sizes = np.bincount(parts)[parts]
        if anchor is None or not gait.jump:
            return int(places[sizes.argmax()])
        far = apart(gait.topology, places, anchor.cell)
        merit = np.where(far <= far.min() + anchor.slack, sizes * (far.max() + 1) - far, -1)
        return int(places[merit.argmax()])


def fixed_cells(problem: Problem, tiles: Bools) -> Bools:
    """Those that are there already, or can only hold these tiles, or only others."""
    rows = problem.tile_scales.rows > 0
    return np.asarray(~(problem.free & ((rows @ tiles) & (rows @ ~tiles))[problem.tile_scales.of]))
