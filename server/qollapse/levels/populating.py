"""Finished cells become a level: its start, goal, keys and locks, other entities, and areas."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.excerpts import origin_of
from qollapse.levels import notes
from qollapse.levels.cast import within_reach
from qollapse.levels.checking import Verdict, judged
from qollapse.levels.examples import with_entity
from qollapse.levels.failures import refusal
from qollapse.levels.joining import Joined
from qollapse.levels.level import Level
from qollapse.levels.peopling import Crowd
from qollapse.levels.places import box_of, cells_at, spanned
from qollapse.levels.placing import CALM, Placer, Reach
from qollapse.levels.roles import Roles
from qollapse.model.arrays import indices
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.constraints.setting import holding
from qollapse.model.content import Draft, Scores
from qollapse.model.entities import Entity
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.routing.graphs import Graph


def populated(level: Level, run: Run, draft: Draft) -> Draft:
    work = _Populating(level, draft, run)
    entities = work.place_others() if level.entities and level.cast.entities else []
    found = [*notes.on_level(level), *work.notes]
    draft = replace(draft, cells=work.cells, areas=level.states.areas(work.cells))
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
    if origin := origin_of(level.reading.model):
        entities = [replace(e, source=origin.entities[e.source or 0]) for e in entities]
    return replace(draft, entities=entities, notes=[*found, *draft.notes])


class _Populating:
    def __init__(self, level: Level, draft: Draft, run: Run) -> None:
        self.level, self.cells = level, draft.cells
        self.topology, self.gait = level.topology, level.gait
        random = np.random.default_rng([draft.seed, draft.index])
        self.placer = Placer(level.cast, level.open, self.cells, random)
        self.notes: list[Note] = []
        area = (holding(level.states.play, self.cells) & level.open.free).sum()
        self.placer.scale = area / max(level.cast.area, 1)
        for entity in level.staying:
            self.placer.hold(entity)
        self.roles = Roles(level, self.placer, run).placed()
        self.cells = self.placer.cells
        self.footing = self._terrain()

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

    def place_others(self) -> list[Entity]:
        level, placer, start = self.level, self.placer, self.roles.get(self.level.play.start)
        depths = None
        if start and start.cell is not None and self.topology.graph is None:
            flying = Gait(self.topology).ways(Footing.flat(self.footing.clear))
            depths = Graph.of(flying).steps_from([start.cell])
            placer.calm = (depths >= 0) & (depths <= CALM)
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
        if not self.gait.falls and self._stands_free(copies):
            counted, reached, good = (each & footing.clear for each in before[:3])
            self.footing, self._verdict = footing, Verdict(counted, reached, good, before.fault)
            return True
        after = self.judge(footing, [c for c in self.placer.copies if self.must_touch(c)])
        cut_off = (before.good & after.counted & ~after.good).any()
        trapped = (after.reached & ~after.good & ~before.reached).any()
        doorways = self.level.player.doorways
        shut = any(before.good[each].any() and not after.good[each].any() for each in doorways)
        lifts = footing.clear[copies[0].cell]
        idle = lifts and (after.counted & ~before.counted & ~after.good).any()
        if cut_off or trapped or idle or shut or (after.fault and not before.fault):
            return False
        self.footing, self._verdict = footing, after
        return True

    def _stands_free(self, copies: Sequence[Entity]) -> bool:
        """A lone one blocks nothing if the clear cells round it are one run. It needs no search."""
        square = self.topology.lattice.name == "square" and self.topology.layout == "plain"
        if max(self.gait.body, default=1) > 1 or not square:
            return False
        (low, high), rim = box_of(copies[0], self.topology), np.array([1, 1, 0], np.int32)
        around = cells_at(self.topology, spanned(low - rim, high + rim))
        box = holding(self.footing.clear, around).reshape((high - low + 1 + 2 * rim)[:2])
        ring = np.concatenate([box[0], box[1:-1, -1], box[-1, ::-1], box[-2:0:-1, 0]])
        runs = int((ring & ~np.roll(ring, 1)).sum())
        return len(copies) == 1 and runs <= 1 and bool(around.min() >= 0)

    def _terrain(self) -> Footing:
        return self.level.states.footing.of(self.cells)
