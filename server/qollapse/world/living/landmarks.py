"""What a sample has once, such as a fountain, comes seldom: most patches show bare ground there."""

import itertools
from functools import lru_cache

import numpy as np

from qollapse.model.arrays import Ints, indices
from qollapse.routing.graphs import Graph
from qollapse.world.box import seed_of
from qollapse.world.quilting.atlas import Atlas
from qollapse.world.quilting.biomes import Biomes
from qollapse.world.quilting.quilt import Design, Quilt
from qollapse.world.quilting.stock import Stock
from qollapse.world.quilting.workshop import Workshop
from qollapse.world.section import Triple

_WIDEST = 12
"""A tile is a landmark's own if all its cells lie within so many of each other."""
_FEWEST_TILES = 4
"""With fewer tiles of its own, it is a flower or a corner of something else."""
_MOST_PERCENT, _MOST_FOR_ONE = 4, 8
"""Of the samples' 3×3 windows that may show landmarks: all, or the smallest alone. The world's mix
of windows moves from the samples' by about half of that."""
_DISTRICT, _SEATS = 8, 3
"""In squares of patches. In each district, one patch among 3×3 may show a given landmark."""
_SHUNNED = 64
"""How many times less a landmark's tile weighs where holes are solved."""


def make_rare(workshop: Workshop) -> None:
    """In the blueprint, and in the scraps and the solves that mend it."""
    quilt, tailor = workshop.requilt(_Landmarked), workshop.tailor
    if (own := quilt.bare != workshop.atlas.states).any():
        tailor.cloth = tailor.cloth._replace(states=quilt.bare)
        states = np.setdiff1d(workshop.atlas.states[own], quilt.bare)
        option_of, weights = workshop.atlas.section.states.option_of, tailor.darner.weights
        weights *= _SHUNNED
        wished = weights[states, option_of[states]]
        weights[:, option_of[states]] //= _SHUNNED
        weights[states, option_of[states]] = wished


class _Landmarked(Quilt):
    def __init__(self, stock: Stock, background: Ints, biomes: Biomes | None) -> None:
        super().__init__(stock, background, biomes)
        self._landmarks = landmarks_of(self._atlas)
        self._number = np.zeros_like(self._atlas.states)
        self.bare = self._atlas.states.copy()
        self._in_view = []
        for number, (places, ground) in enumerate(self._landmarks, 1):
            self._number[places], self.bare[places] = number, ground
            near = places[len(places) // 2] + self._atlas.around(self._pitch // 2, 2)
            self._in_view.append(set(near.tolist()))
        self._holders = lru_cache(2**8)(self._find_holders)

    def _shown(self, design: Design, square: Triple, places: Ints) -> Ints:
        states = self.bare.take(places)
        along = zip(square, self._counts, strict=True)
        district = tuple(0 if count else c // _DISTRICT for c, count in along)
        for number, holder in enumerate(self._holders(design, district), 1):
            if holder == square:
                shown = self._number.take(places) == number
                states[shown] = self._atlas.states[places[shown]]
        return states

    def _find_holders(self, design: Design, district: Triple) -> list[Triple | None]:
        """For each landmark, the first of its seats whose patch has it in view."""
        holders = []
        for number, near in enumerate(self._in_view):
            key = seed_of(design.seed, "landmark", number, *district)
            # Seats keep away from the district's far edge, and so from those of the next.
            low = [c * _DISTRICT + (key >> 16 * axis) % _SEATS for axis, c in enumerate(district)]
            seats = self._squares(low, [c + _SEATS - 1 for c in low])
            holders.append(next((s for s in seats if self._source(design, s) in near), None))
        return holders


def landmarks_of(atlas: Atlas) -> list[tuple[Ints, int]]:
    """The places of each, and the ground that can take its place. The smallest come first."""
    states, count = atlas.states[atlas.places], atlas.outside + 1
    own = atlas.counts > 0
    swatch, *position = atlas.positions()
    for along, widest in ((swatch, 1), *((each, _WIDEST) for each in position)):
        low, high = np.full(count, 2**30), np.full(count, -1)
        np.minimum.at(low, states, along)
        np.maximum.at(high, states, along)
        own &= high - low < widest
    is_own, steps = own[atlas.states], atlas.around(1, 1)
    places = indices(is_own)
    source, target = np.repeat(places, len(steps)), (places[:, None] + steps).ravel()
    part = Graph(len(is_own), source[is_own[target]], target[is_own[target]]).parts[places]
    found: list[tuple[Ints, int]] = []
    for each in np.unique(part):
        members = places[part == each]
        if len(np.unique(atlas.states[members])) >= _FEWEST_TILES:
            beside = atlas.states[np.setdiff1d(members[:, None] + steps, members)]
            plain = [s for s in np.unique(beside).tolist() if atlas.fits[:, s, s].all()]
            plain.sort(key=lambda state: -int((beside == state).sum()))
            clearings = (_cleared(atlas, members, s) for s in plain if s != atlas.outside)
            found += itertools.islice(filter(None, clearings), 1)
    found.sort(key=lambda each: (len(each[0]), int(each[0][0])))
    totals = itertools.accumulate(len(np.unique(each[:, None] + steps)) for each, _ in found)
    return [
        each
        for number, (each, total) in enumerate(zip(found, totals, strict=True))
        if 100 * total <= (_MOST_PERCENT if number else _MOST_FOR_ONE) * len(atlas.places)
    ]


def _cleared(atlas: Atlas, members: Ints, ground: int) -> tuple[Ints, int] | None:
    """With all that can't lie beside bare ground, such as its steps. None if that is a road."""
    most = 2 * len(members)
    while len(members) <= most:
        beside = members + atlas.steps[:, None]
        torn = ~np.take_along_axis(atlas.fits[:, ground], atlas.states[beside], axis=1)
        if not len(more := np.setdiff1d(beside[torn], members)):
            return members, ground
        members = np.union1d(members, more)
    return None
