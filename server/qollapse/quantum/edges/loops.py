"""The loops of edges whose flip turns each valid content into another."""

from collections import deque
from collections.abc import Iterator

from qollapse.model.run import Run
from qollapse.quantum.synthesis.parities import ParityState, Span, members


def loops_of(state: ParityState, run: Run) -> list[int]:
    """The shortest loops of which all others are sums: on a plane, those around a grid point.

    A loop passes through cells, and through the outside as if that were one more cell. This is
    Horton's method: such loops are among those that close a tree of shortest paths.
    """
    outside = len(state.parities)
    ends: list[list[int]] = [[] for _ in range(state.qubits)]
    for cell, parity in enumerate(state.parities):
        for edge in members(parity):
            ends[edge].append(cell)
    around: list[list[tuple[int, int]]] = [[] for _ in range(outside + 1)]
    for edge, cells in enumerate(ends):
        first, second = (*cells, outside)[:2]
        around[first].append((edge, second))
        around[second].append((edge, first))
    found: set[int] = set()
    for root in range(len(around)):
        run.check()
        found.update(_closing(around, root))
    span = Span()
    return [loop for loop in sorted(found, key=lambda s: (s.bit_count(), s)) if span.add(loop)]


def _closing(around: list[list[tuple[int, int]]], root: int) -> Iterator[int]:
    path_to, waiting = {root: 0}, deque([root])
    while waiting:
        cell = waiting.popleft()
        for edge, neighbor in around[cell]:
            if neighbor in path_to:
                yield path_to[cell] ^ path_to[neighbor] ^ 1 << edge
            else:
                path_to[neighbor] = path_to[cell] | 1 << edge
                waiting.append(neighbor)
