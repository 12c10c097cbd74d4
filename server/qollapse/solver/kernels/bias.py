"""What each node would like to hold, where a blueprint steers the solver."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Floats, Words
from qollapse.solver.kernels.bits import GOLDEN, ONE, lowest, mixed
from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.options import Weights

_HALVES = 0.5 ** np.arange(256)
_PARTS = 16

SHARP = 16 * _PARTS
"""The sharpness at which the cheapest option wins, whatever its weight."""


class Bias(NamedTuple):
    """With a bias, nodes are decided in the order of their numbers."""

    costs: NDArray[np.uint8]
    """[node, option]. With no rows, the weights alone decide."""
    seed: int = 0
    sharpness: int = SHARP
    """How often each step of cost halves an option's odds, in sixteenths."""


NO_BIAS = Bias(np.zeros((0, 0), np.uint8))


@inline
def own_draw(bias: Bias, node: int) -> float:
    """A number in [0, 1) that no other choice has a part in, so that changes stay local."""
    word = mixed(mixed(np.uint64(bias.seed) + GOLDEN) + np.uint64(node) * GOLDEN)
    return float(word >> np.uint64(11)) * 2.0**-53


@kernel
def apply_bias(
    bias: Bias, weights: Weights, node: int, states: Words, odds: Floats, heat: int
) -> None:
    """Set the odds of a node's options. The costs count for less where dead ends have been."""
    costs, row = bias.costs[node], weights.rows[weights.zone_of[node]]
    least = 255
    for setting in (False, True):
        for word in range(len(states)):
            bits = states[word]
            while bits:
                option = weights.option_of[64 * word + lowest(bits)]
                bits &= bits - ONE
                if setting:
                    halvings = (costs[option] - least) * bias.sharpness
                    halvings //= _PARTS * (1 + heat * heat)
                    odds[option] = row[option] * _HALVES[min(halvings, 255)]
                else:
                    least = min(least, costs[option])
