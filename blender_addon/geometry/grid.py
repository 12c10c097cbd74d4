"""Where a kit's cells lie. Cell (0, 0, 0) has its lowest corner at the origin, and y runs north."""

import itertools
import math
from typing import NamedTuple

import numpy as np

_ROW = math.sqrt(3) / 2


class Grid(NamedTuple):
    lattice: str
    size: np.ndarray
    angle: float  # Degrees from +X to the lattice's east. Hexagons lie in rows if it is 0.

    @property
    def is_flat(self) -> bool:
        return self.lattice != "cube"

    @property
    def corners(self) -> int:
        return 6 if self.lattice == "hex" else 4

    @property
    def pitch(self) -> np.ndarray:
        """From one cell to the next, along each axis."""
        if self.lattice != "hex":
            return self.size
        return self.size * ((_ROW, 1, 1) if self.angle else (1, _ROW, 1))

    @property
    def spacing(self) -> str:
        if self.lattice == "hex":
            return f"hexagons {self.size[0]:.4g} across"
        sides = self.size[:2] if self.is_flat else self.size
        return "cells of " + " × ".join(f"{side:.4g}" for side in sides)

    def centres(self, cells: np.ndarray) -> np.ndarray:
        centres = np.asarray(cells) + 0.5
        if self.lattice == "hex" and self.angle:
            centres[..., 1] -= np.asarray(cells)[..., 0] % 2 / 2
        elif self.lattice == "hex":
            centres[..., 0] += np.asarray(cells)[..., 1] % 2 / 2
        return centres * self.pitch

    def nearest(self, point: np.ndarray) -> np.ndarray:
        cell = np.floor(np.asarray(point) / self.pitch).astype(int)
        if self.lattice != "hex":
            return cell
        around = cell + np.array(list(itertools.product((-1, 0, 1), (-1, 0, 1), (0,))))
        return around[np.square(self.centres(around) - point).sum(axis=1).argmin()]

    def layout(self, first: np.ndarray, size: np.ndarray) -> str:
        """The sidecar's name for the stagger of a box, whose rows it counts from the north."""
        if self.lattice != "hex":
            return "plain"
        if self.angle:
            return "even-columns" if first[0] % 2 else "odd-columns"
        return "odd-rows" if (first[1] + size[1]) % 2 else "even-rows"

    def ring(self) -> np.ndarray:
        """A cell's corners around its middle, anticlockwise from the one before its east side."""
        half = math.pi / self.corners
        angles = math.radians(self.angle) + half * (2 * np.arange(self.corners) - 1)
        level = np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
        return level * self.size / 2 / math.cos(half)
