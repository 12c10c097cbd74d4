"""A problem's constraints in the form that the kernels enforce."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints, indices
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.problem import Problem
from qollapse.solver.kernels.bits import packed, unpacked
from qollapse.solver.kernels.constraints.connected import AREA_ROWS
from qollapse.solver.kernels.constraints.kinds import KINDS
from qollapse.solver.kernels.constraints.watch import NEVER, ROW, Watch
from qollapse.solver.kernels.graph import Graph, graph_of, new_ball
from qollapse.solver.outline import Outline
from qollapse.solver.relations import Relation, from_keys

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class MirrorArcs:
    """Mirror symmetry is one more relation between nodes."""

    constraint: Mirror
    relation: Relation
    sources: Ints
    targets: Ints


def mirror_arcs(problem: Problem, outline: Outline) -> Iterator[MirrorArcs]:
    for mirror in problem.constraints:
        if isinstance(mirror, Mirror):
            partners, images = mirror.partners(problem.topology), mirror.images(problem)
            cells = indices(partners >= 0)
            views = outline.view_of[cells] * len(outline.tiles) + outline.view_of[partners[cells]]
            for pair in np.unique(views):
                near, far = outline.tiles[list(divmod(pair, len(outline.tiles)))]
                relation = from_keys(
                    np.column_stack([near, images[near]]), np.column_stack([images[far], far])
                )
                here = cells[views == pair]
                ends = outline.node_of[here], outline.node_of[partners[here]]
                yield MirrorArcs(mirror, relation, *ends)


def watch_of(problem: Problem, outline: Outline) -> Watch:
    """The parts that never change. `renewed` adds those of one solver."""
    sets: list[Bools] = []
    settings = []
    for index, constraint in enumerate(problem.constraints):
        for number, kind in enumerate(KINDS):
            if isinstance(constraint, kind.constraint):
                shared = {"kind": number, "constraint": index, "set": len(sets)}
                settings += [shared | row for row in kind.rows(constraint, problem)]
                sets += [constraint.members(problem), *kind.more_sets(constraint, problem)]
    table = np.zeros(len(settings), ROW)
    for index, row in enumerate(settings):
        for name, value in row.items():
            table[name][index] = value
    if not sets:
        return _EMPTY
    lattice, cells = problem.topology.lattice, problem.topology.cells
    directions = range(len(lattice.directions))
    return _EMPTY._replace(
        rows=table,
        states=packed(np.array(sets)[:, outline.tiles]),
        affinities=_affinities(problem, outline, sets, table["set"][table["paced"] > 0]),
        places=np.column_stack([outline.node_of, outline.view_of]).astype(np.int32),
        cells=graph_of(len(outline.start), [(outline.node_of[cells], cells, 0)]),
        neighbors=_neighbors(problem),
        opposite=np.array(
            [lattice.opposite(d) if lattice.offsets else d for d in directions], np.int32
        ),
    )


def renewed(watch: Watch) -> Watch:
    """A watch that has seen nothing yet."""
    if len(watch.rows) == 0:
        return watch
    sets, cells = len(watch.states), len(watch.places)
    tally = np.zeros((sets, 3), np.int64)
    tally[:, NEVER] = cells
    return watch._replace(
        rows=watch.rows.copy(),
        status=np.full((sets, cells), NEVER, np.uint8),
        before=np.empty((sets, cells), np.uint8),
        tally=tally,
        fresh=np.empty(cells, np.int32),
        ball=new_ball(cells),
        areas=np.empty((AREA_ROWS, cells), np.int32),
    )


def reach_of(watch: Watch) -> int:
    """How many steps away a rule or a constraint can rule out a tile."""
    return int(watch.rows["reach"].max(initial=1))


def _affinities(problem: Problem, outline: Outline, sets: list[Bools], counted: Ints) -> Floats:
    """A pattern leans by its share of the tiles; a tile by itself and its likely neighbours."""
    affinities = np.zeros((len(sets), outline.weights.shape[1]))
    weights = outline.weights.mean(axis=0)[outline.option_of] + _TINY
    for index in counted:
        own = affinity = sets[index][outline.tiles].mean(axis=0)
        for class_of, partners in outline.relations if problem.model.patterns is None else ():
            rows = unpacked(partners, len(own))
            share = [(own * weights)[row].sum() / (weights[row].sum() + _TINY) for row in rows]
            affinity = affinity + np.array(share)[class_of]
        affinities[index, outline.option_of] = (affinity - affinity.min()) / (
            np.ptp(affinity) + _TINY
        )
    return affinities.round(3)


def _neighbors(problem: Problem) -> Graph:
    topology = problem.topology
    links = [(*topology.links(d), d) for d in range(len(topology.lattice.directions))]
    if topology.graph is not None:
        links += [(target, source, d) for source, target, d in links]
    return graph_of(topology.count, links)


_NO_INTS, _NO_PAIRS = np.zeros(0, np.int32), np.zeros((0, 2), np.int32)
_EMPTY = Watch(
    rows=np.zeros(0, ROW),
    states=np.zeros((0, 0, 0), np.uint64),
    affinities=np.zeros((0, 0)),
    places=_NO_PAIRS,
    cells=Graph(_NO_INTS, _NO_PAIRS),
    neighbors=Graph(_NO_INTS, _NO_PAIRS),
    opposite=_NO_INTS,
    status=np.zeros((0, 0), np.uint8),
    before=np.zeros((0, 0), np.uint8),
    tally=np.zeros((0, 3), np.int64),
    fresh=_NO_INTS,
    ball=new_ball(0),
    areas=_NO_PAIRS,
)
