"""Narrow many nodes one after another, and pass over those that the rules refuse."""

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import NONE
from qollapse.solver.kernels.compiling import entry
from qollapse.solver.kernels.domains import Domains, narrow, undo
from qollapse.solver.kernels.graph import Graph
from qollapse.solver.kernels.propagation import SETTLED, propagate
from qollapse.solver.kernels.supports import Relations, Scratch


@entry
def narrow_in_turn(
    graph: Graph, relations: Relations, scratch: Scratch, domains: Domains, nodes: Ints, to: Words
) -> None:
    """The domains have settled before, and have again afterwards."""
    now = domains.now
    for index in range(len(nodes)):
        if narrow(domains, nodes[index], to[index], NONE):
            now.fuel = 2**62
            if propagate(graph, relations, scratch, domains) != SETTLED:
                undo(domains, 0)
            now.trail = 0
            now.epoch += 1
