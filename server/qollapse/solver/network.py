"""A problem as the tables that the kernels read, built once and kept as long as the problem."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from qollapse.model.arrays import OUTSIDE, Bools, Ints, Words
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.problem import Problem
from qollapse.solver.kernels.bits import unpacked
from qollapse.solver.kernels.cascade import Chains, chains_of, new_cascade
from qollapse.solver.kernels.constraints.watch import Watch
from qollapse.solver.kernels.domains import CHANGED, QUEUED, WHOLE, new_domains
from qollapse.solver.kernels.graph import Graph, graph_of
from qollapse.solver.kernels.options import Weights, weights_of
from qollapse.solver.kernels.settling import Board
from qollapse.solver.kernels.supports import Relations, new_scratch
from qollapse.solver.outline import Outline
from qollapse.solver.pattern_outline import pattern_outline
from qollapse.solver.relations import joined
from qollapse.solver.rule_outline import rule_outline
from qollapse.solver.watching import mirror_arcs, renewed, watch_of


@dataclass(frozen=True, eq=False)
class Network:
    outline: Outline
    graph: Graph
    relations: Relations
    weights: Weights
    watch: Watch
    chains: Chains
    mirrors: dict[int, Mirror]
    """The relations that stand for mirror symmetry."""

    @property
    def node_count(self) -> int:
        return len(self.outline.start)

    def new_board(self, words: Words, trail_length: int, settled: bool) -> Board:
        """A board with these domains. Unless they have `settled`, all wait to be propagated."""
        count, width = words.shape
        domains = new_domains(words.copy(), trail_length)
        now = domains.now
        if not settled:
            domains.queue[:count], now.tail = np.arange(count), count
            domains.flags[:] |= QUEUED | WHOLE
        if len(self.watch.rows):
            domains.changed[:], now.changed, now.watching = np.arange(count), count, 1
            domains.flags[:] |= CHANGED
        scratch = new_scratch(self.relations, width)
        watch, cascade = renewed(self.watch), new_cascade(self.chains, count, width)
        return Board(self.graph, self.relations, self.weights, scratch, domains, watch, cascade)

    def states(self, domain: Words) -> Bools:
        return unpacked(domain, len(self.outline.option_of))

    def partners(self, relation: int, states: Bools) -> Bools:
        """[each of these states, the state at the far end of an arc]"""
        class_of, partners = self.outline.relations[relation]
        return self.states(partners[class_of[states]])

    def cells(self, words: Words) -> Ints:
        """The content that decided domains stand for."""
        word = (words != 0).argmax(axis=1) if words.shape[1] > 1 else 0
        bits = words[np.arange(len(words)), word] if words.shape[1] > 1 else words[:, 0]
        state = np.bitwise_count(~bits & (bits - np.uint64(1))) + np.int32(64) * word
        outline = self.outline
        tiles = outline.tiles[outline.view_of, state[outline.node_of]]
        return np.where(outline.node_of >= 0, tiles, OUTSIDE).astype(np.int32, copy=False)


_networks: WeakKeyDictionary[Problem, Network] = WeakKeyDictionary()


def network_of(problem: Problem) -> Network:
    if problem not in _networks:
        _networks[problem] = _build(problem)
    return _networks[problem]


def _build(problem: Problem) -> Network:
    table = problem.model.pattern_table
    outline = rule_outline(problem) if table is None else pattern_outline(problem, table)
    relations, links, mirrors = list(outline.relations), list(outline.links), {}
    for arcs in mirror_arcs(problem, outline):
        mirrors[len(relations)] = arcs.constraint
        links.append((arcs.sources, arcs.targets, len(relations)))
        relations.append(arcs.relation)
    graph, tables = graph_of(len(outline.start), links), joined(relations)
    return Network(
        replace(outline, relations=relations, links=()),
        graph,
        tables,
        weights_of(outline.option_of, outline.zone_of, outline.weights),
        watch_of(problem, outline),
        chains_of(tables, graph),
        mirrors,
    )
