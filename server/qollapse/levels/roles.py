"""Where the start, the goal, the keys and the locks go."""

from itertools import chain

import numpy as np

from qollapse.levels.course import Course
from qollapse.levels.examples import roles
from qollapse.levels.failures import refusal, unplayable
from qollapse.levels.gates import Layout
from qollapse.levels.groups import NEVER, POOR, Costs, group_of, hitting
from qollapse.levels.level import Level
from qollapse.levels.places import apart, footprint, marked
from qollapse.levels.placing import Placer
from qollapse.model.arrays import Bools, Floats, Ints, indices
from qollapse.model.constraints.setting import holding
from qollapse.model.entities import Entity
from qollapse.model.errors import quote
from qollapse.model.run import Run
from qollapse.model.terms import Need, Repair
from qollapse.model.verify import violations
from qollapse.search.mending import moves

_PULL = 120
"""What it costs a start or a goal to be a whole level away from where it belongs."""
_NEAR_ENOUGH = 0.3
"""Of the level's length. Within that, the place that looks best is taken."""


class Roles:
    """A role that is a tile changes the placer's cells."""

    def __init__(self, level: Level, placer: Placer, run: Run) -> None:
        self.level, self.placer, self.run = level, placer, run
        self.topology, self.gait = level.topology, level.gait
        self.cells, self.footing = placer.cells, level.states.footing.of(placer.cells)
        self.roles: dict[str, Entity] = {}

    def placed(self) -> dict[str, Entity]:
        level, play = self.level, self.level.play
        course = level.player.course(self.cells) if level.plays else None
        good = self.topology.inside
        if course is not None and min(course.start, course.goal) >= 0:
            good = course.good if course.reached[course.goal] else course.reached
            layout = level.gates.layout(self.cells) if level.gates else None
            for key, gate in zip(play.keys, layout.gates if layout else (), strict=False):
                self._place(key.lock, NEVER * ~marked(self.topology, [gate]))
            self._place_goal(course, layout, start := self._place_start(course, layout))
            if layout is not None:
                self._place_keys(course, layout, good, start)
        for role in roles(play):
            self._place(role, self._touching(role, good))
        self._lay_tiles()
        return self.roles

    def _place_start(self, course: Course, layout: Layout | None) -> int:
        """Returns where the player comes to stand."""
        level, starts = self.level, course.around(course.start)
        if layout and layout.zones:
            starts &= layout.zones[0]
            self.placer.unlocked = self.gait.overhead(self.footing, layout.zones[0])
        landing = self.gait.landing(self.footing)
        home = layout.start if layout else level.player.start.cell if level.player.start else -1
        pull = self._towards(course.start if self.gait.jump else home)
        pull = pull[landing] + self._drop(landing)
        pull[~holding(starts, landing)] = NEVER
        self._place(level.play.start, pull)
        start = self.roles.get(level.play.start)
        return int(landing[start.cell]) if start else course.start

    def _place_goal(self, course: Course, layout: Layout | None, start: int) -> None:
        level, role = self.level, self.level.play.goal
        goals = course.around(course.goal) if course.reached[course.goal] else course.reached
        if layout or self.gait.jump:
            pull = self._towards(layout.goal if layout else course.goal)
        elif level.player.goal and self._leads_out(role):
            pull = self._towards(level.player.goal.cell)
        else:
            steps = course.graph.steps_from([start])
            pull = _pull(abs(steps / max(steps.max(), 1) - self._goal_share()))
        goals = goals & ~layout.zones[-1] if layout and layout.zones else goals
        self._place(role, self._touching(role, goals) + pull)

    def _place_keys(self, course: Course, layout: Layout, good: Bools, start: int) -> None:
        """Each behind the lock before its own, and away from the start and the way."""
        aside, before = course.graph.steps_from([start, *layout.way]), np.zeros(len(good), bool)
        for key, zone in zip(self.level.play.keys, layout.zones, strict=False):
            pull = _PULL // 2 - _PULL // 2 * aside // max(aside[zone].max(), 1)
            self._place(key.key, self._touching(key.key, zone & ~before & good) + pull)
            before = zone

    def _place(self, role: str, pull: Costs) -> None:
        level = self.level
        if not role or role in self.roles:
            return
        source = level.source(role)
        is_entity = source < len(level.cast.entities)
        staying = [entity for entity in level.staying if entity.kind == role]
        limits = level.open.on_entities.limits
        if staying:
            self.roles[role] = staying[0]
        if staying or (is_entity and not level.entities):
            return
        if any(limit.max == 0 and source in self.placer.sources(limit.tiles) for limit in limits):
            return
        cell = level.given.get(role, None)
        cell = self.placer.best((source,), NEVER, pull) if cell is None else cell
        if cell is not None:
            self.placer.put((source,), cell)
            self.roles[role] = self.placer.copies[-1]
        elif level.asked:
            message = (
                f"no place that the player can get to is left for {quote(role)}. Try a larger "
                "size, or lift a ban."
            )
            raise refusal(unplayable("no-place", message, kinds=[role]))

    def _touching(self, role: str, places: Bools) -> Costs:
        """Nothing where a player at one of the places touches the role."""
        if not role:
            return np.zeros(len(places), np.int64)
        level, source = self.level, self.level.source(role)
        touched = self.gait.overhead(self.footing, places)
        if source < len(level.cast.entities) and not level.cast.in_the_open[source]:
            touched = self.topology.widened(touched, 1)
        feet = group_of(level.states, (source,)).feet[0]
        return NEVER * ~hitting(feet, self.topology, touched)

    def _towards(self, cell: int) -> Costs:
        far = apart(self.topology, slice(None), cell) * (cell >= 0)
        return _pull(2 * far / sum(self.topology.box))

    def _drop(self, landing: Ints) -> Costs:
        """A start in the air falls about as far as the sample's."""
        reading, start = self.level.reading, self.level.reading.role(self.level.play.start)
        if start is None or start.cell is None or not self.gait.jump:
            return np.zeros(len(landing), np.int64)
        gait = reading.gait(start.sample)
        drawn = (
            gait.landing(reading.footings[start.sample])[start.cell] - start.cell
        ) // gait.topology.box[0]
        fall = (landing - np.arange(len(landing))) // self.topology.box[0]
        return np.asarray(abs(fall - max(drawn, 0)) * _PULL // 8, np.int64)

    def _leads_out(self, role: str) -> bool:
        """Whether it lies at the edge of its sample, and so belongs in the doorway there."""
        thing = self.level.reading.role(role)
        if thing is None:
            return False
        example = self.level.reading.examples[thing.sample].topology
        return bool((example.steps[:4, footprint(thing, example)] < 0).any())

    def _goal_share(self) -> float:
        """How far the sample's goal is from its start, over the farthest that anything is."""
        reading = self.level.reading
        goal = reading.role(reading.play.goal, reading.main)
        depths = reading.depths(reading.main) if goal else np.zeros(1, np.int32)
        depth = (
            depths[footprint(goal, reading.examples[reading.main].topology)].max() if goal else 0
        )
        return float(depth / depths.max()) if depth > 0 else 1.0

    def _lay_tiles(self) -> None:
        """Those with a role, with as little change around them as the rules allow."""
        level, problem = self.level, self.level.open
        laid = {
            role: entity.cell or 0
            for role, entity in self.roles.items()
            if (entity.source or 0) >= len(level.cast.entities) and entity.source is not None
        }
        if not laid:
            return
        needs = [Need([cell], problem.model.tile_set([role])) for role, cell in laid.items()]
        others = indices(problem.free & ~marked(self.topology, list(laid.values())))
        repair = Repair(needs=[*needs, Need(others, ~problem.model.tile_set(laid))])
        stamped = self.cells.copy()
        for need in needs:
            if not need.tiles[stamped[need.cells]].all():
                stamped[need.cells] = (need.tiles * (1 + level.states.play)).argmax()
        loose = problem.without_constraints()
        for cells in chain(
            [stamped], moves(loose, self.cells, repair, self.placer.random, self.run)
        ):
            terms = (term for term in level.terms if term.binding and term is not level.gates)
            if not len(violations(problem, cells)) and not any(t.distance(cells) for t in terms):
                self.placer.cells = cells
                return
        role, cell = next(iter(laid.items()))
        message = (
            f"{quote(role)} or another tile with a role fits nowhere that the player can get to. "
            "Draw it among more ordinary tiles in the sample."
        )
        raise refusal(unplayable("no-place", message, self.topology.position(cell), list(laid)))


def _pull(off: Floats) -> Costs:
    """`off` is a share of the level's length. A place near enough beats one that looks better."""
    return np.asarray(_PULL * off + 16 * POOR * (off > _NEAR_ENOUGH), np.int64)
