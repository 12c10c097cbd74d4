"""Where a region's cells lie, as a sketch sees them."""

import numpy as np

from qollapse.model.arrays import Floats, Ints
from qollapse.model.topology import Topology


def surroundings(topology: Topology) -> Ints:
    """[slot, cell]: the level neighbours clockwise from east, then a square's diagonal ones."""
    count = 6 if topology.lattice.name == "hex" else 4
    sides = topology.steps[[-side % count for side in range(count)]]
    if count == 6:
        return sides
    ends = np.pad(sides, ((0, 0), (0, 1)), constant_values=-1)
    diagonals = [
        np.maximum(ends[side - 3][sides[side]], ends[side][sides[side - 3]]) for side in range(4)
    ]
    return np.vstack([sides, *diagonals])


def shares_of_the_way(topology: Topology, same_plan: bool) -> list[Floats]:
    """How far along each axis the middle of each cell lies, as a picture shows the region."""
    x, y, z = (each + 0.5 for each in topology.coordinates)
    width, height, depth = topology.box
    if not same_plan and topology.layout != "plain":
        rows, odd = topology.layout.endswith("rows"), topology.layout.startswith("odd")
        pushed = ((y if rows else x) % 2 > 1) == odd
        x, y = (x + pushed / 2 - 0.25, y) if rows else (x, y + pushed / 2 - 0.25)
    elif not same_plan and topology.lattice.name == "hex" and not topology.inside.all():
        x += y / 2
        x -= x[topology.inside].min() - 0.5
        width = x[topology.inside].max() + 0.5
    return [x / width, y / height, z / depth]
