"""Directed graphs with labelled arcs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.solver.kernels.compiling import entry, kernel


class Graph(NamedTuple):
    """The arcs that leave vertex v are `arcs[first[v]:first[v + 1]]`, each (target, label)."""

    first: Ints
    arcs: Ints


class Ball(NamedTuple):
    """Room for a breadth-first walk. `steps` is -1 everywhere between walks."""

    order: Ints
    steps: Ints


def graph_of(count: int, groups: Sequence[tuple[Ints, Ints, int]]) -> Graph:
    """From groups of arcs, each as (sources, targets, label)."""
    sources, targets = (
        np.concatenate([np.zeros(0, np.int32), *(group[end] for group in groups)], dtype=np.int32)
        for end in (0, 1)
    )
    sizes = np.array([(len(each), label) for each, _, label in groups], np.int32).reshape(-1, 2)
    first, arcs = np.zeros(count + 2, np.int32), np.empty((len(sources), 2), np.int32)
    _sort_arcs(sources, targets, sizes, first, arcs)
    return Graph(first[:-1], arcs)


def new_ball(count: int) -> Ball:
    return Ball(np.empty(count, np.int32), np.full(count, -1, np.int32))


@entry
def _sort_arcs(sources: Ints, targets: Ints, sizes: Ints, first: Ints, arcs: Ints) -> None:
    """A counting sort by source. `sizes` has each group's length and label."""
    for source in sources:
        first[source + 2] += 1
    for vertex in range(2, len(first)):
        first[vertex] += first[vertex - 1]
    index = 0
    for group in range(len(sizes)):
        for _ in range(sizes[group, 0]):
            arc = first[sources[index] + 1]
            arcs[arc, 0], arcs[arc, 1] = targets[index], sizes[group, 1]
            first[sources[index] + 1] = arc + 1
            index += 1


@kernel
def walk(graph: Graph, ball: Ball, start: int, radius: int) -> int:
    """List the vertices within a radius, nearest first, and count them. Then call `end_walk`."""
    ball.order[0], ball.steps[start] = start, 0
    done, count = 0, 1
    while done < count and ball.steps[ball.order[done]] < radius:
        vertex = ball.order[done]
        done += 1
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            target = graph.arcs[arc, 0]
            if ball.steps[target] < 0:
                ball.order[count], ball.steps[target] = target, ball.steps[vertex] + 1
                count += 1
    return count


@kernel
def end_walk(ball: Ball, count: int) -> None:
    for index in range(count):
        ball.steps[ball.order[index]] = -1


@entry
def list_nearest(graph: Graph, ball: Ball, start: int) -> int:
    """Put all that can be reached into `ball.order`, nearest first, and count it."""
    count = walk(graph, ball, start, len(ball.order))
    end_walk(ball, count)
    return count
