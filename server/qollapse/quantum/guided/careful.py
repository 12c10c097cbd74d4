"""A wave for puzzles too tight for repair: complete search vouches for every choice."""

import math

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints, Words, indices
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.solver import explaining
from qollapse.solver.kernels.bits import packed
from qollapse.solver.kernels.propagation import PAUSED, SETTLED
from qollapse.solver.kernels.proving import LEVEL_FIELDS, search
from qollapse.solver.prover import FUEL, Prover
from qollapse.solver.wave import Outcome, Wave

_PATIENCE = 32
_TURNS = 16
_SLICES_PER_CHOICE = 50
_TRAIL_WORDS = 2**22


class Watchdog:
    """Gives complete search a turn at each dead end, once repair has stopped making progress."""

    def __init__(self, wave: Wave, problem: Problem, run: Run) -> None:
        self._wave, self._problem = wave, problem
        self._prover = Prover(wave.network, wave.domains.copy(), run)
        self._furthest, self._dead_ends = 0.0, 0

    def after_dead_end(self, node: int) -> Words | None:
        """A content, as proof that one exists. Proof that none does is an ImpossibleError."""
        if self._wave.progress > self._furthest:
            self._furthest, self._dead_ends = self._wave.progress, 0
        self._dead_ends += 1
        if self._dead_ends < _PATIENCE + self._wave.network.node_count // 2:
            return None
        if not any(self._prover.attempt(node, self._dead_ends) for _ in range(_TURNS)):
            return None
        if self._prover.solution is None:
            raise explaining.exhausted(self._problem, self._prover.board, node)
        return self._prover.solution


class CarefulWave(Wave):
    """Keeps a choice only if a bounded search finds a content with it, and else rules it out.

    A known solution always remains, so it never has to erase.
    """

    def __init__(self, problem: Problem, seed: int, run: Run, solution: Words) -> None:
        super().__init__(problem, seed, run)
        self._words, self._solution = super().domains.copy(), solution
        self._counts = self._option_counts()

    @property
    def domains(self) -> Words:
        return getattr(self, "_words", super().domains)

    @property
    def undecided(self) -> Bools:
        return self._counts > 1

    @property
    def done(self) -> bool:
        return not self.undecided.any()

    @property
    def progress(self) -> float:
        return float(1 - self.undecided.mean())

    def frontier(self) -> Ints:
        nodes = indices(self.undecided)
        return nodes[np.argsort(self._counts[nodes], kind="stable")]

    def options(self, node: int) -> tuple[Ints, Floats]:
        weights = self.network.weights
        options = np.unique(weights.option_of[self.network.states(self._words[node])])
        return options, weights.rows[weights.zone_of[node], options]

    def choose(self, node: int, options: Ints | int) -> Outcome:
        states = packed(np.isin(self.network.weights.option_of, options))
        trial = self._words.copy()
        trial[node] &= states
        solution: Words | None = self._solution
        if not (self._solution[node] & states).any():
            solution = self._searched(trial, self.frontier())
        if solution is None:
            trial[node] = self._words[node] & ~states
        else:
            self._solution = solution
        settled = self._searched(trial, np.zeros(0, np.int32))
        assert settled is not None
        self._words = settled
        self._counts = self._option_counts()
        return Outcome.UNDONE if solution is None else Outcome.KEPT

    def _searched(self, words: Words, nodes: Ints) -> Words | None:
        """The domains after propagation, with these nodes decided, if they can be."""
        count, width = words.shape
        trail = min(count * (64 * width + 1), max(3 * count, _TRAIL_WORDS // width))
        board = self.network.new_board(words, trail, settled=False)
        levels = np.zeros((len(nodes) + 1, LEVEL_FIELDS), np.int32)
        choice, outcome = np.empty(width, np.uint64), PAUSED
        slices = _SLICES_PER_CHOICE if len(nodes) else math.inf
        while outcome == PAUSED and (slices := slices - 1) >= 0:
            self._run.check()
            board.domains.now.fuel = FUEL
            outcome = search(board, nodes, levels, choice)
        return board.domains.words if outcome == SETTLED else None

    def _option_counts(self) -> Ints:
        option_of = self.network.weights.option_of
        states = np.unpackbits(self._words.view(np.uint8), 1, len(option_of), "little")
        firsts = np.flatnonzero(np.diff(option_of, prepend=-1))
        counts: Ints = np.maximum.reduceat(states, firsts, axis=1).sum(axis=1, dtype=np.int32)
        return counts
