"""A voxel sample that is one large thing, such as a house, is varied by its slices.

Pairs of voxels say nothing of windows or roofs. But along each axis, one slice may follow another
wherever the sample shows about the same two together. So walls and windows grow, shrink and come
again, and the whole thing repeats in a large region, while all of it stays in line.
"""

from typing import NamedTuple

import numpy as np

from qollapse.learning.things import drawn_of, solid_tiles
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.content import Draft
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.verify import violations

_SMALLEST = 16
"""Voxels across. In a smaller sample each voxel is a piece of its own, and pairs do well."""
_MOST_AT_SIDES = 0.5
"""Of the fullest slice. Terrain is as full at its sides, since it goes on."""
_JUMP = 0.25
"""The odds of a perfect jump against the next slice, which give a few jumps on each axis."""
_FUSSINESS = 3
"""A jump's odds fall with this power of the voxels that differ."""
_REACH = 0.15
"""Of the sample. Longer jumps get rare, so that each side keeps its windows in their order."""
_ONCE = 1e-6
"""For a jump that would drop or double what the thing has in one place, such as its door."""
_WHOLE = 0.9
"""A jump back over this much of the sample starts another thing."""

_NOTE = Note(
    "one-thing",
    "The sample is one large thing, so its slices were stretched and repeated to keep it whole. "
    "To mix its voxels freely, pass --likeness 0.",
)


class _Slices(NamedTuple):
    cells: Ints
    """[z, y, x]"""
    odds: list[Floats]
    """For each axis, [slice, the next one]."""


def can_slice(problem: Problem) -> bool:
    """Whether the model is of one thing, and the request asks for nothing but a box of it."""
    controls, topology = problem.controls, problem.topology
    asked = problem.constraints or controls.sketch or controls.shares or controls.weight_maps
    plain = problem.free.all() and not any(topology.wrap)
    return bool(plain and not asked and _slices(problem.model))


def sliced(problem: Problem, seed: int) -> Draft | None:
    """None if the slices cannot fill this box, or break a control."""
    slices, random = _slices(problem.model), np.random.default_rng(seed)
    assert slices is not None
    sides = zip(slices.odds, problem.topology.box[::-1], strict=True)
    walks = [_walk(odds, length, random) for odds, length in sides]
    if not all(walks):
        return None
    cells = slices.cells[np.ix_(*walks)].ravel()
    return None if len(violations(problem, cells)) else Draft(cells, seed, notes=[_NOTE])


def _walk(odds: Floats, length: int, random: np.random.Generator) -> list[int]:
    """From the first slice to the last, drawn by the product of its odds. Empty if none is."""
    ahead = np.zeros((length, len(odds)))
    ahead[-1, -1] = 1
    for place in reversed(range(length - 1)):
        ahead[place] = odds @ ahead[place + 1]
        ahead[place] /= ahead[place].max() or 1
    walk = [0] if ahead[0, 0] else []
    for rest in ahead[1:] if walk else ():
        chances = odds[walk[-1]] * rest
        walk.append(int(random.choice(len(odds), p=chances / chances.sum())))
    return walk


@kept
def _slices(model: Model) -> _Slices | None:
    drawn = list(drawn_of(model)) if model.lattice == "cube" and not model.patterns else []
    if len(drawn) != 1 or not drawn[0].topology.inside.all():
        return None
    cells = drawn[0].cells.reshape(drawn[0].topology.box[::-1])
    if not _is_one_thing(solid_tiles(model)[cells]):
        return None
    odds = []
    for axis, side in enumerate(("up", "south", "east")):
        allowed = np.zeros((len(model.tiles),) * 2, bool)
        table = model.rule_table
        np.logical_or.at(allowed, table.tile, table.allowed[:, model.geometry.direction(side)])
        slices = np.moveaxis(cells, axis, 0).reshape(cells.shape[axis], -1)
        shown = np.array([np.bincount(each, minlength=len(allowed)) > 0 for each in slices])
        odds.append(_odds(slices, shown, allowed, axis))
    return _Slices(cells, odds)


def _is_one_thing(solid: Bools) -> bool:
    """Above its ground it spans most of the box without a gap, and thins out at the sides."""
    for others in ((0, 1), (0, 2)):
        filled = solid[1:].sum(axis=others)
        used = np.flatnonzero(filled)
        if len(used) < max(_SMALLEST, len(filled) / 2) or len(used) <= used[-1] - used[0]:
            return False
        if filled[[0, -1]].max() > _MOST_AT_SIDES * filled.max():
            return False
    return True


def _odds(slices: Ints, shown: Bools, allowed: Bools, axis: int) -> Floats:
    """`slices` is [slice, voxel], and `allowed` [tile, the next tile]."""
    count = len(slices)
    lines, times = np.unique(slices, axis=1, return_counts=True)
    differ = np.array([(lines != each) @ times for each in lines], np.float64)
    fits = np.array([allowed[each, lines].all(axis=1) for each in lines])
    # From i to j is seamless if i is like j - 1, or j like i + 1. The ends have only one of these.
    padded = np.pad(differ, 1, constant_values=np.inf)
    seam = np.minimum(padded[1:-1, :-2], padded[2:, 1:-1])
    odds: Floats = _JUMP * fits / (1 + seam) ** _FUSSINESS / (differ == 0).sum(axis=0)
    before, after = np.indices(odds.shape)
    again = before - after >= _WHOLE * count
    odds *= np.where(again, 1, np.exp(-np.abs(after - before - 1) / (_REACH * count)))
    for having in shown.T[shown.sum(axis=0) < count / 2]:
        bounds = np.flatnonzero(np.diff(having, prepend=False, append=False))
        for first, end in bounds.reshape(-1, 2).tolist():
            skips = (before < first) & (after >= end)
            doubles = (before >= end - 1) & (after <= first) & ~again
            odds[skips | doubles] *= _ONCE
    if axis == 0:
        odds[again] = 0
    odds[after == before + 1] = fits[after == before + 1]
    return odds
