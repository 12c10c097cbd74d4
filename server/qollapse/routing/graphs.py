"""A directed graph, and the searches that ways and play need."""

import threading
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Ways
from qollapse.model.run import heed, uncounted
from qollapse.routing.kernels import searches

_warm = threading.Event()


class Graph:
    def __init__(self, count: int, source: Ints, target: Ints) -> None:
        warm()
        heed()
        self.count = count
        self.source, self.target = (np.ascontiguousarray(a, np.int32) for a in (source, target))
        first = np.full(count, -1, np.int32)
        self._arcs = searches.Arcs(first, np.empty(len(source), np.int32), self.target)
        searches.link(self._arcs, self.source)

    @staticmethod
    def of(ways: Ways, more: Sequence[tuple[int, int]] = ()) -> "Graph":
        """With more arcs, such as those of teleporters."""
        source, target = ways.moves.source, ways.moves.target
        if more:
            source, target = np.hstack([np.stack([source, target]), np.transpose(more)])
        return Graph(len(ways.stands), source, target)

    @cached_property
    def backwards(self) -> "Graph":
        return Graph(self.count, self.target, self.source)

    @cached_property
    def parts(self) -> Ints:
        """Two nodes have the same label if each can be reached from the other."""
        part = np.full(self.count, -1, np.int32)
        searches.label(self._arcs, part, np.full((5, self.count), -1, np.int32))
        return part

    def pieces(self, chosen: Bools) -> Ints:
        """As `parts`, among the chosen nodes, if all arcs go both ways. The others are -1."""
        part = np.full(self.count, -1, np.int32)
        searches.spread(self._arcs, np.array(chosen, bool), part, np.empty(self.count, np.int32))
        return part

    def steps_from(self, starts: Sequence[int] | Ints) -> Ints:
        """The fewest arcs to each node, or -1. A negative start is none."""
        steps, queue = np.full(self.count, -1, np.int32), np.empty(self.count, np.int32)
        starts = np.asarray(starts, np.intp)
        steps[starts[starts >= 0]] = 0
        first = indices(steps == 0)
        queue[: len(first)] = first
        searches.flood(self._arcs, queue, len(first), steps)
        return steps

    def cheapest(self, costs: Ints, starts: Bools, ends: Bools) -> Ints | None:
        """The arcs of the cheapest way, in order. Each must cost 1 or more."""
        paid, came = starts.astype(np.int64) - 1, np.full(self.count, -1, np.int32)
        heap = np.empty(self.count + len(costs) + 1, np.int64)
        costs, ends = np.array(costs, np.int32), np.array(ends, bool)
        node = searches.cheapest(self._arcs, costs, ends, heap, paid, came)
        if node < 0:
            return None
        arcs = []
        while came[node] >= 0:
            arcs.append(came[node])
            node = self.source[came[node]]
        return np.array(arcs[::-1], np.int32)

    def nodes(self, arcs: Ints | None) -> Ints:
        """Those of a way from its start, or none."""
        return (
            self.source[:0] if arcs is None else np.append(self.source[arcs[:1]], self.target[arcs])
        )


def warm() -> None:
    """Load the searches, and compile them if that was never done. No time limit counts that."""
    if not _warm.is_set():
        _warm.set()
        with uncounted():
            one, chosen = np.ones(1, np.int32), np.ones(2, bool)
            graph = Graph(2, one, one)
            graph.steps_from(graph.parts)
            graph.pieces(chosen)
            graph.cheapest(one, chosen, chosen)
