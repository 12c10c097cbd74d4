"""Which clusters to measure next."""

from collections.abc import Iterator

import numpy as np

from qollapse.model.areas import areas
from qollapse.model.arrays import Bools
from qollapse.model.run import Run
from qollapse.quantum.guided.cluster import Cluster, Links, Odds
from qollapse.quantum.guided.offers import Offer, Offers
from qollapse.quantum.supplies.supply import Supply
from qollapse.solver.wave import Wave

_MOST_CLUSTERS = 300
_SLIGHT_DOUBT = 0.05


class Picker:
    """Grows what is decided from one place in each island, the surest nodes first, as wfc does.

    Starting everywhere at once would take fewer jobs, but the order decides how large areas
    grow, and the map would not look like those of wfc.
    """

    def __init__(
        self, wave: Wave, offers: Offers, supply: Supply, qubits: int, hasty: bool, seed: int
    ) -> None:
        """`hasty` holds no node back, since a device's jobs are too dear for that.

        Where a tile's weight depends on its neighbours, the order decides too much for haste.
        """
        self._wave, self._offers, self._supply = wave, offers, supply
        self._qubits, self._hasty = qubits, hasty and not wave.weighs_neighbors
        network, count = wave.network, wave.network.node_count
        binding = [not network.states(each.partners).all() for each in network.outline.relations]
        source = np.repeat(np.arange(count, dtype=np.int32), np.diff(network.graph.first))
        arcs = network.graph.arcs[: len(source)]
        bearing = np.array(binding, bool)[arcs[:, 1]]
        self._source, self._arcs = source[bearing], arcs[bearing]
        """From each node, the neighbours that it bears on, each with the relation."""
        self._first = self._source.searchsorted(np.arange(count + 1, dtype=np.int32))
        self._island = areas(count, np.stack([self._source, self._arcs[:, 0]]))
        self._random, self._frontier_size = np.random.default_rng(seed), 0
        shuffled = self._random.permutation(np.flatnonzero(wave.undecided))
        self._origins = shuffled[np.unique(self._island[shuffled], return_index=True)[1]]
        """Where each island starts if nothing has narrowed it."""
        self._offered: dict[int, Offer] = {}
        self._linked: dict[int, dict[int, tuple[int, ...]]] = {}

    def clusters(self, frontier: list[int], run: Run) -> list[Cluster]:
        """Clusters that do not touch, to share a job. None if the first node has no choice."""
        self._offered.clear()
        self._linked.clear()
        return list(self._clusters(frontier, run)) if self._offer(frontier[0]).bits else []

    def _clusters(self, frontier: list[int], run: Run) -> Iterator[Cluster]:
        undecided = self._wave.undecided
        available = bytearray(undecided)
        bounds: dict[int, float] = {}
        count = 0
        for node in self._starts(frontier, undecided, bounds):
            island = self._island.item(node)
            if not available[node] or bounds.get(island, 0) < 0:
                continue
            if island in bounds and all(map(undecided.item, self._links(node))):
                continue
            if not (offer := self._offer(node)).bits:
                continue
            if offer.doubt > bounds.setdefault(island, self._bound(offer.doubt)):
                bounds[island] = -1
                continue
            run.check()
            yield self._cluster(node, available, bounds[island], run)
            count += 1
            if count == _MOST_CLUSTERS:
                return
        if self._wave.weighs_neighbors and self._runs_thin(frontier, undecided):
            node = int(self._random.choice(np.flatnonzero(undecided)))
            if available[node] and self._offer(node).bits:
                yield self._cluster(node, available, 0.0, run)

    def _runs_thin(self, frontier: list[int], undecided: Bools) -> bool:
        """A frontier that is one line of cells takes a round for each, unless more are started."""
        size, before = len(frontier), self._frontier_size
        self._frontier_size = size
        return size <= before and size**2 < int(np.count_nonzero(undecided))

    def _cluster(self, node: int, available: bytearray, bound: float, run: Run) -> Cluster:
        """Its nodes and their neighbours are then no longer available."""
        cluster = self._largest_usable(*self._grow(node, available, bound), run)
        for member in cluster.nodes:
            available[member] = False
            for other in self._links(member):
                available[other] = False
        return cluster

    def _starts(
        self, frontier: list[int], undecided: Bools, bounds: dict[int, float]
    ) -> Iterator[int]:
        """After the frontier, the nodes that nothing has narrowed, if an island has room."""
        yield from frontier
        self._origins = self._origins[undecided[self._origins]]
        yield from self._origins[:_MOST_CLUSTERS].tolist()
        if max(bounds.values()) >= 0 and not self._wave.weighs_neighbors:
            beside = np.zeros_like(undecided)
            beside[self._source[undecided[self._source] & ~undecided[self._arcs[:, 0]]]] = True
            beside[frontier] = False
            yield from np.flatnonzero(beside).tolist()

    def _bound(self, least: float) -> float:
        """The most doubt that a node may have, to be measured beside the surest one.

        Where one tile is favoured, a small lead in doubt decides which area grows over the other.
        Among even odds it hardly matters.
        """
        return 1.0 if self._hasty else max(_SLIGHT_DOUBT, least * (1 + 2 * least**2)) + 1e-9

    def _grow(self, node: int, available: bytearray, bound: float) -> tuple[list[int], list[Odds]]:
        """The cluster at each size, as it takes in the neighbour that it leaves the least doubt."""
        nodes, stages = [node], [Odds.of(self._offer(node), self._qubits)]
        around: dict[int, Links] = {}
        while not stages[-1].groups and (room := self._qubits - stages[-1].bits):
            offer, column = self._offer(node), len(nodes) - 1
            for other, relations in self._links(node).items():
                if available[other] and other not in nodes:
                    others = self._offer(other)
                    if 0 < others.bits <= room and others.steady:
                        fits = self._offers.fits(node, offer, other, others, relations)
                        around[other] = (*around.get(other, ()), (column, fits))
            best = None
            for other, links in around.items():
                others = self._offered[other]
                grown = stages[-1].joined_by(others, links) if others.bits <= room else None
                if grown and (best is None or grown.last_doubt < best.last_doubt):
                    best, node = grown, other
            if best is None or (best.last_doubt > bound and not best.even):
                break
            del around[node]
            nodes.append(node)
            stages.append(best)
        return nodes, stages

    def _largest_usable(self, nodes: list[int], stages: list[Odds], run: Run) -> Cluster:
        """Leave out the last nodes, and then bits of the first."""
        first = self._offered[nodes[0]]
        narrowed = [Odds.of(first, bits) for bits in range(stages[0].bits - 1, 0, -1)]
        candidates = stages[::-1] + narrowed
        number = self._supply.first_usable(candidates)
        odds = stages[0] if number is None else candidates[number]
        kept = nodes[: len(odds.weights)]
        return Cluster(kept, [self._offered[node] for node in kept], odds, odds.circuit(run))

    def _offer(self, node: int) -> Offer:
        offer = self._offered.get(node)
        if offer is None:
            offer = self._offered[node] = self._offers.at(node)
        return offer

    def _links(self, node: int) -> dict[int, tuple[int, ...]]:
        links = self._linked.get(node)
        if links is None:
            links = self._linked[node] = {}
            first = self._first.item
            for other, relation in self._arcs[first(node) : first(node + 1)].tolist():
                links[other] = (*links.get(other, ()), relation)
        return links
