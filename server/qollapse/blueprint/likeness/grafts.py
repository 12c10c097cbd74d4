"""Bring a valid content closer to the sample's mix of tiles and of 3×3 windows, graft by graft."""

import itertools
from collections.abc import Sequence

import numpy as np

from qollapse.blueprint.kernels.grafting import (
    NOVEL,
    Graft,
    Judge,
    Patchwork,
    Rules,
    Tally,
    enter,
    graft_at,
    window_keys,
)
from qollapse.blueprint.kernels.matching import BEYOND
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import Picture
from qollapse.blueprint.shares import Quota
from qollapse.model.arrays import Bools, Floats, Ints, Words, indices
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.solver.kernels.bits import packed
from qollapse.solver.kernels.domains import new_domains
from qollapse.solver.kernels.supports import new_scratch
from qollapse.solver.network import network_of

_PULL = 0.6
_NOVEL_WINDOW = 1.4
_SURPLUS_TILE = 0.7
_LOYALTY = 0.15
_UNREST = 0.1
_LOCAL_RATE = 0.5
_WORK_PER_CELL = 100
_ENOUGH = 0.012
_PRIOR_GAIN = 8
_GREED = 1.5
_SHAPES = np.array(list(itertools.product((1, 2, 3, 4, 6), (0, 1, 2, 4))), np.int32)
"""A graft's ring, and the reach of what it copies. Loose rules gain most from thin rings."""
_MOST_CELLS = 2048
_PLANS_PER_CALL = 512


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
        self._site, self._picture, self._run, self._thrift = site, picture, run, thrift
        self._cells, self._rounds = cells.copy(), 0
        pyramid = site.pyramid
        core = pyramid.window.core
        self._content = Patchwork(cells[site.cells], np.ascontiguousarray(site.places[:, core]))
        self._sample = Patchwork(pyramid.tiles, np.ascontiguousarray(pyramid.places[:, core]))
        self._judge = _judge(site, self._content, self._sample, usage, thrift, picture)
        self._rules = _rules(site, cells, base)
        offsets = np.array(pyramid.window.offsets[: 1 + pyramid.window.near], np.int32)
        cells_, sources, before = np.zeros((3, _MOST_CELLS), np.int32)
        at = np.zeros((_MOST_CELLS + 1, 3), np.int32)
        self._graft = Graft(
            offsets, cells_, sources, at, before, np.zeros(len(site.cells), np.int64)
        )
        sides = 2 * _SHAPES.sum(axis=1) + 1.0
        self._size = sides ** offsets.any(axis=0).sum()
        self._price = self._size * (1 + _SHAPES[:, 0])
        """The work that a graft of each shape is expected to take."""
        self._worth = 1 / self._price**0.5

    def cells(self) -> Ints:
        self._cells[self._site.cells] = self._content.tiles
        return self._cells

    def improve(self, rounds: int, quotas: Sequence[Quota] = ()) -> None:
        """Stop early once a round gains little, unless a quota is still missed."""
        site, plain = self._site, self._judge.pulls.copy()
        urges, gain = np.zeros(len(quotas)), 0.0
        for number in range(rounds * (2 if quotas else 1)):
            last, gain = gain, self._round()
            inside = self.cells()[site.problem.topology.cells]
            misses = np.array([quota.miss(inside) for quota in quotas])
            urges += np.clip(misses * 40, -1, 1)
            self._judge.pulls[:] = plain + sum(
                u * q.tiles for u, q in zip(urges, quotas, strict=True)
            )
            done = number + 1 >= rounds or (
                self._thrift and number >= 2 and gain + last < 2 * _ENOUGH * site.free.sum()
            )
            if done and (abs(misses) < 0.005).all():
                break

    def _round(self) -> float:
        site, judge = self._site, self._judge
        self._rounds += 1
        counts = judge.windows.counts
        surplus = ((counts - judge.windows.wanted) / counts.clip(1)).clip(
            0, 1
        ) * judge.windows.excess
        pulled = (
            judge.pulls[judge.zone_of, self._content.tiles] - judge.pulls.min(axis=1)[judge.zone_of]
        )
        trouble = (surplus[judge.kind_at] + pulled.clip(0, 1) + _UNREST * self._thrift) * site.free
        odds = self._worth / self._price / (self._worth / self._price).sum()
        rate = _LOCAL_RATE
        if self._thrift:
            rate = _WORK_PER_CELL * site.free.sum() / (odds @ self._price) / max(trouble.sum(), 1)
        noise = site.noise(1 << 24 | self._rounds)
        draws = noise.view(np.uint8).reshape(-1, 8).astype(np.int32)
        chosen = indices((draws[:, 0] * 256 + draws[:, 1]) < trouble * rate * 2**16)
        chosen = chosen[np.argsort(noise[chosen], kind="stable")]
        shapes = np.searchsorted(odds.cumsum(), (draws[chosen, 2] + 0.5) / 256).clip(
            max=len(odds) - 1
        )
        plans = self._plans(chosen, _SHAPES[shapes], draws[chosen, 3:])
        outcomes = np.zeros((len(plans), 2), np.float32)
        for start in range(0, max(len(plans), 1), _PLANS_PER_CALL):
            self._run.check()
            part = slice(start, start + _PLANS_PER_CALL)
            graft_at(
                self._content,
                self._sample,
                self._rules,
                judge,
                self._graft,
                plans[part],
                outcomes[part],
            )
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


def _judge(
    site: Site,
    content: Patchwork,
    sample: Patchwork,
    usage: Floats,
    thrift: float,
    picture: Picture,
) -> Judge:
    known, kinds = np.unique(_keys(sample), return_inverse=True)
    keys = _keys(content)
    found = np.searchsorted(known, keys).clip(max=len(known) - 1)
    kind_at = np.where(known[found] == keys, found + 1, NOVEL).astype(np.int32)
    own, theirs = _rims(sample.places), _rims(content.places[site.free])
    rims = 1 << sample.places.shape[1]
    growth = np.bincount(theirs, minlength=rims) / np.bincount(own, usage, rims).clip(1e-12)
    excess = np.full(len(known) + 1, thrift)
    excess[NOVEL] = _NOVEL_WINDOW
    tile_count = site.pyramid.tile_count
    wanted = np.bincount(sample.tiles, usage * site.free.sum(), tile_count)
    slots = 1 << (4 * len(known)).bit_length()
    judge = Judge(
        np.zeros(slots, np.uint64),
        np.zeros(slots, np.int32),
        kind_at,
        _tally(kind_at, ~site.free, np.bincount(kinds + 1, usage * growth[own]), excess),
        _tally(content.tiles, ~site.free, wanted, np.full(tile_count, thrift * _SURPLUS_TILE)),
        site.pulls.of,
        (site.pulls.rows * _PULL).astype(np.float32),
        site.pyramid.tiles[picture.matches],
        np.float32(_LOYALTY * (1 - thrift)),
    )
    enter(judge, known)
    return judge


def _tally(kinds: Ints, fixed: Bools, wanted: np.ndarray, excess: Floats) -> Tally:
    """What is drawn already is wanted too, unless the sample lacks it."""
    wanted = wanted + np.bincount(kinds[fixed], minlength=len(wanted)) * (wanted > 0)
    counts = np.bincount(kinds, minlength=len(wanted)).astype(np.int32)
    return Tally(counts, wanted.astype(np.float32), excess.astype(np.float32))


def _keys(patchwork: Patchwork) -> Words:
    keys = np.empty(len(patchwork.tiles), np.uint64)
    window_keys(patchwork, keys)
    return keys


def _rims(places: Ints) -> Ints:
    codes: Ints = (places & 3 == BEYOND) @ (1 << np.arange(places.shape[1], dtype=np.int32))
    return codes


def _rules(site: Site, cells: Ints, base: Words) -> Rules:
    network = network_of(site.problem)
    tile_of = network.outline.tiles[0]
    state_of = np.full(site.pyramid.tile_count, -1, np.int32)
    state_of[tile_of] = np.arange(len(tile_of))
    words = packed(state_of[:, None] == np.arange(len(tile_of)))[cells.clip(0)]
    words = np.vstack([words, base[len(words) :]])
    return Rules(
        network.graph,
        network.relations,
        new_scratch(network.relations, words.shape[1]),
        new_domains(words, 32 * _MOST_CELLS),
        site.cells,
        np.where(site.free[:, None], base[site.cells], words[site.cells]),
        state_of,
        np.ascontiguousarray(tile_of),
        np.zeros(words.shape[1], np.uint64),
    )
