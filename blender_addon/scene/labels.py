"""Each piece's cell, kind and building, as attributes that Geometry Nodes can read."""

from collections.abc import Sequence

import bpy
import numpy as np

KINDS = (
    *("ground", "road", "wall", "window", "door", "roof"),
    *("stairs", "block", "building", "nature", "prop"),
)
"""The attribute `kind` is an index into these."""

_POINTS = "qollapse_points"


def write(mesh: bpy.types.Mesh, domain: str, pieces: Sequence[bpy.types.Object], each: int) -> None:
    """Each piece has this many of the mesh's points or faces."""
    kinds = [KINDS.index(p["kind"]) if p.get("kind") in KINDS else -1 for p in pieces]
    for name, data_type, field, values in (
        ("cell", "FLOAT_VECTOR", "vector", np.float32([p.get("cell", (0, 0, 0)) for p in pieces])),
        ("kind", "INT", "value", np.int32(kinds)),
        ("building", "INT", "value", np.int32([p.get("building", 0) for p in pieces])),
    ):
        if name not in mesh.attributes and len(values) * each:
            layer = mesh.attributes.new(name, data_type, domain)
            layer.data.foreach_set(field, np.repeat(values, each, axis=0).ravel())


def renew_points(result: bpy.types.Object, is_wanted: bool) -> None:
    """A child with one vertex at each piece. One with modifiers is never removed."""
    children = result.children
    points = next((child for child in children if _POINTS in child), None)
    if not is_wanted:
        if points and not points.modifiers:
            bpy.data.batch_remove([points, points.data])
        return
    if points is None:
        points = bpy.data.objects.new("Points", bpy.data.meshes.new("Points"))
        points.parent, points[_POINTS] = result, True
        result.users_collection[0].objects.link(points)
    pieces = [child for child in children if "cell" in child]
    points.data.clear_geometry()
    points.data.from_pydata([piece.location for piece in pieces], [], [])
    write(points.data, "POINT", pieces, 1)
