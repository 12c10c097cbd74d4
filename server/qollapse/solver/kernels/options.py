"""The options that a domain leaves, and their weights."""

from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Floats, Ints, Words
from qollapse.solver.kernels.bits import NONE, ONE, highest, lowest
from qollapse.solver.kernels.blocks import byte_of
from qollapse.solver.kernels.compiling import entry, inline

_ENTROPY_STEPS = 2**20
_LEAST_WEIGHT = 1e-140
"""Its square is still above 0."""


class Weights(NamedTuple):
    option_of: Ints
    """Each state's option. States are sorted by it."""
    zone_of: Ints
    """Each node's zone."""
    rows: Floats
    """[zone, option], at most 1."""
    sums: Floats
    """Flat [a domain's byte, its bits, (weights, their squares)], averaged over the zones."""
    shares: Floats
    """[zone, state]: its part of its option's weight. With no rows, any state has all of it."""


def weights_of(option_of: Ints, zone_of: Ints, rows: Floats, parts: Floats) -> Weights:
    largest = rows.max(axis=1, keepdims=True)
    rows = np.maximum(rows / np.where(largest > 0, largest, 1), _LEAST_WEIGHT, order="C")
    shares = np.zeros(-(-len(option_of) // 8) * 8)
    shares[: len(option_of)] = rows.mean(axis=0)[option_of] * (
        parts.mean(axis=0) if len(parts) else 1 / np.bincount(option_of)[option_of]
    )
    sums = np.zeros(len(shares) // 8 * 256 * 2)
    _add_up(shares, sums)
    return Weights(option_of, zone_of, rows, sums, np.ascontiguousarray(parts))


@entry
def _add_up(shares: Floats, sums: Floats) -> None:
    """Fill `Weights.sums`: each pair is an earlier one with one more state."""
    for state in range(len(shares)):
        start, step, share = 512 * (state >> 3), 2 << (state & 7), shares[state]
        for at in range(start, start + step, 2):
            sums[at + step], sums[at + step + 1] = sums[at] + share, sums[at + 1] + share * share


@inline
def weigh_by_states(weights: Weights, node: int, states: Words, odds: Floats) -> None:
    """Scale each option's odds to the shares of its states that are left."""
    shares, last, total = weights.shares[weights.zone_of[node]], -1, 1.0
    for word in range(len(states)):
        bits = states[word]
        while bits:
            state = 64 * word + lowest(bits)
            bits &= bits - ONE
            if weights.option_of[state] != last:
                last = weights.option_of[state]
                total, odds[last] = odds[last], 0.0
            odds[last] += total * shares[state]


@inline
def is_open(weights: Weights, domain: Words) -> bool:
    """Whether more than one option is left."""
    first = last = -1
    for word in range(len(domain)):
        bits = domain[word]
        low, high = 64 * word + lowest(bits), 64 * word + highest(bits)
        first = low if (first < 0) & (bits != NONE) else first
        last = high if bits else last
    return bool(weights.option_of[np.uint64(first)] != weights.option_of[np.uint64(last)])


@inline
def entropy_of(weights: Weights, domain: Words) -> int:
    """A number that grows with the domain's entropy, and is 0 if one option is left.

    It is the collision entropy, which takes no logarithm and so is the same on every platform.
    """
    total = squares = 0.0
    byte, end = 0, len(weights.sums) >> 9
    while byte < end:
        at = np.uint64(512 * byte + 2 * byte_of(domain, byte))
        total, squares = total + weights.sums[at], squares + weights.sums[at + ONE]
        byte += 1
        # In a narrow domain, passing over an empty word would cost more than adding it.
        while len(domain) > 2 and byte < end and not domain[byte >> 3]:
            byte = (byte | 7) + 1
    spread = int(_ENTROPY_STEPS * max(1 - squares / (total * total), 0.0))
    return is_open(weights, domain) * (1 + spread)


@inline
def option_at(weights: Weights, states: Words, odds: Floats, share: float) -> int:
    """The option that lies this far, from 0 to 1, along the odds of some states."""
    rest, last = 0.0, -1
    for counting in (True, False):
        last = -1
        for word in range(len(states)):
            bits = states[word]
            while bits:
                option: int = weights.option_of[64 * word + lowest(bits)]
                bits &= bits - ONE
                if option != last:
                    last = option
                    rest += odds[option] * (share if counting else -1.0)
                    if rest < 0:
                        return last
    return last


@inline
def keep_option(weights: Weights, states: Words, option: int) -> None:
    """Clear the states of all other options."""
    for word in range(len(states)):
        bits, kept = states[word], NONE
        while bits:
            bit = lowest(bits)
            bits &= bits - ONE
            if weights.option_of[64 * word + bit] == option:
                kept |= ONE << np.uint64(bit)
        states[word] = kept
