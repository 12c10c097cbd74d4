"""Pegs: cells that are sure of what they want, and are narrowed to it before any other choice.

Under tight rules a fault at a seam would otherwise run on across them, as a wall that has no end.
"""

from collections.abc import Callable, Iterable

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.topology import Topology

Pegs = Iterable[tuple[int, Ints]]
"""Cells, each with the tiles that it wants."""

_SPACING = 3


def pegs_in(topology: Topology, sure: Bools, tiles_at: Callable[[int], Ints], rim: bool) -> Pegs:
    """The deepest first, a few cells apart. With `rim`, the outermost all get one in the end."""
    x, y, z = topology.coordinates
    spaced = (x % _SPACING == 0) & (y % _SPACING == 0) & (z % _SPACING == 0)
    inner = sure & ~widened(topology, ~sure & topology.inside, 1)
    deep = inner & ~widened(topology, ~inner & topology.inside, 2)
    layers = [deep & spaced, inner & ~deep & spaced, sure & ~inner & (spaced | rim)]
    for cell in np.concatenate([indices(layer) for layer in layers]).tolist():
        yield cell, tiles_at(cell)


def widened(topology: Topology, chosen: Bools, steps: int) -> Bools:
    """The chosen cells, and those within some steps of them."""
    links = [topology.links(d) for d in range(len(topology.lattice.directions))]
    for _ in range(steps):
        before, chosen = chosen, chosen.copy()
        for source, target in links:
            chosen[source[before[target]]] = True
    return chosen
