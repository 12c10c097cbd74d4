"""The terms of a side view: the level can be finished, and little of it is out of reach."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from qollapse.levels.course import Course, Player
from qollapse.levels.failures import unplayable
from qollapse.levels.graphs import Graph
from qollapse.levels.leaping import CLEAR, FLOOR, LADDER, Leaper, Style, needs_of, wished
from qollapse.levels.places import apart, marked
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.note import Note
from qollapse.model.terms import HardTerm, Need, Repair

_PLANS = 40
"""A plan is first tried on paper, where about half of them work."""
_STEPS = 4
"""A way to a ledge may need one back, and that may cross another."""
_PIT = 3
"""A trap of so few places is filled as often as it is given a way out."""


class Finishable(HardTerm):
    """The player gets to the goal and to each doorway. If it is `strict`, there is no trap."""

    def __init__(self, player: Player, style: Style, strict: bool = True) -> None:
        self.player, self.style, self.strict = player, style, strict
        self.topology = player.gait.topology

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
            course, wishes = now, np.zeros(len(cells), np.int32)
            for _ in range(_STEPS):
                more = self._step(course, attempt, random)
                if more is None:
                    break
                wishes = np.where(more > 0, more, wishes)
                course = self.player.course(cells, wished(now.footing, wishes))
                if 2 * attempt < _PLANS and self._has_a_lone_block(now, course):
                    break
                *earlier, own = self._ranks(course)
                if own < worst[-1] and np.less_equal(earlier, worst[:-1]).all():
                    yield Repair(needs=needs_of(self.player, wishes))
                    break

    def guards(self, cells: Ints) -> Sequence[Need]:
        """The ground that is walked, the room above it, and the ladders."""
        course, gait = self.player.course(cells), self.player.gait
        room, floor = (
            gait.covered(course.good),
            gait.beside(course.good, "up") & course.footing.floor,
        )
        wishes = np.where(course.footing.ladder, LADDER, np.where(floor, FLOOR, CLEAR))
        return needs_of(self.player, (wishes * (room | floor)).astype(np.int32))

    def _has_a_lone_block(self, before: Course, after: Course) -> bool:
        floor = np.append(after.footing.floor & ~after.footing.ladder, False)
        new = indices(floor[:-1] & ~before.footing.floor)
        return self.style.length > 1 and not floor[self.topology.steps[:, new]].any(axis=0).all()

    def _ranks(self, course: Course) -> tuple[float, ...]:
        return (self.measure(course),)

    def _missed(self, course: Course) -> list[Ints]:
        aims = (np.array([course.goal], np.int32), *self.player.doorways)
        return [aim for aim in aims if not course.reached[aim].any()]

    def _step(self, course: Course, attempt: int, random: np.random.Generator) -> Ints | None:
        """One way to build: towards an aim, or else out of a trap, or else to any other ledge."""
        if min(course.start, course.goal) < 0:
            return self._footholds(course, random)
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
    ) -> Ints | None:
        """From the bottom of one, which frees all that falls into it."""
        graph, traps = course.graph, self.traps(course)
        part = graph.parts
        leaky = marked(self.topology, part[graph.source[part[graph.source] != part[graph.target]]])
        places = indices(traps & ~leaky[part])
        place = random.choice(places if len(places) else indices(traps))
        pit = course.around(place)
        if pit.sum() <= _PIT and (attempt + random.integers(2)) % 2:
            return pit * np.int32(FLOOR)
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
    ) -> Ints | None:
        radius = gap + 2 * max(self.player.gait.jump)
        leaper = Leaper(self.player, self.style, course.footing, middle, radius)
        return leaper.plan(starts, ends, random)

    def _footholds(self, course: Course, random: np.random.Generator) -> Ints:
        anchor = self.player.start if course.start < 0 else self.player.goal
        cell = anchor.cell if anchor and not anchor.slack else random.choice(self.topology.cells)
        leaper = Leaper(self.player, self.style, course.footing, cell, self.topology.box[1])
        return leaper.foothold(cell, random)

    @cached_property
    def _air(self) -> Graph:
        return Graph(self.topology.count, *self.player.gait.neighbors)


class Roomy(Finishable):
    """No trap, and all but a share of the places to stand can be reached."""

    binding = False

    def __init__(self, first: Finishable, spare: float) -> None:
        super().__init__(first.player, first.style)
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
