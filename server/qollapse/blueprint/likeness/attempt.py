"""One try at a content: a picture, the valid content that follows it, and its grafts."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from qollapse.blueprint.following import Follower
from qollapse.blueprint.likeness.grafts import Grafter, can_graft
from qollapse.blueprint.likeness.mix import usage
from qollapse.blueprint.likeness.painting import paint_over
from qollapse.blueprint.likeness.pegs import holding, where_matched, where_painted
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import Picture, synthesized
from qollapse.blueprint.shares import Quota
from qollapse.blueprint.sketching.laid import laid_sketch
from qollapse.model.arrays import Floats, Ints
from qollapse.model.run import Run
from qollapse.model.zones import Zones

_LEAST_THRIFT = 0.25
_MISMATCH = 4.0
_A_COPY = 0.33
_AVERSION, _AVERSION_IN_A_GAP = 1.0, 3.0


class Attempt:
    def __init__(
        self,
        follower: Follower,
        likeness: float,
        quotas: list[Quota],
        copies: Sequence[Ints] = (),
        before: Ints | None = None,
    ) -> None:
        problem, run = follower.problem, follower.run
        self._site = site = Site(problem, follower.seed, follower.kept)
        aversion = _AVERSION + _AVERSION_IN_A_GAP * (1 - site.openness)
        for copy in copies:
            site.add_pulls(Zones(copy + 1, aversion * np.eye(site.pyramid.tile_count + 1)[:, 1:]))
        self.effort = site.effort
        self._quotas = quotas if site.free.sum() == problem.free.sum() else []
        wanted, thrift = usage(site, quotas), max(site.openness, _LEAST_THRIFT)
        if problem.controls.sketch is None:
            self.picture = synthesized(site, likeness, wanted, thrift, run)
            pegs = where_matched(site, self.picture)
        else:
            self.picture = _sketched(site, wanted, before, run)
            pegs, thrift = where_painted(site), 0.0
        self.cells = follower.fill(self.picture.costs, pegs)
        self._grafter: Grafter | None = None
        self.strayed = 0.0
        """The share of the cells that the rules kept from following the picture."""
        if can_graft(problem):
            base = follower.base if thrift else holding(problem, follower.base, pegs, self.cells)
            self._grafter_for = partial(
                Grafter, site, self.picture, base=base, usage=wanted, thrift=thrift, run=run
            )
            self._grafter = self._grafter_for(self.cells)
            alike = site.pyramid.alike
            wished = alike[site.pyramid.tiles[self.picture.matches]]
            self.strayed = float((alike[self.cells[site.cells]] != wished)[site.free].mean())

    def graft(self, rounds: int, to_quotas: bool) -> float:
        """Returns the mismatch that is left. After a few rounds, that tells how it will end."""
        if self._grafter is None:
            return 0.0
        self._grafter.improve(rounds, self._quotas if to_quotas else ())
        self.cells = self._grafter.cells()
        return self._grafter.mismatch()

    def regrafted(self, cells: Ints, rounds: int) -> Ints:
        """Another content of the same region, after some rounds of grafts."""
        if self._grafter is None:
            return cells
        grafter = self._grafter_for(cells)
        grafter.improve(rounds, self._quotas)
        return grafter.cells()

    def copy(self) -> Ints | None:
        """If much of the content is one piece of the sample: its telling tiles, and -1 elsewhere.

        At the sample's own size, or in a gap, every seed would come to that same content.
        """
        site, pyramid = self._site, self._site.pyramid
        if site.free.sum() > 2 * len(pyramid.tiles):
            return None
        self.picture.redraw(self.cells)
        tiles = self.cells[site.cells]
        telling = site.free & (tiles[site.places >> 2] != tiles[:, None]).any(axis=1)
        shifts = pyramid.spots[self.picture.matches] - site.frame.spots()
        pieces = np.unique(shifts[telling & self.picture.agrees(tiles)], return_counts=True)[1]
        if pieces.max(initial=0) <= _A_COPY * telling.sum():
            return None
        return np.where(telling, tiles, np.int32(-1))


def _sketched(site: Site, wanted: Floats, before: Ints | None, run: Run) -> Picture:
    """Nothing has a price, so nothing depends on what is painted far away."""
    laid = laid_sketch(site.problem)
    site.add_pulls(Zones(laid.zone[site.cells], _MISMATCH * laid.costs))
    picture = Picture(site, 0, wanted, 0.0, run)
    picture.scatter()
    if before is not None:
        tiles = before[site.cells]
        picture.show(
            np.where(tiles[:, None] < 0, picture.canvas.values, site.pyramid.vectors[tiles.clip(0)])
        )
    paint_over(picture, site, laid)
    return picture
