"""Pegs: cells that are sure of what they want, and are narrowed to it before any other choice.

Under tight rules a fault at a seam would otherwise run on across them, as a wall that has no end.
"""

from collections.abc import Callable

import numpy as np

from qollapse.blueprint.following import Pegs
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import Picture
from qollapse.blueprint.sketches import laid_sketch
from qollapse.model.arrays import Bools, Ints, indices

_SPACING = 3


def where_matched(site: Site, picture: Picture) -> Pegs:
    """The cells whose window is what its match shows."""
    tiles = site.pyramid.tiles[picture.matches]
    return _pegs(site, picture.agrees(tiles), lambda cell: tiles[cell, None], rim=False)


def where_painted(site: Site) -> Pegs:
    """The cells whose window has one paint."""
    laid = laid_sketch(site.problem)
    names, zones = laid.cells[site.cells], laid.zone[site.cells]
    sure = (names[site.places >> 2] == names[:, None]).all(axis=1) & (names >= 0)
    return _pegs(site, sure, lambda cell: indices(laid.follows[zones[cell]]), rim=True)


def _pegs(site: Site, sure: Bools, tiles_at: Callable[[int], Ints], rim: bool) -> Pegs:
    """The deepest first, a few cells apart. With `rim`, the outermost all get one in the end.

    `sure` and `tiles_at` go by the site's cells.
    """
    z, y, x = np.unravel_index(site.cells, site.problem.topology.box[::-1])
    spaced = (x % _SPACING == 0) & (y % _SPACING == 0) & (z % _SPACING == 0)
    inner = sure[site.places[:, : 1 + site.pyramid.window.near] >> 2].all(axis=1)
    deep = inner[site.places >> 2].all(axis=1)
    layers = [deep & spaced, inner & ~deep & spaced, sure & ~inner & (spaced | rim)]
    for cell in np.concatenate([indices(layer & site.free) for layer in layers]).tolist():
        yield int(site.cells[cell]), tiles_at(cell)
