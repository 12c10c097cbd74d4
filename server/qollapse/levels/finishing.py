"""The terms of a side view: the level can be finished, and little of it is out of reach."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from qollapse.levels.course import Course, Player
from qollapse.levels.failures import unplayable
from qollapse.levels.places import apart, marked
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Footing
from qollapse.model.note import Note
from qollapse.model.terms import HardTerm, Need, Repair
from qollapse.routing.graphs import Graph
from qollapse.routing.jumping import (
    AIR,
    CLEAR,
    FLOOR,
    LADDER,
    NO_LADDER,
    Jumper,
    Style,
    meeting,
    needs_of,
)

_PLANS = 40
"""A plan is first tried on paper, where about half of them work."""
_STEPS = 4
"""A way to a ledge may need one back, and that may cross another."""
_PIT = 3
"""A trap of so few places is filled as often as it is given a way out."""


class Finishable(HardTerm):
    """The player gets to the goal and to each doorway. If it is `strict`, there is no trap."""

    def __init__(self, player: Player, style: Style, ladders: bool, strict: bool) -> None:
        self.player, self.style, self.ladders, self.strict = player, style, ladders, strict
        self.topology, tiles = player.gait.topology, player.footing
        self._tiles = tiles._replace(clear=player.play, ladder=tiles.ladder & player.play)

    def distance(self, cells: Ints) -> float:
        return self.measure(self.player.course(cells))

    def measure(self, course: Course) -> float:
        """While an aim is missed, each place that comes within reach is progress."""
        count = self.topology.count
        if min(course.start, course.goal) < 0:
            return float(count * (4 + len(self.player.doorways) + (course.start < 0)))
        if missed := self._missed(course):
            return float(count * len(missed) + (course.counted & ~course.reached).sum())
        return float(self.traps(course).sum() * self.strict)

    def traps(self, course: Course) -> Bools:
        return np.asarray(course.reached & ~course.finishing & ~self.player.fixed)

    def faults(self, cells: Ints) -> Bools:
        course = self.player.course(cells)
        if min(course.start, course.goal) < 0:
            return self.topology.inside
        missed = self._missed(course)
        return marked(self.topology, missed[0]) if missed else self.traps(course) & self.strict

    def note(self, cells: Ints) -> Note:
        course, (rise, reach) = self.player.course(cells), self.player.gait.jump
        cell = int(self.faults(cells).argmax())
        place = self.topology.place(cell)
        if min(course.start, course.goal) < 0:
            cause, found = (
                "no-floor",
                "The player has no place to stand at the start or at the goal",
            )
        elif self._missed(course):
            cause, start = "jump", self.topology.place(course.start)
            found = f"With a jump of {rise},{reach}, the player can't get from {start} to {place}"
        else:
            cause = "trap"
            found = f"With a jump of {rise},{reach}, the player is trapped at {place}"
        advice = "Give a larger jump, or draw ledges or ladders in the sample."
        message = f"{found}, and no ledge that fits the rules helps. {advice}"
        return unplayable(cause, message, self.topology.position(cell), jump=f"{rise},{reach}")

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        now = self.player.course(cells)
        worst = self._ranks(now)
        for attempt in range(_PLANS):
            course, plan = now, self._blank()
            for _ in range(_STEPS):
                if (more := self._step(course, attempt, random)) is None:
                    break
                plan = more | (plan & ~more.any(axis=0))
                course = self.player.course(cells, _built(now.footing, plan))
                if 2 * attempt < _PLANS and self._has_a_lone_block(now, course):
                    break
                *earlier, own = self._ranks(course)
                if own < worst[-1] and np.less_equal(earlier, worst[:-1]).all():
                    yield Repair(needs=needs_of(plan, self._tiles))
                    break

    def guards(self, cells: Ints) -> Sequence[Need]:
        """The ground that is walked, the room above it, and the ladders."""
        course, gait = self.player.course(cells), self.player.gait
        plan, ladder, room = self._blank(), course.footing.ladder, gait.covered(course.good)
        floor = gait.beside(course.good, "up") & course.footing.floor
        plan[CLEAR], plan[FLOOR], plan[LADDER] = room, floor & ~ladder, (room | floor) & ladder
        return needs_of(plan, self._tiles)

    def _blank(self) -> Bools:
        return np.zeros((LADDER + 1, self.topology.count), bool)

    def _has_a_lone_block(self, before: Course, after: Course) -> bool:
        floor = np.append(after.footing.floor & ~after.footing.ladder, False)
        new = indices(floor[:-1] & ~before.footing.floor)
        return self.style.length > 1 and not floor[self.topology.steps[:, new]].any(axis=0).all()

    def _ranks(self, course: Course) -> tuple[float, ...]:
        return (self.measure(course),)

    def _missed(self, course: Course) -> list[Ints]:
        aims = (np.array([course.goal], np.int32), *self.player.doorways)
        return [aim for aim in aims if not course.reached[aim].any()]

    def _step(self, course: Course, attempt: int, random: np.random.Generator) -> Bools | None:
        """One way to build: towards an aim, or else out of a trap, or else to any other ledge."""
        if min(course.start, course.goal) < 0:
            anchor = self.player.start if course.start < 0 else self.player.goal
            cell = int(random.choice(self.topology.cells))
            cell = anchor.cell if anchor and not anchor.slack else cell
            here = marked(self.topology, [cell])
            return self._plan(course, here, here, cell, self.topology.box[1], random)
        wanted, missed = course.counted & ~course.reached, self._missed(course)
        if not missed and self.traps(course).any():
            return self._out_of_trap(course, attempt, random)
        places = indices(wanted & ~self.player.fixed)
        places = np.concatenate([places, *missed[:1]])
        if len(places) == 0:
            return None
        near = self._air.steps_from(indices(course.reached))[places]
        sizes = np.bincount(course.graph.parts)[course.graph.parts[places]]
        effort = (near + 4) / np.sqrt(np.minimum(sizes, 25))
        if missed:
            far = apart(self.topology, places, missed[0][0])
            nearest = apart(self.topology, indices(course.reached), missed[0][0]).min()
            effort *= np.where(far == 0, 0.3, np.where(far < nearest, 0.5, 2))
        luck = random.uniform(1, 2 + attempt, self.topology.count)[course.graph.parts[places]]
        chosen = int((effort * luck).argmin())
        # At first, any ledge that is nearly as good will do, if it is cheaper to get to.
        alike = places[(effort <= 2 * effort[chosen]) & (attempt == 0)]
        ends = course.around(places[chosen]) | marked(
            self.topology, np.concatenate([alike, *missed])
        )
        return self._plan(course, course.reached, ends, places[chosen], near[chosen], random)

    def _out_of_trap(
        self, course: Course, attempt: int, random: np.random.Generator
    ) -> Bools | None:
        """From the bottom of one, which frees all that falls into it."""
        graph, traps = course.graph, self.traps(course)
        part = graph.parts
        leaky = marked(self.topology, part[graph.source[part[graph.source] != part[graph.target]]])
        places = indices(traps & ~leaky[part])
        place = random.choice(places if len(places) else indices(traps))
        pit = course.around(place)
        if pit.sum() <= _PIT and (attempt + random.integers(2)) % 2:
            return np.outer(np.arange(LADDER + 1) == FLOOR, pit)
        near = np.where(pit, self._air.steps_from(indices(course.finishing)), len(pit))
        middle = int(near.argmin()) if attempt % 2 == 0 else place
        return self._plan(course, pit, course.finishing, middle, near[middle], random)

    def _plan(
        self,
        course: Course,
        starts: Bools,
        ends: Bools,
        middle: int,
        gap: int,
        random: np.random.Generator,
    ) -> Bools | None:
        """In a box around the middle, so that it costs no more in a large level."""
        gait, radius = self.player.gait, gap + 2 * max(self.player.gait.jump)
        box, own = self.topology.cropped(marked(self.topology, [middle]), radius)
        footing = Footing(*(each[own] for each in course.footing))
        able = np.tile(~self.player.fixed[own], (LADDER + 1, 1))
        able[LADDER] &= self.ladders
        luck = random.uniform(1, 1.5, able.shape)
        luck[LADDER] *= random.integers(1, 3)
        jumper = Jumper(
            replace(gait, topology=box), footing, able | meeting(footing), self.style, luck
        )
        if (found := jumper.between(starts[own], ends[own])) is None:
            return None
        found[FLOOR] |= jumper.ledges(found, random)
        found[:FLOOR] &= ~found[FLOOR]
        plan = self._blank()
        plan[:, own] = found
        return plan

    @cached_property
    def _air(self) -> Graph:
        return Graph(self.topology.count, *self.player.gait.neighbors)


class Roomy(Finishable):
    """No trap, and all but a share of the places to stand can be reached."""

    binding = False

    def __init__(self, first: Finishable, spare: float) -> None:
        super().__init__(first.player, first.style, first.ladders, strict=True)
        self._first, self._spare = first, spare

    def measure(self, course: Course) -> float:
        lost = (course.counted & ~course.reached & ~self.player.fixed).sum()
        beyond = max(lost - int(self._spare * course.counted.sum()), 0)
        return float(self.topology.count * self.traps(course).sum() + beyond)

    def faults(self, cells: Ints) -> Bools:
        course = self.player.course(cells)
        return np.asarray(course.counted & ~course.good & (self.measure(course) > 0))

    def note(self, cells: Ints) -> Note:
        faults = self.faults(cells)
        cell = int(faults.argmax())
        message = (
            f"{faults.sum()} places to stand, such as {self.topology.place(cell)}, can't be "
            "reached or left. Nothing was put there. To see them, pass --show-unreachable."
        )
        return Note("unreachable", message, at=self.topology.position(cell))

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        return iter(()) if self._first.distance(cells) else super().repairs(cells, random)

    def guards(self, cells: Ints) -> Sequence[Need]:
        return ()

    def _ranks(self, course: Course) -> tuple[float, ...]:
        return self._first.measure(course), self.measure(course)


def _built(footing: Footing, plan: Bools) -> Footing:
    """As it would be after a plan."""
    lacking = plan & ~meeting(footing)
    dug = indices(lacking[CLEAR] | lacking[AIR] | lacking[NO_LADDER])
    return (
        footing.changed(dug, clear=True, floor=False)
        .changed(indices(lacking[FLOOR]), clear=False, floor=True)
        .changed(indices(lacking[LADDER]), clear=True, floor=True, ladder=True)
    )
