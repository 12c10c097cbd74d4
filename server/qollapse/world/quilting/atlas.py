"""All of a model's samples in one flat array of states."""

import itertools
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import OUTSIDE, Ints, indices
from qollapse.model.lattice import Offset, to_lattice
from qollapse.model.limits import require_within
from qollapse.solver.kernels.bits import unpacked
from qollapse.world.quilting.swatches import Swatch, coordinates
from qollapse.world.section import Section, Triple

N = TypeVar("N", int, Ints)


class Atlas:
    """A canvas has the same strides, so a step between two places is one number in both."""

    def __init__(
        self, section: Section, swatches: Sequence[Swatch], margin: int, widest: Triple
    ) -> None:
        """`margin` is how far beyond a sample anything looks, and `widest` the largest canvas."""
        self.section = section
        self.outside = len(section.states)
        """The state of a place that shows nothing."""
        self._lattice = section.model.geometry
        solid = self._lattice.dimensions == 3
        slanted = sum(widest[1:]) if section.layout != "plain" else 0
        height, width = (
            max(slanted, widest[axis], *(each.tiles.shape[axis] for each in swatches)) + margin
            for axis in (1, 2)
        )
        self._strides: Triple = (height * width if solid else 0), width, 1
        along = self._strides[0 if solid else 1]
        border = margin * sum(self._strides)
        lengths = [along * (each.tiles.shape[0 if solid else 1] + margin) for each in swatches]
        count = 2 * border + sum(lengths)
        require_within("table_bytes", 64 * count + 16 * self.outside**2, "the world's samples need")
        tiles = np.full(count, OUTSIDE, np.int32)
        self.origins = border + np.cumsum([0, *lengths[:-1]])
        """Where each swatch begins."""
        self.sample_at = np.zeros(count, np.int32)
        for origin, length, swatch in zip(self.origins, lengths, swatches, strict=True):
            self.sample_at[origin : origin + length] = swatch.sample
            tiles[origin + self.way(*coordinates(swatch.tiles.shape))] = swatch.tiles
        self.steps = self.ways(self._lattice.offsets)
        self.fits = np.ones((len(self.steps), self.outside + 1, self.outside + 1), bool)
        for direction in range(len(self.steps)):
            self.fits[direction, :-1, :-1] = section.states.pairs(direction)
        self.possible = unpacked(np.bitwise_or.reduce(section.start, axis=(0, 1, 2)), self.outside)
        """The states that the world can hold."""
        self.states = self._states_of(tiles)
        self.places = indices(self.states != self.outside)
        self.counts = np.bincount(self.states[self.places], minlength=self.outside + 1)
        """How often each state is shown."""

    def place(self, z: N, y: N, x: N) -> N:
        """Of a node of the world, counted from its origin."""
        u, v = to_lattice(self._lattice, self.section.layout, x, y)  # type: ignore[arg-type]
        return self.way(z, v, u)  # type: ignore[return-value, type-var]

    def positions(self) -> list[Ints]:
        """The swatch that each of the places lies in, and its z, v and u there."""
        swatch = np.searchsorted(self.origins, self.places, "right") - 1
        within = self.places - self.origins[swatch]
        z, rest = np.divmod(within, self._strides[0] or len(self.states))
        return [each.astype(np.int32) for each in (swatch, z, *np.divmod(rest, self._strides[1]))]

    def way(self, z: N, v: N, u: N) -> N:
        """A step in lattice coordinates."""
        return z * self._strides[0] + v * self._strides[1] + u

    def around(self, radius: int, height: int = 0) -> Ints:
        """The steps to a square or hexagon of places, and to some levels above and below."""
        offsets = [
            (u, v, z)
            for z in (range(-height, height + 1) if self._strides[0] else [0])
            for v, u in itertools.product(range(-radius, radius + 1), repeat=2)
            if max(abs(u), abs(v), abs(u + v) * (self._lattice.name == "hex")) <= radius - abs(z)
        ]
        return self.ways(sorted(offsets, key=lambda offset: sum(c * c for c in offset)))

    def ways(self, offsets: Iterable[Offset]) -> Ints:
        """The steps for offsets in lattice coordinates, each (u, v, z)."""
        return np.array([self.way(z, v, u) for u, v, z in offsets], np.int32)

    def _states_of(self, tiles: Ints) -> Ints:
        """A place lies outside if the world cannot hold what it shows."""
        section = self.section
        states = self._patterns(tiles) if section.model.patterns else self._rules(tiles)
        states[~np.append(self.possible, False)[states]] = self.outside
        places = indices(states != self.outside)
        whole = np.ones(len(places), bool)
        for fits, step in zip(self.fits, self.steps, strict=True):
            whole &= fits[states[places], states[places + step]]
        states[places[~whole]] = self.outside
        return states

    def _rules(self, tiles: Ints) -> Ints:
        """The first rule of each tile that accepts its neighbours, or else its last."""
        merged = self.section.model.rule_table.merged()
        states = np.full(len(tiles), self.outside, np.int32)
        first = np.searchsorted(merged.tile, np.arange(len(self.section.model.tiles) + 1))
        places = indices(tiles >= 0)
        for rank in range(int(np.diff(first).max())):
            places = places[first[tiles[places]] + rank < first[tiles[places] + 1]]
            rules = states[places] = first[tiles[places]] + rank
            accepts = np.ones(len(places), bool)
            for direction, step in enumerate(self.steps):
                other = tiles[places + step]
                accepts &= merged.allowed[rules, direction, other] | (other < 0)
            places = places[~accepts]
        return states

    def _patterns(self, tiles: Ints) -> Ints:
        shown = self.section.states.tiles
        window = self.ways((u, v, z) for z, v, u in np.ndindex(*shown.shape[1:]))
        codes = codes_of(len(window), len(self.section.model.tiles) + 1)
        known = keys_of(
            shown.ravel(),
            np.arange(0, shown.size, len(window), dtype=np.int32),
            range(len(window)),
            codes,
        )
        places, order = indices(tiles >= 0), np.argsort(known, kind="stable")
        keys = keys_of(tiles, places, window, codes)
        found = order.take(np.searchsorted(known[order], keys), mode="clip")
        states = np.full(len(tiles), self.outside, np.int32)
        states[places] = np.where(known[found] == keys, found, self.outside)
        return states


def codes_of(places: int, values: int) -> NDArray[np.int64]:
    """62 random bits for each value at each place, by SplitMix64."""
    words = np.arange(1, places * values + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        words = (words ^ words >> np.uint64(shift)) * np.uint64(factor)
    words = (words ^ words >> np.uint64(31)) >> np.uint64(2)
    return np.asarray(words, np.int64).reshape(places, values)


def keys_of(
    values: Ints, places: Ints, window: Iterable[int], codes: NDArray[np.int64]
) -> NDArray[np.int64]:
    keys = np.zeros(len(places), np.int64)
    for code, step in zip(codes, window, strict=True):
        keys ^= code[values[places + step]]
    return keys
