"""Breadth-first search, Tarjan's strong components and Dijkstra's cheapest way."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Bools, Ints
from qollapse.solver.kernels.compiling import entry, inline

Longs = NDArray[np.int64]


class Arcs(NamedTuple):
    """A node's arcs are `first[node]`, the `following` of that, and so on until -1."""

    first: Ints
    following: Ints
    target: Ints


@entry
def link(arcs: Arcs, source: Ints) -> None:
    for arc in range(len(source)):
        arcs.following[arc] = arcs.first[source[arc]]
        arcs.first[source[arc]] = arc


@entry
def flood(arcs: Arcs, queue: Ints, count: int, steps: Ints) -> None:
    """The queue starts with `count` nodes whose steps are 0. Those of the others are -1."""
    done = 0
    while done < count:
        node = queue[done]
        arc = arcs.first[node]
        while arc >= 0:
            other = arcs.target[arc]
            if steps[other] < 0:
                steps[other], queue[count] = steps[node] + 1, other
                count += 1
            arc = arcs.following[arc]
        done += 1


@entry
def spread(arcs: Arcs, chosen: Bools, part: Ints, queue: Ints) -> None:
    """Name each piece of the chosen nodes after its first. Every arc has one back."""
    for root in range(len(part)):
        done, count = 0, int(chosen[root] and part[root] < 0)
        if count:
            part[root], queue[0] = root, root
        while done < count:
            arc = arcs.first[queue[done]]
            while arc >= 0:
                other = arcs.target[arc]
                if chosen[other] and part[other] < 0:
                    part[other], queue[count] = root, other
                    count += 1
                arc = arcs.following[arc]
            done += 1


@entry
def label(arcs: Arcs, part: Ints, scratch: Ints) -> None:
    """Name each strong component after one of its nodes. Both arrays start as -1."""
    order, low, next_arc = scratch[0], scratch[1], scratch[2]
    path, waiting = scratch[3], scratch[4]
    seen = height = 0
    for root in range(len(part)):
        depth = 0 if order[root] < 0 else -1
        path[0] = root
        while depth >= 0:
            node = path[depth]
            if order[node] < 0:
                order[node] = low[node] = seen
                next_arc[node], waiting[height] = arcs.first[node], node
                seen, height = seen + 1, height + 1
            arc = next_arc[node]
            while arc >= 0 and order[arcs.target[arc]] >= 0:
                if part[arcs.target[arc]] < 0:
                    low[node] = min(low[node], low[arcs.target[arc]])
                arc = arcs.following[arc]
            next_arc[node] = arc
            if arc >= 0:
                depth += 1
                path[depth] = arcs.target[arc]
                continue
            while low[node] == order[node] and part[node] < 0:
                height -= 1
                part[waiting[height]] = node
            depth -= 1


@entry
def cheapest(arcs: Arcs, costs: Ints, ends: Bools, heap: Longs, paid: Longs, came: Ints) -> int:
    """From the nodes with nothing `paid` to the nearest end, or -1. `came` gets the last arcs."""
    size, nodes = 0, len(paid)
    for node in range(nodes):
        if paid[node] == 0:
            heap[size] = node
            size += 1
    while size:
        cost, node = heap[0] // nodes, heap[0] % nodes
        size -= 1
        _sink(heap, size)
        if ends[node]:
            return int(node)
        arc = arcs.first[node] if cost == paid[node] else -1
        while arc >= 0:
            other = arcs.target[arc]
            if paid[other] < 0 or cost + costs[arc] < paid[other]:
                paid[other], came[other] = cost + costs[arc], arc
                _raise(heap, size, paid[other] * nodes + other)
                size += 1
            arc = arcs.following[arc]
    return -1


@inline
def _raise(heap: Longs, place: int, key: int) -> None:
    while place and heap[(place - 1) >> 1] > key:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = key


@inline
def _sink(heap: Longs, size: int) -> None:
    """The key past the end takes the place of the first."""
    key, place, child = heap[size], 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= key:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = key
