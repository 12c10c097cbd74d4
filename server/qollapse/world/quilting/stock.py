"""The places of the atlas that a patch may be cut around, and their prices."""

import itertools

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.world.kernels.matching import Market
from qollapse.world.quilting.atlas import Atlas

_STALLS = 256
_WIDEST_PROBE = 5
_DOUBLED_WEIGHT = 24
"""What a place of the probe gets cheaper by if its tile's weight is doubled."""


class Stock:
    def __init__(
        self, atlas: Atlas, apart: NDArray[np.int8], pitch: int, upright: int | None, biomes: bool
    ) -> None:
        """Patches lie `pitch` apart. Along the axis `upright`, each keeps its level."""
        self.atlas, self.pitch, self.upright = atlas, pitch, upright
        self.phases = _phases(atlas)
        swatch, *position = atlas.positions()
        self.sources = _grouped(
            atlas.places,
            atlas.sample_at[atlas.places] * biomes,
            0 * swatch if upright is None else position[upright],
            self.phases[atlas.states[atlas.places]],
        )
        """By biome, level and phase."""
        for side in itertools.count(max(pitch // 4, 1)):
            squares = atlas.origins[swatch] + atlas.way(*(each // side for each in position))
            if len(np.unique(squares)) <= _STALLS + len(atlas.origins):
                break
        self.stalls = list(_grouped(atlas.places, squares).values())
        """Squares of the atlas whose places have one price."""
        self._stall_of = np.zeros(len(atlas.states), np.int32)
        for number, places in enumerate(self.stalls):
            self._stall_of[places] = number
        self.market = Market(atlas.states, apart, self._probe(), np.zeros_like(atlas.states))

    def raise_price(self, source: int, rate: int) -> None:
        """For having been chosen. A small stall has a small fair share, so it rises faster."""
        places = self.stalls[self._stall_of[source]]
        usual = len(self.atlas.places) // len(self.stalls)
        rise = rate * len(self.market.probe) * usual // max(8 * len(places), 2 * usual)
        self.market.prices[places] += rise

    def favour(self, scales: NDArray[np.float64]) -> None:
        """Make places cheaper near the states whose weights were raised, by quarter doublings."""
        atlas = self.atlas
        quarters = [
            (int(279 * min(max(s or 1, 1 / 16), 16)) ** 4).bit_length() - 33 for s in scales
        ]
        gains = np.array([*quarters, 0], np.int32) * (_DOUBLED_WEIGHT // 4)
        for step in self.market.probe if gains.any() else ():
            self.market.prices[atlas.places] -= gains[atlas.states[atlas.places + step]]

    def _probe(self) -> Ints:
        """Of many places, every second or third is enough. A side view's is tall."""
        radius = min(max(self.pitch // 3, 1), _WIDEST_PROBE)
        if self.upright != 1:
            probe = self.atlas.around(radius, 2)
            return probe[:: 1 + (len(probe) > 64)].copy()
        reach = min(self.atlas.section.shape[1] // 2, self.pitch)
        square = itertools.product(range(-radius, radius + 1), range(-reach, reach + 1))
        return self.atlas.ways((u, v, 0) for u, v in square if (u + v) % min(radius, 3) == 0)


def _phases(atlas: Atlas) -> Ints:
    """The least state that can take each one's place in a world.

    Where the drawn blocks are several tiles, such as 2×2, each quarter has a phase of its own.
    """
    states = phases = np.arange(atlas.outside + 1, dtype=np.int32)
    possible = np.outer(atlas.possible, atlas.possible)
    pairs = [np.nonzero(fits[:-1, :-1] & possible) for fits in atlas.fits]
    while True:
        before = phases
        for here, there in pairs:
            least, joined = np.full_like(states, atlas.outside), states.copy()
            np.minimum.at(least, phases[here], phases[there])
            np.minimum.at(joined, phases[there], least[phases[here]])
            phases = joined[phases]
        if np.array_equal(phases, before):
            return phases


def _grouped(places: Ints, *labels: Ints) -> dict[tuple[int, ...], Ints]:
    table, order = np.stack(labels, axis=1), np.lexsort(labels)
    changes = np.flatnonzero(np.diff(table[order], axis=0).any(axis=1)) + 1
    return {tuple(table[group[0]].tolist()): places[group] for group in np.split(order, changes)}
