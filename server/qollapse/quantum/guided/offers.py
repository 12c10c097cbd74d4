"""What the wave's nodes may take. The same few domains come all the time, so each is read once."""

from dataclasses import dataclass, field

import numpy as np

from qollapse.model.arrays import Floats
from qollapse.model.memory import kept
from qollapse.solver.network import Network
from qollapse.solver.wave import Wave

_MOST_KEPT = 20_000
"""A few megabytes."""


def doubt_of(weights: Floats) -> float:
    """The chance that two draws differ: the measure of entropy that the solver orders nodes by."""
    chances = weights / weights.sum()
    return float(1 - chances @ chances)


class Offer:
    __slots__ = ("bits", "doubt", "members", "odds", "options", "shape", "steady", "weights")

    def __init__(self, wave: Wave, node: int) -> None:
        options, self.weights = wave.options(node)
        self.options: list[int] = options.tolist()
        self.members = frozenset(self.options)
        self.doubt = doubt_of(self.weights)
        self.bits = (len(options) - 1).bit_length()
        self.odds = self.weights.tobytes()
        self.shape = wave.domains[node].tobytes() + options.tobytes()
        """Decides what its options fit."""
        states = np.bitwise_count(wave.domains[node]).sum() if wave.weighs_neighbors else 0
        self.steady = states <= len(options)
        """Whether a neighbour can only rule options out, and not change their weights."""


@dataclass
class _Known:
    offers: dict[tuple[bytes, int], Offer] = field(default_factory=dict)
    fits: dict[tuple[bytes, bytes, tuple[int, ...]], bytes] = field(default_factory=dict)


@kept
def _known(network: Network) -> _Known:
    return _Known()


class Offers:
    def __init__(self, wave: Wave) -> None:
        self._wave, self._plain = wave, wave.plain
        self._known = _known(wave.network)
        self._zone_of = wave.network.weights.zone_of.item

    def at(self, node: int) -> Offer:
        if not self._plain:
            return Offer(self._wave, node)
        key, offers = (self._wave.domains[node].tobytes(), self._zone_of(node)), self._known.offers
        offer = offers.get(key)
        if offer is None:
            if len(offers) > _MOST_KEPT:
                offers.clear()
            offer = offers[key] = Offer(self._wave, node)
        return offer

    def fits(
        self, node: int, offer: Offer, other: int, others: Offer, relations: tuple[int, ...]
    ) -> bytes:
        """[option, other option], for two nodes that these relations join."""
        key, known = (offer.shape, others.shape, relations), self._known.fits
        fits = known.get(key)
        if fits is None:
            if len(known) > _MOST_KEPT:
                known.clear()
            near, far = np.array(offer.options), np.array(others.options)
            fits = known[key] = self._wave.fits(node, near, other, far).tobytes()
        return fits
