"""The blueprint of an endless world: patches of the samples, each chosen to continue the others.

A patch has its centre anywhere in its square of a grid, and a rank, both by hash. It is matched to
its neighbours of lower rank. So it depends on a bounded number of others, in any order of asking.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.run import Run
from qollapse.world.box import seed_of
from qollapse.world.kernels.matching import best_source
from qollapse.world.layers import background_at
from qollapse.world.quilting.biomes import Biomes
from qollapse.world.quilting.stock import Stock
from qollapse.world.section import Triple

_RANKS = 8
_WIDEST_BLOCK = 64
_RATES = (8, 4, 2, 1)
"""How fast prices rise in each round of fitting."""


class Design(NamedTuple):
    """One of all the blueprints."""

    seed: int
    variant: int = 0
    """Other variants have other patches in the same biomes."""
    biome: int | None = None
    """If given, it holds sway everywhere."""


class Wishes(NamedTuple):
    """For each node of a box."""

    states: Ints
    homes: Ints | int = -1
    """Its biome, or -1."""


class _Site(NamedTuple):
    centre: Triple
    rank: tuple[int, ...]
    key: int


class Quilt:
    """Threads may share it."""

    def __init__(self, stock: Stock, background: Ints, biomes: Biomes | None) -> None:
        self._stock, self._background, self._biomes = stock, background, biomes
        self._atlas, self._pitch = stock.atlas, stock.pitch
        section = self._atlas.section
        self._counts = [
            None if endless else max((side + self._pitch // 2) // self._pitch, 1)
            for side, endless in zip(section.shape, section.endless, strict=True)
        ]
        """How many squares lie along each axis that ends."""
        per_block = math.prod(count or _WIDEST_BLOCK // self._pitch + 5 for count in self._counts)
        remembered = max(min(8 * per_block, 2**15), 2**10)
        self._site = lru_cache(remembered)(self._new_site)
        self._source = lru_cache(remembered)(self._new_source)

    def fit_prices(self, run: Run) -> None:
        """Plain stretches match anything. So each part of a sample gets dearer as it is used."""
        axes, biomes = self._atlas.section.axes, self._biomes.samples if self._biomes else 1
        for variant, rate in enumerate(_RATES, 1):
            rings = (
                (Design(0, -variant, biome), square)
                for reach in itertools.count()
                for square in self._squares([0] * 3, [reach] * 3)
                if max(square[axis] for axis in axes) == reach
                for biome in range(biomes)
            )
            for design, square in itertools.islice(rings, 3 * len(self._stock.stalls)):
                run.check()
                if (source := self._source(design, square)) >= 0:
                    self._stock.raise_price(source, rate)

    def wishes(self, design: Design, corner: Triple, shape: Triple) -> Wishes:
        """For each node of a box, the state of the nearest patch that has one there."""
        atlas, reach = self._atlas, 2 * self._pitch
        z, y, x = np.indices(shape, np.int32)
        places, origin = atlas.place(z, y, x), atlas.place(*corner)
        wishes = np.full(shape, atlas.outside, np.int32)
        homes = np.full(shape, -1, np.int32)
        nearest = np.full(shape, reach**2 + 1, np.int32)
        low = [(c - reach) // self._pitch for c in corner]
        high = [(c + side + reach) // self._pitch for c, side in zip(corner, shape, strict=True)]
        for square in self._squares(low, high):
            centre = self._site(design, square).centre
            cz, cy, cx = at = [a - b for a, b in zip(centre, corner, strict=True)]
            part = tuple(slice(max(c - reach, 0), max(c + reach + 1, 0)) for c in at)
            distances = (z[part] - cz) ** 2 + (y[part] - cy) ** 2 + (x[part] - cx) ** 2
            nearer = distances < nearest[part]
            if nearer.any() and (source := self._source(design, square)) >= 0:
                states = atlas.states[places[part] + (source + origin - atlas.place(*centre))]
                nearer &= states != atlas.outside
                np.copyto(wishes[part], states, where=nearer)
                np.copyto(nearest[part], distances, where=nearer)
                np.copyto(homes[part], atlas.sample_at[source], where=nearer)
        return Wishes(wishes, homes if self._biomes else -1)

    def _squares(self, low: Sequence[int], high: Sequence[int]) -> Iterator[Triple]:
        """Between two squares along the endless axes, and all along the others."""
        return itertools.product(
            *(
                range(a, b + 1) if count is None else range(count)
                for a, b, count in zip(low, high, self._counts, strict=True)
            )
        )

    def _new_site(self, design: Design, square: Triple) -> _Site:
        key = seed_of(design.seed, "patch", design.variant, *square)
        centre = []
        for axis, (index, count) in enumerate(zip(square, self._counts, strict=True)):
            side = self._pitch if count is None else self._atlas.section.shape[axis]
            share = 2**15 if count == 1 else key >> 16 * axis & 2**16 - 1
            centre.append((index * 2**16 + share) * side // (2**16 * (count or 1)))
        return _Site(tuple(centre), ((key >> 48) % _RANKS, *(c % 2 for c in square)), key >> 1)

    def _new_source(self, design: Design, square: Triple) -> int:
        """The place of the atlas that lies at a patch's centre, or -1."""
        site, atlas = self._site(design, square), self._atlas
        sources = self._stock.sources.get(self._kind(design, site.centre))
        if sources is None:
            return -1
        spans = (
            range(c - 1, c + 2) if count is None else range(max(c - 1, 0), min(c + 2, count))
            for c, count in zip(square, self._counts, strict=True)
        )
        seams, (z, y, x) = [], site.centre
        for beside in itertools.product(*spans):
            (oz, oy, ox), rank, _ = self._site(design, beside)
            near = 4 * ((z - oz) ** 2 + (y - oy) ** 2 + (x - ox) ** 2) <= 9 * self._pitch**2
            if rank < site.rank and near and (source := self._source(design, beside)) >= 0:
                middle = atlas.place((z + oz) // 2, (y + oy) // 2, (x + ox) // 2)
                seams.append(
                    (middle - atlas.place(z, y, x), source + middle - atlas.place(oz, oy, ox))
                )
        table = np.array(seams, np.int64).reshape(-1, 2)
        return best_source(self._stock.market, sources, table, site.key)

    def _kind(self, design: Design, place: Triple) -> tuple[int, int, int]:
        """The biome, the level and the phase of a node."""
        section, upright, background = self._atlas.section, self._stock.upright, self._background
        biome = design.biome or 0
        if self._biomes and design.biome is None:
            biome = self._biomes.at(design.seed, [place[axis] for axis in section.axes])
        beneath = background_at(section, background, design.seed, place, (1, 1, 1))
        at = tuple(0 if each else c for c, each in zip(place, section.endless, strict=True))
        phase = int(self._stock.phases[beneath[at]])
        return biome, 0 if upright is None else place[upright], phase
