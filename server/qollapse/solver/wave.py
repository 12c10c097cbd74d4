"""One content in the making. It fills itself, or takes its choices from a caller one by one."""

import math
from enum import Enum
from functools import cached_property, partial

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints, Words
from qollapse.model.errors import ImpossibleError, NotFoundError
from qollapse.model.memory import kept
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.solver import explaining
from qollapse.solver.kernels import filling
from qollapse.solver.kernels.bias import NO_BIAS, Bias
from qollapse.solver.kernels.bits import Record, packed
from qollapse.solver.kernels.constraints.count import PHASES
from qollapse.solver.kernels.domains import DECIDED, first_states
from qollapse.solver.kernels.erasing import REPAIR, Eraser
from qollapse.solver.kernels.filling import IMPOSSIBLE, Solver, advance
from qollapse.solver.kernels.frontier import new_frontier
from qollapse.solver.kernels.graph import new_ball
from qollapse.solver.kernels.propagation import PAUSED
from qollapse.solver.network import Network, network_of
from qollapse.solver.prover import FUEL, Prover
from qollapse.solver.restarting import SPACING, Patience, background_of, sow
from qollapse.solver.watching import reach_of

_MOST_DECIDED = 4
_NEARLY_DONE = 0.75

_NO_ROOM = partial(ImpossibleError, "nothing fits between the tiles that are kept.")


class Outcome(Enum):
    """What became of a choice."""

    KEPT = "kept"
    RULED_OUT = "ruled out"
    """It was no longer possible, and nothing changed."""
    UNDONE = "undone"
    """It led to a conflict. Now it is forbidden, or the patch around it is erased."""


class Wave:
    """Raises ImpossibleError as soon as that is proven, and NotFoundError when time is up."""

    _solver: Solver
    _now: Record

    def __init__(
        self,
        problem: Problem,
        seed: int,
        run: Run,
        explain: bool = True,
        bias: Bias = NO_BIAS,
        within: Words | None = None,
    ) -> None:
        """`within` takes the place of the start's domains. A failure is then not explained."""
        self._problem, self._run, self._bias = problem, run, bias
        self.network = network = network_of(problem)
        base = next(iter(_bases(network)), None) if within is None else None
        words = next(each for each in (within, base, network.outline.start) if each is not None)
        if base is None and first_states(words).min() < 0:
            raise _NO_ROOM() if within is not None else explaining.no_candidates(problem, network)
        self._seed = seed
        self._start(words, words, seed, settled=base is not None)
        self._patience = Patience(network)
        self._may_restart = len(bias.costs) == 0
        """Not if that would lose what a caller kept, chose or wished for."""
        self._prover: Prover | None = None
        if self._work(choosing=False) == IMPOSSIBLE:
            if within is not None:
                raise _NO_ROOM()
            error = explaining.conflict_at_start(problem, network, self._solver.board)
            raise explaining.blamed(error, problem, run, _fails_at_start) if explain else error
        if base is None:
            base = self.domains.copy()
            if within is None:
                _bases(network)[:] = [base]
        self._solver = self._solver._replace(eraser=self._solver.eraser._replace(base=base))
        self._prover = Prover(network, base, run)

    @property
    def domains(self) -> Words:
        return self._solver.board.domains.words

    @property
    def undecided(self) -> Bools:
        """For each node, whether it has more than one option left."""
        return np.asarray(self._solver.board.domains.flags & DECIDED == 0)

    @property
    def done(self) -> bool:
        return bool(self._now.open == 0)

    @property
    def weighs_neighbors(self) -> bool:
        return len(self.network.weights.shares) > 0

    @property
    def plain(self) -> bool:
        """Whether a node's domain and zone alone decide its `options`."""
        return not (self._now.watching or len(self._bias.costs) or self.weighs_neighbors)

    @property
    def progress(self) -> float:
        return float(1 - self._now.open / self.network.node_count)

    def cells(self) -> Ints:
        """The content, once it is `done`."""
        return self.network.cells(self.domains)

    def fill(self) -> Ints:
        """Make all remaining choices with the seed's random numbers."""
        self._work(choosing=True)
        return self.cells()

    def fill_within(self, effort: float) -> Ints | None:
        """As `fill`, or None once it has lost this many times the usual work to dead ends."""
        self._work(choosing=True, effort=effort)
        return self.cells() if self.done else None

    def frontier(self) -> Ints:
        """The nodes to decide next, least entropy first: those that something has narrowed."""
        if self.done:
            return np.zeros(0, np.int32)
        self._offer(-1)
        heap, size = self._solver.frontier, self._now.heap
        nodes = heap.nodes[:size][np.argsort(heap.keys[:size], kind="stable")]
        return np.append(np.int32(self._now.node), nodes[nodes != self._now.node])

    def neighbors(self, node: int) -> Ints:
        graph = self.network.graph
        return graph.arcs[graph.first[node] : graph.first[node + 1], 0]

    def options(self, node: int) -> tuple[Ints, Floats]:
        """What a node may take, in rising order, with the weights. Count limits pace the offer."""
        weights = self.network.weights
        domain, odds = self.domains[node], weights.rows[weights.zone_of[node]]
        if not self.plain and not self.done:
            domain, odds = self._offer(node), self._solver.odds
        options = np.unique(weights.option_of[self.network.states(domain)])
        return options, odds[options]

    def fits(self, node: int, options: Ints, other: int, others: Ints) -> Bools:
        """[option, other option]: whether the rules let two nodes take them together."""
        network, option_of = self.network, self.network.weights.option_of
        near, far = network.states(self.domains[node]), network.states(self.domains[other])
        pairs = np.ones((near.sum(), far.sum()), bool)
        graph = network.graph
        for target, relation in graph.arcs[graph.first[node] : graph.first[node + 1]].tolist():
            if target == other:
                pairs &= network.partners(relation, near)[:, far]
        rows, columns = options[:, None] == option_of[near], option_of[far][:, None] == others
        return np.asarray(rows.astype(np.float32) @ pairs @ columns.astype(np.float32) > 0)

    def choose(self, node: int, options: Ints | int) -> Outcome:
        """Narrow a node to one option, or to some."""
        chosen = np.zeros(self.network.weights.rows.shape[1], bool)
        chosen[options] = True
        return self._narrow(node, chosen[self.network.weights.option_of])

    def place(self, cell: int, tile: int) -> Outcome:
        """Choose a cell's tile, whichever node shows it."""
        outline = self.network.outline
        return self._narrow(outline.node_of[cell], outline.tiles[outline.view_of[cell]] == tile)

    def restrict(self, cell: int, tiles: Bools) -> Outcome:
        """Leave a cell only some tiles."""
        outline = self.network.outline
        return self._narrow(outline.node_of[cell], tiles[outline.tiles[outline.view_of[cell]]])

    def keep(self, nodes: Ints, domains: Words) -> bool:
        """Narrow many nodes at once, before any choice. Repair may widen them again.

        False if they do not fit together, and this wave is then of no more use.
        """
        words = self.domains.copy()
        words[nodes] &= domains
        if first_states(words).min() < 0:
            return False
        self._start(words, self._solver.eraser.base, self._seed, settled=False)
        self._may_restart = False
        return self._work(choosing=False) != IMPOSSIBLE

    def _narrow(self, node: int, states: Bools) -> Outcome:
        self._solver.choice[:] = packed(states) & self.domains[node]
        if not self._solver.choice.any():
            return Outcome.RULED_OUT
        failures, self._may_restart = self._now.failures, False
        self._now.node, self._now.phase = node, filling.GIVEN
        self._work(choosing=False)
        return Outcome.KEPT if self._now.failures == failures else Outcome.UNDONE

    def _offer(self, node: int) -> Words:
        self._now.node, self._now.phase = node, filling.OFFERING
        advance(self._solver, False)
        return self._solver.choice

    def _start(self, words: Words, base: Words, seed: int, settled: bool) -> None:
        count = self.network.node_count
        board = self.network.new_board(words, count, settled)
        now = self._now = board.domains.now
        now.random, now.fuel, now.open, now.fewest_open = seed, FUEL, count, count
        scattered = (seed + 1) * 0x9E3779B97F4A7C15 % 2**64 >> 20
        now.cursor, now.stride = scattered % count, int(count * 0.618) + 1
        if len(self._bias.costs):
            now.cursor, now.stride = 0, 1
        while math.gcd(now.stride, count) > 1:
            now.stride += 1
        board.watch.rows["phase"] = (scattered >> 30) * (np.arange(len(board.watch.rows)) * 2 + 1)
        board.watch.rows["phase"] %= PHASES
        frontier = new_frontier(count)
        frontier.place[:] = -1
        repair = np.zeros(1, REPAIR)[0]
        repair.background, repair.granted = -1, FUEL
        heat, seeds = np.zeros(count, np.int32), np.empty(count // 16, np.int32)
        eraser = Eraser(base, heat, new_ball(count), reach_of(board.watch), seeds, repair)
        self._solver = Solver(
            board,
            frontier,
            eraser,
            np.empty(words.shape[1], np.uint64),
            np.zeros(board.weights.rows.shape[1]),
            self._bias,
        )

    def _work(self, choosing: bool, effort: float = math.inf) -> int:
        try:
            while (outcome := advance(self._solver, choosing)) == PAUSED:
                repair = self._solver.eraser.repair
                spent, self._now.fuel = FUEL - self._now.fuel, FUEL
                repair.granted += spent
                self._run.check()
                if choosing:
                    self._run.report(self.progress)
                if self._seek_proof(choosing) or self._patience.gives_up(effort):
                    break
                if choosing and self._patience.is_spent(self._now, repair, spent):
                    self._try_harder()
        except NotFoundError as error:
            raise explaining.timed_out(error, self._problem, self._solver.board) from None
        return outcome

    def _try_harder(self) -> None:
        """Repair boldly from now on, and from a new start unless that loses too much."""
        bold = self._solver.eraser.repair.spacing > 0
        if self._may_restart and (bold or self.progress < _NEARLY_DONE):
            base, seed = self._solver.eraser.base, int(self._now.random) % 2**32
            self._start(base, base, seed, settled=True)
            self._patience.restart(self._sown >= 0)
            if self._sown >= 0:
                sow(self._solver.eraser, self._sown, seed)
        elif len(self._bias.costs):
            self._solver.eraser.repair.background = self._sown
        self._solver.eraser.repair.spacing = SPACING

    @cached_property
    def _sown(self) -> int:
        """The background, or -1. One that decides other nodes, as sky does, would take the map."""
        found = background_of(self.network, self._solver.eraser.base)
        if found is None:
            return -1
        (option, node), trial = found, Wave(self._problem, 0, self._run)
        before = trial.undecided.sum()
        fits = trial.choose(node, option) is Outcome.KEPT
        return option if fits and before - trial.undecided.sum() <= _MOST_DECIDED else -1

    def _seek_proof(self, may_adopt: bool) -> bool:
        """Give complete search its turn while repair is stuck. True if its content was adopted."""
        if self._prover is None or not self._prover.attempt(self._now.node, self._now.stuck):
            return False
        if self._prover.solution is None:
            raise explaining.exhausted(self._problem, self._prover.board, self._now.node)
        if may_adopt:
            self.domains[:], self._now.open = self._prover.solution, 0
        self._prover = None
        return may_adopt


@kept
def _bases(_: Network) -> list[Words]:
    """Its domains before any choice, once a wave has propagated them."""
    return []


def _fails_at_start(problem: Problem, run: Run) -> bool:
    try:
        Wave(problem, 0, run, explain=False)
    except ImpossibleError:
        return True
    return False
