"""A side of a ground piece: the height and the colour of its surface along the edge.

Undersides, what hangs over the edge and what merely stands on it are left out.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qollapse.learning.kits.meshes import Shape
from qollapse.learning.kits.sections import Section, section
from qollapse.model.arrays import Bools, Floats

# Lengths are in cells, and colours in sRGB from 0 to 1.
_SAMPLES = 64
_ALONG = (np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5 + 1e-4
_INSETS = (0.006, 0.02, 0.05)
_INLAND = 0.2
_OUTSIDE = 0.05
_SAME_HEIGHT = 0.015
SAME_COLOR = 0.2
_SLIDE = 2
_INNER = np.abs(_ALONG) < 0.42


@dataclass(frozen=True, eq=False)
class Skyline:
    """From left to right, as seen from outside."""

    heights: Floats
    colors: Floats

    @cached_property
    def level(self) -> float:
        return float(np.median(self.heights))

    @cached_property
    def color(self) -> Floats:
        return np.asarray(np.median(self.colors, axis=0))

    @cached_property
    def is_plain(self) -> bool:
        """Whether nothing runs through it. The very ends may be bevelled, or meet a kerb."""
        rise = np.abs(self.heights - self.level)
        odd = (rise > _SAME_HEIGHT) | _differ(self.colors, self.color)
        return bool(odd[2:-2].mean() < 0.08 and rise[_INNER].max() < 0.08)

    def images(self) -> list["Skyline"]:
        return [self, Skyline(self.heights[::-1], self.colors[::-1])]

    def unlikeness(self, other: "Skyline") -> float:
        """Up to 1 for sides that are meant to be the same."""
        if self.is_plain != other.is_plain:
            return np.inf
        if self.is_plain:
            shade = float(np.linalg.norm(self.color - other.color))
            return max(abs(self.level - other.level) / _SAME_HEIGHT / 2, shade / SAME_COLOR)
        shape, paint = np.maximum(self._missing(other), other._missing(self))
        carved, painted = np.minimum(self._features, other._features)
        # Where the heights show what runs through, markings may cover half of it.
        return float(max(shape / (0.04 + carved / 8), paint / max(0.04, 0.6 * carved, painted / 3)))

    @cached_property
    def _features(self) -> Floats:
        """How much of it differs from its ends: in height, and in colour."""
        carved = np.abs(self.heights[:, None] - self.heights[[2, -3]]) > _SAME_HEIGHT
        painted = _differ(self.colors[:, None], self.colors[[2, -3]])
        return np.array([carved.mean(axis=0).min(), painted.mean(axis=0).min()])

    @cached_property
    def _nearby(self) -> tuple[Floats, Floats, Floats]:
        near = (np.arange(_SAMPLES)[:, None] + np.arange(-_SLIDE, _SLIDE + 1)).clip(0, _SAMPLES - 1)
        return self.heights[near].min(axis=1), self.heights[near].max(axis=1), self.colors[near]

    def _missing(self, other: "Skyline") -> Floats:
        """How much of its heights and of its colours the other lacks nearby."""
        low, high, colors = other._nearby
        off = (self.heights < low - _SAME_HEIGHT) | (self.heights > high + _SAME_HEIGHT)
        return np.array([off.mean(), _differ(self.colors[:, None], colors).all(axis=1).mean()])


def skyline(shape: Shape, corners: Floats) -> Skyline | None:
    """The corners are seen from the side's middle. None if the ground does not reach the side."""
    heights, colors = np.full(_SAMPLES, np.nan), np.zeros((_SAMPLES, 3))
    for inset in _INSETS:
        lacking = np.isnan(heights)
        if lacking[_INNER].any():
            found = _surface(shape, section(corners, -inset))
            heights[lacking], colors[lacking] = found[0][lacking], found[1][lacking]
    known = ~np.isnan(heights)
    if known.mean() < 0.8:
        return None
    heights, colors = _filled(heights, known), _filled(colors, known)
    inland, inland_colors = _surface(shape, section(corners, -_INLAND))
    base = max(heights[2], heights[-3], float(np.median(heights)))
    highest = np.max(inland[~np.isnan(inland)], initial=base)
    outside = np.isfinite(section(corners, _OUTSIDE).crossings(0, _ALONG)[0]).sum(axis=0)
    overhanging = np.convolve(outside, np.ones(2 * _SLIDE + 1), "same") > 0
    standing = overhanging | (heights - base > 2 * (highest - base))
    standing &= heights > base + _SAME_HEIGHT
    at_edge, further_in = (
        (~_differ(colors[:, None], each)).sum(axis=1) for each in (colors, inland_colors)
    )
    passing = _apart(standing | overhanging) | _apart(3 * further_in < at_edge)
    heights, colors = _filled(heights, ~_apart(standing)), _filled(colors, ~passing)
    smooth = np.median(sliding_window_view(np.pad(colors, ((1, 1), (0, 0)), "edge"), 3, 0), axis=-1)
    return Skyline(heights, smooth)


def _surface(shape: Shape, cut: Section) -> tuple[Floats, Floats]:
    """In each column, the lowest face that looks up into the open, or NaN."""
    heights, colors = np.full(_SAMPLES, np.nan), np.zeros((_SAMPLES, 3))
    if not len(cut.ends):
        return heights, colors
    places, along = cut.crossings(0, _ALONG)
    places[_floating(cut, ~np.isnan(places))] = np.nan
    upward = cut.normals[:, 1] > 0
    # Where two faces coincide, the one that looks down comes last, and so covers the other.
    order = np.argsort(places - 1e-4 * upward[:, None], axis=0)
    places = np.take_along_axis(places, order, axis=0)
    met = ~np.isnan(places)
    tops = met & upward[order]
    covered = tops[1:] | (np.diff(places, axis=0) < _SAME_HEIGHT)
    tops[:-1] &= ~covered
    # A sheet may face either way.
    tops = np.where(tops.any(axis=0), tops, met & (met.cumsum(axis=0) == met.sum(axis=0)))
    columns = np.flatnonzero(tops.any(axis=0))
    rows = tops.argmax(axis=0)[columns]
    segments = order[rows, columns]
    heights[columns] = places[rows, columns]
    colors[columns] = cut.colors(shape, segments, along[segments, columns])
    return heights, colors


def _floating(cut: Section, met: Bools) -> Bools:
    """The segments that a gap parts from the ground, such as a tree's crown."""
    low, high = np.sort(cut.ends[..., 1], axis=1).T
    high = np.where(met[:, _INNER].any(axis=1), high, np.minimum(high, low + _SAME_HEIGHT))
    order = np.argsort(low)
    gaps = low[order][1:] > np.maximum.accumulate(high[order])[:-1] + 4 * _SAME_HEIGHT
    storey = np.append(0, gaps.cumsum())[order.argsort()]
    wide = [each for each in range(storey.max() + 1) if met[storey == each].any(0).mean() > 0.6]
    return np.asarray(storey > max(wide, default=storey.max()))


def _apart(marked: Bools) -> Bools:
    """The marked stretches that keep away from both ends."""
    stretch = np.cumsum(~marked)
    return marked & ~np.isin(stretch, stretch[marked & ~_INNER])


def _filled(values: Floats, known: Bools) -> Floats:
    """Each unknown value becomes the nearest that is known."""
    places = np.flatnonzero(known)
    return np.asarray(values[places[np.abs(np.arange(_SAMPLES)[:, None] - places).argmin(axis=1)]])


def _differ(first: Floats, second: Floats) -> Bools:
    return np.asarray(np.square(first - second).sum(axis=-1) > SAME_COLOR**2)
