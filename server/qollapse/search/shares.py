"""Shares of the region: a bias on the weights brings a draft near, and mending does the rest."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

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
from qollapse.model.wishes import Share, UsualShare
from qollapse.search.work import Work

_CLOSE = 0.015
"""Nobody sees a smaller miss. Twice as much is left to mending."""
_STEPS = 8
"""Each is a whole draft. Rules that have not let a share come near by then never do."""


class _Quota(NamedTuple):
    """These tiles should fill from `low` to `high` of these cells."""

    names: list[str]
    low: float
    high: float
    cells: Bools


def with_shares(
    asked: Problem, problem: Problem, alike: bool, draft: Callable[[Problem], Work]
) -> Work:
    """A draft of the problem, whose weights are biased until they give what was asked.

    One that is like its sample has that one's shares, so there the bias is found without drafting.
    Then a count limit is a share too, so that the draft nearly keeps it.
    """
    inside, controls = problem.topology.inside, asked.controls
    quotas = [
        _Quota(
            [*s.tiles],
            s.fraction,
            s.fraction,
            _open(asked) if isinstance(s, UsualShare) else inside,
        )
        for s in controls.shares
    ] + [
        _Quota(
            [*each.tiles],
            each.min / inside.sum(),
            min(each.max or 0, inside.sum()) / inside.sum() if each.max is not None else 1,
            inside,
        )
        for each in (controls.limits if alike else ())
    ]
    if not quotas or _is_revised(problem):
        return draft(problem)
    members = np.array([problem.model.tile_set(quota.names) for quota in quotas])
    lows, highs = np.array([quota[1:3] for quota in quotas]).T
    biases, steps, misses, tried = *np.array([[0.0], [1.0], [0.0]]).repeat(len(quotas), 1), []
    for _ in range(_STEPS):
        if alike:
            weights = _drawn(problem) * np.exp(biases @ members)
            found = members @ weights / weights.sum()
        else:
            work = draft(_biased(problem, quotas, biases))
            found = np.array(
                [
                    own[work.cells[quota.cells]].mean() if quota.cells.any() else quota.low
                    for own, quota in zip(members, quotas, strict=True)
                ]
            )
        wanted = found.clip(lows, highs)
        before, misses = misses, found - wanted
        if not alike:
            tried.append((misses @ misses, len(tried), work))
            if abs(misses).max() < 2 * _CLOSE:
                break
        steps = steps * np.where(before * misses < 0, 0.5, 1)
        biases = biases + steps * np.tanh(_logit(wanted) - _logit(found))
    return min(tried)[2] if tried else draft(_biased(problem, quotas, biases))


def share_terms(problem: Problem) -> list[HardTerm]:
    """A model's own shares only refine its weights."""
    return [_Share(problem, s) for s in problem.controls.shares if not isinstance(s, UsualShare)]


class _Share(HardTerm):
    """It grows or shrinks the areas that a content has, so their shapes stay."""

    binding, tries = False, _STEPS

    def __init__(self, problem: Problem, share: Share) -> None:
        self._share, self._topology = share, problem.topology
        self._members = problem.model.tile_set(share.tiles)
        self._open = _open(problem) & (not _is_revised(problem))
        self._close = max(_CLOSE, 1 / len(problem.topology.cells))

    def distance(self, cells: Ints) -> float:
        return max(abs(self._miss(cells)) - self._close, 0)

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
            "the rules and the other controls let it come no closer."
        )
        details = {"wanted": f"{share.fraction:g}", "found": f"{found:.3f}"}
        return Note("share", message, tuple(share.tiles), details=details)

    def _miss(self, cells: Ints) -> float:
        return float(self._members[cells[self._topology.cells]].mean() - self._share.fraction)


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


def _is_revised(problem: Problem) -> bool:
    return problem.controls.sketch is not None and problem.controls.sketch.revises is not None


def _open(problem: Problem) -> Bools:
    """The cells that no tile, pin or sketched name has decided."""
    undecided = problem.free & (problem.start < 0)
    if (sketch := problem.controls.sketch) is not None:
        undecided &= np.array([*(name == SOLID for name in sketch.names), True])[stretched(problem)]
    return undecided


def _logit(shares: Floats) -> Floats:
    return np.log((shares + 0.005) / (1.005 - shares))
