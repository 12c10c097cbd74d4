"""Choose the place of the samples whose surroundings best continue some other patches."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.solver.kernels.compiling import entry
from qollapse.world.kernels.odds import noise

_CANDIDATES = 256
"""Or an eighth of the sources: the best of them all would follow each patch with the same one."""
_COPYING = 12
"""What each place of a seam costs if both patches are one piece of a sample, and so match fully."""


class Market(NamedTuple):
    states: Ints
    """The atlas."""
    apart: NDArray[np.int8]
    """[state, state]: how unlike two are."""
    probe: Ints
    """The places around the middle of a seam at which two patches are compared."""
    prices: Ints
    """What each place of the atlas costs on top, at each seam."""


@entry
def best_source(market: Market, sources: Ints, seams: NDArray[np.int64], seed: int) -> int:
    """A seam is the way from the patch's centre to its middle, and that place in the other's."""
    states, key = market.states, np.uint64(seed)
    least, best = 2**62, 0
    for attempt in range(min(3 + len(sources) // 8, _CANDIDATES) if len(seams) else 1):
        source = sources[noise(key, 0, attempt) % len(sources)]
        cost = len(seams) * market.prices[source]
        for seam in range(len(seams)):
            here, there = source + seams[seam, 0], seams[seam, 1]
            if here == there:
                cost += _COPYING * len(market.probe)
            elif cost < least:
                for step in market.probe:
                    cost += market.apart[states[here + step], states[there + step]]
        if cost < least:
            least, best = cost, source
    return int(best)
