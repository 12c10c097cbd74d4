"""Shares of the region: a bias on the weights brings a draft near, and mending does the rest."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qollapse.blueprint.following import StalledError
from qollapse.blueprint.likeness.pyramid import pyramid_of
from qollapse.blueprint.sketching.laid import stretched
from qollapse.model.arrays import Bools, Floats, Ints, indices
from qollapse.model.constraints.local import WeightMap
from qollapse.model.controls import Controls
from qollapse.model.errors import listing
from qollapse.model.note import Note
from qollapse.model.paints import SOLID
from qollapse.model.problem import Problem
from qollapse.model.terms import HardTerm, Need, Repair
from qollapse.model.wishes import LeastShare, Share, UsualShare
from qollapse.search.work import Work

Drafter = Callable[[Problem, bool], Work]
"""It is told whether there is a draft already, so that this one may stall."""

_CLOSE = 0.015
"""Nobody sees a smaller miss. Twice as much is left to mending."""
_STEPS = 8
"""Each is a whole draft. Rules that have not let a share come near by then never do."""


class _Quota(NamedTuple):
    """These tiles should fill from `low` to `high` of these cells."""

    names: Sequence[str]
    low: float
    high: float
    cells: Bools


def with_shares(asked: Problem, problem: Problem, alike: bool, draft: Drafter) -> Work:
    """A draft of the problem, whose weights are biased until they give what was asked.

    One that is `alike` has its sample's shares, so there the bias is found without drafting.
    """
    quotas = _quotas(asked, alike)
    if not quotas or problem.controls.revises:
        return draft(problem, False)
    members = np.array([problem.model.tile_set(quota.names) for quota in quotas])
    lows, highs = np.array([quota[1:3] for quota in quotas]).T
    biases, steps, misses = np.zeros(len(quotas)), np.ones(len(quotas)), np.zeros(len(quotas))
    tried: list[tuple[float, int, Work]] = []
    with suppress(StalledError):
        for number in range(_STEPS):
            if alike:
                weights = _drawn(problem) * np.exp(biases @ members)
                found = members @ weights / weights.sum()
            else:
                work = draft(_biased(problem, quotas, biases), number > 0)
                held = zip(members[:, work.cells], quotas, strict=True)
                found = np.array([own[quota.cells].mean() for own, quota in held])
            before, misses = misses, found - found.clip(lows, highs)
            if not alike:
                tried.append((misses @ misses, number, work))
                if abs(misses).max() < 2 * _CLOSE:
                    break
            steps = steps * np.where(before * misses < 0, 0.5, 1)
            biases = biases + steps * np.tanh(_logit(found - misses) - _logit(found))
    return min(tried)[2] if tried else draft(_biased(problem, quotas, biases), False)


def _quotas(problem: Problem, alike: bool) -> list[_Quota]:
    """The solver paces a count limit. A feature map has to keep it nearly by itself."""
    inside, count = problem.topology.inside, len(problem.topology.cells)
    quotas = [
        _Quota(each.tiles, each.min / count, 1 if each.max is None else each.max / count, inside)
        for each in (problem.controls.limits if alike else ())
    ]
    for share in problem.controls.shares:
        cells = _open(problem) if isinstance(share, UsualShare) else inside
        most = 1 if isinstance(share, LeastShare) else share.fraction
        quotas += [_Quota(share.tiles, share.fraction, most, cells)] * bool(cells.any())
    return quotas


def share_terms(problem: Problem) -> list[HardTerm]:
    """A model's own shares only refine its weights."""
    return [_Share(problem, s) for s in problem.controls.shares if not isinstance(s, UsualShare)]


class _Share(HardTerm):
    """It grows or shrinks the areas that a content has, so their shapes stay."""

    binding, tries = False, _STEPS

    def __init__(self, problem: Problem, share: Share) -> None:
        self._share, self._topology = share, problem.topology
        self._is_least = isinstance(share, LeastShare)
        self._members = problem.model.tile_set(share.tiles)
        self._open = _open(problem) & (not problem.controls.revises)
        self._close = max(_CLOSE, 1 / len(problem.topology.cells))

    def distance(self, cells: Ints) -> float:
        return max(abs(self._miss(cells)) - self._close, 0)

    def is_plain(self, cells: Ints) -> bool:
        return not self._is_least

    def faults(self, cells: Ints) -> Bools:
        surplus = self._members[cells] == (self._miss(cells) > 0)
        return np.asarray(surplus & self._open & (self.distance(cells) > 0))

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        miss, surplus = self._miss(cells), self.faults(cells)
        wanted = self._members != (miss > 0)
        shore = surplus & self._topology.widened(wanted[cells] & self._topology.inside, 1)
        count = round(abs(miss) * len(self._topology.cells))
        while count:
            for where in map(indices, (shore, surplus)):
                yield Repair(wishes=[Need(random.permutation(where)[:count], wanted)])
            count //= 3

    def note(self, cells: Ints) -> Note:
        share, found = self._share, self._share.fraction + self._miss(cells)
        message = (
            f"The share of {listing(share.tiles)} is {found:.0%} and not {share.fraction:.0%}: "
            "the rules and the other controls let it come no closer. "
            "Loosen a control, or try a larger size."
        )
        details = {"wanted": f"{share.fraction:g}", "found": f"{found:.3f}"}
        return Note("share", message, tuple(share.tiles), details=details)

    def _miss(self, cells: Ints) -> float:
        miss = float(self._members[cells[self._topology.cells]].mean() - self._share.fraction)
        return min(miss, 0) if self._is_least else miss


def _biased(problem: Problem, quotas: list[_Quota], biases: Floats) -> Problem:
    maps = [
        WeightMap(quota.names, [np.exp(bias)], (1, 1))
        if quota.cells is problem.topology.inside
        else WeightMap(quota.names, np.exp(bias * quota.cells).tolist())
        for quota, bias in zip(quotas, biases, strict=True)
        if bias
    ]
    return (
        problem.with_controls(problem.controls.plus(Controls(weight_maps=maps)))
        if maps
        else problem
    )


def _drawn(problem: Problem) -> Floats:
    pyramid = pyramid_of(problem.model)
    return np.asarray(np.bincount(pyramid.tiles, minlength=pyramid.tile_count) * pyramid.edits)


def _open(problem: Problem) -> Bools:
    """The cells that no tile, pin or sketched name has decided."""
    undecided = problem.free & (problem.start < 0)
    if (sketch := problem.controls.sketch) is not None:
        undecided &= np.array([*(name == SOLID for name in sketch.names), True])[stretched(problem)]
    return undecided


def _logit(shares: Floats) -> Floats:
    return np.log((shares + 0.005) / (1.005 - shares))
