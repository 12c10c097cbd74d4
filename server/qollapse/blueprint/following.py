"""From what each cell would like to hold to a valid content that comes close.

A blueprint breaks rules along its seams, and a solver that followed it greedily might have to run
a wall to the edge of the map. So message passing looks ahead first, and the solver chooses by that.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.blueprint.kernels.messages import (
    UNIT,
    Band,
    Costs,
    Program,
    look_ahead,
    raise_costs,
    sweep,
)
from qollapse.blueprint.pruning import Anchors, by_beliefs, pruned
from qollapse.blueprint.threads import LEAST_SPLIT, each_of
from qollapse.model.arrays import Ints, Words, indices
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.limits import limit, require_within
from qollapse.model.memory import kept
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.zones import Zones
from qollapse.solver.kernels.bias import SHARP, Bias
from qollapse.solver.kernels.bits import unpacked
from qollapse.solver.network import Network, network_of
from qollapse.solver.relations import RelationList
from qollapse.solver.wave import Wave

Blueprint = Callable[[Ints], NDArray[np.float32]]
"""[each of these cells, tile]: what the tile would cost there."""

MISMATCH = 4.0
"""A tile that is clearly not the one wanted: about the logarithm of odds of 1 in 50."""
FIRST_EFFORT = 2
"""A blueprint that the rules can follow loses less, and another is quickly drawn."""
WHOLE_EFFORT = 16
"""For a whole region. A solver that has lost so many times the usual work seldom recovers."""

_NEEDS = "following a sample or a sketch in this region needs"
_BYTES_PER_CELL = 200
"""For windows, features and matches, as measured on large regions."""
_SWEEPS = 2
"""There and back. Four give no better drafts of real levels, in twice the time."""
_LEAVING = 40
"""A step of bias, high enough that a kept tile comes back after a few dead ends."""
_DEAREST, _RULED_OUT = 100, 400
"""Together they just fit a message's 16 bits."""
_BAND_ENTRIES = 2**21
"""Nodes times states: 16 MB of messages."""
_OVERLAP = 5
"""Rows. A message says little of what lies further off."""


class StalledError(Exception):
    """Tight rules could not be brought to follow this blueprint, and another may do better."""


class _Part(NamedTuple):
    """A run of undecided nodes, and which of them lie far enough from its cuts to be trusted."""

    nodes: Ints
    trusted: slice


class Follower:
    """One content in the making. It raises ImpossibleError as soon as that is proven."""

    def __init__(
        self,
        problem: Problem,
        seed: int,
        run: Run,
        sharpness: int = SHARP,
        within: Words | None = None,
    ) -> None:
        self.problem, self.seed, self.run = problem, seed, run
        self._network = network_of(problem)
        require_within("table_bytes", _bytes_for(problem), _NEEDS)
        costs = np.zeros((self._network.node_count, self._network.weights.rows.shape[1]), np.uint8)
        self._bias = Bias(costs, seed, sharpness)
        self._wave = Wave(problem, seed, run, bias=self._bias, within=within)
        self.base = self._wave.domains.copy()
        """The domains before anything is kept or chosen."""
        self.kept: Ints = np.full(problem.topology.count, -1, np.int32)

    def keep(self, cells: Ints) -> bool:
        """Tiles that stay unless a dead end needs their place, and -1 elsewhere.

        False if they do not fit together, and then none is kept.
        """
        if not self._wave.keep(*self._network.showing(cells)):
            self._wave = Wave(self.problem, self.seed, self.run, bias=self._bias)
            return False
        self.kept = cells
        if self.problem.model.patterns is None:
            held = indices(cells >= 0)
            self._bias.costs[held] = _LEAVING
            self._bias.costs[held, cells[held]] = 0
        return True

    def fill(
        self,
        blueprint: Blueprint | None,
        effort: float,
        anchors: Anchors | None = None,
        slack: float = 0,
    ) -> Ints:
        """Short of the whole effort it may stall. With that, a wish never makes a request fail: the
        solver starts over with a free hand.
        """
        wave = self.wave_for(blueprint, anchors, slack)
        cells = wave.fill_within(effort)
        if cells is None and effort < WHOLE_EFFORT:
            raise StalledError
        return Wave(self.problem, self.seed, self.run).fill() if cells is None else cells

    def wave_for(
        self, blueprint: Blueprint | None, anchors: Anchors | None = None, slack: float = 0
    ) -> Wave:
        """The solver, biased towards the blueprint.

        With a slack, what costs that much more than a node's best is first ruled out.
        """
        if blueprint is not None:
            undecided = self._wave.undecided
            parts = _parts(self.problem, indices(undecided), len(self._network.outline.option_of))
            if slack and parts:
                anchors = self._believed(blueprint, slack, parts)
            if anchors is not None and len(anchors.nodes):
                self._prune(anchors)
            each_of(partial(self._look_ahead, blueprint), parts)
        return self._wave

    def _believed(self, blueprint: Blueprint, slack: float, parts: list[_Part]) -> Anchors:
        found = each_of(lambda p: by_beliefs(self._swept(blueprint, p), *p, slack), parts)
        nodes, states, margins = (np.concatenate(each) for each in zip(*found, strict=True))
        order = np.argsort(-margins, kind="stable")
        return Anchors(nodes[order], states[order])

    def _prune(self, anchors: Anchors) -> None:
        """Only the rules are asked. If a constraint objects, all stays as it was."""
        before, nodes = self._wave.domains.copy(), indices(self._wave.undecided)
        if not self._wave.keep(nodes, pruned(self._network, before, anchors, self.run)[nodes]):
            self._wave = Wave(self.problem, self.seed, self.run, bias=self._bias)
            self._wave.keep(np.arange(len(before), dtype=np.int32), before)

    def _swept(self, blueprint: Blueprint, part: _Part) -> Band:
        network = self._network
        band = _band(network, part.nodes, blueprint)
        raise_costs(band.costs, self._wave.domains[part.nodes], _RULED_OUT * UNIT)
        for forwards in (True, False) * _SWEEPS:
            self.run.check()
            sweep(band, _program(network.outline.relations), forwards)
        return band

    def _look_ahead(self, blueprint: Blueprint, part: _Part) -> None:
        network, bias = self._network, self._bias.costs
        band = self._swept(blueprint, part)
        costs = np.full((len(part.nodes), bias.shape[1]), 255, np.uint8)
        look_ahead(band, network.outline.option_of, costs)
        bias[part.nodes[part.trusted]] = costs[part.trusted]


def can_follow(problem: Problem) -> bool:
    return _bytes_for(problem) <= limit("table_bytes")


def table_of(zones: Zones, scale: float) -> Blueprint:
    rows = (scale * zones.rows).astype(np.float32)
    return lambda cells: rows[zones.of[cells]]


def keeping(problem: Problem, cells: Ints) -> Blueprint:
    """Any change to these tiles costs 1, unless they are -1. Of mirror images one counts."""
    heard = cells >= 0
    for mirror in problem.constraints:
        if isinstance(mirror, Mirror):
            partners = mirror.partners(problem.topology)
            heard &= (partners < 0) | (partners >= np.arange(len(partners)))
    tiles = np.arange(len(problem.model.tiles))
    return lambda some: ((tiles != cells[some, None]) & heard[some, None]).astype(np.float32)


def _bytes_for(problem: Problem) -> int:
    patterns = problem.model.patterns
    options = len(patterns.items if patterns else problem.model.tiles)
    return problem.topology.count * (options + _BYTES_PER_CELL)


def _parts(problem: Problem, nodes: Ints, states: int) -> list[_Part]:
    """Overlapping runs bound the memory, and keep two cores busy. Only the size decides them."""
    width, height, depth = problem.topology.box
    overlap = _OVERLAP * width * (height if depth > 1 else 1)
    count = -(-len(nodes) // max(_BAND_ENTRIES // states, 6 * overlap))
    if len(nodes) >= max(LEAST_SPLIT, 8 * overlap):
        count += count % 2
    cuts = [len(nodes) * index // max(count, 1) for index in range(count + 1)]
    parts = []
    for start, end in pairwise(cuts):
        before = min(start, overlap)
        parts.append(
            _Part(nodes[start - before : end + overlap], slice(before, before + end - start))
        )
    return parts


def _band(network: Network, nodes: Ints, blueprint: Blueprint) -> Band:
    graph, states = network.graph, len(network.outline.option_of)
    local = np.full(network.node_count, -1, np.int32)
    local[nodes] = np.arange(len(nodes))
    degrees = graph.first[nodes + 1] - graph.first[nodes]
    source = np.repeat(local[nodes], degrees)
    arcs = np.arange(len(source)) + np.repeat(
        graph.first[nodes] + degrees - degrees.cumsum(), degrees
    )
    target, relation = local[graph.arcs[arcs, 0]], graph.arcs[arcs, 1]
    within = (target >= 0) & (target != source)
    source, target, relation = source[within], target[within], relation[within]
    require_within("table_bytes", 2 * len(source) * states, _NEEDS)
    back = np.empty(len(source), np.int32)
    back[np.lexsort((relation, target, source))] = np.lexsort((-relation, source, target))
    return Band(
        np.searchsorted(source, np.arange(len(nodes) + 1)).astype(np.int32),
        np.column_stack([target, relation, back]),
        _state_costs(network, nodes, local, blueprint),
        np.zeros((len(source), states), np.int16),
        np.empty(states, np.int32),
        np.empty(_program(network.outline.relations).length, np.int32),
    )


def _state_costs(network: Network, nodes: Ints, local: Ints, blueprint: Blueprint) -> Costs:
    """A state costs as much as the tiles that it shows. Few cells at a time bound the memory."""
    outline, states = network.outline, len(network.outline.option_of)
    cells = outline.cell_of[nodes]
    if len(outline.tiles) > 1:
        cells = indices((outline.node_of >= 0) & (local[outline.node_of] >= 0))
    costs = np.zeros((len(nodes), states), np.int16)
    for view in np.unique(outline.view_of[cells]):
        own = cells[outline.view_of[cells] == view]
        for shown in np.array_split(own, 1 + len(own) * states // _BAND_ENTRIES):
            rows = local[outline.node_of[shown]]
            more = blueprint(shown).take(outline.tiles[view], axis=1) * UNIT
            costs[rows] = np.minimum(more + costs[rows], _DEAREST * UNIT)
    return costs


@kept
def _program(relations: RelationList) -> Program:
    """States with the same partners are gathered first, which keeps socket models cheap."""
    count = len(relations[0].class_of)
    programs, length = [], 2 * count
    for class_of, partners in relations:
        shared = np.bincount(class_of, minlength=len(partners)) > 1
        place = np.where(shared, 2 * count + np.cumsum(shared) - 1, -1)
        alone = ~shared[class_of]
        place[class_of[alone]] = np.flatnonzero(alone)
        gathering = np.column_stack([place[class_of], np.arange(count)])[~alone]
        classes, far = np.nonzero(unpacked(partners, count) & (place >= 0)[:, None])
        programs.append(np.vstack([gathering, np.column_stack([count + far, place[classes]])]))
        length = max(length, 2 * count + int(shared.sum()))
    first = np.cumsum([0, *map(len, programs)]).astype(np.int32)
    return Program(first, np.ascontiguousarray(np.vstack(programs), np.uint32), length)
