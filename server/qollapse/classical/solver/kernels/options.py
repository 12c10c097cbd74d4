"""The options that a domain leaves, and their weights."""

from typing import NamedTuple

import numpy as np

from qollapse.classical.solver.kernels.bits import NONE, ONE, lowest
from qollapse.classical.solver.kernels.compiling import inline
from qollapse.model.arrays import Floats, Ints, Words

_ENTROPY_STEPS = 2**20


class Weights(NamedTuple):
    option_of: Ints
    """Each state's option. States are sorted by it."""
    zone_of: Ints
    """Each node's zone."""
    rows: Floats
    """[zone, option], at most 1."""


@inline
def entropy_of(weights: Weights, domain: Words, zone: int) -> int:
    """A number that grows with the domain's entropy, and is 0 if one option is left.

    It is the collision entropy, which takes no logarithm and so is the same on every platform.
    """
    total = squares = 0.0
    last, count = -1, 0
    for word in range(len(domain)):
        bits = domain[word]
        while bits:
            option = weights.option_of[64 * word + lowest(bits)]
            bits &= bits - ONE
            if option != last:
                last, weight = option, weights.rows[zone, option]
                total, squares, count = total + weight, squares + weight * weight, count + 1
    if count == 1:
        return 0
    return 1 + int(_ENTROPY_STEPS * max(1 - squares / (total * total), 0.0))


@inline
def option_at(weights: Weights, states: Words, zone: int, share: float) -> int:
    """The option that lies this far, from 0 to 1, along the weights of some states."""
    rest, last = 0.0, -1
    for counting in (True, False):
        last = -1
        for word in range(len(states)):
            bits = states[word]
            while bits:
                option = weights.option_of[64 * word + lowest(bits)]
                bits &= bits - ONE
                if option != last:
                    last = option
                    rest += weights.rows[zone, option] * (share if counting else -1.0)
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
