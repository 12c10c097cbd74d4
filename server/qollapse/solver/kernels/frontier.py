"""The undecided nodes that something has touched, in a heap by entropy.

Untouched nodes stay out, so the heap is as small as the edge of what is filled, and a large map
costs about as much per cell as a small one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.solver.kernels.bits import Record, below
from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.domains import DECIDED, Domains

_TIE_BITS = 40


class Frontier(NamedTuple):
    keys: NDArray[np.int64]
    nodes: Ints
    place: Ints
    """Where each node is in the heap, or -1."""


def new_frontier(count: int) -> Frontier:
    return Frontier(np.empty(count, np.int64), np.empty(count, np.int32), np.empty(count, np.int32))


@inline
def rank(frontier: Frontier, domains: Domains, node: int, entropy: int) -> None:
    """Put a node where its entropy belongs. With 0 it is decided, and leaves the heap."""
    now = domains.now
    now.open += int(entropy > 0) - int(not domains.flags[node] & DECIDED)
    place = frontier.place[node]
    if entropy > 0:
        domains.flags[node] &= 255 - DECIDED
        if place < 0:
            place = now.heap
            now.heap += 1
        _sift(frontier, now.heap, place, node, (entropy << _TIE_BITS) + _tie_break(now))
    else:
        domains.flags[node] |= DECIDED
        if place >= 0:
            frontier.place[node] = -1
            now.heap -= 1
            if place < now.heap:
                _sift(frontier, now.heap, place, frontier.nodes[now.heap], frontier.keys[now.heap])


@inline
def _tie_break(now: Record) -> int:
    """Mostly oldest first, which keeps the filled area round and free of holes."""
    now.clock += 1
    tie: int = (now.clock + below(now, 4 * now.heap)) & (2**_TIE_BITS - 1)
    return tie


@kernel
def _sift(frontier: Frontier, size: int, place: int, node: int, key: int) -> None:
    keys, nodes = frontier.keys, frontier.nodes
    while True:
        other = (place - 1) >> 1
        if place == 0 or keys[other] <= key:
            other = 2 * place + 1
            if other + 1 < size:
                other += int(keys[other + 1] < keys[other])
            if other >= size or keys[other] >= key:
                break
        keys[place], nodes[place] = keys[other], nodes[other]
        frontier.place[nodes[place]] = place
        place = other
    keys[place], nodes[place], frontier.place[node] = key, node, place


@inline
def untouched_node(domains: Domains) -> int:
    """Some undecided node, for when the heap is empty. The scan visits all in a scattered order."""
    now = domains.now
    while domains.flags[now.cursor] & DECIDED:
        now.cursor = (now.cursor + now.stride) % len(domains.flags)
    node: int = now.cursor
    return node
