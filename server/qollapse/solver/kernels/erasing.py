"""Local repair: clear a patch around a dead end, wider the more often that area has failed.

Erasing only widens the domains of a settled board, so the propagation after it cannot fail.
"""

from typing import NamedTuple

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import below
from qollapse.solver.kernels.compiling import kernel
from qollapse.solver.kernels.constraints.count import make_room
from qollapse.solver.kernels.constraints.watch import COUNT, Watch
from qollapse.solver.kernels.domains import (
    DECIDED,
    Domains,
    enqueue,
    save,
    show_constraints,
)
from qollapse.solver.kernels.graph import Ball, Graph, end_walk, walk

_DEAD_ENDS_PER_STEP = 4
_MARGIN = 2


class Eraser(NamedTuple):
    base: Words
    """The domains before any choice."""
    heat: Ints
    """How many dead ends each node has been near."""
    ball: Ball
    reach: int
    """How many steps away a constraint can rule out a tile."""


@kernel
def erase_dead_end(graph: Graph, watch: Watch, domains: Domains, eraser: Eraser) -> None:
    """The radius is drawn, so that a hot area still gets small repairs between the large ones."""
    now = domains.now
    heat = eraser.heat[now.node] + 1
    radius = 1 + below(now, 1 + heat // _DEAD_ENDS_PER_STEP)
    for row in watch.rows:
        row.checked = 0
        cell = make_room(watch, now, row) if row.kind == COUNT else -1
        if cell >= 0:
            _erase(graph, domains, eraser, watch.places[cell, 0], radius, 0)
    _erase(graph, domains, eraser, now.node, radius, heat)


@kernel
def _erase(
    graph: Graph, domains: Domains, eraser: Eraser, centre: int, radius: int, heat: int
) -> None:
    """Undecided nodes are cleared further out, since the patch is what narrowed them."""
    ball = eraser.ball
    outer = radius + _MARGIN
    count = walk(graph, ball, centre, outer + eraser.reach)
    for node in ball.order[:count]:
        steps = ball.steps[node]
        if steps <= radius or (steps <= outer and not domains.flags[node] & DECIDED):
            save(domains, node)
            for word in range(domains.words.shape[1]):
                domains.words[node, word] = eraser.base[node, word]
        else:
            enqueue(domains, node)
            show_constraints(domains, node)
        if steps <= _MARGIN + radius // 2:
            eraser.heat[node] = max(eraser.heat[node], heat)
    end_walk(ball, count)
    domains.now.fuel -= count
