"""Whether the artist has changed something that Qollapse made. It is stamped with a digest of all
that can be edited, and has been changed if that no longer fits."""

import hashlib
from collections.abc import Iterator

import bpy
import numpy as np

_STAMP = "qollapse_stamp"
# What an attribute's items call their value, and how many numbers that is.
_VALUES = {
    "FLOAT_VECTOR": ("vector", 3),
    "FLOAT2": ("vector", 2),
    "FLOAT_COLOR": ("color", 4),
    "BYTE_COLOR": ("color", 4),
    "INT32_2D": ("value", 2),
    "FLOAT": ("value", 1),
    "INT": ("value", 1),
    "INT8": ("value", 1),
    "BOOLEAN": ("value", 1),
}
# How a modifier's panel is shown, and a folder that Blender fills in on saving.
_UNCOUNTED = ("is_active", "show_expanded", "bake_directory")
_TOPOLOGY = (".edge_verts", ".corner_vert")
_OLD_ATTRIBUTES = {"position", "sharp_face", "tile", "violation", "height"}


def stamp_mesh(mesh: bpy.types.Mesh) -> None:
    mesh[_STAMP] = mesh_digest(mesh)


def is_edited(obj: bpy.types.Object) -> bool:
    """Of a result's mesh. Its materials do not count, since a new mesh takes them over."""
    mesh = obj.data
    if any(each.type == "MULTIRES" for each in obj.modifiers):
        return True  # What was sculpted with it lies in the mesh, where no script can read it.
    if mesh.shape_keys or (obj.vertex_groups and any(each.groups for each in mesh.vertices)):
        return True
    return mesh[_STAMP] != mesh_digest(mesh) if _STAMP in mesh else not _is_as_built(mesh)


def is_same(first: bpy.types.Mesh, second: bpy.types.Mesh) -> bool:
    """Whether the two were alike when they were made."""
    return first.get(_STAMP, 1) == second.get(_STAMP, 2)


def mesh_digest(mesh: bpy.types.Mesh) -> str:
    """A selection is no edit, so Blender's own hidden attributes are left out."""
    digest = hashlib.blake2s(bytes([mesh.has_custom_normals]), digest_size=8)
    for name in sorted(mesh.attributes.keys()):
        if name.startswith(".") and name not in _TOPOLOGY:
            continue
        values = _numbers(mesh.attributes[name])
        # Blender adds and drops these two as it likes, while they hold only zeros.
        if values.any() or name not in ("material_index", "uv_seam"):
            digest.update(name.encode() + values.tobytes())
    return digest.hexdigest()


def settings_of(holder: bpy.types.bpy_struct) -> Iterator[object]:
    """The values of a modifier or a constraint."""
    if getattr(holder, "type", "") == "NODES":
        yield from _node_inputs(holder)
    for each in holder.bl_rna.properties:
        name = each.identifier
        if each.is_readonly or name in _UNCOUNTED or name.startswith("open_"):
            continue
        value = getattr(holder, name)
        if each.type == "POINTER":
            yield value is None
        else:
            yield np.ravel(value).tolist() if getattr(each, "is_array", False) else value


def plain(value: object) -> object:
    """A property's value in a form that is the same whenever its file is opened."""
    if isinstance(value, bpy.types.ID | bool):
        return int(bool(value))
    if hasattr(value, "keys"):
        return [(key, plain(value[key])) for key in sorted(value.keys())]
    return (
        value if isinstance(value, str) or not hasattr(value, "__len__") else [*map(plain, value)]
    )


def _node_inputs(modifier: bpy.types.NodesModifier) -> Iterator[object]:
    """Blender 5.2 keeps them as properties of the modifier, and earlier ones as custom ones."""
    if (inputs := getattr(getattr(modifier, "properties", None), "inputs", None)) is None:
        yield plain(modifier)
        return
    for each in inputs.bl_rna.properties:
        yield plain(getattr(getattr(inputs, each.identifier), "value", None))


def _numbers(attribute: bpy.types.Attribute) -> np.ndarray:
    name, width = _VALUES.get(attribute.data_type, ("", 0))
    kind = {"BOOLEAN": bool, "INT": np.int32, "INT32_2D": np.int32}.get(attribute.data_type, "f4")
    values = np.zeros(len(attribute.data) * width, kind)
    if len(values):
        attribute.data.foreach_get(name, values)
    return values


def _is_as_built(mesh: bpy.types.Mesh) -> bool:
    """An old file's mesh has no stamp. Untouched, it is closed and flat shaded, has no layer of the
    artist's, and its edges and UVs measure whole cells, or the sides of hexagons."""
    if not mesh.polygons:
        return not mesh.vertices
    own = {each.name: each for each in mesh.attributes}
    layers = {name for name in own if not name.startswith(".")} - {"material_index", "Facades"}
    if len(mesh.uv_layers) - ("Facades" in own) != 1:
        return False
    if layers != _OLD_ATTRIBUTES | {mesh.uv_layers[0].name}:
        return False
    points, heights = _numbers(own["position"]).reshape(-1, 3), _numbers(own["height"])
    points = points * np.ptp(heights) / max(np.ptp(points[:, 2]), 1e-9)
    ends = points[_numbers(own[".edge_verts"]).reshape(-1, 2)]
    lengths = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    is_hex = np.abs(lengths - 3**-0.5) < 1e-3
    uvs = _numbers(own[mesh.uv_layers[0].name])
    return bool(
        np.allclose(points[:, 2], heights, atol=1e-3)
        and (is_hex | (np.abs(lengths - lengths.round()) < 1e-3)).all()
        and (is_hex.any() or np.allclose(uvs, uvs.round()))
        and not (np.bincount(_numbers(own[".corner_edge"])) % 2).any()
        and _numbers(own["sharp_face"]).all()
    )
