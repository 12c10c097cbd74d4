"""Existing tiles that give way: those that may be left unjoined, and those that may be added to."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np

from qollapse.engine.jobs import Job
from qollapse.model.arrays import Bools, indices
from qollapse.model.constraints.local import Existing, WeightMap
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, ImpossibleError
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.run import Run


def gives_way(job: Job) -> bool:
    existing = job.controls.existing
    return existing is not None and len(existing.loose) + len(existing.additions) > 0


def joined(
    job: Job, run: Run, contents: Callable[[Job], Iterator[Content]]
) -> Generator[Content, None, None]:
    """Give up on as few cells as it takes: those at a conflict, then ever more around it."""
    problem, existing = job.problem, job.controls.existing
    assert existing is not None
    loose, changing = _loose(problem, existing), np.zeros(problem.topology.count, bool)
    for addition in existing.additions:
        changing |= _holders(problem, addition.tile, addition.cells)
    dead, clashing = _misfits(problem, problem.free | changing)
    dropped, changing = loose & dead, changing & ~clashing
    radius = 0
    while True:
        try:
            stream = contents(_settled(job, dropped, changing))
            first = next(stream)
            break
        except ImpossibleError as error:
            left = (loose & ~dropped) | changing
            if not left.any():
                raise
            run.check()
            near = _nearest(problem, left, error.at, radius)
            dropped, changing, radius = dropped | (near & loose), changing & ~near, 2 * radius + 1
    notes = _seam(problem, dropped)
    yield replace(first, notes=(*first.notes, *notes))
    for content in stream:
        yield replace(content, notes=(*content.notes, *notes))


def _listed(problem: Problem, cells: Sequence[int]) -> Bools:
    listed = np.array(cells, np.int64)
    if len(listed) and not 0 <= listed.min() <= listed.max() < problem.topology.count:
        raise BadInputError(
            f"the existing tiles: a cell's index must be 0 to {problem.topology.count - 1}."
        )
    return np.bincount(listed, minlength=problem.topology.count) > 0


def _loose(problem: Problem, existing: Existing) -> Bools:
    return _listed(problem, existing.loose) & (problem.existing >= 0)


def _holders(problem: Problem, tile: str, cells: Sequence[int]) -> Bools:
    return _listed(problem, cells) & np.isin(problem.existing, problem.model.tiles_named(tile))


def _misfits(problem: Problem, free: Bools) -> tuple[Bools, Bools]:
    """The tiles that accept nothing where a free cell lies, and those that break a rule."""
    dead, clashing = np.zeros((2, len(free)), bool)
    topology, table, drawn = problem.topology, problem.model.rule_table, problem.existing
    if problem.model.patterns is not None or topology.graph is not None:
        return dead, clashing
    accepts = np.zeros((table.tile_count, *table.allowed.shape[1:]), bool)
    np.logical_or.at(accepts, table.tile, table.allowed)
    for direction in range(table.direction_count):
        fits = accepts[:, direction] & accepts[:, topology.lattice.opposite(direction)].T
        here, there = topology.links(direction)
        here, there = here[drawn[here] >= 0], there[drawn[here] >= 0]
        dead[here] |= free[there] & ~np.asarray(fits.any(axis=1))[drawn[here]]
        clashing[here] |= (drawn[there] >= 0) & ~fits[drawn[here], drawn[there]]
    return dead, clashing


def _nearest(problem: Problem, cells: Bools, at: tuple[int, ...], radius: int) -> Bools:
    if not at:
        return cells
    steps = sum(abs(axis - c) for axis, c in zip(problem.topology.coordinates, at, strict=False))
    distance = np.asarray(steps)
    return np.asarray(cells & (distance <= distance[cells].min() + radius))


def _settled(job: Job, dropped: Bools, changing: Bools) -> Job:
    """The same job in plain terms: a mask for what is dropped, and weights for what may change."""
    problem, existing = job.problem, job.controls.existing
    assert existing is not None
    maps = []
    for addition in existing.additions:
        cells = changing & _holders(problem, addition.tile, addition.cells)
        kept = problem.model.tile_set([addition.tile, *addition.becomes])
        if cells.any() and not kept.all():
            others = [problem.model.names[tile] for tile in indices(~kept)]
            maps.append(WeightMap(others, (~cells).tolist()))
    controls = replace(
        job.controls,
        existing=Existing(existing.tiles, np.where(changing, -1, existing.cells).tolist()),
        weight_maps=(*job.controls.weight_maps, *maps),
    )
    mask = (problem.topology.inside & ~dropped).tolist() if dropped.any() else job.region.mask
    return replace(job, region=replace(job.region, mask=mask), controls=controls)


def _seam(problem: Problem, dropped: Bools) -> list[Note]:
    cells = indices(dropped)
    if len(cells) == 0:
        return []
    names = [problem.model.names[tile] for tile in np.unique(problem.existing[cells])]
    message = (
        f"The rules cannot join {len(cells)} of the tiles around the region, so there is a seam "
        f"from {problem.topology.place(cells[0])} on. Show in the sample what lies beside them."
    )
    at = problem.topology.position(cells[0])
    return [Note("seam", message, names, at, {"cells": str(len(cells))})]
