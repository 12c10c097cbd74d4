"""What a level keeps of its sample's outline: closed sides, doorways, and a lone room's walls."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qollapse.levels.places import cells_at, largest_piece, marked, points
from qollapse.levels.states import States
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.terms import Need
from qollapse.model.topology import Topology

_OPEN = 0.5
"""A side with so much play area on it is no wall with doorways, but open country or sky."""
_WALL_TILES, _WALLED = (4, 2), 0.8
"""So few tiles make so much of a wall. One with a doorway must bend, and so be plainer."""
_THINNEST = 5
"""A thinner region has no room for two walls and a way between them."""


class Outline(NamedTuple):
    """Needs that are kept or given up together."""

    side: str
    needs: list[Need]
    doorways: list[Ints]
    """For each, the places to stand of which a jumping player must get to one."""


def outlines(states: States, topology: Topology) -> Iterator[Outline]:
    reading = states.reading
    if not reading.examples or topology.graph is not None or min(topology.box[:2]) < _THINNEST:
        return
    example, area = reading.examples[reading.main].topology, reading.areas[reading.main]
    boxy = topology.lattice.name == "square" and topology.layout == example.layout == "plain"
    boxy &= bool(topology.inside.all())
    if boxy and len(reading.examples) == 1 and not any(topology.wrap):
        yield from _room(states, topology)
    for direction, side in enumerate(topology.lattice.directions):
        drawn, edge = (indices(t.inside & (t.steps[direction] < 0)) for t in (example, topology))
        if side in ("up", "down") or len(edge) == 0 or len(drawn) == 0:
            continue
        share, jumps = area[drawn].mean(), bool(reading.play.jump)
        if share >= _OPEN or not (jumps or _is_wall(states, drawn[~area[drawn]], share > 0)):
            continue
        pits = jumps and side == "south" and area[: len(drawn)].mean() >= _OPEN
        if share == 0:
            yield Outline(side, [Need(edge, _closing(states, drawn))], [])
        elif boxy and example.inside.all() and not pits:
            yield _doorways(states, topology, side, drawn, edge)


def _is_wall(states: States, drawn: Ints, opens: bool) -> bool:
    """A row of trees and houses is none: held to the edge, it would tear the level behind it."""
    counts = np.sort(np.bincount(states.grids[states.reading.main][drawn]))[::-1]
    return bool(counts[: _WALL_TILES[int(opens)]].sum() >= _WALLED * len(drawn))


def _closing(states: States, drawn: Ints) -> Bools:
    """The one tile that a side is made of, or else any that is not of the play area."""
    held = np.isin(np.arange(len(states.play)), states.grids[states.reading.main][drawn])
    return held if held.sum() == 1 else ~states.play


def _doorways(states: States, topology: Topology, side: str, drawn: Ints, edge: Ints) -> Outline:
    """Each keeps its width, and its middle moves with the level's size."""
    reading, footing = states.reading, states.footing
    gait, grid = reading.gait(reading.main), states.grids[reading.main]
    area, terrain = reading.areas[reading.main], reading.terrains[reading.main]
    # A doorway behind a gate is kept too, but nothing is promised of it.
    within = largest_piece(gait.topology, area)
    stands = gait.stands(terrain) & within
    shut, needs, doorways, last = np.ones(len(edge), bool), [], [], 0
    for first, end in np.flatnonzero(np.diff(np.pad(area[drawn], 1))).reshape(-1, 2).tolist():
        at = round((first + end) / 2 * len(edge) / len(drawn) - (end - first) / 2)
        at = 0 if first == 0 else len(edge) - (end - first) if end == len(drawn) else at
        cornered = first == 0 or end == len(drawn)
        rim = int(not cornered)
        if at < rim or at + end - first + rim > len(edge) or at < last:
            continue
        if gait.jump and cornered:
            # That is sky, which ends wherever the land begins.
            sky = min(2 * (end - first) * len(edge) // len(drawn), len(edge))
            shut[slice(sky) if first == 0 else slice(len(edge) - sky, None)] = False
            continue
        shut[at : at + end - first], last = False, at + end - first + 1
        for cell, state in zip(edge[at:].tolist(), grid[drawn[first:end]], strict=False):
            needs.append(Need([cell], states.play & (footing.ladder == footing.ladder[state])))
        if not gait.jump:
            continue
        opening = marked(gait.topology, drawn[first:end])
        places = indices(stands & opening)
        if len(places) == 0 and side in ("north", "south"):
            places = indices(gait.under(terrain, gait.topology.widened(opening, 1)) & within)
            # From a place further in, the way out may be walled up.
            gaps = abs(points(gait.topology, places) - points(gait.topology, drawn[first]))[:, 1]
            places = places[gaps == gaps.min(initial=len(grid))]
        shift = points(topology, edge[at]) - points(gait.topology, drawn[first])
        places = cells_at(topology, points(gait.topology, places) + shift)
        doorways += [places[places >= 0]] * bool((places >= 0).any())
        if side in ("east", "west") and end < len(drawn) and terrain.floor[drawn[end]]:
            needs.append(Need([edge[at + end - first]], footing.floor))
    return Outline(side, [Need(edge[shut], ~states.play), *needs], doorways)


def _room(states: States, topology: Topology) -> Iterator[Outline]:
    """Walls that never turn inwards can't join two rooms. So there is one, stretched."""
    example, grid = states.reading.examples[0].topology, states.grids[0]
    at = points(example, indices(states.reading.areas[0]))[:, :2]
    if len(at) == 0:
        return
    before, after = at.min(axis=0), example.box[:2] - at.max(axis=0) - 1
    if min(*before, *after) < 1 or (before + after + 2 > topology.box[:2]).any():
        return

    def box(region: Topology, more: int = 0) -> Bools:
        x, y = ((low - more, more - high - 1) for low, high in zip(before, after, strict=True))
        return marked(region, region.within(x, y, ()))

    def held(cells: Bools) -> Bools:
        return np.isin(np.arange(len(states.play)), grid[cells])

    inner, outer = held(box(example)), held(~box(example))
    if not (inner & held(box(example, 1) & ~box(example))).any():
        inside = box(topology)
        needs = [Need(indices(inside), inner | ~outer), Need(indices(~inside), outer | ~inner)]
        yield Outline("room", needs, [])
