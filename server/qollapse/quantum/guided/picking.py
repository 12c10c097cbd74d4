"""Which clusters to measure next."""

from collections.abc import Iterator

import numpy as np

from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import TooLargeError
from qollapse.model.run import Run
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.guided.cluster import Cluster, Offer
from qollapse.quantum.synthesis.building import Style, synthesize
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.solver.wave import Wave

_MOST_FAULTS = 1 / 3
_MOST_CLUSTERS = 300
_SLIGHT_DOUBT = 0.05
_STYLE = Style(thorough=False)


class Picker:
    """Grows what is decided from one place in each island, the surest nodes first, as wfc does.

    Starting everywhere at once would take fewer jobs, but the order decides how large areas
    grow, and the map would not look like those of wfc.
    """

    def __init__(self, wave: Wave, backend: Backend, qubits: int, seed: int, run: Run) -> None:
        self._wave, self._backend, self._qubits, self._run = wave, backend, qubits, run
        network, count = wave.network, wave.network.node_count
        binding = [not network.states(each.partners).all() for each in network.outline.relations]
        source = np.repeat(np.arange(count, dtype=np.int32), np.diff(network.graph.first))
        target, relation = network.graph.arcs[: len(source)].T
        links = np.stack([source, target])[:, np.array(binding, bool)[relation]]
        self._source, self._target = links
        """The neighbours that bear on each other."""
        self._first = self._source.searchsorted(np.arange(count + 1))
        self._island = areas(count, links)
        shuffled = np.random.default_rng(seed).permutation(np.flatnonzero(wave.undecided))
        self._origins = shuffled[np.unique(self._island[shuffled], return_index=True)[1]]
        """Where each island starts if nothing has narrowed it."""
        self._offers: dict[int, Offer] = {}

    def clusters(self, frontier: list[int]) -> list[tuple[Cluster, Circuit]]:
        """Clusters that do not touch, to share a job. None if the first node has no choice."""
        self._offers.clear()
        return list(self._clusters(frontier)) if self._offer(frontier[0]).bits else []

    def _clusters(self, frontier: list[int]) -> Iterator[tuple[Cluster, Circuit]]:
        undecided = self._wave.undecided
        available = undecided.copy()
        bounds: dict[int, float] = {}
        count = 0
        for node in self._starts(frontier, undecided, bounds):
            island = self._island.item(node)
            if island in bounds and (bounds[island] < 0 or not self._borders(node, undecided)):
                continue
            if not available[node] or not (offer := self._offer(node)).bits:
                continue
            if offer.doubt > bounds.setdefault(island, self._bound(offer.doubt)):
                bounds[island] = -1
                continue
            self._run.check()
            cluster, circuit = self._largest_fitting(self._grow(offer, available, bounds[island]))
            available[cluster.nodes + self._around(cluster)] = False
            yield cluster, circuit
            count += 1
            if count == _MOST_CLUSTERS:
                return

    def _starts(
        self, frontier: list[int], undecided: Bools, bounds: dict[int, float]
    ) -> Iterator[int]:
        """After the frontier, the nodes that nothing has narrowed, if an island has room."""
        yield from frontier
        self._origins = self._origins[undecided[self._origins]]
        yield from self._origins[:_MOST_CLUSTERS].tolist()
        if max(bounds.values()) >= 0:
            beside = np.unique(self._source[undecided[self._source] & ~undecided[self._target]])
            yield from beside[~np.isin(beside, frontier)].tolist()

    def _bound(self, least: float) -> float:
        """The most doubt that a node may have, to be measured beside the surest one.

        Where one tile is favoured, a small lead in doubt decides which area grows over the other.
        Among even odds it hardly matters. A device's jobs are too dear to hold any node back.
        """
        if self._backend.noisy:
            return 1.0
        return max(_SLIGHT_DOUBT, least * (1 + 2 * least**2)) + 1e-9

    def _grow(self, start: Offer, available: Bools, bound: float) -> list[Cluster]:
        """The cluster at each size, as it takes in the neighbour that it leaves the least doubt."""
        stages = [Cluster.of(start, self._qubits)]
        while not stages[-1].groups and (room := self._qubits - stages[-1].bits):
            offers = [self._offer(node) for node in self._around(stages[-1]) if available[node]]
            grown = (stages[-1].joined_by(o, self._wave) for o in offers if 0 < o.bits <= room)
            best = min(filter(None, grown), key=lambda each: each.last_doubt, default=None)
            if best is None or best.last_doubt > bound:
                break
            stages.append(best)
        return stages

    def _largest_fitting(self, stages: list[Cluster]) -> tuple[Cluster, Circuit]:
        """Leave out the last nodes, then bits of the first, until most shots are free of faults."""
        narrowed = [Cluster.of(stages[0].offers[0], bits) for bits in range(1, stages[0].bits)]
        for cluster in reversed(narrowed + stages):
            try:
                circuit = synthesize(cluster.plan(), _STYLE, self._run)
                if (
                    cluster.bits == 1
                    or self._backend.fault_chance(circuit, self._run) <= _MOST_FAULTS
                ):
                    self._backend.require_fit(circuit, self._run)
                    break
            except TooLargeError:
                if cluster.bits == 1:
                    raise
        return cluster, circuit

    def _offer(self, node: int) -> Offer:
        if node not in self._offers:
            self._offers[node] = Offer(node, *self._wave.options(node))
        return self._offers[node]

    def _neighbors(self, node: int) -> Ints:
        neighbors: Ints = self._target[self._first[node] : self._first[node + 1]]
        return neighbors

    def _borders(self, node: int, undecided: Bools) -> bool:
        return not undecided[self._neighbors(node)].all()

    def _around(self, cluster: Cluster) -> list[int]:
        nodes = cluster.nodes
        neighbors = (other for node in nodes for other in self._neighbors(node).tolist())
        return [other for other in dict.fromkeys(neighbors) if other not in nodes]
