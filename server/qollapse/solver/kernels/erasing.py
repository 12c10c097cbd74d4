"""Local repair: clear a patch around a dead end, wider the more often that area has failed.

Erasing only widens the domains of a settled board, so the propagation after it cannot fail.

Tight rules tie a choice to cells far away, and then small patches cannot help. Bold repair clears
wide ones, around the conflict too, and sows the background thinly in them: with that near every
cell, no structure can grow so large that it has no room left to end.
"""

import math
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import Record, below, uniform
from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.constraints.count import make_room
from qollapse.solver.kernels.constraints.watch import Watch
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
_BOLD_RADIUS = 5
_BOLDEST_RADIUS = 40

_NUMBERS = (
    "spacing background sown "  # Bold repair: nodes per seed (0 if off), their option, how many.
    "clash "  # Where the last choice met its conflict, or -1 if a constraint was the cause.
    "granted began wasted"  # All fuel given so far; used before this choice; used on dead ends.
)
REPAIR = np.dtype((np.record, [(name, np.int64) for name in _NUMBERS.split()]))


class Eraser(NamedTuple):
    base: Words
    """The domains before any choice."""
    heat: Ints
    """How many dead ends each node has been near."""
    ball: Ball
    reach: int
    """How many steps away a constraint can rule out a tile."""
    seeds: Ints
    """The nodes that wait to be given the background, the next one last."""
    repair: Record


@kernel
def erase_dead_end(graph: Graph, watch: Watch, domains: Domains, eraser: Eraser) -> None:
    """The radius is drawn, so that a hot area still gets small repairs between the large ones."""
    now, repair = domains.now, eraser.repair
    heat = eraser.heat[now.node] + 1
    radius, margin = 1 + below(now, 1 + heat // _DEAD_ENDS_PER_STEP), _MARGIN
    for row in watch.rows:
        row.checked = 0
        cell = make_room(watch, now, row) if row.paced else -1
        if cell >= 0:
            _erase(graph, domains, eraser, watch.places[cell, 0], radius, margin, 0)
    if repair.spacing and repair.clash >= 0:
        radius = _bold_radius(now, heat)
        margin = 2 * _MARGIN + radius // 2
        _erase(graph, domains, eraser, repair.clash, radius, margin, heat)
    _erase(graph, domains, eraser, now.node, radius, margin, heat)


@inline
def _bold_radius(now: Record, heat: int) -> int:
    """Mostly small, with a heavy tail. Its limit doubles every 3 dead ends."""
    limit = min(1 + 2 ** min(heat // 3, 8), _BOLDEST_RADIUS)
    root = math.sqrt(1 - uniform(now))
    return int(min(_BOLD_RADIUS / (root * math.sqrt(root)), limit))


@kernel
def _erase(
    graph: Graph, domains: Domains, eraser: Eraser, centre: int, radius: int, margin: int, heat: int
) -> None:
    """Undecided nodes are cleared further out, since the patch is what narrowed them."""
    ball, repair = eraser.ball, eraser.repair
    outer = radius + margin
    count = walk(graph, ball, centre, outer + eraser.reach)
    sowing = repair.background >= 0 and radius > _BOLD_RADIUS + 1
    # The trouble itself may need room for something else, so a middle of any size is left unsown.
    unsown = below(domains.now, radius) if sowing else radius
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
        room = repair.sown < len(eraser.seeds)
        if unsown < steps <= radius and room and below(domains.now, repair.spacing) == 0:
            eraser.seeds[repair.sown] = node
            repair.sown += 1
    end_walk(ball, count)
    domains.now.fuel -= count
