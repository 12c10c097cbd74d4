"""The term that each lock has a place: a passage that every way to the goal must cross."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qollapse.levels.course import Course, Player
from qollapse.levels.failures import unplayable
from qollapse.levels.groups import FAIR, POOR, Group, misfit, needs_at
from qollapse.levels.places import apart, cells_at, marked, points
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Footing
from qollapse.model.errors import quote
from qollapse.model.note import Note
from qollapse.model.terms import HardTerm, Need, Repair
from qollapse.routing.graphs import Graph

_TESTS = 12
"""Of the passages on the way, so many are shut to see whether there is another way round."""
_PLANS = 40
"""Most places on the way turn out to have a way round that is too wide to wall up."""
_CUTS, _WALL = 16, 8
"""The most cells that close the ways round a lock, and that join it to a wall. More look built."""


class Layout(NamedTuple):
    start: int
    goal: int
    way: Ints
    gates: list[int]
    """The cell of each lock that has one, in their order."""
    zones: list[Bools]
    """The places that are reached while each is shut."""


class Gates(HardTerm):
    def __init__(
        self, player: Player, locks: Sequence[tuple[str, Group, Bools]], walls: Bools
    ) -> None:
        """Each lock has its kind, its shape and the cells where it may be. `walls` are tiles."""
        self._walls = walls
        self.player, self.locks, self.topology = player, locks, player.gait.topology

    def layout(self, cells: Ints) -> Layout:
        course = self.player.course(cells)
        start, goal = self._ends(course)
        layout = Layout(start, goal, self._way(course.graph, start, goal), [], [])
        if len(layout.way) == 0:
            return layout
        reach = self.player.gait.jump[1] if self.player.gait.jump else 0
        for _, lock, allowed in self.locks:
            costs = misfit(lock, self.topology, cells)
            near = self.topology.widened(
                marked(self.topology, layout.way), reach + len(lock.feet[0]) - 1
            )
            places = indices((costs < POOR) & near & allowed)
            far = apart(self.topology, places, self._aim(layout)) + FAIR * (costs[places] >= FAIR)
            untried = np.ones(len(cells), bool)
            for _ in range(_TESTS):
                if not untried[places].any():
                    return layout
                place = int(places[np.where(untried[places], far, POOR).argmin()])
                if (
                    zone := self._zone(course, layout, self._shut(course.footing, lock, place))
                ) is not None:
                    layout.gates.append(place)
                    layout.zones.append(zone)
                    break
                untried[places[apart(self.topology, places, place) <= 3]] = False
            else:
                return layout
        return layout

    def distance(self, cells: Ints) -> float:
        return len(self.locks) - len(self.layout(cells).gates)

    def faults(self, cells: Ints) -> Bools:
        layout = self.layout(cells)
        missing = len(layout.gates) < len(self.locks)
        return marked(self.topology, [self._aim(layout)] if missing else [])

    def note(self, cells: Ints) -> Note:
        layout = self.layout(cells)
        kind, place = self.locks[len(layout.gates)][0], self._aim(layout)
        message = (
            f"The lock {quote(kind)} needs a passage that every way to the goal crosses, and none "
            f"fits near {self.topology.place(place)}. Try a larger size, or draw the lock in a "
            "passage as wide as itself."
        )
        return unplayable("lock", message, self.topology.position(place), [kind])

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """Lay the lock's passage on the way, and wall up the ways round it."""
        course, layout = self.player.course(cells), self.layout(cells)
        _, lock, allowed = self.locks[len(layout.gates)]
        places = layout.way[allowed[layout.way]]
        if layout.zones:
            places = places[~layout.zones[-1][places]]
        wrong = misfit(lock, self.topology, cells)[places] // POOR
        effort = np.minimum(wrong, 8) + apart(self.topology, places, self._aim(layout)) / 4
        # In a narrow place, less has to be walled up.
        roomy = ~self.topology.widened(~course.footing.clear, 1)
        effort += 8 * self.topology.widened(roomy, 1)[places]
        tiles = self.player.footing
        for place in places[np.argsort(effort + random.uniform(0, 4, len(places)))][
            :_PLANS
        ].tolist():
            needs = needs_at(lock, self.topology, place)
            walls = [need.cells[0] for need in needs if not (need.tiles & tiles.clear).any()]
            opened = [need.cells[0] for need in needs if not (need.tiles & ~tiles.clear).any()]
            footing = course.footing.changed(opened, clear=True, floor=False)
            walls += self._wall(footing, place, walls)
            kept = marked(self.topology, opened) | self.player.fixed
            for _ in range(_CUTS):
                shut = self._shut(footing.changed(walls, clear=False, floor=True), lock, place)
                detour = self._way(Graph.of(self.player.gait.ways(shut)), layout.start, layout.goal)
                if len(detour) == 0 and self._zone(course, layout, shut) is not None:
                    yield Repair(
                        (), [*needs, Need(walls, ~tiles.clear)], [Need(walls, self._walls)]
                    )
                detour = detour[2:-2][~kept[detour[2:-2]]]
                if len(detour) == 0 or self.player.gait.jump:
                    break
                room = np.append(shut.clear, False)[self.topology.steps[:, detour]].sum(axis=0)
                last = apart(self.topology, detour, walls[-1] if walls else place)
                walls.append(int(detour[(2 * room + np.minimum(last, 4)).argmin()]))

    def _wall(self, footing: Footing, place: int, flanks: list[int]) -> list[int]:
        """The lock's two sides, drawn on until they meet a wall. A side view may need more."""
        found, middle = [], points(self.topology, place)
        longest = self.topology.box[1] if self.player.gait.jump else _WALL
        for flank in points(self.topology, flanks):
            axis = abs(flank - middle).argmax()
            step = np.sign(flank - middle) * (np.arange(3) == axis)
            line = cells_at(self.topology, flank + np.outer(np.arange(longest), step))
            open_ = np.append(footing.clear, False)[line]
            found += line[: open_.argmin()].tolist()
        return found

    def _zone(self, course: Course, layout: Layout, shut: Footing) -> Bools | None:
        """What is reached with a lock shut, if that leaves room for its key and for the rest."""
        zone: Bools = Graph.of(self.player.gait.ways(shut)).steps_from([layout.start]) >= 0
        total, before = course.reached.sum(), layout.zones[-1] if layout.zones else zone & False
        room = max(total // (6 * len(self.locks) + 6), 2)
        ahead = room * (len(self.locks) - len(layout.gates))
        fits = (zone & ~before).sum() >= room and (course.reached & ~zone).sum() > ahead
        return zone if fits and not zone[layout.goal] and zone[before].all() else None

    def _shut(self, footing: Footing, lock: Group, place: int) -> Footing:
        own = cells_at(self.topology, points(self.topology, place) + lock.feet[0])
        return footing.changed(own[own >= 0], clear=False, floor=True)

    def _aim(self, layout: Layout) -> int:
        """Where the next lock would part the way evenly."""
        share = (len(layout.gates) + 1) / (len(self.locks) + 1)
        return int(layout.way[int(share * len(layout.way))]) if len(layout.way) else 0

    def _ends(self, course: Course) -> tuple[int, int]:
        """A walk runs between the two places that lie farthest apart, unless they are given."""
        player, start, goal = self.player, course.start, course.goal
        fixed = [anchor is not None and not anchor.slack for anchor in (player.start, player.goal)]
        if start < 0 or (player.gait.jump and player.goal):
            return start, goal
        if not fixed[0] and not player.gait.jump:
            start = int(course.graph.steps_from([goal if fixed[1] else start]).argmax())
        return start, goal if fixed[1] else int(course.graph.steps_from([start]).argmax())

    def _way(self, graph: Graph, start: int, goal: int) -> Ints:
        ends = (marked(self.topology, [cell]) for cell in (start, goal))
        return graph.nodes(graph.cheapest(np.ones(len(graph.source), np.int32), *ends))[1:]
