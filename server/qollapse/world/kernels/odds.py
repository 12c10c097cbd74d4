"""Random choices among options with whole weights, which add up alike on every platform."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import NONE, ONE, Word, highest, lowest
from qollapse.solver.kernels.compiling import inline

HEAVIEST = 2**24

_ENTROPY_STEPS = 2**14


class Odds(NamedTuple):
    option_of: Ints
    """Each state's option: a tile or a pattern. States are sorted by it."""
    zone_of: Ints
    weights: NDArray[np.int64]
    """[zone, option], from 1 to HEAVIEST."""
    tallies: NDArray[np.int64]
    """[byte of a domain, its value, (weight, square)], for entropies. They ignore the zone."""


def tallies_of(option_of: Ints, weights: NDArray[np.int64]) -> NDArray[np.int64]:
    """The states of an option share its greatest weight."""
    share = np.maximum(weights.max(axis=0)[option_of] // np.bincount(option_of)[option_of], 1)
    by_byte = np.append(share, np.zeros(-len(share) % 8, np.int64)).reshape(-1, 8)
    holds = (np.arange(256) >> np.arange(8)[:, None]) & 1
    return np.stack([by_byte @ holds, by_byte**2 @ holds], axis=2)


@inline
def noise(seed: Word, step: int, node: int) -> int:
    """63 random bits that depend on nothing but the arguments."""
    word = seed + np.uint64((step << 28) + node) * np.uint64(0xD1342543DE82EF95)
    for _ in range(2):
        word = (word ^ (word >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64((word ^ (word >> np.uint64(32))) >> ONE)  # type: ignore[return-value]


@inline
def entropy(odds: Odds, domain: Words) -> int:
    """The collision entropy in whole steps, and 0 if one option is left."""
    low = 0
    while domain[low] == NONE:
        low += 1
    high = len(domain) - 1
    while domain[high] == NONE:
        high -= 1
    option = odds.option_of[64 * low + lowest(domain[low])]
    if option == odds.option_of[64 * high + highest(domain[high])]:
        return 0
    total = squares = 0
    for index in range(low, high + 1):
        rest, byte = domain[index], 8 * index
        while rest:
            total += odds.tallies[byte, rest & np.uint64(255), 0]
            squares += odds.tallies[byte, rest & np.uint64(255), 1]
            rest, byte = rest >> np.uint64(8), byte + 1
    # Lone products and quotients round alike everywhere.
    alike = float(squares) / (float(total) * float(total))
    return 1 + _ENTROPY_STEPS - int(_ENTROPY_STEPS * alike)


@inline
def draw(odds: Odds, domain: Words, zone: int, bits: int, chosen: Words) -> None:
    """Write the states of one option of the domain into `chosen`."""
    ticket = bits % -_deal(odds, domain, zone, 0, chosen)
    _deal(odds, domain, zone, ticket, chosen)


@inline
def _deal(odds: Odds, domain: Words, zone: int, ticket: int, chosen: Words) -> int:
    """Take each option's weight off the ticket, and choose the one that brings it below 0."""
    previous, winning = -1, False
    for index in range(len(domain)):
        rest, kept = domain[index], NONE
        while rest:
            bit = lowest(rest)
            rest &= rest - ONE
            option = odds.option_of[64 * index + bit]
            if option != previous:
                weight = odds.weights[zone, option]
                previous, winning, ticket = option, 0 <= ticket < weight, ticket - weight
            kept |= np.uint64(winning) << np.uint64(bit)
        chosen[index] = kept
    return ticket
