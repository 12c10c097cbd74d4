"""Whether a level can be played, from its cells and entities as they are written."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.levels.course import Anchor, Player
from qollapse.levels.failures import unplayable
from qollapse.levels.places import contact, footprint
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Footing
from qollapse.model.entities import Entity
from qollapse.model.errors import quote
from qollapse.model.note import Note
from qollapse.model.play import Play
from qollapse.routing.graphs import Graph


class Verdict(NamedTuple):
    counted: Bools
    reached: Bools
    good: Bools
    """The places that are reached, and from which the goal is."""
    fault: Note | None


def judged(
    player: Player,
    play: Play,
    cells: Ints,
    footing: Footing,
    roles: Mapping[str, Entity],
    touched: Sequence[Entity] = (),
) -> Verdict:
    """The footing is by cell, with the entities that hold or block."""
    gait, topology, faults = player.gait, player.gait.topology, []
    start, goal = roles.get(play.start), roles.get(play.goal)
    begins, ends = Anchor(start.cell or 0) if start else player.start, None if goal else player.goal
    course = replace(player, start=begins, goal=ends).course(cells, footing)
    first, reached = course.start, course.reached

    def under(entity: Entity) -> Bools:
        return gait.under(footing, contact(entity, topology, footing.clear))

    def fail(entity: Entity, what: str) -> None:
        message = f"{quote(entity.kind)} at {topology.place(entity.cell or 0)} {what}."
        at = topology.position(entity.cell or 0)
        faults.append(unplayable("entity", f"{message} Try another seed.", at, [entity.kind]))

    if start and first < 0:
        fail(start, "has nothing to stand on")
    good = reached & course.leading_to(indices(under(goal))) if goal else course.good
    within = gait.overhead(footing, reached)
    beside = topology.widened(within, 1)
    for entity in filter(None, (goal, *touched)):
        own = footprint(entity, topology)
        if not (within if footing.clear[own].all() else beside)[own].any():
            fail(entity, "can't be reached from the start")
    pairs = [(roles[k.key], roles[k.lock]) for k in play.keys if {k.key, k.lock} <= roles.keys()]
    for number, (key, lock) in enumerate(pairs):
        shut = np.concatenate([footprint(each, topology) for _, each in pairs[number:]])
        zones = (
            Graph.of(gait.ways(footing.changed(each, clear=False, floor=True))).steps_from([first])
            for each in (shut, footprint(lock, topology))
        )
        if not (next(zones)[under(key)] >= 0).any():
            fail(key, f"can't be reached while {quote(lock.kind)} is shut")
        if goal and (next(zones)[under(goal)] >= 0).any():
            fail(lock, "can be passed by on the way to the goal")
    return Verdict(course.counted, reached, good, faults[0] if faults else None)
