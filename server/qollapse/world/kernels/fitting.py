"""Find a place on a canvas for a thing of the samples, such as a house."""

from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.solver.kernels.compiling import entry, inline
from qollapse.world.kernels.odds import noise
from qollapse.world.kernels.sewing import FIXED, Cloth

_WHIM = 4
"""What chance may add to a place's cost, for each cell of the thing and around it. A cell that
differs from the sample's costs 12 or more."""


class Outline(NamedTuple):
    """Its places are steps from its origin, where it has its rarest state."""

    places: Ints
    states: Ints
    edges: Ints
    """[(a place beside the thing, the direction to it, the state that it lies beside)]"""
    near: Ints
    """[(a place of the thing or around it, what the bare sample has there)]"""


@entry
def put(cloth: Cloth, thing: Outline, states: Ints, zones: Ints, origins: Ints, seed: int) -> int:
    """For good, where it breaks no rule and the land is most like its own. The origin, or -1."""
    least, best = 2**62, -1
    for origin in origins:
        if _fits(cloth, thing, states, zones, origin):
            cost = noise(np.uint64(seed), 0, origin) % (_WHIM * len(thing.near))
            for near in thing.near:
                cost += cloth.apart[near[1], states[origin + near[0]]]
            if cost < least:
                least, best = cost, origin
    for index, step in enumerate(thing.places[: len(thing.places) * (best >= 0)]):
        states[best + step], zones[best + step] = thing.states[index], FIXED
    return int(best)


@inline
def _fits(cloth: Cloth, thing: Outline, states: Ints, zones: Ints, origin: int) -> bool:
    edges, fits = thing.edges, True
    for edge in range(len(edges)):
        if not cloth.fits[edges[edge, 1], edges[edge, 2], states[origin + edges[edge, 0]]]:
            return False
    for index, step in enumerate(thing.places):
        fits &= cloth.allowed[zones[origin + step], thing.states[index]]
    return fits
