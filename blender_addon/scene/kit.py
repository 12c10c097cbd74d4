"""A collection's modules, with what the sidecar found in them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ..geometry.grid import Grid
from ..sidecar.bridge import Message
from ..steps import QollapseError
from .evaluated import world_matrix
from .hierarchy import instanced_by

# In cells. A copy further than this from the grid is a mistake.
_SLACK = 0.1

Cell = tuple[int, int, int]


class Part(NamedTuple):
    """A turned module, and its origin as seen from the middle of a cell."""

    module: str
    turns: int
    offset: tuple[float, ...]


class Placed(NamedTuple):
    part: Part
    cell: Cell


class Modules:
    """They count as they look: with their rotation and their scale."""

    def __init__(self, objects: Sequence[bpy.types.Object]) -> None:
        self.objects = {obj.name: obj for obj in objects}
        self.poses = {obj.name: world_matrix(obj).to_3x3() for obj in objects}
        self._by_content = {_content(obj): obj.name for obj in reversed(objects)}
        self._by_content.pop(None, None)

    def of(self, copy: bpy.types.Object) -> str | None:
        """Known by its record, else by a shared mesh, else by a name such as wall.001."""
        source = copy.qollapse_module.source
        if (
            source
            and self.objects.get(source.name) == source
            and _content(source) == _content(copy)
        ):
            return source.name
        if copy.name in self.objects:
            return copy.name
        named = stem(copy.name) if stem(copy.name) in self.objects else None
        if named and _content(self.objects[named]) == _content(copy):
            return named
        return self._by_content.get(_content(copy), named)

    def angle(self, copy: bpy.types.Object, module: str, matrix: Matrix) -> float:
        """How many degrees a copy with this matrix is turned from its module."""
        turn = matrix.to_3x3() @ self.poses[module].inverted_safe()
        angle = math.atan2(turn[1][0], turn[0][0])
        if np.abs(np.array(turn) - Matrix.Rotation(angle, 3, "Z")).max() > _SLACK:
            raise QollapseError(
                f'"{copy.name}" is tilted, mirrored or scaled unlike "{module}". '
                "A copy may only be turned about Z."
            )
        return math.degrees(angle)


class Kit:
    def __init__(self, modules: Modules, learned: Message) -> None:
        model = learned["model"]
        self.modules, self.found, self.notes = modules, model["kit"], model.get("notes", [])
        size = np.array(self.found["cellSize"])
        self.grid = Grid(model["lattice"], size, self.found.get("angle", 0))
        self.blanks = learned.get("blanks", [])
        self.sockets = {each["name"]: each for each in self.found.get("sockets", [])}
        self.tiles = {
            tile["name"]: [
                Part(part["mesh"], part.get("turns", 0), tuple(part["offset"]))
                for part in tile.get("parts", [])
            ]
            for tile in model["tiles"]
        }
        self.variants = {
            tile["name"]: (variant.get("of", tile["name"]), variant.get("turns", 0))
            for tile in model["tiles"]
            for variant in [tile.get("variant", {})]
        }
        """The module on top of each tile, and its turns."""
        self._parts: dict[str, dict[Part, None]] = defaultdict(dict)
        for parts in self.tiles.values():
            for part in parts:
                self._parts[part.module][part] = None

    def showing(self, module: str) -> list[str]:
        """The tiles that place a module."""
        return [name for name, parts in self.tiles.items() if module in (p.module for p in parts)]

    def covered_by(self, modules: Iterable[str]) -> list[str]:
        """The tiles in which one of these modules is on top."""
        wanted = set(modules)
        return [name for name, (module, _) in self.variants.items() if module in wanted]

    def matrix(self, placed: Placed) -> Matrix:
        (module, turns, offset), cell = placed
        turn = Matrix.Rotation(2 * math.pi * turns / self.grid.corners, 3, "Z")
        place = Matrix.Translation(self.grid.centres(cell) + offset)
        return place @ (turn @ self.modules.poses[module]).to_4x4()

    def placed(self, copy: bpy.types.Object, module: str, to_grid: Matrix) -> Placed:
        matrix = to_grid @ world_matrix(copy)
        turns = self.modules.angle(copy, module, matrix) * self.grid.corners / 360
        parts = [
            each for each in self._parts[module] if each.turns == round(turns) % self.grid.corners
        ]
        if not self._parts[module]:
            raise QollapseError(f'"{copy.name}" is a copy of "{module}", which is not in use.')
        if not parts or abs(turns - round(turns)) > _SLACK:
            raise QollapseError(f'"{copy.name}" is turned in a way that "{module}" may not be.')
        for part in parts:
            centre = np.array(matrix.translation) - part.offset
            cell = self.grid.nearest(centre) * (1, 1, not self.grid.is_flat)
            strays = np.abs(self.grid.centres(cell) - centre) / self.grid.size
            if strays[: 2 if self.grid.is_flat else 3].max() < _SLACK:
                return Placed(part, tuple(cell.tolist()))
        raise QollapseError(f'"{copy.name}" is off the grid, which has {self.grid.spacing}.')


def stem(name: str) -> str:
    return re.sub(r"\.\d{3,}$", "", name)


def _content(obj: bpy.types.Object) -> bpy.types.ID | None:
    return obj.data or instanced_by(obj)
