"""Hold a content to the ground, sky or frame of its sample, as far as the request allows."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from qollapse.engine.jobs import Job
from qollapse.model.arrays import Bools, indices
from qollapse.model.constraints.local import Border, WeightMap
from qollapse.model.content import Content
from qollapse.model.controls import Controls
from qollapse.model.errors import ImpossibleError, NotFoundError, located
from qollapse.model.note import Note
from qollapse.model.problem import Problem

_EDGE_NOTES = ("ground", "frame", "uncut")
_RADII = (1, 2, 4, 8)
"""How far around one conflict after another the edges give way, before all of them do."""
_THINNEST = 3

_held: WeakKeyDictionary[Problem, Problem | None] = WeakKeyDictionary()


def within_edges(
    job: Job, contents: Callable[[Problem], Iterator[Content]]
) -> Generator[Content, None, None]:
    """The edges were chosen for the user, so they never make a request impossible."""
    problem, notes = job.problem, []
    if not (problem.model.learned and problem.model.learned.edges):
        yield from contents(problem)
        return
    exempt = _spoken_for(problem)
    if problem not in _held:
        _held[problem] = _holding(problem, exempt)
    # The paper's methods do not propagate, so an edge would only add to their conflicts.
    held, radii = _held[problem] if job.method in ("wfc", "guided") else None, iter(_RADII)
    while True:
        stream = contents(held or problem)
        try:
            first = next(stream)
            break
        except NotFoundError as error:
            if held:
                error.message += ' It was held to the edges of its sample: try "no-ground".'
            raise
        except ImpossibleError as error:
            if not held:
                raise
            message = "The sample's edges could not be kept everywhere in this request."
            notes = [Note("open-edge", message, at=error.at)]
            exempt = exempt | _around(problem, error.at, next(radii, None))
            held = _holding(problem, exempt)
    for content in _chained(first, stream):
        kept = [note for note in content.notes if held or note.kind not in _EDGE_NOTES]
        yield content if held and not notes else replace(content, notes=(*kept, *notes))


def _chained(first: Content, rest: Iterator[Content]) -> Iterator[Content]:
    yield first
    yield from rest


def _spoken_for(problem: Problem) -> Bools:
    """The cells of pins and stops, such as a door in the frame."""
    controls, cells = problem.controls, np.zeros(problem.topology.count, bool)
    stops = [stop.at for route in controls.routes for stop in route.stops]
    for at in (*(pin.at for pin in controls.pins), *stops):
        cells[problem.topology.cell_at(at)] = True
    return cells


def _around(problem: Problem, at: tuple[int, ...], radius: int | None) -> Bools:
    if not at or radius is None:
        return problem.topology.inside
    offsets = [abs(axis - c) for axis, c in zip(problem.topology.coordinates, at, strict=False)]
    return np.asarray(np.max(offsets, axis=0) <= radius)


def _holding(problem: Problem, exempt: Bools) -> Problem | None:
    """None if no edge is left to hold. A side with a border of the user's is the user's."""
    model, topology = problem.model, problem.topology
    assert model.learned is not None
    lattice, borders, maps = topology.lattice, [], []
    taken = {
        lattice.direction(side)
        for border in problem.controls.borders
        for side in border.sides or lattice.directions
    }
    for edge in model.learned.edges if topology.graph is None else ():
        with located('"learned", "edges"'):
            others = ~model.tile_set(edge.tiles)
            sides = {lattice.direction(side) for side in edge.sides or lattice.directions}
        for side in sorted(sides - taken):
            cells = problem.free & (topology.steps[side] < 0)
            across = [
                n for n, step in zip(topology.box, lattice.offsets[side], strict=True) if step
            ]
            if min(across) < _THINNEST or not (cells & ~exempt).any() or not others.any():
                continue
            if (cells & exempt).any():
                names = [model.names[tile] for tile in indices(others)]
                maps.append(WeightMap(names, (~cells | exempt).tolist()))
            else:
                borders.append(Border(edge.tiles, [lattice.directions[side]]))
    if not borders and not maps:
        return None
    return problem.with_controls(problem.controls.plus(Controls(borders=borders, weight_maps=maps)))
