"""What constraints see of the domains: whether a cell can, or must, hold one of a set of tiles."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Bools, Floats, Ints, Words
from qollapse.model.constraints.setting import Setting
from qollapse.solver.kernels.bits import ALL, NONE, Record
from qollapse.solver.kernels.compiling import kernel
from qollapse.solver.kernels.domains import CHANGED, Domains, narrow
from qollapse.solver.kernels.graph import Ball, Graph

NEVER, MAYBE, SURELY = 0, 1, 2

_SETTINGS = "kind constraint set paced reach low high forward backward"
_NOTES = "failures above_low below_high phase most_open checked"
ROW = np.dtype((np.record, [(name, np.int64) for name in f"{_SETTINGS} {_NOTES}".split()]))
"""One constraint's settings, then its notes. Each kind's module says what they mean to it.

`reach` is how many steps away it can rule out a tile, and `paced` that it steers the choices.
"""


class Watch(NamedTuple):
    rows: NDArray[Any]
    states: Words
    """[set, view, word]: the states that show one of the set's tiles in that view."""
    affinities: Floats
    """[set, option], from 0 to 1: how much an option brings of the set, in its cell and nearby."""
    places: Ints
    """[cell, (node, view)]"""
    cells: Graph
    """From each node to the cells that it shows."""
    neighbors: Graph
    """Between cells. Labels are directions."""
    opposite: Ints
    status: NDArray[np.uint8]
    """[set, cell]: NEVER, MAYBE or SURELY."""
    before: NDArray[np.uint8]
    """The status of the fresh cells before `refresh`."""
    tally: NDArray[np.int64]
    """[set, status]"""
    fresh: Ints
    """The `now.fresh` cells that `refresh` last looked at."""
    ball: Ball
    areas: Ints
    """Room for the search of connected areas."""


class Kind(NamedTuple):
    """How the solver prunes by one class of constraint."""

    constraint: type
    rows: Callable[[Any, Setting], list[dict[str, int]]]
    """The settings of each row that stands for a constraint."""
    enforce: Callable[[Watch, Domains, Record], bool]
    """A kernel that prunes by one row. False for a conflict."""
    more_sets: Callable[[Any, Setting], Sequence[Bools]] = lambda constraint, setting: ()
    """The sets of tiles to watch after the constraint's members."""


@kernel
def refresh(watch: Watch, domains: Domains) -> None:
    """Bring the status up to date with the nodes that changed."""
    now = domains.now
    now.fresh = 0
    for index in range(now.changed):
        node = domains.changed[index]
        domains.flags[node] &= 255 - CHANGED
        for arc in range(watch.cells.first[node], watch.cells.first[node + 1]):
            cell = watch.cells.arcs[arc, 0]
            watch.fresh[now.fresh] = cell
            now.fresh += 1
            for tiles in range(len(watch.status)):
                inside = outside = NONE
                for word in range(domains.words.shape[1]):
                    states = watch.states[tiles, watch.places[cell, 1], word]
                    inside |= domains.words[node, word] & states
                    outside |= domains.words[node, word] & ~states
                status = NEVER if inside == NONE else SURELY if outside == NONE else MAYBE
                watch.before[tiles, cell] = watch.status[tiles, cell]
                watch.tally[tiles, watch.status[tiles, cell]] -= 1
                watch.tally[tiles, status] += 1
                watch.status[tiles, cell] = status
    now.fuel -= now.fresh
    now.changed = 0


@kernel
def force(watch: Watch, domains: Domains, tiles: int, cell: int, held: bool) -> bool:
    """Make a cell hold one of a set's tiles, or none. False if it cannot."""
    states = watch.states[tiles, watch.places[cell, 1]]
    return narrow(domains, watch.places[cell, 0], states, NONE if held else ALL)
