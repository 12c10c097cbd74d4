"""Before the first choice, rule out all that message passing finds far dearer than the best.

The solver goes from the first cell to the last. Under tight rules its first choices reach across
the map, as a city's first street does, long before it comes to what was sketched there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.blueprint.kernels.messages import UNIT, Band
from qollapse.blueprint.kernels.narrowing import narrow_in_turn
from qollapse.model.arrays import Ints, Words
from qollapse.model.run import Run
from qollapse.solver.kernels.bits import packed
from qollapse.solver.network import Network

_NODES_AT_ONCE = 4096


class Verdicts(NamedTuple):
    nodes: Ints
    states: Words
    """Those that each node is to keep."""
    margins: Ints
    """How much dearer than the best the cheapest of its other states is."""


def verdicts_of(band: Band, nodes: Ints, trusted: slice, slack: float) -> Verdicts:
    beliefs, degrees = band.costs.astype(np.int32), np.diff(band.first)
    for arc in range(degrees.max(initial=0)):
        having = np.flatnonzero(degrees > arc)
        beliefs[having] += band.inbox[band.first[having] + arc]
    beliefs = (beliefs - beliefs.min(axis=1, keepdims=True))[trusted]
    near = beliefs <= slack * UNIT
    return Verdicts(nodes[trusted], packed(near), np.where(near, 2**30, beliefs).min(axis=1))


def pruned(network: Network, domains: Words, verdicts: Sequence[Verdicts], run: Run) -> Words:
    """The surest nodes go first, and one that no longer fits them is passed over."""
    nodes, states, margins = (np.concatenate(each) for each in zip(*verdicts, strict=True))
    order = np.argsort(-margins, kind="stable")
    board = network.new_board(domains, network.node_count, settled=True)
    board.domains.now.watching = 0
    for start in range(0, len(order), _NODES_AT_ONCE):
        run.check()
        some = order[start : start + _NODES_AT_ONCE]
        narrow_in_turn(
            board.graph, board.relations, board.scratch, board.domains, nodes[some], states[some]
        )
    return board.domains.words
