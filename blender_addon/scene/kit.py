"""A collection's meshes as modules, and the grid that their copies lie on."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ..geometry.outlines import Shape, turned
from ..steps import Progress, QollapseError, Steps
from .evaluated import modified_mesh, world_matrix

_QUARTER_TURNS = [Matrix(turned(np.eye(3), turns).T.tolist()).to_4x4() for turns in range(4)]
# In cells. A copy further than this from the grid is a mistake.
_SLACK = 0.1


class Module(NamedTuple):
    object: bpy.types.Object
    shape: Shape
    poses: Sequence[Matrix]  # For each turn that it may take, from its mesh to its cell's centre.

    def tile(self, turns: int) -> str:
        """Not "wall 1", which may well be the name of another module."""
        return f"{self.object.name} ({90 * turns}°)" if len(self.poses) > 1 else self.object.name


class Placed(NamedTuple):
    module: Module
    turns: int
    cell: tuple[int, int, int]


class Kit:
    """Cell (0, 0, 0) of the grid has its lowest corner at the origin."""

    def __init__(self, modules: list[Module], cell_size: np.ndarray) -> None:
        self.modules = modules
        self.cell_size = cell_size
        self.tiles = {
            module.tile(turns): (module, turns)
            for module in modules
            for turns in range(len(module.poses))
        }

    @property
    def spacing(self) -> str:
        return " × ".join(f"{side:.4g}" for side in self.cell_size)

    def module_of(self, copy: bpy.types.Object) -> Module | None:
        """Known by its record, else by a shared mesh, else by a name such as wall.001."""
        for matches in (
            lambda module: module == copy.qollapse_module.source and module.data == copy.data,
            lambda module: module.data == copy.data,
            lambda module: module.name == stem(copy),
        ):
            for module in self.modules:
                if matches(module.object):
                    return module
        return None

    def matrix(self, placed: Placed) -> Matrix:
        centre = (np.array(placed.cell) + 0.5) * self.cell_size
        return Matrix.Translation(centre) @ placed.module.poses[placed.turns]

    def centre(self, copy: bpy.types.Object, module: Module, to_grid: Matrix) -> np.ndarray:
        """The middle of a copy's cell, counted in cells."""
        matrix = to_grid @ world_matrix(copy) @ module.poses[0].inverted_safe()
        return np.array(matrix.translation) / self.cell_size

    def placed(self, copy: bpy.types.Object, module: Module, to_grid: Matrix) -> Placed:
        corner = self.centre(copy, module, to_grid) - 0.5
        if np.abs(corner - corner.round()).max() > _SLACK:
            raise QollapseError(f'"{copy.name}" is off the grid, whose cells are {self.spacing}.')
        axes = np.array((to_grid @ world_matrix(copy)).to_3x3())
        for turns, pose in enumerate(module.poses):
            if np.abs(axes - pose.to_3x3()).max() < _SLACK * np.abs(axes).max():
                return Placed(module, turns, tuple(corner.round().astype(int).tolist()))
        allowed = "take quarter turns about Z" if len(module.poses) > 1 else "not rotate"
        raise QollapseError(
            f'"{copy.name}" is turned or scaled unlike "{module.object.name}", which may {allowed}.'
        )


def stem(copy: bpy.types.Object) -> str:
    return re.sub(r"\.\d{3,}$", "", copy.name)


def read_kit(
    objects: Sequence[bpy.types.Object], cell_size: Sequence[float], rotate: bool, by_example: bool
) -> Steps[Kit]:
    """A module is its mesh as it looks in the scene: with modifiers, rotation and scale.

    An example may hold any module turned, even one that is not to be turned further.
    """
    shapes = []
    for obj in objects:
        yield Progress("Reading the modules", len(shapes) / len(objects))
        shapes.append(_shape(obj))
    turning = [rotate and obj.qollapse_module.rotate for obj in objects]
    size, centre = _cell(np.concatenate([s.points for s in shapes]), cell_size, any(turning))
    if by_example and np.isclose(size[0], size[1], rtol=1e-4):
        turning = [True] * len(objects)
    modules = []
    for obj, shape, turns in zip(objects, shapes, turning, strict=True):
        pose = Matrix.Translation(-centre) @ world_matrix(obj).to_3x3().to_4x4()
        poses = [turn @ pose for turn in _QUARTER_TURNS[: 4 if turns else 1]]
        modules.append(Module(obj, shape._replace(points=(shape.points - centre) / size), poses))
    return Kit(modules, size)


def _cell(points: np.ndarray, given: Sequence[float], turning: bool) -> tuple[np.ndarray, ...]:
    """The cell's size, and its centre as seen from a module's origin.

    Along an axis on which the modules hardly reach below their origins, the cell starts there.
    Along any other, it is centred on them.
    """
    below, above = -points.min(axis=0, initial=0), points.max(axis=0, initial=0)
    starts_there = below < above / 4
    size = np.where(starts_there, above, 2 * np.maximum(below, above))
    if turning:
        size[:2] = size[:2].max()
    size[size < 1e-6] = size.max() or 1
    size = np.where(np.array(given) > 0, given, size)
    if turning and not np.isclose(size[0], size[1], rtol=1e-4):
        raise QollapseError(
            f"A cell is {size[0]:g} by {size[1]:g}, so a turned module would not fit. "
            "Make it square, or switch Rotate off."
        )
    return size, np.where(starts_there, size / 2, 0)


def _shape(obj: bpy.types.Object) -> Shape:
    with modified_mesh(obj) as mesh:
        return Shape(
            _read(mesh.vertices, "co", 3, np.float32) @ np.array(world_matrix(obj).to_3x3()).T,
            _read(mesh.edges, "vertices", 2, np.int32),
            _read(mesh.loops, "edge_index", 1, np.int32).ravel(),
            _read(mesh.polygons, "loop_start", 1, np.int32).ravel(),
        )


def _read(items: bpy.types.bpy_prop_collection, name: str, width: int, kind: type) -> np.ndarray:
    values = np.empty(len(items) * width, kind)
    items.foreach_get(name, values)
    return values.reshape(-1, width)
