"""A collection's modules, with what the sidecar found in them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ..geometry.grid import Grid
from ..sidecar.bridge import Message
from ..steps import QollapseError
from .modules import SLACK, Modules

Cell = tuple[int, int, int]


class Part(NamedTuple):
    """A turned module, and its origin as seen from the middle of a cell."""

    module: str
    turns: int
    offset: tuple[float, ...]
    angle: float = 0.0


class Placed(NamedTuple):
    """A place for a module, or for a variant of it."""

    part: Part
    cell: Cell


class Kit:
    def __init__(self, modules: Modules, learned: Message) -> None:
        model = learned["model"]
        self.modules, self.found, self.notes = modules, model["kit"], model.get("notes", [])
        self.usual_size = model["region"]["size"]
        self.grid = Grid(
            model["lattice"], np.array(self.found["cellSize"]), self.found.get("angle", 0)
        )
        self.blanks = learned.get("blanks", [])
        self.sockets = {each["name"]: each for each in self.found.get("sockets", [])}
        self.pieces = {each["name"]: each for each in self.found["pieces"]}
        self.buildings = self.found.get("town", {}).get("buildings", [])
        """Those of the example."""
        self.tiles = {
            tile["name"]: [
                Part(p["mesh"], p.get("turns", 0), tuple(p["offset"]), p.get("angle", 0.0))
                for p in tile.get("parts", [])
            ]
            for tile in model["tiles"]
        }
        self.variants = {
            tile["name"]: (variant.get("of", tile["name"]), variant.get("turns", 0))
            for tile in model["tiles"]
            for variant in [tile.get("variant", {})]
        }
        """The module on top of each tile, and its turns."""
        self.tiles_with: dict[Part, list[str]] = defaultdict(list)
        for name, parts in self.tiles.items():
            for part in parts:
                self.tiles_with[part].append(name)
        self._parts: dict[str, list[tuple[Part, Sequence[float]]]] = defaultdict(list)
        for part in self.tiles_with:
            itself = {"mesh": part.module, "shift": (0, 0, 0)}
            for each in self.pieces[part.module].get("standIns", [itself]):
                self._parts[each["mesh"]].append((part, each["shift"]))

    def showing(self, module: str) -> list[str]:
        """The tiles that place a module."""
        own = (part for part, _ in self._parts[module] if part.module == module)
        return list(dict.fromkeys(name for part in own for name in self.tiles_with[part]))

    def covered_by(self, modules: Iterable[str]) -> list[str]:
        """The tiles in which one of these modules is on top."""
        wanted = set(modules)
        return [name for name, (module, _) in self.variants.items() if module in wanted]

    def matrix(
        self, placed: Placed, module: str, shift: Sequence[float] = (), slope: Sequence[float] = ()
    ) -> Matrix:
        """What leans is also stretched, so that it covers its cell as seen from above."""
        part, cell = placed
        matrix = Matrix.Translation(self.grid.centres(cell) + part.offset + np.array(shift or 0))
        if slope:
            lean = Vector((0, 0, 1)).rotation_difference((-slope[0], -slope[1], 1))
            matrix @= Matrix.LocRotScale(None, lean, (*np.hypot(slope, 1), 1))
        return matrix @ self._turn(part) @ self.modules.poses[module]

    def placed(
        self, copy: bpy.types.Object, module: str, to_grid: Matrix, slack: float = SLACK
    ) -> Placed:
        matrix, angle = self.modules.place(copy, module, to_grid)
        if not self._parts[module]:
            raise QollapseError(f'"{copy.name}" is a copy of "{module}", which is not in use.')
        step = 360 / self.grid.corners
        parts = [
            (part, shift)
            for part, shift in self._parts[module]
            if abs((angle - part.turns * step - part.angle + 180) % 360 - 180) < SLACK * step
        ]
        if not parts:
            raise QollapseError(f'"{copy.name}" is turned in a way that "{module}" may not be.')
        for part, shift in parts:
            centre = np.array(matrix.translation - self._turn(part) @ Vector(shift)) - part.offset
            cell = self.grid.nearest(centre) * (1, 1, not self.grid.is_flat)
            strays = np.abs(self.grid.centres(cell) - centre) / self.grid.size
            if strays[: 2 if self.grid.is_flat else 3].max() < slack:
                return Placed(part, tuple(cell.tolist()))
        raise QollapseError(f'"{copy.name}" is off the grid, which has {self.grid.spacing}.')

    def _turn(self, part: Part) -> Matrix:
        return Matrix.Rotation(
            math.radians(360 * part.turns / self.grid.corners + part.angle), 4, "Z"
        )
