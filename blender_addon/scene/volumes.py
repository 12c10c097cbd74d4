"""The cells that lie inside a closed mesh."""

import bpy
import numpy as np
from mathutils import Matrix, Vector
from mathutils.bvhtree import BVHTree

from ..steps import Progress, QollapseError, Steps
from .evaluated import modified_mesh, world_matrix

_UP = Vector((0, 0, 1))
# Off the cell's very centre, where a ray would often graze an edge.
_AIM = (0.50037, 0.50071)


class Volume:
    """A mesh as seen from a grid, in units of cells."""

    def __init__(self, obj: bpy.types.Object, to_grid: Matrix, cell_size: np.ndarray) -> None:
        self._name = obj.name
        if obj.type != "MESH":
            raise QollapseError(f'"{obj.name}" is not a mesh, so it has no inside to fill.')
        with modified_mesh(obj) as mesh:
            points = np.empty(3 * len(mesh.vertices), np.float32)
            mesh.vertices.foreach_get("co", points)
            self._faces = [face.vertices[:] for face in mesh.polygons]
        if not self._faces:
            raise QollapseError(f'"{obj.name}" has no faces, so it has no inside to fill.')
        matrix = np.array(to_grid @ world_matrix(obj))
        self.points = (points.reshape(-1, 3) @ matrix[:3, :3].T + matrix[:3, 3]) / cell_size
        self.first = np.floor(self.points.min(axis=0) + 1e-3).astype(int)
        self.size = np.maximum(np.ceil(self.points.max(axis=0) - 1e-3).astype(int) - self.first, 1)

    def mask(self) -> Steps[np.ndarray]:
        """Whether each cell's centre is inside, by the faces that a ray from below has crossed."""
        tree = BVHTree.FromPolygons((self.points - self.first).tolist(), self._faces)
        inside = np.zeros(self.size, bool)
        for x in range(self.size[0]):
            yield Progress("Measuring the mesh", x / self.size[0])
            for y in range(self.size[1]):
                inside[x, y] = self._column(tree, Vector((x + _AIM[0], y + _AIM[1], -1)))
        if not inside.any():
            raise QollapseError(
                f'No cell fits inside "{self._name}". Is it closed, and large enough?'
            )
        return inside

    def _column(self, tree: BVHTree, start: Vector) -> np.ndarray:
        """Crossings are signed, so overlapping parts count as one."""
        depth = np.zeros(self.size[2], int)
        balance = 0
        while (hit := tree.ray_cast(start, _UP))[0] is not None:
            crossing = 1 if hit[1].z < 0 else -1
            depth[np.arange(len(depth)) + 0.5 > hit[0].z] += crossing
            balance += crossing
            start.z = hit[0].z + 1e-3
        if balance:
            raise QollapseError(
                f'"{self._name}" has no clear inside. Close its holes, remove inner faces '
                "and recalculate its normals."
            )
        return depth != 0
