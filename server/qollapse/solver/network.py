"""A problem as the tables that the kernels read, built once and kept as long as the problem."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qollapse.model.arrays import OUTSIDE, Bools, Ints, Words, indices
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.memory import kept
from qollapse.model.problem import Problem
from qollapse.model.terms import Need
from qollapse.solver.kernels.bits import packed, unpacked
from qollapse.solver.kernels.cascade import Chains, chains_of, new_cascade
from qollapse.solver.kernels.constraints.watch import Watch
from qollapse.solver.kernels.domains import CHANGED, QUEUED, WHOLE, first_states, new_domains
from qollapse.solver.kernels.graph import Graph, graph_of
from qollapse.solver.kernels.options import Weights, weights_of
from qollapse.solver.kernels.settling import Board
from qollapse.solver.kernels.supports import Relations, new_scratch
from qollapse.solver.outline import Outline
from qollapse.solver.pattern_outline import pattern_outline
from qollapse.solver.relations import RelationList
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

    def narrowed(self, staying: Ints, needs: Sequence[Need] = ()) -> Words:
        """The start's domains, where cells keep these tiles unless -1, and meet the needs."""
        outline, words = self.outline, self.outline.start.copy()
        np.bitwise_and.at(words, *self.showing(staying))
        for need in needs:
            cells = np.compress(outline.node_of[need.cells] >= 0, need.cells)
            views = packed(need.tiles[outline.tiles])
            np.bitwise_and.at(words, outline.node_of[cells], views[outline.view_of[cells]])
        return words

    def showing(self, cells: Ints) -> tuple[Ints, Words]:
        """The nodes that show these tiles, and their states that do."""
        outline = self.outline
        held = indices((cells >= 0) & (outline.node_of >= 0))
        tile_count = int(outline.tiles.max()) + 2
        keys = outline.view_of[held] * tile_count + cells[held].clip(max=tile_count - 1)
        used = np.bincount(keys, minlength=1) > 0
        views, tiles = np.divmod(np.flatnonzero(used), tile_count)
        domains = packed(outline.tiles[views] == tiles[:, None])
        return outline.node_of[held], domains[(np.cumsum(used) - 1)[keys]]

    def cells(self, words: Words) -> Ints:
        """The content that decided domains stand for."""
        outline = self.outline
        states = first_states(words).take(outline.node_of)
        tiles = outline.tiles.take(outline.view_of * outline.tiles.shape[1] + states)
        return np.where(outline.node_of >= 0, tiles, OUTSIDE).astype(np.int32, copy=False)


@kept
def network_of(problem: Problem) -> Network:
    table = problem.model.pattern_table
    outline = rule_outline(problem) if table is None else pattern_outline(problem, table)
    relations, links, mirrors = outline.relations, list(outline.links), {}
    for arcs in mirror_arcs(problem, outline):
        mirrors[len(relations)] = arcs.constraint
        links.append((arcs.sources, arcs.targets, len(relations)))
        relations = RelationList([*relations, arcs.relation])
    graph, tables = graph_of(len(outline.start), links), relations.tables
    return Network(
        replace(outline, relations=relations, links=()),
        graph,
        tables,
        weights_of(outline.option_of, outline.zone_of, outline.weights, outline.shares),
        watch_of(problem, outline),
        chains_of(tables, graph),
        mirrors,
    )
