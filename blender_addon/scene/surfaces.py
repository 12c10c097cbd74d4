"""Triangles and their colours, as the sidecar takes them."""

import base64
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ..sidecar.bridge import Message
from .evaluated import modified_mesh

_MOST_BYTES = 2**18
_MOST_PIXELS_ACROSS = 256
_UNSET = (0.8, 0.8, 0.8, 1.0)


class _Paint(NamedTuple):
    color: tuple[float, ...] = _UNSET
    image: bpy.types.Image | None = None
    mapping: Matrix = Matrix()
    attribute: str | None = None  # The name of a colour attribute, or "" for the active one.


class Surfaces:
    """Reads meshes, and gathers the pictures that they use. Equal pictures are sent once."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}
        self._pictures: dict[bpy.types.Image, bytes] = {}

    @property
    def textures(self) -> list[str]:
        return [base64.b64encode(picture).decode() for picture in self._numbers]

    def of(self, obj: bpy.types.Object, matrix: Matrix) -> Iterator[Message]:
        """One for each material of an object as it looks: with its modifiers."""
        materials = [slot.material for slot in obj.material_slots] or [None]
        with modified_mesh(obj) as mesh:
            if mesh is None:
                return
            points = _read(mesh.vertices, "co", 3) @ np.array(matrix)[:3, :3].T + matrix.translation
            loops = _read(mesh.loop_triangles, "loops", 3, np.int32)
            loops = loops[:, ::-1] if matrix.is_negative else loops
            slots = _read(mesh.loop_triangles, "material_index", 1, np.int32).ravel()
            slots = slots.clip(max=len(materials) - 1)
            for slot in np.unique(slots):
                yield self._surface(mesh, points, loops[slots == slot], _paint(materials[slot]))

    def _surface(
        self, mesh: bpy.types.Mesh, points: np.ndarray, loops: np.ndarray, paint: _Paint
    ) -> Message:
        corners = _read(mesh.loops, "vertex_index", 1, np.int32).ravel()[loops]
        surface: Message = {}
        if paint.image and mesh.uv_layers and (picture := self._picture(paint.image)):
            layer = next((each for each in mesh.uv_layers if each.active_render), mesh.uv_layers[0])
            mapping = np.array(paint.mapping)
            uvs = _read(layer.uv, "vector", 2)[loops] @ mapping[:2, :2].T + mapping[:2, 3]
            surface["uvs"] = _packed(uvs * (1, -1) + (0, 1))
            surface["texture"] = self._numbers.setdefault(picture, len(self._numbers))
        if paint.attribute is not None and mesh.color_attributes:
            layer = mesh.color_attributes.get(paint.attribute) or mesh.color_attributes[0]
            colors = _read(layer.data, "color_srgb", 4)
            surface["colors"] = _packed(colors[corners if layer.domain == "POINT" else loops])
        if surface:
            return surface | {"points": _packed(points[corners])}
        used, triangles = np.unique(corners, return_inverse=True)
        return {
            "points": _packed(points[used]),
            "triangles": _packed(triangles, "<i4"),
            "color": "#" + _srgb(np.array(paint.color[:3])).tobytes().hex(),
        }

    def _picture(self, image: bpy.types.Image) -> bytes:
        if image not in self._pictures:
            self._pictures[image] = _stored(image) or _reduced(image)
        return self._pictures[image]


def _paint(material: bpy.types.Material | None) -> _Paint:
    """What feeds the first shader's colour, or else the viewport's colour."""
    if material is None:
        return _Paint()
    paint = _Paint(tuple(material.diffuse_color))
    nodes = material.node_tree.nodes if material.node_tree else ()
    shaders = (node for node in nodes if node.type.startswith(("BSDF", "EMISSION")) and node.inputs)
    socket = next((shader.inputs[0] for shader in shaders), None)
    if socket is None or socket.type != "RGBA":
        return paint
    if not socket.is_linked and not np.allclose(socket.default_value, _UNSET):
        return _Paint(tuple(socket.default_value))
    for node in _feeding(socket):
        if node.type == "TEX_IMAGE" and paint.image is None:
            paint = paint._replace(image=node.image)
        elif node.type == "MAPPING":
            place, turn, scale = (each.default_value for each in node.inputs[1:4])
            paint = paint._replace(mapping=Matrix.LocRotScale(place, turn, scale))
        elif node.type == "VERTEX_COLOR":
            paint = paint._replace(attribute=node.layer_name)
        elif node.type == "RGB":
            paint = paint._replace(color=tuple(node.outputs[0].default_value))
    return paint


def _feeding(socket: bpy.types.NodeSocket) -> Iterator[bpy.types.Node]:
    for link in socket.links:
        if link.is_valid:
            yield link.from_node
            for each in link.from_node.inputs:
                yield from _feeding(each)


def _stored(image: bpy.types.Image) -> bytes:
    """A small PNG or JPEG as it is, which spares Blender decoding it."""
    if image.is_dirty or image.source != "FILE":
        return b""
    path = Path(bpy.path.abspath(image.filepath, library=image.library))
    data = b""
    if image.packed_file is not None:
        data = image.packed_file.data if image.packed_file.size <= _MOST_BYTES else b""
    elif path.is_file() and path.stat().st_size <= _MOST_BYTES:
        data = path.read_bytes()
    return data if data.startswith((b"\x89PNG", b"\xff\xd8")) else b""


def _reduced(image: bpy.types.Image) -> bytes:
    """A small PNG of any image, or nothing if its file is missing."""
    width, height = image.size
    if not width or image.channels < 3:
        return b""
    pixels = np.empty(width * height * image.channels, np.float32)
    image.pixels.foreach_get(pixels)
    step = -(-max(width, height) // _MOST_PIXELS_ACROSS)
    pixels = pixels.reshape(height, width, -1)[::-step, ::step, :3]
    rows = _srgb(pixels) if image.is_float else (pixels * 255).round().astype(np.uint8)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", rows.shape[1], len(rows), 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows), 1),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def _srgb(linear: np.ndarray) -> np.ndarray:
    linear = linear.clip(0, 1)
    curved = np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return (curved * 255).round().astype(np.uint8)


def _packed(values: np.ndarray, kind: str = "<f4") -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()


def _read(
    items: bpy.types.bpy_prop_collection, name: str, width: int, kind: type = np.float32
) -> np.ndarray:
    values = np.empty(len(items) * width, kind)
    items.foreach_get(name, values)
    return values.reshape(-1, width)
