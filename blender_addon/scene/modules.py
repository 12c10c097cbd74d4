"""A collection's modules, and which of them a copy is."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Sequence

import bpy
import numpy as np
from mathutils import Matrix

from ..steps import QollapseError
from .evaluated import world_matrix
from .hierarchy import Hierarchy, instanced_by

SLACK = 0.1
"""In cells. A copy further than this from the grid is a mistake."""


class Modules:
    """They count as they look: with their rotation and their scale."""

    def __init__(self, objects: Sequence[bpy.types.Object], hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        shared = Counter(stem(obj.name) for obj in objects if obj.data is None)
        self.objects = {self._name(obj, shared[stem(obj.name)] > 1): obj for obj in objects}
        self.names = {obj: name for name, obj in self.objects.items()}
        self.poses = {name: self._pose(obj) for name, obj in self.objects.items()}
        """Each module's matrix, as seen from its place on the grid."""
        self._by_content = {self.content(obj): self.names[obj] for obj in reversed(objects)}
        self._by_shape: dict[Hashable, list[str]] = {}
        for name, obj in self.objects.items():
            self._by_shape.setdefault(self._shape(obj), []).append(name)

    def of(self, copy: bpy.types.Object) -> str | None:
        """Known by its record, by a shared mesh, by its shape, or by a name such as wall.001."""
        source = copy.qollapse_module.source
        recorded = source and self.names.get(self._hierarchy.unwrapped(source))
        copy = self._hierarchy.unwrapped(copy)
        content, named = self.content(copy), stem(copy.name)
        for name in (self.names.get(copy), recorded, named, self._by_content.get(content)):
            if name in self.objects and self.content(self.objects[name]) == content:
                return name
        shown = [stem(shape.name) for shape, _ in self._hierarchy.shapes(copy)]
        alike = self._by_shape.get(self._shape(copy), [])
        alike = [name for name in alike if stem(name) in shown] or alike
        is_named = named in self.objects and copy.data is not None
        return recorded or (
            named if is_named and (named in alike or not alike) else next(iter(alike), None)
        )

    def place(self, copy: bpy.types.Object, module: str, to_grid: Matrix) -> tuple[Matrix, float]:
        """Where a copy stands, and by how many degrees it is turned from its module."""
        matrix = to_grid @ world_matrix(self._hierarchy.unwrapped(copy))
        matrix = matrix @ self.poses[module].inverted_safe()
        angle = math.atan2(matrix[1][0], matrix[0][0])
        if np.abs(np.array(matrix.to_3x3()) - Matrix.Rotation(angle, 3, "Z")).max() > SLACK:
            raise QollapseError(
                f'"{copy.name}" is tilted, mirrored or scaled unlike "{module}". '
                "A copy may only be turned about Z."
            )
        return matrix, math.degrees(angle)

    def content(self, obj: bpy.types.Object) -> Hashable:
        if own := obj.data or instanced_by(obj):
            return own
        return frozenset(shape.data for shape, _ in self._hierarchy.shapes(obj))

    def _shape(self, obj: bpy.types.Object) -> Hashable:
        """The same for a copy with meshes of its own, as Shift+D makes it."""
        meshes = (shape.data for shape, _ in self._hierarchy.shapes(obj) if shape.type == "MESH")
        return tuple(sorted(map(_outline, meshes))) or obj

    def _name(self, obj: bpy.types.Object, is_nameless: bool) -> str:
        """An importer gives all empties of several meshes one name. The largest tells more."""
        if obj.data or instanced_by(obj) or not is_nameless:
            return obj.name
        shapes = (each for each in self._hierarchy.family(obj) if each.data or instanced_by(each))
        return max(shapes, key=lambda shape: shape.dimensions.length, default=obj).name

    def _pose(self, obj: bpy.types.Object) -> Matrix:
        """A wrapper gives the origin, unless its mesh has been moved away from it."""
        matrix, wrapper = world_matrix(obj), self._hierarchy.wrapper(obj)
        origin = matrix.translation.copy()
        if wrapper != obj:
            (low, high), own = self._hierarchy.bounds(obj), world_matrix(wrapper).translation
            reach = 0.1 * (high - low).max()
            origin = own if (np.abs(np.clip(own, low, high) - own) <= reach).all() else origin
        return Matrix.Translation(-origin) @ matrix


def stem(name: str) -> str:
    return re.sub(r"\.\d{3,}$", "", name)


def _outline(mesh: bpy.types.Mesh) -> tuple[int, int, float]:
    some = (mesh.vertices[n] for n in range(0, len(mesh.vertices), len(mesh.vertices) // 8 + 1))
    return len(mesh.vertices), len(mesh.polygons), sum(sum(each.co) for each in some)
