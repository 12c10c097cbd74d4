"""Before the first choice, narrow the nodes that are sure of what they want.

The solver goes from the first cell to the last. Under tight rules its first choices reach across
the map, as a city's first street does, long before it comes to what was wished there.
"""

from typing import NamedTuple

import numpy as np

from qollapse.blueprint.kernels.messages import UNIT, Band
from qollapse.blueprint.kernels.narrowing import narrow_in_turn
from qollapse.model.arrays import Ints, Words
from qollapse.model.run import Run
from qollapse.solver.kernels.bits import packed
from qollapse.solver.network import Network

_NODES_AT_ONCE = 4096
"""Some milliseconds between checks for cancellation."""


class Anchors(NamedTuple):
    """The surest first. One that no longer fits those before it is passed over."""

    nodes: Ints
    states: Words


def by_beliefs(band: Band, nodes: Ints, trusted: slice, slack: float) -> tuple[Ints, Words, Ints]:
    """Each node's states within the slack of its best, and how much dearer the next one is."""
    beliefs, degrees = band.costs.astype(np.int32), np.diff(band.first)
    for arc in range(degrees.max(initial=0)):
        having = np.flatnonzero(degrees > arc)
        beliefs[having] += band.inbox[band.first[having] + arc]
    beliefs = (beliefs - beliefs.min(axis=1, keepdims=True))[trusted]
    near = beliefs <= slack * UNIT
    return nodes[trusted], packed(near), np.where(near, 2**30, beliefs).min(axis=1)


def pruned(network: Network, domains: Words, anchors: Anchors, run: Run) -> Words:
    board = network.new_board(domains, network.node_count, settled=True)
    board.domains.now.watching = 0
    for start in range(0, len(anchors.nodes), _NODES_AT_ONCE):
        run.check()
        some = slice(start, start + _NODES_AT_ONCE)
        nodes, states = anchors.nodes[some], anchors.states[some]
        narrow_in_turn(board.graph, board.relations, board.scratch, board.domains, nodes, states)
    return board.domains.words
