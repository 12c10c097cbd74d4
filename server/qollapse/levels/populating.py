"""Finished cells become a level: its start, goal, keys and locks, other entities, and areas."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from qollapse.levels import notes
from qollapse.levels.cast import within_reach
from qollapse.levels.checking import Verdict, judged
from qollapse.levels.examples import roles, with_entity
from qollapse.levels.failures import refusal, unplayable
from qollapse.levels.graphs import Graph
from qollapse.levels.groups import NEVER, POOR, Costs, group_of, hitting
from qollapse.levels.joining import Joined
from qollapse.levels.level import Level
from qollapse.levels.peopling import Crowd
from qollapse.levels.places import apart, footprint, marked
from qollapse.levels.placing import Placer, Reach
from qollapse.model.arrays import Bools, Floats, Ints, indices
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.constraints.setting import holding
from qollapse.model.content import Draft, Scores
from qollapse.model.entities import Entity
from qollapse.model.errors import quote
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.model.terms import Need, Repair
from qollapse.model.verify import violations
from qollapse.search.mending import moves

_PULL = 120
"""What it costs a start or a goal to be a whole level away from where it belongs."""
_NEAR_ENOUGH = 0.3
_CALM = 3


def populated(level: Level, run: Run, draft: Draft) -> Draft:
    work = _Populating(level, draft, run)
    work.place_roles()
    entities = work.place_others() if level.entities and level.cast.entities else []
    found = [*notes.on_level(level), *work.notes]
    draft = replace(
        draft, cells=work.cells, entities=entities, areas=level.states.areas(work.cells)
    )
    if level.plays:
        touched = [e for e in entities if work.must_touch(e)]
        verdict = work.judge(work.footing, touched)
        if verdict.fault and level.asked:
            raise refusal(verdict.fault)
        failed = any(note.kind == "unplayable" for note in draft.notes)
        found += [verdict.fault] if verdict.fault and level.promises and not failed else []
        lost = verdict.counted & ~verdict.reached
        for term in [term for term in level.terms if isinstance(term, Joined)][:1]:
            lost &= term.pieces(work.cells) >= 0
        share = 1 - lost.sum() / verdict.counted.sum() if verdict.counted.any() else 0
        scores = replace(draft.scores or Scores(), reachable=float(share))
        draft = replace(draft, scores=scores, unreachable=indices(lost).tolist())
    return replace(draft, notes=[*found, *draft.notes])


def _pull(off: Floats) -> Costs:
    """`off` is a share of the level's length. A place near enough beats one that looks better."""
    return np.asarray(_PULL * off + 16 * POOR * (off > _NEAR_ENOUGH), np.int64)


class _Populating:
    def __init__(self, level: Level, draft: Draft, run: Run) -> None:
        self.level, self.cells, self.run = level, draft.cells, run
        self.topology, self.gait = level.topology, level.gait
        self.random = np.random.default_rng([draft.seed, draft.index])
        self.placer = Placer(level.cast, level.open, self.cells, self.random)
        self.footing = self._terrain()
        self.roles: dict[str, Entity] = {}
        self.notes: list[Note] = []
        area = (holding(level.states.play, self.cells) & level.open.free).sum()
        self.placer.scale = area / max(level.cast.area, 1)
        for entity in level.staying:
            self.placer.hold(entity)

    def must_touch(self, entity: Entity) -> bool:
        cast, source = self.level.cast, entity.source or 0
        if source >= len(cast.entities) or cast.role_of.get(source) == self.level.play.start:
            return False
        return entity.kind in cast.touched and not (
            cast.whole[source] or cast.reading.natures[source]
        )

    def judge(self, footing: Footing, touched: Sequence[Entity] = ()) -> Verdict:
        level = self.level
        return judged(level.player, level.play, self.cells, footing, self.roles, touched)

    def place_roles(self) -> None:
        level, play = self.level, self.level.play
        course = level.player.course(self.cells) if level.plays else None
        if course is None or min(course.start, course.goal) < 0:
            for role in roles(play):
                self._place(role, np.zeros(len(self.cells), np.int64))
            return
        layout = level.gates.layout(self.cells) if level.gates else None
        starts = course.around(course.start)
        goals = course.around(course.goal) if course.reached[course.goal] else course.reached
        good = course.good if course.reached[course.goal] else course.reached
        before = np.zeros(len(self.cells), bool)
        for key, gate in zip(play.keys, layout.gates if layout else (), strict=False):
            self._place(key.lock, NEVER * ~marked(self.topology, [gate]))
        if layout and layout.zones:
            starts, goals = starts & layout.zones[0], goals & ~layout.zones[-1]
            self.placer.unlocked = self.gait.overhead(self.footing, layout.zones[0])
        landing = self.gait.landing(self.footing)
        home = layout.start if layout else level.player.start.cell if level.player.start else -1
        pull = self._towards(course.start if self.gait.jump else home)
        pull = pull[landing] + self._drop(landing)
        pull[~holding(starts, landing)] = NEVER
        self._place(play.start, pull)
        first = (
            int(landing[self.roles[play.start].cell]) if play.start in self.roles else course.start
        )
        steps = course.graph.steps_from([first])
        if layout or self.gait.jump:
            pull = self._towards(layout.goal if layout else course.goal)
        elif level.player.goal and self._leads_out(play.goal):
            pull = self._towards(level.player.goal.cell)
        else:
            pull = _pull(abs(steps / max(steps.max(), 1) - self._goal_share()))
        self._place(play.goal, self._touching(play.goal, goals) + pull)
        for key, zone in zip(play.keys, layout.zones if layout else (), strict=False):
            # Off the beaten way, so that it must be looked for.
            aside = course.graph.steps_from(layout.way if layout else ())
            pull = _PULL // 2 - _PULL // 2 * aside // max(aside[zone].max(), 1)
            self._place(key.key, self._touching(key.key, zone & ~before & good) + pull)
            before = zone
        for role in roles(play):
            self._place(role, self._touching(role, good))
        self._lay_tiles()

    def place_others(self) -> list[Entity]:
        level, placer, start = self.level, self.placer, self.roles.get(self.level.play.start)
        depths = None
        if start and start.cell is not None and self.topology.graph is None:
            flying = Gait(self.topology).ways(Footing.flat(self.footing.clear))
            depths = Graph.of(flying).steps_from([start.cell])
            placer.calm = (depths >= 0) & (depths <= _CALM)
        crowd = Crowd(placer, level.staying, depths)
        crowd.pin()
        if level.plays:
            self._verdict = self.judge(self.footing)
            bare = self._reach()
            placer.look(bare)
            crowd.accepts = self._accepts
        crowd.fill(blocking=True)
        if level.plays and any(level.reading.natures):
            # No entity depends on one that moves.
            now = self._reach()
            placer.look(Reach(*np.logical_and(bare, now)))
        crowd.fill(blocking=False)
        crowd.meet_limits()
        crowd.stretch()
        self.notes += notes.on_crowd(crowd)
        return crowd.linked()

    def _reach(self) -> Reach:
        good = self._verdict.good if self._verdict.good.any() else self._verdict.reached
        touched, near = (
            self.gait.overhead(self.footing, good),
            within_reach(self.gait, self.footing, good),
        )
        pits = self.gait.landing(self._terrain()) < 0
        return Reach(touched, self.topology.widened(touched, 1), near, pits)

    def _accepts(self, copies: Sequence[Entity]) -> bool:
        """Whether they leave the level as playable as it is. If so, they are part of it."""
        footing, before = self.footing, self._verdict
        for copy in copies:
            nature = self.level.reading.natures[copy.source or 0]
            footing = with_entity(footing, self.topology, copy, nature)
        after = self.judge(footing, [c for c in self.placer.copies if self.must_touch(c)])
        cut_off = (before.good & after.counted & ~after.good).any()
        trapped = (after.reached & ~after.good & ~before.reached).any()
        doorways = self.level.player.doorways
        shut = any(before.good[each].any() and not after.good[each].any() for each in doorways)
        idle = (after.counted & ~before.counted & ~after.good).any() and footing.clear[
            copies[0].cell
        ]
        if cut_off or trapped or idle or shut or (after.fault and not before.fault):
            return False
        self.footing, self._verdict = footing, after
        return True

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
        feet = group_of(level.states, (source,)).feet[0]
        return NEVER * ~hitting(feet, self.topology, touched)

    def _towards(self, cell: int) -> Costs:
        every = np.arange(len(self.cells), dtype=np.int32)
        far = apart(self.topology, every, cell).astype(np.int64) * (cell >= 0)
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
        for cells in chain([stamped], moves(loose, self.cells, repair, self.random, self.run)):
            terms = (term for term in level.terms if term.binding and term is not level.gates)
            if not len(violations(problem, cells)) and not any(t.distance(cells) for t in terms):
                self.cells = self.placer.cells = cells
                self.footing = self._terrain()
                return
        role, cell = next(iter(laid.items()))
        message = (
            f"{quote(role)} or another tile with a role fits nowhere that the player can get to. "
            "Draw it among more ordinary tiles in the sample."
        )
        raise refusal(unplayable("no-place", message, self.topology.position(cell), list(laid)))

    def _terrain(self) -> Footing:
        return self.level.states.footing.of(self.cells)
