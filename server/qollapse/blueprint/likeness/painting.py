"""A feature map that follows a sketch. A change to the sketch changes it only nearby.

Each painted area starts as patches from where the sample shows that paint, so it has as much
decoration as the sample has. Matching then finds the areas' edges.
"""

import numpy as np

from qollapse.blueprint.following import MISMATCH
from qollapse.blueprint.kernels.matching import REAL
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import FeatureMap
from qollapse.blueprint.sketching.laid import laid_sketch
from qollapse.model.arrays import Floats, Ints, indices
from qollapse.model.run import Run
from qollapse.model.zones import Zones

_PATCH = 11
"""Room for a house and its yard."""
_LAYERS = 4
"""Where a patch shows another paint, the next lies over it. Few holes are left by then."""
_PASSES = 2
"""Each carries an edge a window further, and a stroke has to be quick."""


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
    patched = np.full(len(names), -1, np.int32)
    around = names[site.places[:, pyramid.window.core] >> 2]
    at_edge = ((around != names[:, None]) & (around >= 0)).any(axis=1)
    for name in np.unique(names[names >= 0]).tolist():
        follows, cells = laid.inks[name].tiles, indices(names == name)
        shown = follows[pyramid.tiles]
        if not shown.any():
            continue
        plain = int(np.bincount(pyramid.tiles[shown]).argmax())
        sources = np.full(len(cells), -1, np.int32)
        for layer in range(_LAYERS):
            if not len(holes := indices(sources < 0)):
                break
            found = _patches(site, cells[holes], pyramid.homes(follows), plain + 4096 * layer)
            sources[holes] = np.where(shown[found], found, -1)
        patched[cells] = sources
        features.matches[cells] = np.where(sources < 0, pyramid.homes(follows)[0], sources)
        tiles = np.where((sources >= 0) & ~at_edge[cells], pyramid.tiles[sources], plain)
        values[cells] = pyramid.vectors[tiles]
    features.show(values)
    features.refine(_PASSES)
    # Matching smooths most decoration away, so away from edges the patches stay as they are.
    inner = indices((patched >= 0) & (names[site.places >> 2] == names[:, None]).all(axis=1))
    features.matches[inner], features.stamped[inner] = patched[inner], pyramid.tiles[patched[inner]]
    return features


def _patches(site: Site, cells: Ints, homes: Ints, salt: int) -> Ints:
    """A source for each cell, or -1 past the sample. Patches lie as bricks do, in no grid."""
    pyramid, window = site.pyramid, site.pyramid.window
    z, y, x = np.unravel_index(site.cells[cells], site.problem.topology.box[::-1])
    x = x + y // _PATCH * (_PATCH // 2)
    patch = x // _PATCH + (y // _PATCH + z // _PATCH * 1009) * 1013
    sources = homes[site.noise(2 << 24 | salt, patch.astype(np.int32)) % np.uint64(len(homes))]
    for axis, along in enumerate((x, y, z)):
        steps = along % _PATCH - _PATCH // 2
        offsets = [tuple(sign * (each == axis) for each in range(3)) for sign in (1, -1)]
        if offsets[0] in window.offsets:
            place, far = np.where(steps > 0, *map(window.offsets.index, offsets)), abs(steps)
            for taken in range(_PATCH // 2):
                going = np.nonzero((far > taken) & (sources >= 0))[0]
                reached = pyramid.places[sources[going], place[going]]
                sources[going] = np.where(reached & 3 == REAL, reached >> 2, -1)
    found: Ints = sources
    return found
