"""A content that is its own mirror image."""

from dataclasses import dataclass

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.setting import Setting
from qollapse.model.errors import BadInputError, keyword
from qollapse.model.lattice import AXES, from_lattice, to_lattice
from qollapse.model.topology import Topology


@dataclass(frozen=True)
class Mirror:
    """Each cell holds the mirrored counterpart of the tile across the middle of the box."""

    axis: str

    def describe(self) -> str:
        return f"the mirror symmetry along {self.axis}"

    def members(self, setting: Setting) -> Bools:
        self.partners(setting.topology)
        return np.ones(len(setting.model.names), bool)

    def images(self, setting: Setting) -> Ints:
        return setting.model.counterparts(f"mirrored_{self.axis}")

    def partners(self, topology: Topology) -> Ints:
        """The cell across from each cell, or -1 if either is outside the region."""
        if topology.graph is not None:
            raise BadInputError("a graph has no mirror image.")
        axis = AXES.index(keyword("axis", self.axis, AXES[: len(topology.size)]))
        position = list(topology.coordinates)
        if topology.layout == "plain" and topology.lattice.name != "hex":
            position[axis] = topology.box[axis] - 1 - position[axis]
        else:
            position[:2] = _across_hexagons(topology, axis)
        exists = topology.inside.copy()
        for c, side in zip(position, topology.box, strict=True):
            exists &= (c >= 0) & (c < side)
        cell = np.ravel_multi_index(position[::-1], topology.box[::-1], mode="clip")
        return np.where(exists & topology.inside[cell], cell, -1).astype(np.int32)

    def violations(self, setting: Setting, cells: Ints) -> Bools:
        partners = self.partners(setting.topology)
        paired = (partners >= 0) & (cells >= 0) & (cells[partners] >= 0)
        broken: Bools = paired & (self.images(setting)[cells.clip(0)] != cells[partners])
        return broken


def _across_hexagons(topology: Topology, axis: int) -> tuple[Ints, Ints]:
    """Reflect hexagons in rows, as they lie on the screen, about the cell in the box's middle."""
    if topology.lattice.name != "hex" or topology.layout.endswith("columns"):
        raise BadInputError(
            f"a {topology.lattice.name} map in {topology.layout} cannot be mirrored."
        )
    x, y, _ = topology.coordinates
    q, r = to_lattice(topology.lattice, topology.layout, x, y)
    middle = (topology.box[0] - 1) // 2 + topology.box[0] * ((topology.box[1] - 1) // 2)
    across, down = q - q[middle], r - r[middle]
    across, down = (-across - down, down) if axis == 0 else (across + down, -down)
    return from_lattice(topology.lattice, topology.layout, across + q[middle], down + r[middle])
