"""Bring a valid content closer to the sample's mix of tiles and of 3×3 windows, graft by graft."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from qollapse.blueprint.likeness.benches import Bench
from qollapse.blueprint.likeness.judging import judge_of, mismatch, trouble
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import Picture
from qollapse.blueprint.shares import Quota
from qollapse.model.arrays import Floats, Ints, Words, indices
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.solver.network import network_of

_SHAPES = np.array(list(itertools.product((1, 2, 3, 5, 7, 9), (0, 1, 3, 6))), np.int32)
"""A graft's ring, and the reach of what it copies. Loose rules gain most from thin rings."""
_WORK_PER_CELL = 120
"""In one round. It counts steps of propagation, so the machine's speed changes no result."""
_ENOUGH = 0.01
"""Two rounds that gain less than this for each cell are the last."""
_UNREST = 0.1
_LOCAL_RATE = 0.5
_PRIOR_GAIN = 8
_GREED = 1.5
_URGE = 40
_QUOTA_ROUNDS = 24
_CLOSE = 0.005


def can_graft(problem: Problem) -> bool:
    """Only where each tile has one rule, as in learned pairs."""
    tiles = network_of(problem).outline.tiles
    return problem.model.patterns is None and len(np.unique(tiles)) == tiles.size


class Grafter:
    """With a `thrift` of 0 only windows that the sample lacks cost anything, so all stays local."""

    def __init__(
        self,
        site: Site,
        picture: Picture,
        cells: Ints,
        base: Words,
        usage: Floats,
        thrift: float,
        run: Run,
    ) -> None:
        self._site, self._picture, self._thrift = site, picture, thrift
        self._cells, self._rounds = cells.copy(), 0
        pyramid = site.pyramid
        self._bench = bench = Bench(site, cells, base, run)
        self._content, wished = bench.content, pyramid.tiles[picture.matches]
        self._judge = judge_of(site, bench.content, bench.sample, usage, thrift, wished)
        sides = 2 * _SHAPES.sum(axis=1) + 1.0
        self._price = sides ** np.any(pyramid.window.offsets, axis=0).sum() * (1 + _SHAPES[:, 0])
        """The work that a graft of each shape is expected to take."""
        self._worth = 1 / self._price**0.5

    def cells(self) -> Ints:
        self._cells[self._site.cells] = self._content.tiles
        return self._cells

    def mismatch(self) -> float:
        return mismatch(self._judge)

    def improve(self, rounds: int, quotas: Sequence[Quota] = ()) -> None:
        """Up to this many rounds in all, while they gain. A missed quota moves its price."""
        site, gain = self._site, math.inf
        while self._rounds < max(rounds, _QUOTA_ROUNDS * bool(quotas)):
            last, gain = gain, self._round()
            inside = self.cells()[site.problem.topology.cells]
            misses = [quota.miss(inside) for quota in quotas]
            for quota, miss in zip(quotas, misses, strict=True):
                self._judge.pulls[:, quota.tiles] += min(max(_URGE * miss, -1), 1)
            spent = (
                self._thrift and self._rounds > 2 and gain + last < 2 * _ENOUGH * site.free.sum()
            )
            if (spent or self._rounds >= rounds) and all(abs(miss) < _CLOSE for miss in misses):
                break

    def _round(self) -> float:
        site, judge = self._site, self._judge
        self._rounds += 1
        need = (trouble(judge, self._content.tiles) + _UNREST * self._thrift) * site.free
        odds = self._worth / self._price / (self._worth / self._price).sum()
        rate = _LOCAL_RATE
        if self._thrift:
            work = _WORK_PER_CELL * site.effort * site.free.sum()
            rate = work / (odds @ self._price) / max(need.sum(), 1)
        noise = site.noise(1 << 24 | self._rounds)
        chance, shape = (
            (noise >> np.uint64(48)) / 2**16,
            (noise >> np.uint64(32) & np.uint64(0xFFFF)) / 2**16,
        )
        chosen = indices(chance < need * rate)
        chosen = chosen[np.argsort(noise[chosen].astype(np.uint32), kind="stable")]
        shapes = np.searchsorted(odds.cumsum(), shape[chosen]).clip(max=len(odds) - 1)
        draws = site.noise(3 << 24 | self._rounds, site.cells[chosen]).view(np.uint8).reshape(-1, 8)
        plans = self._plans(chosen, _SHAPES[shapes], draws.astype(np.int32))
        outcomes = self._bench.outcomes(plans, judge, split=self._thrift > 0)
        if self._thrift and len(plans):
            self._learn(shapes, outcomes)
        return float(outcomes[:, 0].sum())

    def _plans(self, cells: Ints, shapes: Ints, draws: Ints) -> Ints:
        """A graft's source is what the match of a window nearby shows at its middle."""
        site, picture = self._site, self._picture
        place = draws[:, 0] % site.places.shape[1]
        beside = site.places[cells, place] >> 2
        picture.show(site.pyramid.vectors[self._content.tiles])
        asked = np.zeros(len(site.cells), bool)
        asked[beside] = True
        picture.match(asked)
        sources = site.pyramid.places[picture.matches[beside], site.pyramid.window.mirrored[place]]
        reaches = (shapes[:, 1:] + draws[:, 1:4] % 3 - 1).clip(0)
        return np.column_stack([cells, sources >> 2, shapes[:, 0], reaches, draws[:, 4]]).astype(
            np.int32
        )

    def _learn(self, shapes: Ints, outcomes: np.ndarray) -> None:
        """Spend the next round's work on the shapes that gained most for theirs."""
        tries, gain, work = (
            np.bincount(shapes, each, len(_SHAPES)) for each in (None, *outcomes.T)
        )
        self._price = (work + 2 * self._price) / (tries + 2)
        usual = max(gain.sum(), 1) / work.sum()
        found = ((gain.clip(0) + _PRIOR_GAIN) / (work + _PRIOR_GAIN / usual)) ** _GREED
        self._worth = self._worth / self._worth.sum() + found / found.sum()
