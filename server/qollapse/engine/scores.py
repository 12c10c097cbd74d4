"""How like its sample a content is, by their 3×3 windows. docs/likeness.md defines the measures."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.learning.drawings import arranged, excerpt, moved_copies, moves_in
from qollapse.learning.lessons import LARGEST_PART
from qollapse.learning.survey import BEYOND, BLANK
from qollapse.model.arrays import Bools, Ints
from qollapse.model.content import Scores
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.topology import Topology

_Keys = NDArray[np.int64]

POOR = 0.7
"""Results of real levels score up to 0.6 of distance or of copy, and noise scores from 0.8."""

_MIXERS = np.int64(0x5851F42D4C957F2D), np.int64(0x14057B7EF767814F)
_VOTES = 8
"""For each window of a content. A large copy holds rare windows, and those vote first."""
_STEPS = np.array([2**36, 2**18, 1])


class _Windows(NamedTuple):
    keys: _Keys
    spots: _Keys
    """Two pairs of windows differ alike if they lie alike."""
    mixed: Bools
    """Whether each holds more than one tile."""
    whole: Bools
    """Whether it is free of blanks that are no tile."""


class Yardstick:
    """A level as it was drawn, with its blanks counted as a tile."""

    def __init__(self, model: Model, sides: tuple[int, int]) -> None:
        assert model.learned is not None
        learned, self._sides, self._turns = model.learned, sides, len(moves_in(model))
        drawing = learned.drawn[0] if learned.drawn else None
        blank = drawing.blank.name if drawing and drawing.blank else None
        self.blank = model.names.index(blank) if blank in model.names else BLANK
        as_drawn = drawing.samples if drawing and not learned.chosen.get(LARGEST_PART) else ()
        grids = [excerpt(g, BEYOND) for g in as_drawn or learned.samples if not g.negative]
        copies = [moved.cells for grid in grids for moved in moved_copies(model, grid)]
        parts = [_windows(np.where(each == BLANK, self.blank, each), sides) for each in copies]
        parts = [each._replace(spots=each.spots + (n << 50)) for n, each in enumerate(parts)]
        joined = [np.concatenate(each) for each in zip(*parts, strict=True)]
        order = np.argsort(joined[0], kind="stable")
        self._own = own = _Windows(*(each[order] for each in joined))
        self._kinds, self._first, self._counts = np.unique(own.keys, True, return_counts=True)
        self._by_spot = _Windows(*joined)
        self.windows, self.kinds = len(order) // self._turns, len(self._kinds) // self._turns

    def scores(self, image: Ints) -> Scores:
        """Of a content as [z, y, x]."""
        theirs = _windows(image, self._sides)
        if not len(theirs.keys) or not len(self._kinds):
            return Scores()
        kinds = np.searchsorted(self._kinds, theirs.keys).clip(max=len(self._kinds) - 1)
        known = self._kinds[kinds] == theirs.keys
        shares = np.bincount(kinds[known], minlength=len(self._kinds)) / len(kinds)
        copied = known & theirs.mixed
        copy = self._largest_copy(kinds[copied], theirs.spots[copied], _VOTES * len(kinds))
        return Scores(_apart(shares, self._counts), copy)

    def distance_within(self, image: Ints) -> float:
        """The distance from those of its windows that hold no blank."""
        keys, counts = np.unique(_windows(image, self._sides).keys, return_counts=True)
        _, own, theirs = np.intersect1d(self._kinds, keys, True, True)
        shares = np.bincount(own, counts[theirs] / counts.sum(), len(self._kinds))
        return _apart(shares, self._counts * self._own.whole[self._first])

    def _largest_copy(self, kinds: Ints, spots: _Keys, votes: int) -> float:
        # NumPy sorts 16 bits in one pass, and commoner windows need no order among themselves.
        order = np.argsort(self._counts[kinds].clip(max=2**16 - 1).astype(np.uint16), kind="stable")
        voters = order[: 1 + np.searchsorted(self._counts[kinds[order]].cumsum(), votes)]
        if not len(voters):
            return 0.0
        counts = self._counts[kinds[voters]]
        ends = counts.cumsum()
        sources = np.repeat(self._first[kinds[voters]] + counts - ends, counts) + np.arange(
            ends[-1]
        )
        offsets = self._own.spots[sources] - spots[voters].repeat(counts)
        offsets, sizes = np.unique(offsets, return_counts=True)
        if len(voters) < len(kinds):
            # Both lists of spots rise, which makes the search quick.
            own, wanted = self._by_spot, spots + offsets[np.argsort(sizes)[-4:], None]
            at = own.spots.searchsorted(wanted).clip(max=len(own.spots) - 1)
            sizes = ((own.spots[at] == wanted) & (own.keys[at] == self._kinds[kinds])).sum(1)
        return min(float(sizes.max() * self._turns / self._own.mixed.sum()), 1.0)


def scores_of(problem: Problem, cells: Ints, others: Scores | None) -> Scores | None:
    """With those that the draft has already. A stroke is too small to be like a whole sample."""
    if not problem.has_samples or problem.controls.revises:
        return others
    image = image_of(problem.topology, problem.model, cells)
    found = yardstick_for(problem.model, image).scores(image)
    return replace(found, reachable=others.reachable) if others else found


def yardstick_for(model: Model, image: Ints) -> Yardstick:
    """Its windows are smaller where the content or a sample is."""
    assert model.learned is not None
    width, height = (max(grid.size[axis] for grid in model.learned.samples) for axis in (0, 1))
    return _yardstick(model, (min(3, height, image.shape[1]), min(3, width, image.shape[2])))


def image_of(topology: Topology, model: Model, cells: Ints) -> Ints:
    tiles = np.where(cells < 0, np.int32(BEYOND), cells)
    if topology.layout == "plain":
        return tiles.reshape(topology.box[::-1])
    source = arranged(topology.lattice, topology.size, topology.layout, moves_in(model)[0])
    return np.asarray(np.append(tiles, np.int32(BEYOND))[source])


@kept
def _yardstick(model: Model, sides: tuple[int, int]) -> Yardstick:
    return Yardstick(model, sides)


def _apart(shares: np.ndarray, counts: np.ndarray) -> float:
    return max(1 - float(np.minimum(shares, counts / max(counts.sum(), 1)).sum()), 0.0)


def _windows(image: Ints, sides: tuple[int, int]) -> _Windows:
    keys, least, most = image + np.int64(3), image, image
    for axis, (side, mixer) in enumerate(zip(sides, _MIXERS, strict=True), 1):
        count = max(image.shape[axis] - side + 1, 0)
        first, *rest = ((*[slice(None)] * axis, slice(n, n + count)) for n in range(side))
        before, (keys, least, most) = (keys, least, most), (keys[first], least[first], most[first])
        for part in rest:
            keys = keys * mixer + before[0][part]
            least, most = np.minimum(least, before[1][part]), np.maximum(most, before[2][part])
    inside = least > BEYOND
    z, y, x = (np.arange(side) * step for side, step in zip(inside.shape, _STEPS, strict=True))
    spots = (z[:, None, None] + y[:, None] + x)[inside]
    return _Windows(keys[inside], spots, (least != most)[inside], least[inside] >= 0)
