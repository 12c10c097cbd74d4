"""A kit's meshes from their message."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qollapse.learning.images import Pixels, pixels_of, rgba_of
from qollapse.learning.kits.meshes import Mesh, Meshes, Placement, Shape, SocketEdit
from qollapse.learning.kits.sorting import KINDS
from qollapse.model.arrays import Floats, Ints
from qollapse.model.errors import BadInputError, keyword, located, quote
from qollapse.model.limits import require_within
from qollapse.model.rules import check_weight
from qollapse.v1 import generator_pb2
from qollapse.wire.values import from_message

_BYTES_PER_TRIANGLE = 200
_LONGEST = 1e9


def meshes_of(message: generator_pb2.Meshes) -> Meshes:
    if not message.meshes:
        raise BadInputError("the kit has no meshes.")
    require_within("tiles", len(message.meshes), "the kit has at least")
    triangles = sum(
        len(surface.triangles) // 12 or len(surface.points) // 36
        for mesh in message.meshes
        for surface in mesh.surfaces
    )
    require_within("table_bytes", _BYTES_PER_TRIANGLE * triangles, "the kit's triangles need")
    y_up = keyword("up axis", message.up or "z", ("y", "z")) == "y"
    textures = _textures(message.textures)
    meshes: dict[str, Mesh] = {}
    for number, mesh in enumerate(message.meshes, 1):
        with located(f"mesh {quote(mesh.name) if mesh.name else number}"):
            if not mesh.name or mesh.name in meshes:
                raise BadInputError("it needs a name of its own.")
            meshes[mesh.name] = _mesh(mesh, textures, y_up, message.clockwise)
    with located("the cell size"):
        cell_size = np.abs(_vector(message.cell_size or (0, 0, 0), y_up))
    tolerance = message.tolerance if message.HasField("tolerance") else 1.0
    if not 0 <= tolerance <= 100:
        raise BadInputError(f"the tolerance must be from 0 to 100, not {tolerance:g}.")
    check_weight(message.empty_weight)
    return Meshes(
        meshes=list(meshes.values()),
        y_up=y_up,
        lattice=message.lattice and keyword("lattice", message.lattice, ("square", "hex", "cube")),
        cell_size=cell_size.tolist(),
        named_only=message.named_only,
        tolerance=tolerance,
        empty_weight=message.empty_weight if message.HasField("empty_weight") else None,
        edits=[from_message(SocketEdit, edit) for edit in message.edits],
        example=[_placement(each, y_up) for each in message.example],
        one_per_cell=message.one_per_cell,
        crowded=message.crowded,
        any_facing=message.any_facing,
    )


def _textures(pictures: Sequence[bytes]) -> list[Pixels]:
    textures, size = [], 0
    for number, picture in enumerate(pictures):
        with located(f"texture {number}"):
            textures.append(pixels_of(picture))
        size += textures[-1].size
        require_within("decompressed_bytes", size, "the textures need at least")
    return textures


def _placement(message: generator_pb2.Placement, y_up: bool) -> Placement:
    placement = from_message(Placement, message)
    name = placement.name or placement.mesh
    with located(f"{quote(name)} in the example"):
        _check_numbers(np.array([placement.angle]))
        return replace(placement, position=_vector(placement.position, y_up).tolist(), name=name)


def _mesh(message: generator_pb2.Mesh, textures: list[Pixels], y_up: bool, clockwise: bool) -> Mesh:
    surfaces = [_surface(each, len(textures), clockwise) for each in message.surfaces]
    if not any(len(surface[0]) for surface in surfaces):
        # One with no faces is a pocket of air, which may still have sockets.
        surfaces = [_surface(generator_pb2.Surface(points=bytes(36)), 0, clockwise)]
    corners, tints, uvs, texture_of = (np.concatenate(each) for each in zip(*surfaces, strict=True))
    weight = message.weight if message.HasField("weight") else 1.0
    check_weight(weight)
    shape = Shape(_upright(corners, y_up), tints, uvs, texture_of, textures)
    return Mesh(
        *(message.name, shape, weight, message.fixed, dict(message.sockets), message.reference),
        kind=message.kind and keyword("kind", message.kind, KINDS),
        group=message.group.strip().lower() if message.HasField("group") else None,
        used=message.used if message.HasField("used") else None,
        variant_of=message.variant_of,
    )


def _surface(
    message: generator_pb2.Surface, textures: int, clockwise: bool
) -> tuple[Floats, Floats, Floats, Ints]:
    points = _rows(message.points, 3, "points")
    listed = message.triangles or np.arange(len(points), dtype="<i4").tobytes()
    triangles = _rows(listed, 3, "triangles", "<i4").astype(np.intp)[:, :: -1 if clockwise else 1]
    if ((triangles < 0) | (triangles >= len(points))).any():
        raise BadInputError(f"a triangle has a corner that is not among the {len(points)} points.")

    def of_corners(data: bytes, width: int, name: str, usual: float) -> Floats:
        if not data:
            return np.full((len(triangles), 3, width), usual)
        rows = _rows(data, width, name)
        if len(rows) != len(points):
            raise BadInputError(f"a surface has {len(points)} points, but {len(rows)} {name}.")
        return rows[triangles]

    if message.color and not re.fullmatch(r"#([0-9a-fA-F]{2}){3,4}", message.color):
        raise BadInputError(f"the colour {quote(message.color)} is not #rrggbb.")
    color = np.frombuffer(rgba_of(message.color or "#ffffff"), np.uint8)[:3] / 255
    texture = message.texture if message.HasField("texture") else -1
    if texture >= textures:
        raise BadInputError(f"a surface has texture {texture}, but there are only {textures}.")
    return (
        points[triangles],
        of_corners(message.colors, 4, "colors", 1)[..., :3] * color,
        of_corners(message.uvs, 2, "uvs", 0),
        np.full(len(triangles), texture, np.int32),
    )


def _rows(data: bytes, width: int, name: str, kind: str = "<f4") -> Floats:
    if len(data) % (4 * width):
        raise BadInputError(f"the {name} must be {width} numbers of 4 bytes each.")
    numbers = np.frombuffer(data, kind)
    _check_numbers(numbers)
    return numbers.reshape(-1, width).astype(np.float64)


def _vector(numbers: Sequence[float], y_up: bool) -> Floats:
    if len(numbers) != 3:
        raise BadInputError(f"it needs 3 numbers, not {len(numbers)}.")
    _check_numbers(np.array(numbers))
    return _upright(np.array(numbers, np.float64), y_up)


def _check_numbers(numbers: NDArray[np.float64]) -> None:
    if not (np.abs(numbers) <= _LONGEST).all():
        raise BadInputError("a number is not finite, or is far too large.")


def _upright(points: Floats, y_up: bool) -> Floats:
    return points[..., [0, 2, 1]] * (1, -1, 1) if y_up else points
