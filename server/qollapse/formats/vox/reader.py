"""A MagicaVoxel scene as a sample. A tile is named by its palette index, and air is "0"."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.format import Format, one_by_one
from qollapse.formats.vox.chunks import Cursor, chunk, chunks_of
from qollapse.learning.images import CLEAR, color_name
from qollapse.learning.sample import Grid, Sample, indexed
from qollapse.model import metadata
from qollapse.model.errors import BadInputError
from qollapse.model.lattice import lattice_named
from qollapse.model.limits import require_within
from qollapse.model.tiles import Tile


class _Shape(NamedTuple):
    size: tuple[int, ...]
    voxels: np.ndarray
    """[voxel, (x, y, z, palette index)]"""


class _Node(NamedTuple):
    children: tuple[int, ...] = ()
    shape: int | None = None
    rotation: np.ndarray = np.eye(3, dtype=np.int64)
    translation: tuple[int, ...] = (0, 0, 0)
    hidden: bool = False


def read(source: Source) -> Sample:
    """A scene is one grid, as the editor shows it. Shapes without a scene are a grid each."""
    bodies: dict[bytes, list[bytes]] = {}
    for kind, body in chunks_of(source.data):
        bodies.setdefault(kind, []).append(body)
    sizes, voxels = bodies.get(b"SIZE", []), bodies.get(b"XYZI", [])
    if not sizes or len(sizes) != len(voxels):
        raise BadInputError("the file holds no voxels, or is cut short.")
    shapes = [_shape(*pair) for pair in zip(sizes, voxels, strict=True)]
    nodes = _nodes(bodies)
    if nodes:
        scenes = [_placed(nodes, shapes)]
    else:
        require_within("samples", len(shapes), "it has")
        require_within("cells", sum(math.prod(shape.size) for shape in shapes), "it has")
        scenes = [[(shape, _Node())] for shape in shapes]
    boxes = [_box(scene) for scene in scenes]
    used, _ = indexed(np.concatenate([np.unique(box) for box in boxes]))
    palette = Cursor(bodies[b"RGBA"][0]).take(1024) if b"RGBA" in bodies else _default_palette()
    colors = [CLEAR, *(color_name(palette[at : at + 3] + b"\xff") for at in range(0, 1020, 4))]
    materials = [chunk(b"MATL", m) for m in bodies.get(b"MATL", []) if Cursor(m).number() in used]
    return Sample(
        [Tile(str(index), colors[index], reference=str(index)) for index in used],
        [
            Grid(np.searchsorted(used, box).astype(np.int32), "plain", source.negative, source.name)
            for box in boxes
        ],
        lattice_named("cube"),
        {
            metadata.FORMAT: "vox",
            metadata.PALETTE: palette.hex(),
            metadata.MATERIALS: b"".join(materials).hex(),
        },
    )


def _shape(size_body: bytes, voxel_body: bytes) -> _Shape:
    size, body = Cursor(size_body).numbers(3), Cursor(voxel_body)
    if min(size) < 1:
        raise BadInputError("a shape has a side of less than 1.")
    require_within("cells", math.prod(size), "a shape has")
    voxels = np.frombuffer(body.take(4 * body.number()), np.uint8).reshape(-1, 4)
    if len(voxels) > math.prod(size) or (voxels[:, :3] >= np.array(size)).any():
        raise BadInputError("a voxel lies outside its shape's box.")
    return _Shape(size, voxels)


def _nodes(bodies: dict[bytes, list[bytes]]) -> dict[int, _Node]:
    layers = [Cursor(body) for body in bodies.get(b"LAYR", [])]
    shown = {layer.number(): layer.entries().get(b"_hidden") != b"1" for layer in layers}
    nodes = {}
    for kind in (b"nTRN", b"nGRP", b"nSHP"):
        for body in map(Cursor, bodies.get(kind, [])):
            number, hidden = body.number(), body.entries().get(b"_hidden") == b"1"
            if kind == b"nGRP":
                nodes[number] = _Node(body.numbers(body.number()))
            elif kind == b"nSHP":
                nodes[number] = _Node(shape=body.numbers(2)[1])
            else:
                child, _, layer, frames = body.numbers(4)
                moved = _transform(body.entries() if frames else {})
                nodes[number] = _Node((child,), None, *moved, hidden or not shown.get(layer, True))
    return nodes


def _transform(frame: dict[bytes, bytes]) -> tuple[np.ndarray, tuple[int, ...]]:
    """A rotation is packed in a byte: the columns of the first two rows, then three signs."""
    try:
        code = int(frame.get(b"_r", b"4"))
        x, y, z = np.array(frame.get(b"_t", b"0 0 0").split(), np.int32).tolist()
        first, second = code & 3, code >> 2 & 3
        (third,) = {0, 1, 2} - {first, second}
    except (ValueError, OverflowError):
        raise BadInputError("a shape's position or rotation is damaged.") from None
    signs = np.array([[1 - 2 * (code >> bit & 1)] for bit in (4, 5, 6)])
    return np.eye(3, dtype=np.int64)[[first, second, third]] * signs, (x, y, z)


def _placed(nodes: dict[int, _Node], shapes: list[_Shape]) -> list[tuple[_Shape, _Node]]:
    visited: set[int] = set()

    def below(number: int, outer: _Node, depth: int) -> Iterator[tuple[_Shape, _Node]]:
        require_within("nesting", depth, "the scene has at least")
        node = nodes.get(number)
        if node is None or (node.children and number in visited):
            raise BadInputError("the scene's list of objects is damaged.")
        visited.add(number)
        place = _Node(
            rotation=outer.rotation @ node.rotation,
            translation=tuple(outer.rotation @ node.translation + outer.translation),
        )
        if node.shape is not None:
            if not 0 <= node.shape < len(shapes):
                raise BadInputError("the scene names a shape that the file lacks.")
            yield shapes[node.shape], place
        for child in () if node.hidden else node.children:
            yield from below(child, place, depth + 1)

    placed, cells = [], 0
    for shape, place in below(0, _Node(), 1):
        cells += max(math.prod(shape.size), 64)
        require_within("cells", cells, "the scene's shapes have at least")
        placed.append((shape, place))
    if not placed:
        raise BadInputError("every object in the scene is hidden.")
    return placed


def _in_scene(points: np.ndarray, shape: _Shape, place: _Node) -> np.ndarray:
    """A shape turns about the corner nearest its middle. Doubling keeps voxel centres whole."""
    centres = 2 * (points.astype(np.int64) - np.array(shape.size) // 2) + 1
    moved: np.ndarray = (centres @ place.rotation.T >> 1) + place.translation
    return moved


def _box(scene: list[tuple[_Shape, _Node]]) -> np.ndarray:
    corners = np.concatenate(
        [_in_scene(np.array([(1, 1, 1), shape.size]) - 1, shape, place) for shape, place in scene]
    )
    low = corners.min(axis=0)
    size = (corners.max(axis=0) - low + 1).tolist()
    require_within("cells", math.prod(size), "the scene spans")
    box = np.zeros(size[::-1], np.uint8)
    for shape, place in scene:
        x, y, z = (_in_scene(shape.voxels[:, :3], shape, place) - low).T
        box[z, y, x] = shape.voxels[:, 3]
    return box[:, ::-1]


def _default_palette() -> bytes:
    """A colour cube without black, then ramps of red, green, blue and grey."""
    cube = list(product(range(0xFF, -1, -0x33), repeat=3))[:-1]
    ramp = [level for level in range(0xEE, 0, -0x11) if level % 0x33]
    hues = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1))
    ramps = [tuple(level * channel for channel in hue) for hue in hues for level in ramp]
    return b"".join(bytes((*color, 255)) for color in [*cube, *ramps]) + bytes(4)


FORMAT = Format(
    "a MagicaVoxel file", (".vox",), one_by_one(lambda file, _: read(file)), blank="0", text=False
)
