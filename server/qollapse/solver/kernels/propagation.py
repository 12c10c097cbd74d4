"""Arc consistency: keep only the states that each neighbour's domain supports."""

from qollapse.solver.kernels.bits import NONE
from qollapse.solver.kernels.compiling import kernel
from qollapse.solver.kernels.domains import WHOLE, Domains, dequeue, narrow
from qollapse.solver.kernels.graph import Graph
from qollapse.solver.kernels.supports import (
    Relations,
    Scratch,
    find_supports,
    supports_lost,
)

SETTLED, CONFLICT, PAUSED = 0, 1, 2


@kernel
def propagate(graph: Graph, relations: Relations, scratch: Scratch, domains: Domains) -> int:
    """Empty the queue. When `now.fuel` runs out the answer is PAUSED, and a later call goes on."""
    now, width = domains.now, domains.words.shape[1]
    while now.head != now.tail:
        if now.fuel < 0:
            return PAUSED
        now.fuel -= width
        by_losses = relations.by_losses and not domains.flags[domains.queue[now.head]] & WHOLE
        node = dequeue(domains)
        domain = domains.words[node]
        if not (by_losses and supports_lost(relations, scratch, domain, domains.before[node])):
            find_supports(relations, scratch, domain)
        for arc in range(graph.first[node], graph.first[node + 1]):
            target, relation = graph.arcs[arc, 0], graph.arcs[arc, 1]
            if not narrow(domains, target, scratch.supports[relation * width :], NONE):
                now.source, now.relation, now.cause = node, relation, -1
                return CONFLICT
    return SETTLED
