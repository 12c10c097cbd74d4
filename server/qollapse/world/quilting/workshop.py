"""All that the worlds of one model need to follow its samples, and the background that suits."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import OUTSIDE, Ints
from qollapse.model.errors import NotFoundError
from qollapse.model.run import Run
from qollapse.world.background import background_of, torus
from qollapse.world.box import seed_of
from qollapse.world.cache import Solved
from qollapse.world.layers import Spacing, background_at
from qollapse.world.quilting.atlas import Atlas
from qollapse.world.quilting.biomes import Biomes
from qollapse.world.quilting.cloth import cloth_of
from qollapse.world.quilting.quilt import Design, Quilt
from qollapse.world.quilting.stock import Stock
from qollapse.world.quilting.swatches import Swatch, swatches
from qollapse.world.quilting.tailor import Tailor
from qollapse.world.section import Section, Triple
from qollapse.world.solving import BlockSolver

_PITCH, _SIDE_VIEW_PITCH, _SOLID_PITCH = 18, 12, 8
"""How far apart patches lie. A side view has fewer to choose from, so it joins smaller ones."""
_THIN = 4
"""A cube lattice with no more levels than this is cut as a flat one is."""
_SPACINGS = {1: Spacing(64, (16,)), 2: Spacing(64, (12, 16), inset=12)}
_SOLID_SPACINGS = {1: Spacing(32, (8,)), 2: Spacing(32, (6, 8), inset=6), 3: Spacing(16, (4, 4, 4))}
"""By the number of endless axes."""
_DRAWS = {1: 32, 2: 8, 3: 4, 4: 4, 6: 2, 12: 2}
"""How many pieces of the samples are made to wrap around with each period."""
_FINALISTS, _TRIALS = 3, 6
"""Backgrounds tried for one period, and in all."""


class Following(NamedTuple):
    """Solves the blocks of one world."""

    spacing: Spacing
    tailor: Tailor
    wishes: Callable[[Triple, Triple], Ints]
    """For the box with this corner and shape."""

    def solve(self, before: Ints, corner: Triple, seed: int, run: Run) -> Solved:
        wishes = self.wishes(corner, before.shape)
        return Solved(self.tailor.sewn(before, wishes, seed, run))


class Workshop:
    def __init__(
        self,
        section: Section,
        plain: BlockSolver,
        upright: int | None,
        likeness: float | None,
        biomes: Biomes | None,
    ) -> None:
        """The section must hold only the states that propagation leaves."""
        solid = section.endless[0] or section.shape[0] > _THIN
        self.spacing = (_SOLID_SPACINGS if solid else _SPACINGS)[len(section.axes)]
        self._section, self._plain, self._upright, self._biomes = section, plain, upright, biomes
        drawn = list(swatches(section, upright))
        pitch = _SOLID_PITCH if solid else _SIDE_VIEW_PITCH if upright == 1 else _PITCH
        if likeness is not None:
            pitch = pitch * (2 + int(10 * likeness)) // 9
        pitch = min(
            pitch, 3 * _breadth(drawn, section.axes) // 5, biomes.size // 2 if biomes else 99
        )
        self._pitch = max(pitch, 2)
        self._block = section.spanning([self.spacing.pitch + 1] * len(section.axes))
        reach = (2 if section.layout == "plain" else 4) * self._pitch + 3
        self.atlas = Atlas(section, drawn, reach, self._block)

    def open(self, usable: Callable[[Ints], bool], run: Run) -> Ints | None:
        """Choose among the usable backgrounds, and get ready for its worlds."""
        cloth, zones = cloth_of(self.atlas)
        self._tailor = Tailor(self.atlas, cloth, zones, self._plain)
        stock = Stock(self.atlas, cloth.apart, self._pitch, self._upright, bool(self._biomes))
        best: tuple[int, Ints] | None = None
        drawn = itertools.islice(self._backgrounds(usable, run), _TRIALS)
        for background in itertools.chain(drawn, self._plain_background(usable, run)):
            quilt = Quilt(stock, background, self._biomes)
            if best is None:
                quilt.fit_prices(run)
            flaws, good = self._trial(quilt, background, run)
            if best is None or flaws < best[0]:
                best = flaws, background
            if good:
                break
        if best is None:
            return None
        stock.favour(self._section.scales[self._section.states.tiles[:, 0, 0, 0]])
        self._background = best[1]
        self._quilt = Quilt(stock, best[1], self._biomes)
        return best[1]

    def solver(self, design: Design) -> Following:
        return Following(self.spacing, self._tailor, partial(self._quilt.wishes, design))

    def leveller(self, seed: int) -> Following:
        """It wishes for the background."""
        wishes = partial(background_at, self._section, self._background, seed)
        return Following(self.spacing, self._tailor, wishes)

    def _backgrounds(self, usable: Callable[[Ints], bool], run: Run) -> Iterator[Ints]:
        """Those of the shortest periods first, and among them those that hold the usual states."""
        atlas, section, seen = self.atlas, self._section, set()
        upright, position = self._upright, atlas.positions()[1:]
        levels = 0 * atlas.places if upright is None else position[upright]
        places = atlas.places - atlas.way(*(levels * (axis == upright) for axis in range(3)))
        often = Counter(zip(levels.tolist(), atlas.states[atlas.places].tolist(), strict=True))

        def rarity(states: Ints) -> int:
            held = np.ndenumerate(states)
            return -sum(often[0 if upright is None else at[upright], int(s)] for at, s in held)

        for period, draws in _DRAWS.items():
            steps = atlas.place(*np.indices(torus(section, [period] * len(section.axes)), np.int32))
            found = []
            for draw in range(draws):
                seed = seed_of("background", period, draw)
                wishes = atlas.states.take(places[seed % len(places)] + steps, mode="clip")
                states = self._tailor.darner.wrapped(wishes, seed, run)
                if states is not None and usable(states):
                    found.append(states)
            new = []
            for states in sorted(found, key=rarity):
                if (used := np.unique(states).tobytes()) not in seen:
                    seen.add(used)
                    new.append(states)
            yield from new[:_FINALISTS]

    def _plain_background(self, usable: Callable[[Ints], bool], run: Run) -> Iterator[Ints]:
        """That of version 1, which leaves the most room where the samples cannot be followed."""
        try:
            states = background_of(self._section, run)
        except NotFoundError:
            run.check()
        else:
            yield from filter(usable, [states])

    def _trial(self, quilt: Quilt, background: Ints, run: Run) -> tuple[int, bool]:
        """The flaws of a block of each biome, and whether they are few enough.

        A missed wish is one, and so is each node of background left in its place, and each node
        by which the counts of states are off.
        """
        flaws = missed = unworked = 0
        size = self.atlas.outside
        for biome in range(min(self._biomes.samples, _TRIALS) if self._biomes else 1):
            for number in range(max(min(4096 // math.prod(self._block), 4), 1)):
                corner = tuple(number * self.spacing.pitch * each for each in self._section.endless)
                before = background_at(self._section, background, 0, corner, self._block)
                wishes = quilt.wishes(Design(0, 0, biome), corner, self._block)
                wished = wishes != self.atlas.outside
                after = self._tailor.sewn(before, wishes, number, run)
                missed += int(np.sum(wished & (after != wishes)))
                unworked += int(np.sum(wished & (before != wishes)))
                flaws += int(np.sum(wished & (after != wishes) & (after == before)))
                has, wants = (np.bincount(each[wished], minlength=size) for each in (after, wishes))
                flaws += int(abs(has - wants).sum())
        return int(flaws + missed), bool(3 * missed <= 2 * unworked)


def _breadth(drawn: Sequence[Swatch], axes: Sequence[int]) -> int:
    """How long the drawn stretch is that a cell lies in, on average, along the shortest axis."""
    breadths = []
    for axis in axes:
        lengths = []
        for swatch in drawn:
            lines = np.pad(swatch.tiles.swapaxes(axis, 2) != OUTSIDE, ((0, 0), (0, 0), (1, 1)))
            lengths += np.diff(np.flatnonzero(np.diff(lines.ravel())))[::2].tolist()
        breadths.append(sum(length**2 for length in lengths) // max(sum(lengths), 1))
    return min(breadths)
