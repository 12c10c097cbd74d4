"""From what each cell would like to hold to a valid content that comes close.

A blueprint breaks rules along its seams, and a solver that followed it greedily might have to run
a wall to the edge of the map. So message passing looks ahead first, and the solver chooses by that.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from qollapse.blueprint.firming import Verdicts, firmed, verdicts_of
from qollapse.blueprint.kernels.messages import UNIT, Band, Program, look_ahead, raise_costs, sweep
from qollapse.blueprint.threads import each_of
from qollapse.model.arrays import Ints, Words, indices
from qollapse.model.limits import limit, require_within
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import derived_seed
from qollapse.model.zones import Zones
from qollapse.solver.kernels.leaning import SHARP, Leaning
from qollapse.solver.network import Network, network_of
from qollapse.solver.wave import Wave

Blueprint = Callable[[Ints], NDArray[np.float32]]
"""[each of these cells, tile]: what the tile would cost there. A clear mismatch costs about 4."""

Pegs = Sequence[tuple[int, Ints]]
"""Cells that are sure of what they want, each with those tiles."""

_NEEDS = "following a blueprint in this region needs"
_BYTES_PER_CELL = 200
_SWEEPS = 4
_PATIENCE, _PATIENCE_PER_NODE = 1_500_000, 150
"""In visits to nodes that went into dead ends."""
_WITH_CONSTRAINTS = 10
_FIRMING_SWEEPS = 2
_UNPEGGED = 8
_RULED_OUT = 400
_LEAVING = 40
_DEAREST = 100
_BAND_ENTRIES = 2**21
_LEAST_SPLIT = 1024
_OVERLAP = 5

_programs: WeakKeyDictionary[Network, Program] = WeakKeyDictionary()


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
        self._leaning = Leaning(costs, seed, sharpness)
        self._wave = Wave(problem, seed, run, leaning=self._leaning, within=within)
        self.base = self._wave.domains.copy()
        """The domains before anything is kept or chosen."""
        self.gave_up = False
        self.kept: Ints = np.full(problem.topology.count, -1, np.int32)

    def keep(self, kept: Ints) -> bool:
        """Tiles that stay unless a dead end needs their place, and -1 elsewhere.

        False if they do not fit together, and then none is kept.
        """
        if not self._wave.keep(*self._network.showing(kept)):
            self._wave = Wave(self.problem, self.seed, self.run, leaning=self._leaning)
            return False
        self.kept = kept
        if self.problem.model.patterns is None:
            held = indices(kept >= 0)
            self._leaning.costs[held] = _LEAVING
            self._leaning.costs[held, kept[held]] = 0
        return True

    def anew(self, number: int) -> "Follower":
        """Another try at the same content, with a seed of its own."""
        other = Follower(self.problem, derived_seed(self.seed, 2**32 + number), self.run)
        if (self.kept >= 0).any():
            other.keep(self.kept)
        return other

    def fill(self, blueprint: Blueprint | None, pegs: Pegs = (), slack: float = 0) -> Ints:
        """A wish never makes a request fail. If tight rules cannot be brought to follow it, the
        solver starts over with a free hand, and `gave_up` is set. What is kept of a sketched
        content is never given up.
        """
        patience = _PATIENCE + _PATIENCE_PER_NODE * int(self._wave.undecided.sum())
        wave = self.wave_for(blueprint, pegs, slack)
        if self.problem.controls.sketch is not None and (self.kept >= 0).any():
            return wave.fill()
        cells = wave.fill_within(patience * (_WITH_CONSTRAINTS if self.problem.constraints else 1))
        self.gave_up = cells is None
        return Wave(self.problem, self.seed, self.run).fill() if cells is None else cells

    def followed(self, blueprint: Blueprint) -> Ints | None:
        """None if the solver stalls."""
        patience = _PATIENCE // 30 + _PATIENCE_PER_NODE * int(self._wave.undecided.sum())
        return self.wave_for(blueprint).fill_within(patience)

    def wave_for(self, blueprint: Blueprint | None, pegs: Pegs = (), slack: float = 0) -> Wave:
        """The solver, leaning towards the blueprint. A peg that does not fit is left out.

        With a slack, what costs that much more than a node's best is first ruled out.
        """
        if blueprint is not None:
            undecided, loose = self._wave.undecided, self._wave.domains.copy()
            for cell, tiles in pegs if self.problem.model.patterns is None else ():
                if undecided[cell]:
                    self.run.check()
                    self._wave.choose(cell, tiles)
            parts = _parts(self.problem, indices(undecided), len(self._network.outline.option_of))
            if slack and parts:
                self._firm_up(each_of(partial(self._verdicts, blueprint, loose, slack), parts))
            each_of(partial(self._look_ahead, blueprint, loose), parts)
        return self._wave

    def _verdicts(self, blueprint: Blueprint, loose: Words, slack: float, part: _Part) -> Verdicts:
        return verdicts_of(self._swept(blueprint, loose, part, _FIRMING_SWEEPS), *part, slack)

    def _firm_up(self, verdicts: list[Verdicts]) -> None:
        """Only the rules were asked. If a constraint objects, all stays as it was."""
        before, nodes = self._wave.domains.copy(), indices(self._wave.undecided)
        if not self._wave.keep(nodes, firmed(self._network, before, verdicts, self.run)[nodes]):
            self._wave = Wave(self.problem, self.seed, self.run, leaning=self._leaning)
            self._wave.keep(np.arange(len(before), dtype=np.int32), before)

    def _swept(self, blueprint: Blueprint, loose: Words, part: _Part, sweeps: int) -> Band:
        network = self._network
        if network not in _programs:
            _programs[network] = _program(network)
        band = _band(network, part.nodes, blueprint)
        raise_costs(band.costs, self._wave.domains[part.nodes], _UNPEGGED * UNIT)
        raise_costs(band.costs, loose[part.nodes], _RULED_OUT * UNIT)
        for forwards in (True, False) * sweeps:
            self.run.check()
            sweep(band, _programs[network], forwards)
        return band

    def _look_ahead(self, blueprint: Blueprint, loose: Words, part: _Part) -> None:
        network, leaning = self._network, self._leaning.costs
        band = self._swept(blueprint, loose, part, _SWEEPS)
        costs = np.full((len(part.nodes), leaning.shape[1]), 255, np.uint8)
        look_ahead(band, network.outline.option_of, costs)
        leaning[part.nodes[part.trusted]] = costs[part.trusted]


def can_follow(problem: Problem) -> bool:
    return _bytes_for(problem) <= limit("table_bytes")


def table_of(zones: Zones, scale: float) -> Blueprint:
    rows = (scale * zones.rows).astype(np.float32)
    return lambda cells: rows[zones.of[cells]]


def _bytes_for(problem: Problem) -> int:
    patterns = problem.model.patterns
    options = len(patterns.items if patterns else problem.model.tiles)
    return problem.topology.count * (options + _BYTES_PER_CELL)


def _parts(problem: Problem, nodes: Ints, states: int) -> list[_Part]:
    """Overlapping runs bound the memory, and keep two cores busy. Only the size decides them."""
    width, height, depth = problem.topology.box
    overlap = _OVERLAP * width * (height if depth > 1 else 1)
    count = -(-len(nodes) // max(_BAND_ENTRIES // states, 6 * overlap))
    if len(nodes) >= max(_LEAST_SPLIT, 8 * overlap):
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
    costs = (np.minimum(_state_costs(network, nodes, local, blueprint), _DEAREST) * UNIT).astype(
        np.int16, order="C"
    )
    return Band(
        np.searchsorted(source, np.arange(len(nodes) + 1)).astype(np.int32),
        np.column_stack([target, relation, back]),
        costs,
        np.zeros((len(source), states), np.int16),
        np.empty(states, np.int32),
        np.empty(_programs[network].length, np.int32),
    )


def _state_costs(
    network: Network, nodes: Ints, local: Ints, blueprint: Blueprint
) -> NDArray[np.float32]:
    """A state costs as much as the tiles that it shows."""
    outline = network.outline
    if len(outline.tiles) == 1:
        return np.asarray(blueprint(outline.cell_of[nodes]).take(outline.tiles[0], axis=1))
    cells = indices((outline.node_of >= 0) & (local[outline.node_of] >= 0))
    costs = np.zeros((len(nodes), len(outline.option_of)), np.float32)
    for view in np.unique(outline.view_of[cells]):
        shown = cells[outline.view_of[cells] == view]
        costs[local[outline.node_of[shown]]] += blueprint(shown).take(outline.tiles[view], axis=1)
    return costs


def _program(network: Network) -> Program:
    """States with the same partners are gathered first, which keeps socket models cheap."""
    count = len(network.outline.option_of)
    programs, length = [], 2 * count
    for class_of, partners in network.outline.relations:
        shared = np.bincount(class_of, minlength=len(partners)) > 1
        place = np.where(shared, 2 * count + np.cumsum(shared) - 1, -1)
        alone = ~shared[class_of]
        place[class_of[alone]] = np.flatnonzero(alone)
        gathering = np.column_stack([place[class_of], np.arange(count)])[~alone]
        classes, far = np.nonzero(network.states(partners) & (place >= 0)[:, None])
        programs.append(np.vstack([gathering, np.column_stack([count + far, place[classes]])]))
        length = max(length, 2 * count + int(shared.sum()))
    first = np.cumsum([0, *map(len, programs)]).astype(np.int32)
    return Program(first, np.ascontiguousarray(np.vstack(programs), np.uint32), length)
