"""Arc consistency: keep only the states that each neighbour's domain supports."""

from qollapse.solver.kernels.bits import NONE, ONE, Unsigned
from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.domains import WHOLE, Domains, dequeue, narrow
from qollapse.solver.kernels.graph import Graph
from qollapse.solver.kernels.supports import (
    Relations,
    Scratch,
    find_by_bytes,
    find_supports,
    supports_lost,
)

SETTLED, CONFLICT, PAUSED = 0, 1, 2


@kernel
def propagate(graph: Graph, relations: Relations, scratch: Scratch, domains: Domains) -> int:
    """Empty the queue. When `now.fuel` runs out the answer is PAUSED, and a later call goes on."""
    width = domains.words.shape[1]
    # Most models are narrow. A copy of the loop that knows its width is a quarter quicker.
    if relations.chunk_bits == 8 and width == 1:
        return _propagate(graph, relations, scratch, domains, 1, True)
    if relations.chunk_bits == 8 and width == 2:
        return _propagate(graph, relations, scratch, domains, 2, True)
    if relations.chunk_bits == 8 and width == 3:
        return _propagate(graph, relations, scratch, domains, 3, True)
    return _propagate(graph, relations, scratch, domains, width, False)


@inline
def _propagate(
    graph: Graph, relations: Relations, scratch: Scratch, domains: Domains, width: int, small: bool
) -> int:
    now = domains.now
    while now.head != now.tail:
        if now.fuel < 0:
            return PAUSED
        now.fuel -= width
        by_losses = relations.by_losses and not domains.flags[domains.queue[now.head]] & WHOLE
        node = Unsigned(dequeue(domains))
        domain = domains.words[node]
        if small:
            find_by_bytes(relations, scratch, domain)
        elif not (by_losses and supports_lost(relations, scratch, domain, domains.before[node])):
            find_supports(relations, scratch, domain)
        for arc in range(Unsigned(graph.first[node]), Unsigned(graph.first[node + ONE])):
            target, relation = Unsigned(graph.arcs[arc, 0]), Unsigned(graph.arcs[arc, 1])
            if not narrow(domains, target, scratch.supports[relation * width :], NONE):
                now.source, now.relation, now.cause = node, relation, -1
                return CONFLICT
    return SETTLED
