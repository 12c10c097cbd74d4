"""Which objects make up a module: itself, its children and the collections that they instance."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import bpy
import numpy as np
from mathutils import Matrix

from .evaluated import world_matrix

_SHAPED = {"MESH", "CURVE", "SURFACE", "FONT"}
# A parent whose members spread this many times wider than the widest of them only groups them.
_SPREAD = 2.5

Test = Callable[[bpy.types.Object], bool]


class Hierarchy:
    """Blender searches all objects for one's children, so they are listed once."""

    def __init__(self) -> None:
        self._children: dict[bpy.types.Object, list[bpy.types.Object]] = defaultdict(list)
        for obj in bpy.data.objects:
            if obj.parent is not None:
                self._children[obj.parent].append(obj)

    def children(self, obj: bpy.types.Object) -> list[bpy.types.Object]:
        return self._children.get(obj, [])

    def family(self, obj: bpy.types.Object, but: Test | None = None) -> Iterator[bpy.types.Object]:
        """An object and all below it, parents first, but for the branches that pass this test."""
        yield obj
        for child in self.children(obj):
            if not (but and but(child)):
                yield from self.family(child, but)

    def shapes(
        self, obj: bpy.types.Object, but: Test | None = None
    ) -> Iterator[tuple[bpy.types.Object, Matrix]]:
        """All that shows where this object does, each with its matrix in the world."""
        for member in self.family(obj, but):
            yield from _shown(member, world_matrix(member))

    def bounds(self, obj: bpy.types.Object) -> np.ndarray | None:
        """The least and the greatest coordinates of all that an object shows, if anything."""
        corners = self._corners(obj).reshape(-1, 3)
        return np.array([corners.min(axis=0), corners.max(axis=0)]) if len(corners) else None

    def wholes(self, objects: Iterable[bpy.types.Object]) -> list[bpy.types.Object]:
        """The topmost of these objects, but for the parents that only group or wrap others."""
        listed = set(objects)
        instanced = {
            member for obj in listed if (inner := instanced_by(obj)) for member in inner.all_objects
        }
        listed -= instanced
        waiting = [obj for obj in listed if obj.parent not in listed]
        if len(waiting) == 1 and _is_bare(waiting[0]) and len(self.children(waiting[0])) > 1:
            waiting = self.children(waiting[0])[:]
        found = []
        while waiting:
            obj = waiting.pop()
            is_wrapper = self._wraps(obj) and self.children(obj)[0] in listed
            if is_wrapper or (_is_bare(obj) and self._only_groups(obj)):
                waiting += [child for child in self.children(obj) if child in listed]
            elif any(self.shapes(obj)):
                found.append(obj)
        return sorted(found, key=lambda obj: obj.name)

    def unwrapped(self, obj: bpy.types.Object) -> bpy.types.Object:
        """What an empty with one child stands for. Importers wrap each mesh in such an empty."""
        return self.unwrapped(self.children(obj)[0]) if self._wraps(obj) else obj

    def wrapper(self, obj: bpy.types.Object) -> bpy.types.Object:
        """The outermost empty that wraps an object, or else the object."""
        return self.wrapper(obj.parent) if obj.parent and self._wraps(obj.parent) else obj

    def _wraps(self, obj: bpy.types.Object) -> bool:
        return _is_bare(obj) and len(self.children(obj)) == 1 and not obj.qollapse.version

    def _only_groups(self, obj: bpy.types.Object) -> bool:
        if obj.qollapse.version:
            return True
        corners = self._corners(obj)[..., :2]
        if not len(corners):
            return True
        return np.ptp(corners, axis=(0, 1)).max() > _SPREAD * np.ptp(corners, axis=1).max()

    def _corners(self, obj: bpy.types.Object) -> np.ndarray:
        """Of each shape's bounding box, in the world."""
        shown = list(self.shapes(obj))
        boxes = {shape.data: shape for shape, _ in shown}
        boxes = {data: np.array(shape.bound_box) for data, shape in boxes.items()}
        corners = np.array([boxes[shape.data] for shape, _ in shown]).reshape(-1, 8, 3)
        matrices = np.array([matrix for _, matrix in shown]).reshape(-1, 4, 4)
        return corners @ matrices[:, :3, :3].transpose(0, 2, 1) + matrices[:, None, :3, 3]


def _is_bare(obj: bpy.types.Object) -> bool:
    return obj.data is None and not instanced_by(obj)


def instanced_by(obj: bpy.types.Object) -> bpy.types.Collection | None:
    return obj.instance_collection if obj.instance_type == "COLLECTION" else None


def _shown(obj: bpy.types.Object, matrix: Matrix) -> Iterator[tuple[bpy.types.Object, Matrix]]:
    if obj.type in _SHAPED:
        yield obj, matrix
    if inner := instanced_by(obj):
        placing = matrix @ Matrix.Translation(-inner.instance_offset)
        for member in inner.all_objects:
            yield from _shown(member, placing @ world_matrix(member))
