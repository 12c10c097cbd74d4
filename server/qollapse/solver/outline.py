"""A problem as nodes, states and relations: all that the two kinds of model must provide."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints, Words
from qollapse.solver.relations import RelationList


@dataclass(frozen=True, eq=False)
class Outline:
    active: Bools
    """The nodes to decide. The others have one state and no neighbours."""
    start: Words
    """[node, word]: the states that weights and local controls allow."""
    relations: RelationList
    links: Sequence[tuple[Ints, Ints, int]]
    """Groups of arcs: sources, targets and their relation."""
    option_of: Ints
    zone_of: Ints
    weights: Floats
    """[zone, option]"""
    node_of: Ints
    """The node that shows each cell, or -1 outside the region."""
    view_of: Ints
    """The row of `tiles` through which it shows the cell."""
    tiles: Ints
    """[view, state]"""
    cell_of: Ints
    """The cell by which messages name each node."""
    shares: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """[zone, state], where an option weighs only as much as its states that are still possible."""
