"""Fill the open nodes of a box: choose, propagate, and after a dead end clear a patch."""

from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import ALL, NONE, ONE, Record, lowest
from qollapse.solver.kernels.compiling import entry, inline, kernel
from qollapse.solver.kernels.domains import Domains, enqueue, narrow, save, undo
from qollapse.solver.kernels.graph import Ball, Graph, end_walk, walk
from qollapse.solver.kernels.propagation import CONFLICT, PAUSED, propagate
from qollapse.solver.kernels.supports import Relations, Scratch
from qollapse.world.kernels.agenda import Agenda, first, schedule
from qollapse.world.kernels.odds import Odds, draw, entropy, noise

OPEN = -1
"""In `Site.states`: a node to fill."""

FILLED, IMPOSSIBLE, SPENT = 10, 11, 12

LOADING, _STARTING, _CHOSEN, _FORBIDDEN, _CLEARED = range(5)

_TIE_SPREAD = 15

_FIELDS = ("phase", "step", "node", "scanned", "effort", "guessed")
TRY = np.dtype((np.record, [("seed", np.uint64), *((name, np.int64) for name in _FIELDS)]))
"""`effort` is what is left to spend: 1 for each choice and for each cleared node."""


class Site(NamedTuple):
    graph: Graph
    relations: Relations
    scratch: Scratch
    domains: Domains
    odds: Odds
    agenda: Agenda
    ball: Ball
    start: Words
    """The domain of each node while it is open."""
    leading: Ints
    """The nodes that the world's ends narrow. Filling starts there, as it does in a plain solve."""
    order: Ints
    """All nodes, shuffled as far as they were scanned."""
    base: Words
    """The domains that the given states leave."""
    heat: Ints
    """How many dead ends each node has been near."""
    chosen: Words
    states: Ints
    """The given states, and in the end all."""
    attempt: Record


@entry
def refill(site: Site) -> int:
    """FILLED, IMPOSSIBLE, SPENT once the effort is, or PAUSED: then add fuel and call again."""
    attempt, domains = site.attempt, site.domains
    if attempt.phase == LOADING:
        _load(site)
    while True:
        outcome = propagate(site.graph, site.relations, site.scratch, domains)
        if outcome == PAUSED:
            return PAUSED
        if outcome != CONFLICT:
            _accept(site)
            if not _find_node(site):
                _store(site)
                return FILLED
            if attempt.effort <= 0:
                return SPENT
            _choose(site)
        elif attempt.phase != _CHOSEN and not attempt.guessed:
            return IMPOSSIBLE
        else:
            _back_out(site)


@kernel
def _load(site: Site) -> None:
    domains, attempt = site.domains, site.attempt
    domains.now.trail = site.agenda.keys[0] = 0
    undo(domains, 0)
    for node, state in enumerate(site.states):
        for index in range(domains.words.shape[1]):
            given = ONE << np.uint64(state & 63) if state >> 6 == index else NONE
            domains.words[node, index] = site.start[node, index] if state == OPEN else given
        site.heat[node] = site.agenda.place[node] = 0
        site.order[node] = node
        enqueue(domains, node)
    attempt.phase, attempt.step, attempt.scanned, attempt.guessed = _STARTING, 0, 0, 0


@inline
def _begin(site: Site) -> None:
    """Leave on the trail only where filling starts: the leading nodes, or one beside the rim.

    Growing inwards from all of the rim at once would skew the frequencies.
    """
    domains, seed = site.domains, site.attempt.seed
    for node in range(len(site.base)):
        for index in range(site.base.shape[1]):
            site.base[node, index] = domains.words[node, index]
    narrowed, domains.now.trail = domains.trail_nodes[: domains.now.trail], 0
    least, origin = 2**63 - 1, 0
    for node in narrowed:
        rank = (noise(seed, 1, node) >> 28 << 28) + node
        if rank < least and entropy(site.odds, domains.words[node]):
            least, origin, domains.now.trail = rank, node, 1
    domains.trail_nodes[0] = origin
    for place, node in enumerate(site.leading):
        domains.trail_nodes[place], domains.now.trail = node, place + 1


@inline
def _accept(site: Site) -> None:
    """Keep the changes on the trail. Among equal entropies, what changed earlier tends to lead."""
    domains, attempt = site.domains, site.attempt
    if attempt.phase == _STARTING:
        _begin(site)
    attempt.guessed |= attempt.phase == _CHOSEN
    attempt.step += 2
    for place in range(domains.now.trail):
        node = domains.trail_nodes[place]
        tie = attempt.step + (noise(attempt.seed, attempt.step, node) & _TIE_SPREAD)
        schedule(site.agenda, node, entropy(site.odds, site.domains.words[node]), tie)
    domains.now.trail = 0
    domains.now.epoch += 1


@inline
def _find_node(site: Site) -> bool:
    """The first on the agenda, or else a random one that is undecided."""
    attempt, order = site.attempt, site.order
    attempt.node = first(site.agenda)
    while attempt.node < 0 and attempt.scanned < len(order):
        place = attempt.scanned
        other = place + noise(attempt.seed, 0, place) % (len(order) - place)
        node, order[other] = order[other], order[place]
        attempt.scanned += 1
        # A node that is chosen for goes on the trail, so it never needs scanning again.
        if entropy(site.odds, site.domains.words[node]):
            attempt.node = node
    return bool(attempt.node >= 0)


@inline
def _choose(site: Site) -> None:
    attempt, node = site.attempt, site.attempt.node
    bits = noise(attempt.seed, attempt.step + 1, 0)
    draw(site.odds, site.domains.words[node], site.odds.zone_of[node], bits, site.chosen)
    narrow(site.domains, node, site.chosen, NONE)
    attempt.phase = _CHOSEN
    attempt.effort -= 1


@kernel
def _back_out(site: Site) -> None:
    """Forbid the last choice. If that was done and failed too, clear a patch around it."""
    domains, attempt, ball = site.domains, site.attempt, site.ball
    undo(domains, 0)
    if attempt.phase == _CHOSEN:
        narrow(domains, attempt.node, site.chosen, ALL)
        attempt.phase = _FORBIDDEN
        return
    heat = site.heat[attempt.node] + 1
    radius = 1 + noise(attempt.seed, attempt.step + 1, 1) % (1 + 2 * heat)
    count = walk(site.graph, ball, attempt.node, radius + 3)
    for node in ball.order[:count]:
        steps = ball.steps[node]
        # Undecided nodes are cleared further out, since the patch is what narrowed them.
        if steps <= radius or (steps <= radius + 2 and site.agenda.place[node]):
            save(domains, node)
            for index in range(site.base.shape[1]):
                domains.words[node, index] = site.base[node, index]
            attempt.effort -= 1
        if steps <= 2 + radius // 2:
            site.heat[node] = max(site.heat[node], heat)
        enqueue(domains, node)
    end_walk(ball, count)
    attempt.phase = _CLEARED


@kernel
def _store(site: Site) -> None:
    """Any state that is left of a node's option fits any that is left of its neighbours'."""
    for node, domain in enumerate(site.domains.words):
        index = 0
        while domain[index] == NONE:
            index += 1
        site.states[node] = 64 * index + lowest(domain[index])
