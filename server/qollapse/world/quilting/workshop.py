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
from qollapse.world.layers import Solved, Spacing, background_at
from qollapse.world.quilting.atlas import Atlas
from qollapse.world.quilting.biomes import Biomes
from qollapse.world.quilting.cloth import cloth_of
from qollapse.world.quilting.quilt import Design, Quilt, Wishes
from qollapse.world.quilting.stock import Stock
from qollapse.world.quilting.swatches import Swatch, swatches, weight_scales
from qollapse.world.quilting.tailor import Tailor
from qollapse.world.section import Section, Triple
from qollapse.world.solving import BlockSolver

_PITCH, _SIDE_VIEW_PITCH, _SOLID_PITCH = 18, 12, 8
"""How far apart patches lie. A side view has fewer to choose from, so it joins smaller ones."""
_THIN = 4
"""A cube lattice with no more levels than this is cut as a flat one is."""
_SPACINGS = {1: Spacing(64, (16,)), 2: Spacing(64, (12, 16), inset=12)}
_SOLID_SPACINGS = {
    1: Spacing(32, (8,)),
    2: Spacing(32, (6, 8), inset=6),
    3: Spacing(24, (4, 5, 5), inset=4),
}
"""By the number of endless axes."""
_DRAWS = {1: 32, 2: 8, 3: 4, 4: 4, 6: 2, 12: 2}
"""How many pieces of the samples are made to wrap around with each period."""
_FINALISTS, _TRIALS = 3, 6
"""Backgrounds tried for one period, and in all."""
_FAIR, _POOR, _DULL = 20, 35, 50
"""How far a trial's mix of states is off, in percent."""


class Following(NamedTuple):
    """Solves the blocks of one world."""

    spacing: Spacing
    tailor: Tailor
    wishes: Callable[[Triple, Triple], Wishes]
    """For the box with this corner and shape."""

    def solve(self, before: Ints, corner: Triple, seed: int, run: Run) -> Solved:
        wishes = self.wishes(corner, before.shape)
        return Solved(self.tailor.sewn(before, wishes, seed, run))


class _Tried(NamedTuple):
    flaws: int
    """One for each wish missed, one more if the background shows there, and those of the mix."""
    number: int
    follows: bool
    mix_is_off: int
    """The percentage of nodes by which the counts of states differ from the blueprint's."""
    background: Ints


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
        self._pitch = max(pitch, 4 if section.endless[0] else 3)
        self._block = section.spanning([self.spacing.pitch + 1] * len(section.axes))
        reach = (2 if section.layout == "plain" else 4) * self._pitch + 3
        self.atlas = Atlas(section, drawn, reach, self._block)

    def open(self, usable: Callable[[Ints], bool], run: Run) -> Ints | None:
        """Choose among the usable backgrounds, and get ready for its worlds."""
        cloth, zones = cloth_of(self.atlas)
        self.tailor = Tailor(self.atlas, cloth, zones, self._plain)
        stock = Stock(self.atlas, cloth.apart, self._pitch, self._upright, bool(self._biomes))
        tried: list[_Tried] = []

        def plain_if_dull() -> Iterator[Ints]:
            if not tried or min(tried).mix_is_off > _DULL:
                yield from self._plain_background(usable, run)

        drawn = itertools.islice(self._backgrounds(usable, run), _TRIALS)
        for background in itertools.chain(drawn, plain_if_dull()):
            quilt = Quilt(stock, background, self._biomes)
            if not tried:
                quilt.fit_prices(run)
            tried.append(self._trial(quilt, background, len(tried), run))
            if tried[-1].follows or tried[-1].mix_is_off <= _FAIR:
                break
        if not tried:
            return None
        stock.favour(weight_scales(self._section))
        self._background = min(tried).background
        self.falls_short = min(tried).mix_is_off > _POOR
        """Whether its worlds are far from the samples."""
        self._quilt = Quilt(stock, self._background, self._biomes)
        return self._background

    def solver(self, design: Design) -> Following:
        return Following(self.spacing, self.tailor, partial(self._quilt.wishes, design))

    def leveller(self, seed: int) -> Following:
        """It wishes for the background."""
        beneath = partial(background_at, self._section, self._background, seed)
        return Following(self.spacing, self.tailor, lambda *box: Wishes(beneath(*box)))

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
                states = self.tailor.darner.wrapped(wishes, seed, run)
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

    def _trial(self, quilt: Quilt, background: Ints, number: int, run: Run) -> _Tried:
        """Sew a block of each biome into it, or a few if they are small."""
        section, outside = self._section, self.atlas.outside
        blocks = []
        for biome in range(min(self._biomes.samples, _TRIALS) if self._biomes else 1):
            for step in range(max(min(4096 // math.prod(self._block), 4), 1)):
                corner = tuple(step * self.spacing.pitch * each for each in section.endless)
                before = background_at(section, background, 0, corner, self._block)
                wished = quilt.wishes(Design(0, 0, biome), corner, self._block)
                after = self.tailor.sewn(before, wished, step, run)
                blocks.append(np.stack([before, wished.states, after])[:, wished.states != outside])
        before, wishes, after = np.hstack(blocks)
        missed, unworked = after != wishes, before != wishes
        has, wants = (np.bincount(each, minlength=outside) for each in (after, wishes))
        off = int(abs(has - wants).sum())
        return _Tried(
            flaws=int(missed.sum()) + int((missed & (after == before)).sum()) + off,
            number=number,
            follows=bool(3 * missed.sum() <= 2 * unworked.sum()),
            mix_is_off=50 * off // max(len(wishes), 1),
            background=background,
        )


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
