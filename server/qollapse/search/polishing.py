"""Bring a valid content closer to the sample's mix of tiles and windows, by compiled moves."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.blueprint.likeness.guide import Guide, takes_patches
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.run import Run
from qollapse.model.terms import HardTerm, merged
from qollapse.search.copying import Copying
from qollapse.search.holding import Holder
from qollapse.search.judging import judge_of, trouble
from qollapse.search.trials import Trials
from qollapse.search.work import Work
from qollapse.solver.kernels.bits import packed
from qollapse.solver.network import network_of

_SHAPES = np.array(
    [(ring, 2 if ring else 10, reach) for ring in (0, 2, 4, 8, 14) for reach in (0, 2, 5)], np.int32
)
"""A move's ring, spill and reach. With no ring it must spill over a whole house, and then costs
the same with any number of tiles. Only tight rules gain from wide rings."""
_PLANNING = 30
"""The steps that it takes to find a move's source."""
_MOST_ROUNDS, _SMALL = 18, 5000
"""Only the tightest rules still gain after so many. A region of fewer cells, where a round takes
some 20 ms, may have half as many again."""
_TRUST = 0.85
"""The share of a round's moves that lay the blueprint falls by this. The rest go on from the
content. With either kind alone, distance 3 of a town is up to 0.1 worse."""
_WORK_PER_CELL = 120
"""Steps in a round: about one move for two cells."""
_ENOUGH = 0.003
"""Two rounds whose gain for each cell, times the trouble that is left, is less are the last. So a
good result ends at a gain of 1 in 100, and a poor one goes on longer."""
_UNREST = 0.1
"""Even a cell with no fault gets some moves, or a plain area would never gain a thing."""
_PRIOR_GAIN = 8
"""Windows that each shape is granted, so that a few unlucky moves don't rule it out."""
_GREED = 1.5
"""With 1 the work spreads too evenly and distance 3 is 0.01 worse. 2 gains no more."""


def polished(
    work: Work, run: Run, cells: Ints | None = None, terms: Sequence[HardTerm] = ()
) -> Work:
    """With `cells`, which were mended from the work's: only around that, and the terms are held."""
    guide, mended = work.guide, cells is not None
    cells = work.cells if cells is None else cells
    rough = cells != work.cells
    if guide is None or not takes_patches(guide.site.problem) or (mended and not rough.any()):
        return replace(work, cells=cells)
    site = guide.site
    topology = site.problem.topology
    focus = site.free & (topology.widened(rough, 2)[site.cells] if mended else True)
    terms = [term for term in terms if mended or term.is_local]
    held = [term for term in terms if not term.is_local]
    holder = Holder(topology, held, cells, float(focus.mean()))
    # Without a reuse penalty a cut house costs no more than a lawn, so there too a move must gain.
    polisher, gain = _Polisher(guide, focus, run, bool(held) or not guide.reuse_penalty), math.inf
    polisher.show(cells, terms)
    rounds = max(round(_MOST_ROUNDS * (1.5 if focus.sum() < _SMALL else 1) * site.effort**2), 1)
    # With no reuse penalty there are only seams to smooth, and each of their cells gets one move.
    for number in range(rounds if guide.reuse_penalty else 1):
        last, gain = gain, polisher.round(number, 0 if mended else _TRUST ** (number + 1))
        moved = polisher.over(cells)
        if (cells := holder.kept(cells, moved)) is not moved:
            polisher.show(cells, terms)
        if holder.is_spent or (
            number > 1 and not polisher.copy.any() and gain + last < 2 * _ENOUGH
        ):
            break
    return replace(work, cells=cells)


class _Polisher:
    def __init__(self, guide: Guide, focus: Bools, run: Run, apart: bool) -> None:
        self._guide, self._focus, self._run, self._apart = guide, focus, run, apart
        self._site = guide.site
        self._planned = guide.features.matches.copy()
        self._copying = Copying(guide.site) if guide.reuse_penalty else None
        self.copy = np.zeros_like(focus)
        ring, _, reach = _SHAPES.T
        axes = np.any(self._site.pyramid.window.offsets, axis=0).sum()
        self._price = (ring + 2 * reach + 3.0) ** axes * (1 + ring) + _PLANNING
        """The work that a move of each shape is expected to take."""
        self._worth = 1 / self._price**0.5

    def show(self, cells: Ints, terms: Sequence[HardTerm]) -> None:
        domains, tiles = self._guide.domains.copy(), network_of(self._site.problem).outline.tiles
        for need in merged([need for term in terms for need in term.guards(cells)]):
            domains[need.cells] &= packed(need.tiles[tiles[0]])
        self._trials = Trials(self._site, cells.copy(), domains, self._run)
        self._content = self._trials.content
        self.judge = judge_of(self._guide, self._content, self._apart)

    def over(self, cells: Ints) -> Ints:
        found = cells.copy()
        found[self._site.cells] = self._content.tiles
        return found

    def round(self, number: int, trust: float) -> float:
        """Its gain, as `_ENOUGH` counts it."""
        site, penalty = self._site, self._guide.reuse_penalty
        self.judge.taken[:] = False
        if self._copying:
            self.judge, self.copy = self._copying.watching(self.judge)
        need = trouble(self.judge, self._content.tiles) + _UNREST * penalty + self.copy
        need *= self._focus
        odds = self._worth / self._price / (self._worth / self._price).sum()
        rate = 1.0
        if penalty:
            work = _WORK_PER_CELL * site.effort * self._focus.sum()
            rate = work / (odds @ self._price) / max(need.sum(), 1)
        noise = site.noise(1 << 24 | number)
        chance, shape = (
            (noise >> np.uint64(48)) / 2**16,
            (noise >> np.uint64(32) & np.uint64(0xFFFF)) / 2**16,
        )
        chosen = indices(chance < need * rate)
        chosen = chosen[np.argsort(noise[chosen].astype(np.uint32), kind="stable")]
        shapes = np.searchsorted(odds.cumsum(), shape[chosen]).clip(max=len(odds) - 1)
        draws = site.noise(3 << 24 | number, site.cells[chosen]).view(np.uint8).reshape(-1, 8)
        plans = self._plans(chosen, _SHAPES[shapes], draws.astype(np.int32), penalty * trust)
        outcomes = self._trials.outcomes(plans, self.judge, split=penalty > 0)
        if penalty and len(plans):
            self._learn(shapes, outcomes)
        return float(outcomes[:, 0].sum() * need.sum() / max(self._focus.sum(), 1) ** 2)

    def _plans(self, cells: Ints, shapes: Ints, draws: Ints, trust: float) -> Ints:
        """A move's source is what the match of a window nearby shows at its middle.

        In a copy that would be the copy again, so there it is any cell with the same tile.
        """
        site, features = self._site, self._guide.features
        place = draws[:, 0] % site.places.shape[1]
        beside = site.places[cells, place] >> 2
        features.show(site.pyramid.vectors[self._content.tiles])
        old = draws[:, 7] < 256 * trust
        asked = np.zeros(len(site.cells), bool)
        asked[beside[~old]] = True
        features.match(asked)
        sources = site.pyramid.places[
            np.where(old, self._planned[beside], features.matches[beside]),
            site.pyramid.window.mirrored[place],
        ]
        source, tiles = features.level.source, self._content.tiles[cells]
        first, counts = source.first[tiles], np.diff(source.first)[tiles]
        alike = source.by_tile.take(
            first + ((draws[:, 5] << 8 | draws[:, 6]) * counts.astype(int) >> 16), mode="clip"
        )
        sources = np.where(self.copy[cells], alike, sources >> 2)
        reaches = (shapes[:, 2:3] + draws[:, 1:4] % 3 - 1).clip(0)
        return np.column_stack([cells, sources, draws[:, 4], shapes[:, :2], reaches])

    def _learn(self, shapes: Ints, outcomes: np.ndarray) -> None:
        """Spend the next round's work on the shapes that gained most for theirs."""
        tries, gain, work = (
            np.bincount(shapes, each, len(_SHAPES)) for each in (None, *outcomes.T)
        )
        work = work + _PLANNING * tries
        self._price = (work + 2 * self._price) / (tries + 2)
        usual = max(gain.sum(), 1) / work.sum()
        found = ((gain.clip(0) + _PRIOR_GAIN) / (work + _PRIOR_GAIN / usual)) ** _GREED
        self._worth = self._worth / self._worth.sum() + found / found.sum()
