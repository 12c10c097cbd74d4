"""Rules for the tiles of a sheet: two may touch where their edge pixels agree."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qollapse.learning.images import Pixels
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.run import heed

_TOLERANCES = (3, 5, 8, 12, 17, 24, 34, 48)
"""In steps of a colour channel, between the means of facing stretches."""
_BEYOND_NEAREST = 1.5
_STRETCHES = 8
_FOR_EQUAL_EDGES = 0.15
_MOST_FOR_CORNERS = 1024
_PLAIN, _ORNAMENT, _ASIDE = 12.0, 0.25, 1e-6


class Fitting(NamedTuple):
    allowed: Bools
    """[direction, tile, neighbour], for east, north, west and south."""
    weights: Floats
    family: Bools
    """The most tiles that make a map together. The others weigh next to nothing."""
    exact: bool


def fitting(tiles: Pixels) -> Fitting:
    """From [tile, y, x, RGBA]. Textured edges are never equal, so tolerances are tried too.

    The best one joins the most tiles while it allows the fewest pairs.
    """
    # Props on a clear background all fit each other, but make no map.
    worth = (tiles[..., 3] > 0).mean(axis=(1, 2)) ** 4 + 1e-6
    best, found = -np.inf, None
    for number, (east, south) in enumerate(_candidates(tiles)):
        heed()
        family = _family(east, south, worth)
        density = float(worth @ (east / 2 + south / 2) @ worth) / worth.sum() ** 2
        score = worth[family].sum() / worth.sum() - density + _FOR_EQUAL_EDGES * (number == 0)
        if found is None or (family.any() and (score > best or not found[2].any())):
            best, found = score, (east, south, family, number == 0)
        if 1 - density < best:
            break
    assert found is not None
    east, south, family, exact = found
    allowed = np.array([east, south.T, east.T, south])
    return Fitting(allowed, _weights(tiles, east & south, family), family, exact)


def joined_share(tiles: Pixels) -> float:
    """The share of the tiles that have an equal edge to meet on each side."""
    kept = np.ones(len(tiles), bool)
    for lines in (tiles.swapaxes(1, 2), tiles):
        far, near = _edge_kinds(lines[:, [0, -1]])
        kept &= np.isin(far, near) & np.isin(near, far)
    return float(kept.mean())


def rim_mismatch(one: Pixels, other: Pixels) -> float:
    """The share of two square pictures' edges that differ by more than a texture does."""
    rims = np.array([[each[0], each[-1], each[:, 0], each[:, -1]] for each in (one, other)])
    first, second = _blurred(rims).reshape(2, -1, 4)
    return float((np.abs(first - second).max(axis=1) > _TOLERANCES[-1]).mean())


def _candidates(tiles: Pixels) -> Iterator[tuple[Bools, Bools]]:
    """[tile, the one to its east] and [tile, the one to its south], from strict to loose."""
    by_line = tiles.swapaxes(1, 2)[:, [0, -1]], tiles[:, [0, -1]]
    yield _equal(by_line[0]), _equal(by_line[1])
    across, down = (_distances(lines[:, -1], lines[:, 0]) for lines in map(_blurred, by_line))
    nearest = [np.maximum(each.min(axis=0), each.min(axis=1)[:, None]) for each in (across, down)]
    for tolerance in _TOLERANCES:
        # An edge that has a close match has no need of a distant one.
        yield (
            across <= np.minimum(tolerance, _BEYOND_NEAREST * nearest[0] + tolerance / 4),
            down <= np.minimum(tolerance, _BEYOND_NEAREST * nearest[1] + tolerance / 4),
        )


def _equal(lines: Pixels) -> Bools:
    far, near = _edge_kinds(lines)
    return np.asarray(far[:, None] == near)


def _edge_kinds(lines: Pixels) -> Ints:
    """[last or first line, tile]: equal edges have one number."""
    heed()
    edges = np.concatenate([lines[:, -1], lines[:, 0]]).reshape(2 * len(lines), -1)
    whole = np.ascontiguousarray(edges).view(f"V{edges[0].nbytes}")
    return np.unique(whole, return_inverse=True)[1].astype(np.int32).reshape(2, -1)


def _blurred(lines: Pixels) -> np.ndarray:
    """[tile, line, feature]: the mean colours of overlapping stretches of each line."""
    length = lines.shape[2]
    middles = (np.arange(_STRETCHES) + 0.5) * length / _STRETCHES
    reach = max(1.5 * length / _STRETCHES, 1)
    shares = np.maximum(reach - np.abs(np.arange(length) + 0.5 - middles[:, None]), 0)
    means = (shares / shares.sum(axis=1, keepdims=True)).astype(np.float32) @ lines
    return np.asarray(means.reshape(*lines.shape[:2], -1).round(), np.int16)


def _distances(near: np.ndarray, far: np.ndarray) -> np.ndarray:
    distances = np.zeros((len(near), len(far)), np.int16)
    for here, there in zip(near.T, far.T, strict=True):
        np.maximum(distances, np.abs(here[:, None] - there), out=distances)
    return distances


def _family(east: Bools, south: Bools, worth: Floats) -> Bools:
    """The best set of tiles that lead to each other and back, along rows and along columns.

    A tile with no way back would draw a stripe to the edge of the map.
    """
    if len(worth) <= _MOST_FOR_CORNERS:
        # A pair is of use only where two more tiles make a square of it, on either side.
        e, s = east.astype(np.float32), south.astype(np.float32)
        east = east & (s @ e @ s.T > 0) & (s.T @ e @ s > 0)
        south = south & (e @ s @ e.T > 0) & (e.T @ s @ e > 0)
    left: Bools = np.asarray(east.any(axis=1) & south.any(axis=1))
    best: Bools = np.zeros(len(worth), bool)
    joined = east | south
    steps, partners = (joined, joined.T.copy()), (east.sum(axis=1) + south.sum(axis=1)) * worth
    while worth[left].sum() > worth[best].sum():
        start = int((partners * left).argmax())
        family, before = left.copy(), None
        while family[start] and (before is None or (family != before).any()):
            before = family
            around = _both_ways(steps, start, family)
            family = around & _on_a_round(east, around) & _on_a_round(south, around)
        if family[start] and worth[family].sum() > worth[best].sum():
            best = family
        left &= ~family
        left[start] = False
    return best


def _both_ways(forth_and_back: tuple[Bools, Bools], start: int, among: Bools) -> Bools:
    both = among
    for steps in forth_and_back:
        reached = new = steps[start] & among
        while new.any():
            new = steps[new].any(axis=0) & among & ~reached
            reached = reached | new
        both = both & reached
    return both


def _on_a_round(pairs: Bools, among: Bools) -> Bools:
    """The tiles that a line can lead to and from without end."""
    left = np.flatnonzero(among)
    while not (kept := (inner := pairs[left][:, left]).any(axis=1) & inner.any(axis=0)).all():
        left = left[kept]
    return np.bincount(left, minlength=len(among)) > 0


def _weights(tiles: Pixels, beside: Bools, family: Bools) -> Floats:
    """Of tiles that fill an area together, the calmest is its ground and the others ornaments."""
    weights = np.where(family, 1.0, _ASIDE)
    fillers = np.flatnonzero(family & beside.diagonal())
    grounds: list[int] = []
    for tile in sorted(fillers.tolist(), key=lambda each: tiles[each].std(axis=(0, 1)).sum()):
        ornament = (beside[tile, grounds] & beside[grounds, tile]).any()
        weights[tile] = _ORNAMENT if ornament else _PLAIN
        grounds += [] if ornament else [tile]
    return weights
