"""A request as a level: the states to solve in, the terms of play, and what is given beforehand."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from qollapse.levels.cast import cast_of
from qollapse.levels.course import Anchor, Player, fixed_cells
from qollapse.levels.examples import roles, tile_roles
from qollapse.levels.finishing import Finishable, Roomy
from qollapse.levels.gates import Gates
from qollapse.levels.groups import group_of, needs_at
from qollapse.levels.guessing import reached_in, touching
from qollapse.levels.housing import housing_terms
from qollapse.levels.joining import Joined, Pockets, plainest
from qollapse.levels.openings import Outline, outlines
from qollapse.levels.places import cells_at, marked, points
from qollapse.levels.states import States, states_of
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Gait
from qollapse.model.constraints.local import Existing
from qollapse.model.constraints.setting import holding
from qollapse.model.entities import Entity
from qollapse.model.errors import BadInputError, ImpossibleError, located, quote
from qollapse.model.play import Play
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import HardTerm, Need, held_to
from qollapse.model.topology import check_ranges
from qollapse.routing.jumping import Style, style_of
from qollapse.solver.wave import Wave

_LEAST_SPARE, _MOST_SPARE = 0.04, 0.15
"""The share of the places to stand that may be out of reach: the sample's, within these bounds."""


class Level:
    """It keeps nothing of a content, so threads share it."""

    def __init__(self, problem: Problem, mends: bool, entities: bool) -> None:
        self.topology, self.mends, self.entities = problem.topology, mends, entities
        asked, controls = problem.controls.play, problem.controls
        self.asked = asked is not None and asked.mode != "off"
        if self.asked and not mends:
            raise BadInputError(
                'only the method "wfc" can promise that a level can be played. '
                "Choose it, or set --play to off, which still places the entities.",
                details={"cause": "method"},
            )
        self.states = states_of(problem.model, asked, split=mends)
        self.open = _in_states(problem, self.states)
        """The problem in states, with nothing added."""
        if self.states.splits and not is_possible(self.open):
            self.states, self.open = states_of(problem.model, asked, split=False), problem
        self.reading, self.cast = self.states.reading, cast_of(self.states)
        self.play = self.reading.play
        self.staying = controls.existing.entities if controls.existing else ()
        self.plays = self.play.mode != "off"
        self.gait = Gait(self.topology, self.play.body, self.play.jump, self.play.headroom)
        own_way = (
            any(route.solid for route in controls.routes)
            or controls.revises
            or not mends
            or not problem.free.any()
        )
        self.promises = self.asked or (self.plays and not own_way)
        """Whether there are terms of play. Without them, entities still go where the player can."""
        self._check_controls()
        self.given = self._given()
        self.problem = self._with_pins(self._without_role_tiles())
        self.outlines: list[Outline] = []
        if self.promises and mends and not (controls.existing or controls.routes):
            self._keep_outlines()

    @cached_property
    def player(self) -> Player:
        problem, states = self.problem, self.states
        fixed = fixed_cells(problem, states.play)
        doorways = [each for outline in self.outlines for each in outline.doorways]
        for pin in problem.on_entities.pins if self.entities else ():
            if not set(pin.tiles) <= {self.play.start, self.play.goal}:
                below = self.topology.cell_at(pin.at) + self.topology.box[0] * np.arange(
                    self._rise + 1
                )
                doorways.append(below[below < self.topology.count].astype(np.int32))
        start, goal = map(self._anchor, (self.play.start, self.play.goal))
        return Player(self.gait, states.footing, states.play, fixed, start, goal, doorways)

    @cached_property
    def gates(self) -> Gates | None:
        stamped = tile_roles(self.reading.model, self.play)
        locks = [
            (each.lock, group_of(self.states, (self.source(each.lock),)), self._places(each.lock))
            for each in self.play.keys
            if self.entities or each.lock in stamped
        ]
        walls = plainest(~self.states.footing.clear, self.states.toll)
        return Gates(self.player, locks, walls) if locks and self.promises else None

    @cached_property
    def terms(self) -> list[HardTerm]:
        if not self.promises:
            return []
        states, player, jumps = self.states, self.player, bool(self.play.jump)
        footing = states.footing if self.topology.lattice.name == "cube" else None
        width = max(self.reading.width, *self.gait.body)
        bodies = [(), self.gait.body] if max(self.gait.body) > 1 and not jumps else [()]
        terms: list[HardTerm] = [
            (Pockets if jumps else Joined)(
                self.topology,
                states.play,
                player.fixed,
                body,
                width,
                states.toll,
                footing,
                states.nooks,
            )
            for body in bodies
        ]
        if jumps:
            finishable, spare = self._jumping()
            terms = [finishable, Roomy(finishable, spare), *terms]
        terms += [self.gates] if self.gates else []
        for term in terms:
            needed = term.binding
            term.binding = needed and self.asked
            term.redraws = needed and (self.asked or self.problem.controls.existing is None)
        return terms

    @cached_property
    def aids(self) -> Sequence[HardTerm]:
        """Once jumps are mended, a tunnel to a pocket is mostly refused as a new trap."""
        pockets = [term for term in self.terms if isinstance(term, Pockets)]
        drawn = self.mends and self.entities and self.problem.free.all() and self.promises
        return [*pockets, *(housing_terms(self.problem, self.cast) if drawn else ())]

    def source(self, role: str) -> int:
        """The thing that is copied for a role: the main sample's, if that has one."""
        things = self.reading.things
        return min(self.reading.named(role), key=lambda n: things[n].sample != self.reading.main)

    def scaled(self, thing: Entity) -> int:
        """The cell that lies in the region as a thing does in its sample."""
        example = self.reading.examples[thing.sample].topology
        share = points(example, thing.cell or 0) / np.maximum(np.array(example.box) - 1, 1)
        x, y, z = (share * (np.array(self.topology.box) - 1)).round().astype(int)
        return int(x + self.topology.box[0] * (y + self.topology.box[1] * z))

    @property
    def _rise(self) -> int:
        return self.play.jump[0] if self.play.jump else 0

    def _places(self, role: str) -> Bools:
        if role in self.given:
            return marked(self.topology, [self.given[role]])
        return self.problem.free

    def _anchor(self, role: str) -> Anchor | None:
        if role in self.given:
            return Anchor(self.given[role])
        if not role or self.topology.graph is not None:
            return None
        thing, slack = self.reading.role(role), sum(self.topology.box[:2]) // 10 + 1
        if thing is not None:
            return Anchor(self.scaled(thing), slack)
        width, height, _ = self.topology.box
        return Anchor(height // 2 * width + (width - 1) * (role == self.play.goal), slack)

    def _given(self) -> dict[str, int]:
        """The cells of roles that are pinned, or that are there already."""
        given: dict[str, int] = {}
        problem = self.open
        for role in roles(self.play):
            cells = [e.cell for e in self.staying if e.kind == role and e.cell is not None]
            cells += [
                self.topology.cell_at(pin.at)
                for pin in (*problem.on_entities.pins, *problem.controls.pins)
                if list(pin.tiles) == [role]
            ]
            if role in tile_roles(self.reading.model, self.play):
                cells += indices(holding(problem.model.tile_set([role]), problem.existing)).tolist()
            if len(set(cells)) > 1 and self.asked:
                places = " and ".join(self.topology.place(cell) for cell in sorted(set(cells))[:2])
                raise BadInputError(f"a level has one {quote(role)}, and it is given at {places}.")
            given |= {role: cells[0]} if cells else {}
        return given

    def _check_controls(self) -> None:
        controls = self.open.on_entities
        if controls.pins and not self.entities:
            with located(controls.pins[0].describe()):
                raise BadInputError(
                    "it names an entity, but all entities are left out. "
                    "Drop it, or change --no-entities."
                )
        for ban in controls.bans:
            check_ranges(ban.x, ban.y, ban.z)
        asked = roles(self.open.controls.play or Play())
        for limit in controls.limits:
            with located(limit.describe()):
                if len(limit.tiles) == 1 and limit.tiles[0] in asked and limit.min > 1:
                    raise BadInputError("a start, a goal, a key and a lock come once each.")
                limit.check()

    def _without_role_tiles(self) -> Problem:
        """A tile with a role is laid last, in the one place that it belongs."""
        names = tile_roles(self.reading.model, self.play)
        if not names:
            return self.open
        tiles, controls = self.open.model.tile_set(names), self.open.controls
        limits = [e for e in controls.limits if (self.open.model.tile_set(e.tiles) & ~tiles).any()]
        cells = indices(self.open.free & ~marked(self.topology, list(self.given.values())))
        problem = self.open.with_controls(replace(controls, limits=limits))
        return held_to(problem, [Need(cells, ~tiles)], "the one start, goal, key or lock")

    def _with_pins(self, problem: Problem) -> Problem:
        """The cells around a pinned entity are such that it can stand there."""
        for pin in problem.on_entities.pins:
            with located(pin.describe()):
                cell = self.topology.cell_at(pin.at)
            source = min(each for kind in pin.tiles for each in self.reading.named(kind))
            group = group_of(self.states, (source,))
            own = cells_at(self.topology, points(self.topology, cell) + group.feet[0])
            reachable = self.states.play | ~self.states.footing.clear
            needs = [*needs_at(group, self.topology, cell), Need(own[own >= 0], reachable)]
            if self.mends and not is_possible(problem := held_to(problem, needs, pin.describe())):
                raise ImpossibleError(
                    f"{pin.describe()} is impossible: the cells there can't be as they are around "
                    "it in the sample. Move the pin away from the edge and from other pins.",
                    self.topology.position(cell),
                    pin.tiles,
                    {"cause": "pin"},
                )
        return problem

    def _keep_outlines(self) -> None:
        """All of them, or else each that the rules and the controls allow."""
        found = list(outlines(self.states, self.topology))
        for chosen in [found, *([each] for each in found)] if found else ():
            needs = [need for each in chosen for need in each.needs]
            problem = held_to(self.problem, needs, "the sample's outline")
            if is_possible(problem):
                self.problem, self.outlines = problem, [*self.outlines, *chosen]
                if chosen is found:
                    return

    def _jumping(self) -> tuple[Finishable, float]:
        """It is as strict on traps as the sample. With it, the share that may be out of reach."""
        reading = self.reading
        if not reading.examples:
            return Finishable(self.player, Style(), ladders=True, strict=True), _LEAST_SPARE
        gait, area = reading.gait(reading.main), reading.areas[reading.main]
        terrain, (reached, graph) = reading.terrains[reading.main], reached_in(reading)
        finishing = graph.backwards.steps_from(indices(touching(reading, self.play.goal))) >= 0
        trapless = not (reached & finishing).any() or bool(finishing[reached].all())
        stands = gait.stands(terrain) & area
        spare = (stands & ~reached).sum() / max(stands.sum(), 1)
        style, ladders = style_of(gait.topology, terrain, area), bool(terrain.ladder[area].any())
        term = Finishable(self.player, style, ladders, trapless)
        return term, float(np.clip(spare, _LEAST_SPARE, _MOST_SPARE))


def _in_states(problem: Problem, states: States) -> Problem:
    if not states.splits:
        return problem

    def translated(existing: Existing) -> Existing:
        cells: Ints = states.of_tiles(problem.topology, existing.placed(problem))
        return replace(existing, tiles=states.model.names, cells=cells.clip(-1).tolist())

    controls, sketch = problem.controls, problem.controls.sketch
    if controls.existing is not None:
        controls = replace(controls, existing=translated(controls.existing))
    if sketch is not None and sketch.revises is not None:
        revises = replace(sketch.revises, content=translated(sketch.revises.content))
        controls = replace(controls, sketch=replace(sketch, revises=revises))
    return problem.with_controls(controls, model=states.model)


def is_possible(problem: Problem) -> bool:
    """As far as propagation can tell."""
    try:
        Wave(problem, 0, Run(), explain=False)
    except ImpossibleError:
        return False
    return True
