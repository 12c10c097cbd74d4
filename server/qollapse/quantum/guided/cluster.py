"""A few linked nodes of the wave, and their joint distribution."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Floats, Ints
from qollapse.model.run import Run
from qollapse.quantum.cache import Cache
from qollapse.quantum.guided.offers import Offer, doubt_of
from qollapse.quantum.synthesis.building import Style, synthesize
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Plan, Step, plan_digest

_MOST_COMBINATIONS = 1024
_STYLE = Style(thorough=False)

Links = tuple[tuple[int, bytes], ...]
"""The earlier nodes that bear on a new one, by number, with [their option, its option] as bytes."""


@dataclass(frozen=True, eq=False)
class Odds:
    """Knows neither nodes nor tiles, so that all clusters that are alike share one."""

    weights: tuple[Floats, ...]
    combinations: Ints
    """[combination, node], sorted: the values that the rules allow together."""
    bits: int
    groups: int = 0
    """If set, the one node is too wide, and only one of this many groups of options is chosen."""

    @staticmethod
    def of(offer: Offer, bits: int) -> "Odds":
        count = min(len(offer.options), 1 << bits, _MOST_COMBINATIONS)

        def make() -> Odds:
            values = np.arange(count, dtype=np.int32)[:, None]
            groups = count if count < len(offer.options) else 0
            return Odds((offer.weights,), values, (count - 1).bit_length(), groups)

        found = _odds.get((offer.odds, count), make)
        assert found is not None
        return found

    def joined_by(self, new: Offer, links: Links) -> "Odds | None":
        def make() -> Odds | None:
            allowed = np.ones((len(self.combinations), len(new.options)), bool)
            for column, fits in links:
                table = np.frombuffer(fits, bool).reshape(-1, len(new.options))
                allowed &= table[self.combinations[:, column]]
            row, value = np.nonzero(allowed)
            if not 0 < len(row) <= _MOST_COMBINATIONS:
                return None
            combinations = np.column_stack([self.combinations[row], value.astype(np.int32)])
            return Odds((*self.weights, new.weights), combinations, self.bits + new.bits)

        return _odds.get((self, new.odds, links), make)

    @cached_property
    def last_doubt(self) -> float:
        """That of the last node, if each node before it takes its likeliest option."""
        rows = self.combinations
        for column, weights in enumerate(self.weights[:-1]):
            rows = rows[rows[:, column] == rows[weights[rows[:, column]].argmax(), column]]
        return doubt_of(self.weights[-1][rows[:, -1]])

    @cached_property
    def even(self) -> bool:
        return all(weights.min() == weights.max() for weights in self.weights)

    @cached_property
    def digest(self) -> bytes:
        return plan_digest(self._plan)

    def circuit(self, run: Run) -> Circuit:
        return synthesize(self._plan, _STYLE, run)

    @cached_property
    def _plan(self) -> Plan:
        """Node by node, by weight among the options that the rest of the cluster can follow."""
        plan = []
        first = np.arange(len(self.combinations)) == 0
        for number, weights in enumerate(self.weights):
            values = self.combinations[:, number]
            if self.groups:
                weights = np.array([each.sum() for each in np.array_split(weights, self.groups)])
            contexts = self.combinations[first, :number]
            chances = np.zeros((len(contexts), len(weights)))
            chances[first.cumsum() - 1, values] = weights[values]
            chances /= chances.sum(axis=1, keepdims=True)
            # Values stand for themselves, so clusters of other tiles can share the circuit.
            tiles = np.arange(len(weights), dtype=np.int32)
            plan.append(Step(tiles, tuple(range(number)), contexts, chances))
            first[1:] |= values[1:] != values[:-1]
        return plan


_odds: Cache[Odds | None] = Cache(lambda odds: 4 + odds.combinations.size // 20 if odds else 1)


class Cluster(NamedTuple):
    nodes: list[int]
    offers: list[Offer]
    odds: Odds
    circuit: Circuit

    def chosen(self, step: int, value: int) -> list[int]:
        """The options that a measured value leaves."""
        options = self.offers[step].options
        if not self.odds.groups:
            return [options[value]]
        group: list[int] = np.array_split(options, self.odds.groups)[value].tolist()
        return group
