"""Anchors: cells that are sure of what they want, and are narrowed to it before any other choice.

Under tight rules a fault at a seam would otherwise run on across them, as a wall that has no end.
"""

import numpy as np

from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import FeatureMap
from qollapse.blueprint.pruning import Anchors
from qollapse.blueprint.sketching.laid import laid_sketch
from qollapse.model.arrays import Bools, Ints, Words, indices
from qollapse.solver.kernels.bits import packed
from qollapse.solver.network import network_of

_SPACING = 3
"""Denser anchors leave the solver no room to close a seam."""


def where_matched(site: Site, features: FeatureMap) -> Anchors:
    """Some of the cells whose window is what its match shows."""
    tiles = site.pyramid.tiles[features.matches]
    cells = indices(features.agrees(tiles) & _spaced(site) & site.free)
    return _anchors(site, cells, np.eye(site.pyramid.tile_count, dtype=bool), tiles)


def where_painted(site: Site, stamped: Ints) -> Anchors:
    """The cells with no other paint in their window, and before them the middles of thin strokes.

    So where a paint meets a blank, its edge lies in the blank. The `stamped` tiles come last.
    """
    laid, window = laid_sketch(site.problem), site.pyramid.window
    names, zones = laid.cells[site.cells], laid.zone[site.cells]
    around = names[site.places >> 2]
    same = around == names[:, None]
    sure = (same | (around < 0)).all(axis=1) & (names >= 0)
    near_sure = sure
    for _ in range(2):
        near_sure = (near_sure[site.places >> 2] & same).any(axis=1)
    beside = np.s_[:, : 1 + window.near]
    company = same[beside].sum(axis=1)
    ridge = company == (company[site.places[beside] >> 2] * same[beside]).max(axis=1)
    middle = (names >= 0) & ~near_sure & ridge
    whole = sure & same.all(axis=1)
    inner = whole[site.places[beside] >> 2].all(axis=1)
    layers = middle, inner & _spaced(site), whole & ~inner, sure & ~whole
    cells = np.concatenate([indices(layer & site.free) for layer in layers])
    paints = _anchors(site, cells, laid.follows, zones)
    things = _anchors(
        site, indices(stamped >= 0), np.eye(site.pyramid.tile_count, dtype=bool), stamped
    )
    return Anchors(np.append(paints.nodes, things.nodes), np.vstack([paints.states, things.states]))


def holding(site: Site, base: Words, anchors: Anchors, cells: Ints) -> Words:
    """The domains, narrowed to the anchors that a content keeps."""
    held, own = base.copy(), network_of(site.problem).narrowed(cells)
    kept = (own[anchors.nodes] & anchors.states).any(axis=1)
    np.bitwise_and.at(held, anchors.nodes[kept], anchors.states[kept])
    return held


def _anchors(site: Site, cells: Ints, wanted: Bools, row_of: Ints) -> Anchors:
    """Patterns hold their shapes together by themselves, and get none."""
    cells = cells if site.problem.model.patterns is None else cells[:0]
    rows, row = np.unique(row_of[cells], return_inverse=True)
    states = packed(wanted[rows][:, network_of(site.problem).outline.tiles[0]])
    return Anchors(site.cells[cells], states[row])


def _spaced(site: Site) -> Bools:
    z, y, x = np.unravel_index(site.cells, site.problem.topology.box[::-1])
    return np.asarray((x % _SPACING == 0) & (y % _SPACING == 0) & (z % _SPACING == 0))
