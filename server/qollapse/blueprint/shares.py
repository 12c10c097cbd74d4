"""Shares of the region, for any model."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qollapse.blueprint.sketching.laid import stretched
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.constraints.local import WeightMap
from qollapse.model.controls import Controls
from qollapse.model.errors import NotFoundError, listing
from qollapse.model.note import Note
from qollapse.model.paints import SOLID
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.wishes import UsualShare

Filler = Callable[[Problem, int, Run, Ints | None], Ints]
"""Makes a content from a problem, a seed, a run, and tiles to keep with -1 elsewhere."""

_CLOSE = 0.008
_WORTH_A_NOTE = 0.03
_WHOLE_FILLS = 8
_PATCH_FILLS = 32
_PATCH = 7
_STRONGEST_PUSH = 6.0


class Quota(NamedTuple):
    """These tiles should fill from `low` to `high` of the region."""

    tiles: Bools
    low: float
    high: float

    def miss(self, cells: Ints) -> float:
        """By how much a region's cells hold too many, or below 0, too few."""
        share = float(self.tiles[cells].mean())
        return share - min(max(share, self.low), self.high)


def quotas_of(problem: Problem) -> list[Quota]:
    """A count limit is one too, so that a blueprint nearly keeps it before the solver has to."""
    count = len(problem.topology.cells)
    limits = [
        Quota(
            limit.members(problem), limit.min / count, 1 if limit.max is None else limit.max / count
        )
        for limit in problem.controls.limits
    ]
    return [*_shares(problem), *limits]


def with_shares(problem: Problem, fill: Filler, seed: int, run: Run) -> Ints:
    """Tilt the weights until whole contents come close, then fill patches again for the rest."""
    quotas, best = _shares(problem), fill(problem, seed, run, None)
    sketch = problem.controls.sketch
    if not quotas or (sketch is not None and sketch.revises is not None):
        return best
    search = _Search(problem, fill, quotas, best, seed, run)
    # A wish never makes a request fail, and strong tilts can make a tight model slow.
    with suppress(NotFoundError):
        search.patch(search.tilt())
    return search.best


def share_notes(problem: Problem, cells: Ints) -> list[Note]:
    notes = []
    for share, quota in zip(problem.controls.shares, _shares(problem), strict=True):
        miss = quota.miss(cells[problem.topology.cells])
        least = max(_WORTH_A_NOTE, 1 / len(problem.topology.cells))
        if abs(miss) > least and not isinstance(share, UsualShare):
            found = share.fraction + miss
            message = (
                f"the share of {listing(share.tiles)} is {found:.0%} and not {share.fraction:.0%}: "
                "the rules and the other controls let it come no closer."
            )
            details = {"wanted": f"{share.fraction:g}", "found": f"{found:.3f}"}
            notes.append(Note("share", message, tuple(share.tiles), details=details))
    return notes


def _shares(problem: Problem) -> list[Quota]:
    return [
        Quota(problem.model.tile_set(share.tiles), share.fraction, share.fraction)
        for share in problem.controls.shares
    ]


def _left_open(problem: Problem) -> Bools:
    """The cells that no tile, pin or sketched name has decided."""
    undecided = problem.free & (problem.start < 0)
    if (sketch := problem.controls.sketch) is not None:
        undecided &= np.array([*(name == SOLID for name in sketch.names), True])[stretched(problem)]
    return undecided


class _Search:
    def __init__(
        self, problem: Problem, fill: Filler, quotas: list[Quota], first: Ints, seed: int, run: Run
    ) -> None:
        self._problem, self._fill, self._quotas, self.best = problem, fill, quotas, first
        undecided, inside = _left_open(problem), problem.topology.inside
        self._scopes = [
            undecided if isinstance(share, UsualShare) else inside
            for share in problem.controls.shares
        ]
        self._random = np.random.default_rng(seed)
        self._run = run.branch()
        self._run.start_clock(run.seconds_left / 2)

    def tilt(self) -> Floats:
        """The logarithm of a factor for each share's weights. Its step halves at each overshoot."""
        tilts, steps = np.zeros(len(self._quotas)), np.ones(len(self._quotas))
        wanted = np.array([quota.low for quota in self._quotas])
        misses = self._misses(self.best)
        for _ in range(_WHOLE_FILLS):
            if abs(misses).max() < _WORTH_A_NOTE:
                break
            tilts += steps * (_logit(wanted) - _logit(wanted + misses)).clip(-1.5, 1.5)
            before, misses = misses, self._try(tilts, None)
            steps *= np.where(before * misses < 0, 0.5, 1.1)
        return tilts

    def patch(self, tilts: Floats) -> None:
        topology, size, push = self._problem.topology, 4.0, 1.0
        # In a small region, a patch of the usual size would be all of it.
        side = min(_PATCH, max(max(topology.size) // 2, 3))
        for _ in range(_PATCH_FILLS):
            misses = self._misses(self.best)
            if abs(misses).max() < _CLOSE:
                return
            x, y, z = ((c + self._random.integers(side)) // side for c in topology.coordinates)
            draws = self._random.random((z.max() + 1, y.max() + 1, x.max() + 1))
            freed = draws[z, y, x] <= max(min(size * abs(misses).max(), 0.5), draws.min())
            after = self._try(
                tilts - push * misses / abs(misses).max(), np.where(freed, np.int32(-1), self.best)
            )
            if after @ misses < 0:
                size *= 0.7
            elif after @ misses > 0.6 * misses @ misses:
                size, push = size * 1.2, min(push + 0.5, _STRONGEST_PUSH)

    def _try(self, tilts: Floats, kept: Ints | None) -> Floats:
        controls = self._problem.controls
        maps = [
            WeightMap(share.tiles, [math.exp(tilt)], (1, 1))
            if (scope == self._problem.topology.inside).all()
            else WeightMap(share.tiles, np.exp(tilt * scope).tolist())
            for share, tilt, scope in zip(controls.shares, tilts, self._scopes, strict=True)
        ]
        tilted = self._problem.with_controls(controls.plus(Controls(weight_maps=maps)))
        cells = self._fill(tilted, int(self._random.integers(2**32)), self._run, kept)
        misses, least = self._misses(cells), self._misses(self.best)
        if misses @ misses < least @ least:
            self.best = cells
        return misses

    def _misses(self, cells: Ints) -> Floats:
        scoped = zip(self._quotas, self._scopes, strict=True)
        return np.array([quota.miss(cells[scope]) if scope.any() else 0 for quota, scope in scoped])


def _logit(shares: Floats) -> Floats:
    return np.log((shares + 0.005) / (1.005 - shares))
