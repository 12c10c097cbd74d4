"""The cells that a mesh holds or lies over, and the material that it shows there."""

from collections.abc import Sequence

import bpy
import numpy as np
from mathutils import Matrix, Vector
from mathutils.bvhtree import BVHTree

from ..geometry.grid import Grid
from ..steps import Progress, QollapseError, Steps
from .evaluated import modified_mesh
from .ground import is_ground
from .hierarchy import Hierarchy

NOTHING = -1

_UP = Vector((0, 0, 1))
# Off the cell's very centre, where a ray would often graze an edge.
_AIM = (0.00037, 0.00071, 0)


class Volume:
    """An object and its children as seen from a grid, in units of cells."""

    def __init__(self, obj: bpy.types.Object, to_grid: Matrix, grid: Grid) -> None:
        self._name, self._grid = obj.name, grid
        self._faces: list[list[int]] = []
        self._material_of: list[int] = []
        self.materials: list[str] = []
        """Their names, with "" for none."""
        points: list[Vector] = []
        for shape, matrix in Hierarchy().shapes(obj, is_apart):
            names = [slot.name for slot in shape.material_slots] or [""]
            placing, order = to_grid @ matrix, -1 if matrix.is_negative else 1
            with modified_mesh(shape) as mesh:
                for face in mesh.polygons if mesh else ():
                    self._faces.append([len(points) + each for each in face.vertices[:][::order]])
                    slot = min(face.material_index, len(names) - 1)
                    self._material_of.append(len(self.materials) + slot)
                points += [placing @ vertex.co for vertex in (mesh.vertices if mesh else ())]
            self.materials += names
        if not self._faces:
            raise QollapseError(f'"{obj.name}" has no faces, so it has no inside to fill.')
        self.points = np.array(points) / grid.pitch
        self.first = np.floor(self.points.min(axis=0) + 1e-3).astype(int)
        self.size = np.maximum(np.ceil(self.points.max(axis=0) - 1e-3).astype(int) - self.first, 1)
        if grid.is_flat:
            self.first[2], self.size[2] = 0, 1

    @property
    def is_sheet(self) -> bool:
        """It is too thin to hold a cell."""
        return bool(np.ptp(self.points[:, 2]) < 0.5)

    def materials_in(
        self, first: np.ndarray, size: np.ndarray, as_plan: bool, level: float = 0.5
    ) -> Steps[np.ndarray]:
        """For each cell of a box, an index into the materials or NOTHING. A plan is what is seen
        from above, and holds for every layer. A cell is probed at this level of its height."""
        tree = BVHTree.FromPolygons(self.points.tolist(), self._faces)
        found = np.full(size, NOTHING)
        low, high = self.points[:, 2].min() - 1, self.points[:, 2].max() + 1
        for x in range(size[0]):
            yield Progress("Measuring the mesh", x / size[0])
            for y, (u, v, _) in enumerate(self._row(first, x, size[1])):
                if not as_plan:
                    self._fill(found[x, y], first[2] + level, tree, Vector((u, v, low)))
                elif (face := tree.ray_cast((u, v, high), -_UP)[2]) is not None:
                    found[x, y] = self._material_of[face]
        if (found == NOTHING).all():
            raise QollapseError(
                f'No cell fits inside "{self._name}". Is it closed, and large enough?'
            )
        return found

    def tops(self, first: np.ndarray, size: Sequence[int]) -> Steps[np.ndarray]:
        """[x, y]: the height at which each column meets it from above, or NaN."""
        tree = BVHTree.FromPolygons(self.points.tolist(), self._faces)
        found, high = np.full(size[:2], np.nan), self.points[:, 2].max() + 1
        for x in range(size[0]):
            yield Progress("Measuring the land", x / size[0])
            for y, (u, v, _) in enumerate(self._row(first, x, size[1])):
                if (hit := tree.ray_cast((u, v, high), -_UP)[0]) is not None:
                    found[x, y] = hit.z
        return found

    def _row(self, first: np.ndarray, x: int, count: int) -> np.ndarray:
        cells = np.array([(x, y, 0) for y in range(count)]) + first
        return self._grid.centres(cells) / self._grid.pitch + _AIM

    def _fill(self, column: np.ndarray, bottom: float, tree: BVHTree, start: Vector) -> None:
        """Crossings are signed, so overlapping parts count as one."""
        heights = np.arange(len(column)) + bottom
        depth, material = 0, NOTHING
        while (hit := tree.ray_cast(start, _UP))[0] is not None:
            # Boxes that stand side by side or on each other have faces in the same place.
            faces = {each[2]: each[1].z for each in (hit, *tree.find_nearest_range(hit[0], 1e-5))}
            for face, upward in faces.items():
                depth += 1 if upward < 0 else -1
                material = self._material_of[face] if upward < 0 else material
            column[heights > hit[0].z] = material if depth else NOTHING
            start.z = hit[0].z + 1e-3
        if depth:
            raise QollapseError(
                f'"{self._name}" has no clear inside. Close its holes, remove inner faces '
                "and recalculate its normals."
            )


def is_apart(child: bpy.types.Object) -> bool:
    """A result that stands on a mesh is no part of it, and nor is a skyline's ground."""
    return bool(child.qollapse.version) or is_ground(child)
