"""A feature map like the sample, made coarse to fine from the sample's windows.

This is patch-based synthesis, as in Granot et al., "Drop the GAN", on the tiles' vectors.
"""

import numpy as np

from qollapse.blueprint.kernels.matching import (
    CHANNELS,
    Canvas,
    Market,
    Search,
    match,
    paint,
    vote,
)
from qollapse.blueprint.likeness.frames import Values
from qollapse.blueprint.likeness.pyramid import LEAST_SIDE, nearest
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.threads import LEAST_SPLIT, each_of
from qollapse.model.arrays import Bools, Floats, Ints, indices
from qollapse.model.run import Run

_LEAST_CELLS = 100
"""At a coarser scale the edges would decide all, and each seed would give the same."""
_PASSES = 4
"""At each scale. With three, distance 3 is 0.01 worse, and five gain nothing."""
_CELLS_BETWEEN_CHECKS = 2**15
"""About a tenth of a second of matching."""
_DRAWS = 12
"""Random candidates for a window. Twenty give no better results."""
_PRICE = 0.25
"""Of a window's variance: what a fair share of uses adds. More tears shapes apart."""
_PULL = 0.15
"""Of a window's variance, for each unit of cost: a clear mismatch is then worse than any match."""
_AGREE = 0.9
"""Of a window. Rich samples have too few whole ones to anchor, and less lets seams in."""
_NO_VOTE = 0.02
"""Half of one window's vote, so that a tile with none costs a clear mismatch."""


class FeatureMap:
    """A site at one scale, with a window of the sample matched to each of its own.

    `reuse_penalty` is from 0 to 1: how hard prices push the windows' use towards `usage`.
    """

    def __init__(
        self, site: Site, number: int, usage: Floats, reuse_penalty: float, run: Run
    ) -> None:
        self._site, self._number, self._run, self._passes = site, number, run, 0
        pyramid = site.pyramid
        self.level = level = pyramid.level(number)
        self.frame = site.frame.scaled(pyramid.factors(number)) if number else site.frame
        self._full = self.frame.nearest_in(site.frame)
        count = len(self._full)
        self._known = np.zeros((count, 1 + CHANNELS), np.float32)
        """The share of each cell that is drawn already, and that share of its values."""
        if not site.free.all():
            drawn = np.column_stack([np.ones(len(site.known)), pyramid.vectors[site.known.clip(0)]])
            self._known = (drawn * ~site.free[:, None]).astype(np.float32)
            if number:
                self._known = self.frame.values_from(site.frame, self._known)
        self._fixed = self._known[:, 0] > 0.5
        places = site.places_in(self.frame, self._fixed) if number else site.places
        self._heard = (~self._fixed)[places >> 2].any(axis=1)
        """The windows that have a say in a cell to fill."""
        height = pyramid.heights(site.height[self._full], level.variance)
        self.canvas = Canvas(np.zeros((count, CHANNELS), np.uint8), places, height)
        self.matches = np.zeros(count, np.int32)
        self.stamped = np.full(count, -1, np.int32)
        """A tile that wins whatever the windows vote for, or -1."""
        self._unit = level.variance * places.shape[1]
        fair = usage[level.full] * (max((~self._fixed).sum(), 1) / usage[level.full].sum())
        self._price = reuse_penalty * _PRICE * self._unit
        self._fair = [
            (of, np.bincount(of, fair).astype(float)) for of in (level.kinds, level.source.tiles)
        ]
        """For windows and for tiles: each cell's kind, and each kind's fair share of uses."""

    def scatter(self) -> None:
        """Start from random cells of the sample."""
        noise = self._site.noise(self._number)[self._full]
        self.matches[:] = noise % np.uint64(len(self.level.kinds))
        self.show(self.level.source.canvas.values[self.matches])

    def enlarge(self, coarser: "FeatureMap") -> None:
        finer = nearest(coarser.level.frames, self.level.frames)
        self.matches[:] = finer[coarser.matches[self.frame.nearest_in(coarser.frame)]]
        self.show(self.frame.values_from(coarser.frame, coarser.canvas.values))

    def show(self, values: np.ndarray) -> None:
        """Set the feature map, but for the tiles that are there already."""
        if self._known.any():
            values = values * (1 - self._known[:, :1]) + self._known[:, 1:]
        self.canvas.values[:] = values if values.dtype == np.uint8 else np.rint(values).clip(0, 255)

    def refine(self, passes: int) -> None:
        for _ in range(passes):
            self.match(np.ones(len(self.matches), bool))
            sums = np.zeros((len(self.matches), CHANNELS), np.int32)
            paint(self.canvas, self.level.source, self.matches, sums)
            self.show(self.canvas.values)

    def match(self, chosen: Bools) -> None:
        """Find better matches for some windows. Those of drawn tiles pay no price."""
        self._passes += 1
        cells = indices(chosen & self._heard)[:: 1 if self._passes % 2 else -1]
        self._search(cells[self._fixed[cells]], paying=False)
        self._search(cells[~self._fixed[cells]], paying=True)

    def _search(self, cells: Ints, paying: bool) -> None:
        """Many cells are matched in two halves, each with its own copy of all that changes."""
        site, source = self._site, self.level.source
        draws = int(_DRAWS * site.effort * min(1.4**self._number, 4))
        salt = site.noise(self._number << 16 | self._passes, np.zeros(1, np.int32))[0]
        price, unknown = self._price * paying, indices(~self._fixed)
        zone_of = site.pulls.of[self._full]
        pulls = (site.pulls.rows * (_PULL * self._unit * paying)).astype(np.float32)

        def search(part: Ints) -> Ints:
            matches, query = self.matches.copy(), np.empty(source.windows.shape[1], np.uint8)
            windows, tiles = (_market(of, fair, price, matches[unknown]) for of, fair in self._fair)
            for start in range(0, len(part), _CELLS_BETWEEN_CHECKS):
                self._run.check()
                some = part[start : start + _CELLS_BETWEEN_CHECKS]
                asked = Search(matches, some, windows, tiles, zone_of, pulls, query)
                match(self.canvas, source, asked, draws, salt)
            return matches[part]

        if len(cells):
            halves = 2 if len(cells) * draws >= LEAST_SPLIT * _DRAWS and self._price else 1
            self.matches[cells] = np.concatenate(each_of(search, np.array_split(cells, halves)))

    def agrees(self, tiles: Ints) -> Bools:
        """At full size, whether each window of these tiles is nearly what its match shows."""
        pyramid = self._site.pyramid
        shown = pyramid.tiles[pyramid.places[self.matches] >> 2]
        return np.asarray((tiles[self.canvas.places >> 2] == shown).mean(axis=1) >= _AGREE)

    def costs(self, cells: Ints) -> Values:
        """The blueprint, at full size: few votes make a tile dear."""
        pyramid, pulls = self._site.pyramid, self._site.pulls
        cells = self._site.number[cells].clip(0)
        votes = np.zeros((len(cells), pyramid.tile_count), np.uint8)
        vote(self.canvas, self.level.source, self.matches, pyramid.window.mirrored, cells, votes)
        shares = np.arange(len(pyramid.window.offsets) + 1, dtype=np.float32) / len(
            pyramid.window.offsets
        )
        costs: Values = (-np.log(shares + np.float32(_NO_VOTE)))[votes]
        stamped = indices(self.stamped[cells] >= 0)
        costs[stamped, self.stamped[cells[stamped]]] = -1
        if pulls.rows.any():
            costs += pulls.rows.astype(np.float32)[pulls.of[cells]]
        costs -= costs.min(axis=1, keepdims=True)
        return costs


def _market(of: Ints, fair: Floats, price: float, matches: Ints) -> Market:
    rate = (price / np.maximum(fair, 1)).astype(np.float32)
    uses = np.bincount(of[matches], minlength=len(fair)).astype(np.int32)
    return Market(of, -rate * fair.astype(np.float32), rate, uses)


def synthesized(
    site: Site, likeness: float, usage: Floats, reuse_penalty: float, run: Run
) -> FeatureMap:
    """More likeness starts from a coarser scale, and so follows larger shapes."""
    pyramid, top = site.pyramid, 0
    while (
        pyramid.factors(top + 1) != pyramid.factors(top)
        and pyramid.side(top + 1) * likeness >= LEAST_SIDE
        and site.free.sum() * np.prod(pyramid.factors(top + 1)) >= _LEAST_CELLS
    ):
        top += 1
    features = FeatureMap(site, top, usage, reuse_penalty, run)
    features.scatter()
    for number in range(top, 0, -1):
        features.refine(_PASSES)
        coarser, features = features, FeatureMap(site, number - 1, usage, reuse_penalty, run)
        features.enlarge(coarser)
    features.refine(_PASSES)
    return features
