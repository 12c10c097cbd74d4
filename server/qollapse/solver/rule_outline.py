"""A model with rules: each cell is a node, and each merged rule a state."""

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.errors import BadInputError, ImpossibleError
from qollapse.model.lattice import Lattice
from qollapse.model.limits import require_within
from qollapse.model.memory import kept
from qollapse.model.problem import Problem
from qollapse.model.rules import MergedRules
from qollapse.model.run import heed
from qollapse.solver.kernels.bits import packed
from qollapse.solver.outline import Outline
from qollapse.solver.relations import RelationList, from_pairs


def rule_outline(problem: Problem) -> Outline:
    """Relation d is direction d. In a graph, relation D + d leads back along such an edge."""
    topology, merged = problem.topology, problem.model.rule_table.apart or problem.merged_rules
    if any(problem.model.rule_table.functions):
        raise BadInputError(
            "a rule with a Python function needs cwfc, qwfc or hwfc: the solver of wfc, guided "
            "and repair undoes choices. Use factors for weights that depend only on the position."
        )
    if len(merged.tile) == 0:
        raise ImpossibleError("no rule of the model can ever match.")
    require_within("table_bytes", topology.count * len(merged.tile) // 4, "the region needs")
    directions = range(len(topology.lattice.directions))
    links = [(*problem.links(d), d) for d in directions]
    if topology.graph is not None:
        links += [(target, source, len(directions) + d) for source, target, d in links]
    zone_of, allowed, weights, shares = _zones(problem, merged)
    start = packed(allowed)[zone_of]
    start[~topology.inside] = packed(np.arange(len(merged.tile)) == 0)
    cells = np.arange(topology.count, dtype=np.int32)
    return Outline(
        active=topology.inside,
        start=start,
        relations=rule_relations(merged, topology.lattice, topology.graph is not None),
        links=links,
        option_of=merged.tile,
        zone_of=zone_of,
        weights=weights,
        node_of=np.where(topology.inside, cells, np.int32(-1)),
        view_of=np.zeros(topology.count, np.int32),
        tiles=merged.tile[None],
        cell_of=cells,
        shares=shares,
    )


@kept
def rule_relations(merged: MergedRules, lattice: Lattice, graph: bool) -> RelationList:
    require_within("table_bytes", 3 * len(merged.tile) ** 2, "the model's rules need")
    directions = range(len(lattice.directions))

    def accepts(direction: int) -> Bools:
        heed()
        return merged.allowed[:, direction][:, merged.tile]

    if graph:
        forth = [from_pairs(accepts(d)) for d in directions]
        return RelationList(forth + [from_pairs(accepts(d).T) for d in directions])
    return RelationList(from_pairs(accepts(d) & accepts(lattice.opposite(d)).T) for d in directions)


def _zones(problem: Problem, merged: MergedRules) -> tuple[Ints, Bools, Floats, Floats]:
    """Each cell's zone, each zone's states, its tiles' weights and its states' shares of those."""
    table = problem.model.rule_table
    zone_of, cells = problem.zones
    size = 16 * len(cells) * (table.tile_count + len(merged.tile))
    require_within("table_bytes", size, "the weight maps and factors need")
    rules, scales = problem.rule_weights, problem.tile_scales
    sums = np.array([np.bincount(table.tile, row, table.tile_count) for row in rules.rows])
    scale = scales.rows[scales.of[cells]]
    allowed = (rules.rows[:, merged.origin] > 0)[rules.of[cells]] & (scale > 0)[:, merged.tile]
    shares = rules.rows[:, merged.origin] / np.where(sums > 0, sums, 1)[:, merged.tile]
    own = rules.of[cells]
    return zone_of, allowed, sums[own] * scale, shares[own] if table.apart else shares[:0]
