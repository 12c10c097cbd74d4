"""Find the place in a square that suits a group of entities best."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.solver.kernels.compiling import entry, inline
from qollapse.world.kernels.odds import noise

HELD, PLAY, TOUCHED, CRAMPED = 1, 2, 4, 8
"""What a cell is: taken by another, in the play area, in the player's reach, and in its way."""

_FINE = 16
_LUCK = 8 * _FINE
"""A little more than one unlike cell around an entity costs, so the best place often wins."""


class Shape(NamedTuple):
    """A group, in the steps of a flat image whose margin holds them all."""

    steps: Ints
    costs: NDArray[np.int64]
    """[step, state], as in levels.groups."""
    worst: int
    """From this cost on, a place won't do."""
    feet: Ints
    """[(step, member)], by member."""
    wanted: Ints
    """For each member, what some cell under it must be."""
    shunned: Ints
    """And what none may be."""
    origins: Ints
    """Where it lies within the square."""


@entry
def take_spot(shape: Shape, states: Ints, natures: Ints, seed: int) -> int:
    """The best origin, whose cells are then held, or -1."""
    least, best = shape.worst * _FINE + _LUCK, -1
    for origin in shape.origins:
        luck, cost = noise(np.uint64(seed), 0, origin) % _LUCK, 0
        for index in range(len(shape.steps)):
            if cost * _FINE + luck >= least:
                break
            cost += shape.costs[index, states[origin + shape.steps[index]]]
        if cost * _FINE + luck < least and cost < shape.worst and _suits(shape, natures, origin):
            least, best = cost * _FINE + luck, origin
    for index in range(len(shape.feet) if best >= 0 else 0):
        natures[best + shape.feet[index, 0]] |= HELD
    return best


@inline
def _suits(shape: Shape, natures: Ints, origin: int) -> bool:
    under = 0
    for index in range(len(shape.feet)):
        member = shape.feet[index, 1]
        under |= natures[origin + shape.feet[index, 0]]
        if index + 1 == len(shape.feet) or shape.feet[index + 1, 1] != member:
            if shape.wanted[member] & ~under or shape.shunned[member] & under:
                return False
            under = 0
    return True
