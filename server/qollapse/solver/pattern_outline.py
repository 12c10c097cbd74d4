"""The overlapping model: each window is a node, and each pattern a state."""

import numpy as np

from qollapse.model.arrays import Floats, Ints, Words, indices
from qollapse.model.lattice import Lattice
from qollapse.model.limits import require_within
from qollapse.model.memory import kept
from qollapse.model.patterns import PatternTable
from qollapse.model.problem import Problem
from qollapse.solver.kernels.bits import packed
from qollapse.solver.outline import Outline
from qollapse.solver.relations import RelationList, from_keys


def pattern_outline(problem: Problem, table: PatternTable) -> Outline:
    """Relation d is direction d. View p is place p of a window.

    One more node, after the windows, shows the existing tiles, with a further view for each.
    """
    windows, count = problem.windows, len(table.weight)
    require_within("table_bytes", windows.topology.count * count // 4, "the region needs")
    active = np.append(windows.topology.inside, False)
    start = np.concatenate([_start(problem, table), packed(np.arange(count) == 0)[None]])
    start[~active] = start[-1]
    node_of = np.full(problem.topology.count + 1, -1, np.int32)
    view_of = np.zeros(problem.topology.count + 1, np.int32)
    nodes = windows.topology.cells
    places = _places_from_the_rim(table)
    wraps = len(nodes) == problem.topology.count and windows.cells.min() >= 0
    # Where the windows wrap all round, each cell is the middle of one.
    for place in places[-1:] if wraps else places:
        cells = windows.cells[:, place][nodes]
        node_of[cells], view_of[cells] = nodes, place
    existing = indices(problem.existing >= 0)
    drawn, drawn_of = np.unique(problem.existing[existing], return_inverse=True)
    node_of[existing], view_of[existing] = len(active) - 1, table.cells.shape[1] + drawn_of
    middle = places[-1]
    named = windows.cells[:, middle]
    if named.min() < 0:
        named = np.where(named >= 0, named, windows.cells.max(axis=1)).clip(0)
    named = np.append(named, 0)
    lattice = problem.topology.lattice
    return Outline(
        active=active,
        start=start,
        relations=pattern_relations(table, lattice),
        links=[(*windows.topology.links(d), d) for d in range(len(lattice.directions))],
        option_of=np.arange(count, dtype=np.int32),
        zone_of=problem.tile_scales.of[named],
        weights=_weights(problem, table, middle),
        node_of=node_of[:-1],
        view_of=view_of[:-1],
        tiles=np.concatenate([table.cells.T, np.repeat(drawn[:, None], count, axis=1)]),
        cell_of=named.astype(np.int32),
    )


@kept
def pattern_relations(table: PatternTable, lattice: Lattice) -> RelationList:
    """Two patterns may be neighbours if they agree where their windows overlap."""
    blocks = table.cells.reshape(-1, *table.box[::-1])

    def overlap(offset: tuple[int, ...]) -> Ints:
        spans = [slice(max(step, 0), step if step < 0 else None) for step in offset[::-1]]
        shared = blocks[:, spans[0], spans[1], spans[2]]
        return shared.reshape(len(blocks), shared[0].size)

    return RelationList(
        from_keys(overlap(offset), overlap(tuple(-step for step in offset)))
        for offset in lattice.offsets
    )


@kept
def _places_from_the_rim(table: PatternTable) -> list[int]:
    """A window's places with its middle last, so that a cell is shown from there if it can be."""
    middle = (np.array(table.box[::-1]) - 1) // 2
    distance = abs(np.indices(table.box[::-1]).reshape(3, -1) - middle[:, None]).sum(axis=0)
    return [int(place) for place in np.argsort(-distance, kind="stable")]


@kept
def _allowed_by_level(table: PatternTable) -> Words:
    return packed(np.array([table.allowed_at(level) for level in (0, 1, -1)]))


def _start(problem: Problem, table: PatternTable) -> Words:
    windows, scales = problem.windows, problem.tile_scales
    start = _allowed_by_level(table).take(windows.level, axis=0)
    if not scales.rows.all():
        kinds, kind_of = np.unique(scales.rows > 0, axis=0, return_inverse=True)
        kinds = np.vstack([kinds, np.ones(kinds.shape[1], bool)])
        kind_at = np.append(kind_of.ravel()[scales.of], len(kinds) - 1)
        for place in range(table.cells.shape[1]):
            start &= packed(kinds[:, table.cells[:, place]])[kind_at[windows.cells[:, place]]]
    return start


def _weights(problem: Problem, table: PatternTable, middle: int) -> Floats:
    """A weight map scales a pattern by the tile in its middle."""
    size = 16 * len(problem.tile_scales.rows) * len(table.weight)
    require_within("table_bytes", size, "the weight maps need")
    return table.weight * problem.tile_scales.rows[:, table.cells[:, middle]]
