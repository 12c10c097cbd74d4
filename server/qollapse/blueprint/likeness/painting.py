"""A feature map that follows a sketch. A change to the sketch changes it only nearby.

Each painted area starts as patches from where the sample shows that paint, and a thing that a patch
begins comes whole. So it has the sample's decoration. Matching then finds the areas' edges.
"""

import numpy as np
from numpy.typing import NDArray

from qollapse.blueprint.following import MISMATCH
from qollapse.blueprint.likeness.pyramid import Pyramid
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import FeatureMap
from qollapse.blueprint.sketching.decoration import things_on
from qollapse.blueprint.sketching.laid import laid_sketch
from qollapse.model.arrays import Bools, Floats, Ints, indices
from qollapse.model.memory import kept
from qollapse.model.run import Run
from qollapse.model.zones import Zones

_PATCH = 11
"""Room for a house and its yard."""
_LAYERS = 8
"""Where a patch shows another paint, the next lies over it. Few holes are left by then."""
_TURNS = 8
"""Places nearby that a thing tries. With only its first, large things would be too rare."""
_PASSES = 2
"""Each carries an edge a window further, and a stroke has to be quick."""

Spots = NDArray[np.int64]


def painted(site: Site, usage: Floats, before: Ints | None, run: Run) -> FeatureMap:
    """Blank places show the content `before`. Nothing has a price, so nothing far away counts."""
    laid = laid_sketch(site.problem)
    pyramid, names = site.pyramid, laid.cells[site.cells]
    site.add_pulls(Zones(laid.zone[site.cells], MISMATCH * laid.costs))
    features = FeatureMap(site, 0, usage, 0.0, run)
    features.scatter()
    values = features.canvas.values.copy()
    if before is not None:
        had = indices(before[site.cells] >= 0)
        values[had] = pyramid.vectors[before[site.cells[had]]]
    inner = (names[site.places >> 2] == names[:, None]).all(axis=1)
    sources = np.full(len(names), -1, np.int32)
    for name in np.unique(names[names >= 0]).tolist():
        shown, own = laid.inks[name].tiles[pyramid.tiles], names == name
        if shown.any():
            tile = int(np.bincount(pyramid.tiles[shown]).argmax())
            sources[own] = _barest(pyramid, tile)
            if (room := own & inner & site.free).any():
                loose, cells, copied = _decoration(site, room, shown, tile)
                sources[room] = np.where(loose < 0, sources[room], loose)
                sources[cells], features.stamped[cells] = copied, pyramid.tiles[copied]
    patched = sources >= 0
    features.matches[patched] = sources[patched]
    values[patched] = pyramid.vectors[pyramid.tiles[sources[patched]]]
    features.show(values)
    features.refine(_PASSES)
    # Matching smooths most decoration away, so away from edges the patches stay as they are.
    features.matches[patched & inner] = sources[patched & inner]
    return features


@kept
def _barest(pyramid: Pyramid, tile: int) -> int:
    """The cell of the sample with this tile that has the most of it around."""
    bare = pyramid.tiles[pyramid.places >> 2] == tile
    return int((bare.sum(axis=1) * bare[:, 0]).argmax())


def _decoration(site: Site, room: Bools, shown: Bools, ground: int) -> tuple[Ints, Ints, Ints]:
    """For each cell of the room a source or -1, and the cells and sources of whole things.

    What can't be set down whole, such as a fence, stays in its patch for the solver to close.
    """
    pyramid, patches = site.pyramid, _patches(site, indices(room), shown, ground)
    thing, others = things_on(pyramid, ground), shown & (pyramid.tiles != ground)
    whole = others & (thing >= 0) & ~np.isin(thing, thing[~shown])
    loose = (others & ~whole)[pyramid.places[patches] >> 2].any(axis=1) & ~whole[patches]
    starts = np.where(whole[patches] & (thing[patches] == patches), patches, -1)
    return np.where(loose, patches, -1), *_things(site, room, thing, starts)


def _things(site: Site, room: Bools, thing: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """The cells and sources of whole things. Each cell of the `room` starts one, or has -1."""
    pyramid, begun = site.pyramid, starts >= 0
    if not len(cells := indices(room)[begun]):
        return cells, cells
    spots, (copy, sources) = site.frame.spots(), _members(thing, starts[begun])
    shifts = first = spots[cells] - pyramid.spots[starts[begun]]
    stays = np.zeros(len(cells), bool)
    for turn in range(_TURNS):
        covered = _at(spots, pyramid.spots[sources] + shifts[copy])
        stays = _staying(site, room, copy, covered, shifts, stays)
        if stays.all():
            break
        steps = site.noise(4 << 24 | turn, site.cells[cells]).view(np.uint8).reshape(-1, 8)[:, :3]
        shifts = np.where(stays, shifts, first + _shifts(site, steps))
    return covered[stays[copy]], sources[stays[copy]]


def _patches(site: Site, cells: Ints, shown: Bools, salt: int) -> Ints:
    """A source among those `shown` for each cell, or -1. Patches lie as bricks do, in no grid."""
    pyramid, homes = site.pyramid, indices(shown)
    z, y, x = np.unravel_index(site.cells[cells], site.problem.topology.box[::-1])
    x = x + y // _PATCH * (_PATCH // 2)
    patch = (x // _PATCH + (y // _PATCH + z // _PATCH * 1009) * 1013).astype(np.int32)
    shifts, sources = _shifts(site, np.column_stack([x, y, z])), np.full(len(cells), -1, np.int32)
    for layer in range(_LAYERS):
        if not len(holes := indices(sources < 0)):
            break
        noise = site.noise(2 << 24 | salt + 4096 * layer, patch[holes])
        middles = pyramid.spots[homes[noise % np.uint64(len(homes))]]
        found = _at(pyramid.spots, middles + shifts[holes])
        sources[holes] = np.where(shown[found], found, -1)
    return sources


def _shifts(site: Site, steps: np.ndarray) -> Spots:
    """From a patch's middle to a place in it, for each [x, y, z]."""
    within = steps.astype(np.int64) % _PATCH - _PATCH // 2
    return np.asarray(within * np.any(site.pyramid.window.offsets, axis=0) @ [1, 2**16, 2**32])


def _members(thing: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """Each cell of a copy of each of these things: the number of the copy, and its source."""
    order = np.argsort(thing, kind="stable").astype(np.int32)
    first, end = (np.searchsorted(thing[order], starts, side) for side in ("left", "right"))
    copy = np.repeat(np.arange(len(starts), dtype=np.int32), end - first)
    return copy, order[np.arange(len(copy)) + (end - (end - first).cumsum())[copy]]


def _staying(
    site: Site, room: Bools, copy: Ints, covered: Ints, shifts: Spots, settled: Bools
) -> Bools:
    """The copies that have room. Of two that touch anew, the smaller or the newer gives way."""
    count = len(shifts)
    stays = np.bincount(copy[(covered < 0) | ~room[covered]], minlength=count) == 0
    rank = (2 * np.bincount(copy, minlength=count) + settled) * count + np.arange(count)
    copy, covered, claims = copy[stays[copy]], covered[stays[copy]], np.full(len(room), -1)
    np.maximum.at(claims, covered, rank[copy])
    rivals = claims[site.places[covered, : 1 + site.pyramid.window.near] >> 2]
    beaten = (rivals > rank[copy, None]) & (shifts[rivals % count] != shifts[copy, None])
    stays[copy[beaten.any(axis=1)]] = False
    return np.asarray(stays)


def _at(spots: Spots, wanted: Spots) -> Ints:
    """The cell that lies at each wanted spot, or -1."""
    order = np.argsort(spots, kind="stable")
    found = order.take(np.searchsorted(spots, wanted, sorter=order), mode="clip")
    return np.where(spots[found] == wanted, found, -1).astype(np.int32)
