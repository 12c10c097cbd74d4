"""Min-sum message passing over the allowed pairs: Kolmogorov's TRW-S.

A message tells a node what each of its states would cost the nodes beyond one neighbour. So a
corner can know that the wall which it starts has no cheap end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import ONE
from qollapse.solver.kernels.compiling import entry, inline

Costs = NDArray[np.int16]

UNIT = 64
"""The steps in a cost of 1."""

_DEAREST = 250 * UNIT
_GAIN = 300
"""In 256ths. With 1 this is TRW-S, and with 2 belief propagation: faster, but it can run away."""

_COARSE = (28 * np.log2(1 + np.arange(4096) / 8)).astype(np.uint8)
"""A cost in eighths, as a byte that tells small ones apart. Ties leave it to the weights."""


class Program(NamedTuple):
    """Each relation as steps (to, from) over a row of numbers: `to` takes the lesser of the two.

    The row holds the near states, the far states, and then classes of near states.
    """

    first: Ints
    steps: NDArray[np.uint32]
    length: int


class Band(NamedTuple):
    """Some undecided nodes, in rising order, and the arcs between them."""

    first: Ints
    arcs: Ints
    """[arc, (target, relation, the arc that leads back)]"""
    costs: Costs
    """[node, state]"""
    inbox: Costs
    """[arc, state]: the message that came back along each arc."""
    belief: Ints
    row: Ints


@entry
def raise_costs(costs: Costs, domains: Words, more: int) -> None:
    """Those of the states that lie outside the domains."""
    for node in range(len(costs)):
        for state in range(costs.shape[1]):
            if not (domains[node, state >> 6] >> np.uint64(state & 63)) & ONE:
                costs[node, state] += more


@entry
def sweep(band: Band, program: Program, forwards: bool) -> None:
    count = len(band.costs)
    for index in range(count):
        node = index if forwards else count - 1 - index
        later = 0
        _start_belief(band, node)
        for arc in range(band.first[node], band.first[node + 1]):
            later += band.arcs[arc, 0] > node
            _add(band.belief, band.inbox[arc])
        share = _GAIN // max(later, band.first[node + 1] - band.first[node] - later, 1)
        for arc in range(band.first[node], band.first[node + 1]):
            if (band.arcs[arc, 0] > node) == forwards:
                _send(band, program, arc, share)


@entry
def look_ahead(band: Band, option_of: Ints, bias: NDArray[np.uint8]) -> None:
    """Each option's own cost, and that for later nodes. The solver knows the earlier ones."""
    for node in range(len(band.costs)):
        _start_belief(band, node)
        for arc in range(band.first[node], band.first[node + 1]):
            if band.arcs[arc, 0] > node:
                _add(band.belief, band.inbox[arc])
        least = _least(band.belief)
        for state in range(len(option_of)):
            steps = _COARSE[min((band.belief[state] - least) // (UNIT // 8), len(_COARSE) - 1)]
            bias[node, option_of[state]] = min(bias[node, option_of[state]], steps)


@inline
def _start_belief(band: Band, node: int) -> None:
    belief, costs = band.belief, band.costs[node]
    for state in range(len(belief)):
        belief[state] = costs[state]


@inline
def _add(belief: Ints, message: Costs) -> None:
    for state in range(len(belief)):
        belief[state] += message[state]


@inline
def _least(values: Ints) -> np.int32:
    least = np.int32(2**30)
    for index in range(len(values)):
        least = min(least, values[index])
    return least


@inline
def _send(band: Band, program: Program, arc: int, share: int) -> None:
    belief, row, count = band.belief, band.row, len(band.belief)
    came, goes = band.inbox[arc], band.inbox[band.arcs[arc, 2]]
    for state in range(count):
        row[state] = (np.int32(belief[state] * np.int32(share)) >> 8) - came[state]
    rest = row[count:]
    for index in range(len(rest)):
        rest[index] = 2**29
    relation = band.arcs[arc, 1]
    steps = program.steps[program.first[relation] : program.first[relation + 1]]
    for step in range(len(steps)):
        row[steps[step, 0]] = min(row[steps[step, 0]], row[steps[step, 1]])
    least = _least(rest[:count])
    for state in range(count):
        goes[state] = min(np.int32(rest[state] - least), np.int32(_DEAREST))
