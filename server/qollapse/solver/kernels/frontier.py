"""The undecided nodes that something has touched, in a heap by entropy.

Untouched nodes stay out, so the heap is as small as the edge of what is filled, and a large map
costs about as much per cell as a small one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.solver.kernels.bits import NONE, ONE, Record, Word, below
from qollapse.solver.kernels.compiling import inline
from qollapse.solver.kernels.domains import DECIDED, Domains

_TIE_BITS = 40


class Frontier(NamedTuple):
    keys: NDArray[np.int64]
    nodes: Ints
    place: Ints
    """Where each node is in the heap, or -1."""
    entropies: Ints
    """Room for those of the nodes that are about to be ranked."""


def new_frontier(count: int) -> Frontier:
    return Frontier(np.empty(count, np.int64), *np.empty((3, count), np.int32))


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
            frontier.keys[place] = 2**63 - 1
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


@inline
def _sift(frontier: Frontier, size: int, place: int, node: int, key: int) -> None:
    """Put a node in a place, and move it up or down from there. The place has its old key."""
    keys, at = frontier.keys, np.uint64(place)
    if key <= keys[at]:
        while at > NONE and keys[at - ONE >> ONE] > key:
            at = _moved(frontier, at - ONE >> ONE, at)
    else:
        while at + at + ONE < np.uint64(size):
            child = at + at + ONE
            if child + ONE < np.uint64(size):
                child += np.uint64(keys[child + ONE] < keys[child])
            if keys[child] >= key:
                break
            at = _moved(frontier, child, at)
    keys[at], frontier.nodes[at], frontier.place[np.uint64(node)] = key, node, at


@inline
def _moved(frontier: Frontier, source: Word, target: Word) -> Word:
    node = frontier.nodes[source]
    frontier.keys[target], frontier.nodes[target] = frontier.keys[source], node
    frontier.place[np.uint32(node)] = target
    return source


@inline
def untouched_node(domains: Domains) -> int:
    """Some undecided node, for when the heap is empty. The scan visits all in a scattered order."""
    now = domains.now
    while domains.flags[now.cursor] & DECIDED:
        now.cursor = (now.cursor + now.stride) % len(domains.flags)
    node: int = now.cursor
    return node
