"""A device as a graph, with what its errors make each coupler and qubit cost."""

import statistics
from collections.abc import Mapping, Sequence

import numpy as np

from qollapse.model.arrays import Floats, Ints
from qollapse.quantum.synthesis.parities import members

_BROKEN = 0.25
_WAITS_PER_GATE = 2
"""About how many gates' time a qubit waits for each gate that it takes part in."""
_LAST_WAITS = 3


class Chip:
    """Its largest connected part. Costs are in typical two-qubit gates."""

    def __init__(
        self,
        gate_errors: Mapping[tuple[int, int], float],
        readout_errors: Sequence[float],
        wait_errors: Sequence[float],
    ) -> None:
        """`wait_errors` are the chances of a fault while waiting for one two-qubit gate."""
        errors = {
            (a, b): error + _WAITS_PER_GATE * (wait_errors[a] + wait_errors[b])
            for (a, b), error in gate_errors.items()
            if error < _BROKEN
        }
        typical = statistics.median(errors.values() or [0]) or 1.0
        costs = np.zeros((len(readout_errors),) * 2)
        for (a, b), error in errors.items():
            costs[a, b] = costs[b, a] = (1 + 2 * error / typical) / 3
        joined = np.isfinite(_shortest_paths(costs)[0])
        self.sites: list[int] = np.flatnonzero(joined[joined.sum(axis=1).argmax()]).tolist()
        """The device's own number for each qubit."""
        costs = costs[np.ix_(self.sites, self.sites)]
        self.couplers = [
            {int(other): float(row[other]) for other in np.flatnonzero(row)} for row in costs
        ]
        """Each qubit's neighbours, with the cost of a gate."""
        waits = np.array(wait_errors)[self.sites] / typical
        self.wait: list[float] = waits.tolist()
        """What it costs that a qubit waits for one gate's time."""
        self.holding = np.array(readout_errors)[self.sites] / typical + _LAST_WAITS * waits
        """What it costs that a qubit ends up with a bit of a parity, and is read."""
        self.distance, previous = _shortest_paths(costs)
        self._distance: list[list[float]] = self.distance.tolist()
        self._toward: list[list[int]] = previous.tolist()

    def tree(self, qubits: int) -> dict[int, int]:
        """A short tree through a set of qubits: each one's parent, the parents listed first."""
        root, *waiting = members(qubits)
        parent_of: dict[int, int] = {}
        nearest = {each: (self._distance[root][each], root) for each in waiting}
        while nearest:
            goal = min(nearest, key=nearest.__getitem__)
            here = nearest.pop(goal)[1]
            while here != goal:
                parent, here = here, self._toward[goal][here]
                parent_of[here] = parent
                distances = self._distance[here]
                for each, (least, _) in nearest.items():
                    if distances[each] < least:
                        nearest[each] = distances[each], here
        return parent_of

    def gathering_cost(self, qubits: int) -> float:
        """Of summing a set of qubits into one: a gate for each, and two for each in between."""
        return sum(
            self.couplers[child][parent] * (2 - (qubits >> child & 1))
            for child, parent in self.tree(qubits).items()
        )


def _shortest_paths(costs: Floats) -> tuple[Floats, Ints]:
    """[from, to]: the distance, and the last qubit before the end. A cost of 0 is no coupler."""
    distance = np.where(costs > 0, costs, np.inf)
    np.fill_diagonal(distance, 0)
    previous: Ints = np.indices(costs.shape, np.int32)[0]
    for via in range(len(costs)):
        through = distance[:, via, None] + distance[via]
        previous = np.where(through < distance, previous[via], previous)
        distance = np.minimum(distance, through)
    return distance, previous
