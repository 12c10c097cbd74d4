"""A few linked nodes of the wave, and the plan of their joint distribution."""

from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Floats, Ints
from qollapse.quantum.synthesis.plan import Plan, Step
from qollapse.solver.wave import Wave

_MOST_COMBINATIONS = 1024


def _doubt(weights: Floats) -> float:
    """The chance that two draws differ: the measure of entropy that the solver orders nodes by."""
    chances = weights / weights.sum()
    return float(1 - chances @ chances)


class Offer(NamedTuple):
    """What a node may take."""

    node: int
    options: Ints
    weights: Floats

    @property
    def doubt(self) -> float:
        return _doubt(self.weights)

    @property
    def bits(self) -> int:
        return (len(self.options) - 1).bit_length()


class Cluster(NamedTuple):
    offers: tuple[Offer, ...]
    combinations: Ints
    """[combination, node], sorted: the values that the rules allow together."""
    groups: int = 0
    """If set, the one node is too wide, and only one of this many groups of options is chosen."""

    @classmethod
    def of(cls, offer: Offer, bits: int) -> "Cluster":
        count = min(len(offer.options), 1 << bits, _MOST_COMBINATIONS)
        values = np.arange(count, dtype=np.int32)[:, None]
        return cls((offer,), values, count if count < len(offer.options) else 0)

    @property
    def nodes(self) -> list[int]:
        return [offer.node for offer in self.offers]

    @property
    def bits(self) -> int:
        return (self.groups - 1).bit_length() if self.groups else sum(o.bits for o in self.offers)

    def joined_by(self, new: Offer, wave: Wave) -> "Cluster | None":
        allowed = np.ones((len(self.combinations), len(new.options)), bool)
        neighbors = wave.neighbors(new.node).tolist()
        for column, offer in enumerate(self.offers):
            if offer.node in neighbors:
                fits = wave.fits(offer.node, offer.options, new.node, new.options)
                allowed &= fits[self.combinations[:, column]]
        row, value = np.nonzero(allowed)
        if not 0 < len(row) <= _MOST_COMBINATIONS:
            return None
        combinations = np.column_stack([self.combinations[row], value.astype(np.int32)])
        return Cluster((*self.offers, new), combinations)

    @property
    def last_doubt(self) -> float:
        """That of the last node, if each node before it takes its likeliest option."""
        rows = self.combinations
        for column, offer in enumerate(self.offers[:-1]):
            rows = rows[rows[:, column] == rows[offer.weights[rows[:, column]].argmax(), column]]
        return _doubt(self.offers[-1].weights[rows[:, -1]])

    def chosen(self, step: int, value: int) -> Ints:
        """The options that a measured value leaves."""
        options = self.offers[step].options
        return np.array_split(options, self.groups)[value] if self.groups else options[[value]]

    def plan(self) -> Plan:
        """Node by node, by weight among the options that the rest of the cluster can follow."""
        plan = []
        first = np.arange(len(self.combinations)) == 0
        for number, offer in enumerate(self.offers):
            weights, values = offer.weights, self.combinations[:, number]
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
