"""The soft parts of a request give way where they conflict with the rest.

They are the sample's edges, existing tiles that may be left unjoined, and those to be added to.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.engine.jobs import Job
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.local import Border
from qollapse.model.errors import BadInputError, ImpossibleError, NotFoundError, located
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import Need, bans_for, held_to

_EDGE_NOTES = ("ground", "frame", "uncut")
_THINNEST = 3
"""A thinner region would be all edge."""


class Request:
    def __init__(self, job: Job) -> None:
        asked = self._asked = job.problem
        self._notes, self._radius = list(job.notes), 0
        # The paper's methods do not propagate, so an edge would only add to their conflicts.
        self._edges = _edges(asked) if job.method in ("wfc", "guided") else []
        self._additions: list[Need] = []
        self._loose = self._dropped = np.zeros(asked.topology.count, bool)
        existing = asked.controls.existing
        if existing is None or not (existing.additions or len(existing.loose)):
            self.problem = _within_edges(asked) if self._edges else asked
            return
        self._loose = _listed(asked, existing.loose) & (asked.existing >= 0)
        self._additions = [
            Need(
                indices(
                    _listed(asked, each.cells)
                    & np.isin(asked.existing, asked.model.tiles_named(each.tile))
                ),
                asked.model.tile_set([each.tile, *each.becomes]),
            )
            for each in existing.additions
        ]
        dead, clashing = _misfits(asked, asked.free | self._cells_of(self._additions))
        self._dropped, self._additions = self._loose & dead, _but_for(self._additions, clashing)
        is_plain = not (self._edges or self._additions or self._dropped.any())
        self.problem = asked if is_plain else self._settled()

    @property
    def notes(self) -> list[Note]:
        """Those of the model that still hold, and those on what gave way."""
        own = [
            note for note in self._asked.model.notes if self._edges or note.kind not in _EDGE_NOTES
        ]
        return [*own, *self._notes, *_seam(self._asked, self._dropped)]

    def relax(self, error: ImpossibleError | NotFoundError, run: Run) -> None:
        """Give up what lies nearest to a conflict, edges first, and twice as much each time."""
        edges, changing = self._cells_of(self._edges), self._cells_of(self._additions)
        soft = edges | changing | (self._loose & ~self._dropped)
        if isinstance(error, NotFoundError) and self._edges and "cause" not in error.details:
            error.message += " Keeping the sample's border may be the cause: try --no-ground."
        if isinstance(error, NotFoundError) or not soft.any():
            raise error
        run.check()
        axes = zip(self._asked.topology.coordinates, error.at, strict=False)
        distance = sum((abs(axis - c) for axis, c in axes), np.zeros(len(soft), np.int32))
        near = distance <= distance[soft].min() + self._radius
        self._radius = 2 * self._radius + 1
        if (edges & near).any():
            self._edges = _but_for(self._edges, near)
            message = (
                "The sample's ground or border could not be kept everywhere, since the "
                "rest of what you asked for comes first."
            )
            others = [note for note in self._notes if note.kind != "open-edge"]
            self._notes = [*others, Note("open-edge", message, at=error.at)]
        else:
            self._dropped = self._dropped | (near & self._loose)
            self._additions = _but_for(self._additions, near)
        self.problem = self._settled()

    def _settled(self) -> Problem:
        """In plain terms: a mask for what is dropped, and bans for the edges and additions."""
        asked, controls = self._asked, self._asked.controls
        if controls.existing is not None:
            cells = np.where(self._cells_of(self._additions), -1, controls.existing.cells)
            controls = replace(controls, existing=replace(controls.existing, cells=cells.tolist()))
        bans = [
            *controls.bans,
            *bans_for(asked, self._edges, "the sample's edge"),
            *bans_for(asked, self._additions, "what is drawn there"),
        ]
        topology = asked.topology
        if self._dropped.any():
            topology = replace(topology, inside=topology.inside & ~self._dropped)
        return asked.with_controls(replace(controls, bans=bans), topology)

    def _cells_of(self, needs: Sequence[Need]) -> Bools:
        return _listed(self._asked, np.concatenate([[], *(need.cells for need in needs)]))


@kept
def _within_edges(problem: Problem) -> Problem:
    return held_to(problem, _edges(problem), "the sample's edge")


@kept
def _edges(problem: Problem) -> list[Need]:
    """A side with a border of the user's is the user's, and so is a pin or a stop: a door."""
    model, topology, controls = problem.model, problem.topology, problem.controls
    if not problem.has_samples or model.learned is None:
        return []
    lattice, needs, free = topology.lattice, [], problem.free.copy()
    taken = {
        lattice.direction(side)
        for border in controls.borders
        for side in border.sides or lattice.directions
    }
    stops = [stop.at for route in controls.routes for stop in route.stops]
    free[[topology.cell_at(at) for at in (*(pin.at for pin in controls.pins), *stops)]] = False
    for edge in (*model.learned.edges, *_blank_rim(model)):
        with located('"learned", "edges"'):
            tiles = model.tile_set(edge.tiles)
            sides = {lattice.direction(side) for side in edge.sides or lattice.directions}
        for side in sorted(sides - taken):
            across = itertools.compress(topology.box, lattice.offsets[side])
            if min(across) >= _THINNEST and not tiles.all():
                needs.append(Need(indices(topology.steps[side] < 0), tiles))
    return _but_for(needs, ~free)


@kept
def _blank_rim(model: Model) -> list[Border]:
    """Shapes that were drawn with blanks all round end in blanks, though a door may face one."""
    learned, kinds = model.learned, {note.kind for note in model.notes}
    if not learned or not learned.edges or "blank-is-tile" not in kinds or "margin" in kinds:
        return []
    images = [np.reshape(grid.cells, (*grid.size, 1)[2::-1]) for grid in learned.samples]
    rim = {t for each in images for t in (*each[:, [0, -1]].flat, *each[:, :, [0, -1]].flat)}
    return (
        [Border([model.names[rim.pop()]], ["east", "north", "west", "south"])]
        if len(rim) == 1 and model.lattice != "hex"
        else []
    )


def _but_for(needs: Sequence[Need], exempt: Bools) -> list[Need]:
    left = [Need(np.compress(~exempt[need.cells], need.cells), need.tiles) for need in needs]
    return [need for need in left if len(need.cells)]


def _listed(problem: Problem, cells: Sequence[int] | Ints) -> Bools:
    listed = np.array(cells, np.int64)
    if len(listed) and not 0 <= listed.min() <= listed.max() < problem.topology.count:
        raise BadInputError(
            f"the existing tiles: a cell's index must be 0 to {problem.topology.count - 1}."
        )
    return np.bincount(listed, minlength=problem.topology.count) > 0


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


def _seam(problem: Problem, dropped: Bools) -> list[Note]:
    if not dropped.any():
        return []
    cells = indices(dropped)
    names = [problem.model.names[tile] for tile in np.unique(problem.existing[cells])]
    message = (
        f"The rules cannot join {len(cells)} of the tiles around the region, so there is a seam "
        f"from {problem.topology.place(cells[0])} on. Show in the sample what lies beside them."
    )
    at = problem.topology.position(cells[0])
    return [Note("seam", message, names, at, {"cells": str(len(cells))})]
