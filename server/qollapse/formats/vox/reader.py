"""A MagicaVoxel scene as a sample. A tile is named by its palette index, and air is "0"."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.format import Format
from qollapse.formats.vox.chunks import Cursor, chunks_of
from qollapse.formats.vox.palettes import Palette, merged, palette_of
from qollapse.learning.images import CLEAR, color_name
from qollapse.learning.sample import Grid, Sample, combined
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import lattice_named
from qollapse.model.limits import require_within
from qollapse.model.note import Note
from qollapse.model.run import heed
from qollapse.model.tiles import Tile
from qollapse.v1.generator_pb2 import Reading

_ROOMY = 4
"""A canvas this many times as large as its model would teach that nearly all is air."""
_SMALLEST_CANVAS = 16
"""The editor's new canvas is larger, so a smaller one was sized on purpose."""
_AIR = 2
"""Around a model that is cut out: two layers show that air may lie beside air."""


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


class _File(NamedTuple):
    boxes: list[np.ndarray]
    """[z, y, x] of slots."""
    used: list[int]
    """In the order of their stored indices, which worlds rest on."""
    palette: Palette
    notes: list[Note]


def read(sources: Sequence[Source], reading: Reading) -> Sample:
    files: list[_File] = []
    for source in sources:
        with located(source.name):
            files.append(_file(source, whole=reading.blank_is_tile))
            cells = sum(box.size for file in files for box in file.boxes)
            require_within("cells", cells, "the samples have")
    palette, moves = merged([file.palette for file in files], [file.used for file in files])
    noted = {
        metadata.FORMAT: "vox",
        metadata.PALETTE: palette.colors.hex(),
        metadata.MATERIALS: palette.material_chunks({s for m in moves for s in m.values()}).hex(),
    }
    samples = []
    for source, file, move in zip(sources, files, moves, strict=True):
        lookup = np.zeros(256, np.int32)
        lookup[file.used] = range(len(file.used))
        grids = [Grid(lookup[box], "plain", source.negative, source.name) for box in file.boxes]
        tiles = [_tile(move[slot], palette) for slot in file.used]
        notes = file.notes + _moved_note(source, move)
        samples.append(Sample(tiles, grids, lattice_named("cube"), noted, notes))
    return combined(samples)


def _tile(slot: int, palette: Palette) -> Tile:
    color = color_name(palette.color(slot)[:3] + b"\xff") if slot else CLEAR
    return Tile(str(slot), color, reference=str(slot))


def _moved_note(source: Source, move: dict[int, int]) -> list[Note]:
    moved = {str(old): str(new) for old, new in move.items() if old != new}
    listed = ", ".join(f"{old} is now {new}" for old, new in moved.items())
    message = f"{source.name} has other colours than an earlier file in some slots, so {listed}."
    note = Note("palette", message, tuple(moved.values()), details={"file": source.name})
    return [note] if moved else []


def _file(source: Source, whole: bool) -> _File:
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
    cut = boxes if whole or source.negative else [_own_bounds(box) for box in boxes]
    notes = []
    if changed := [new for new, old in zip(cut, boxes, strict=True) if new is not old]:
        size = "x".join(map(str, changed[0].shape[::-1]))
        message = (
            f"{source.name} is mostly empty, so only the {size} around its model was learned. "
            "To learn the whole canvas, pass --blank-is-tile."
        )
        notes.append(Note("canvas", message, details={"file": source.name, "size": size}))
    heed()
    palette, slots = palette_of(bodies)
    used = [slots[index] for index in np.unique(np.concatenate([np.unique(box) for box in cut]))]
    return _File([np.array(slots, np.uint8)[box] for box in cut], used, palette, notes)


def _own_bounds(box: np.ndarray) -> np.ndarray:
    """With air above, and at its sides too unless it has a ground that could go on."""
    if max(box.shape) < _SMALLEST_CANVAS or not box.any():
        return box
    filled = [np.flatnonzero(box.any(axis=others)) for others in ((1, 2), (0, 2), (0, 1))]
    z, y, x = (slice(each[0], each[-1] + 1) for each in filled)
    rim = 0 if box[z.start, y, x].all() and not box[z, y, x].all() else _AIR
    y, x = (slice(max(each.start - rim, 0), each.stop + rim) for each in (y, x))
    cut = box[z.start : z.stop + _AIR, y, x]
    return cut if _ROOMY * cut.size <= box.size else box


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
        heed()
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
        raise BadInputError(
            "every object in the scene is hidden. Show one in MagicaVoxel, and save again."
        )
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
        heed()
        x, y, z = (_in_scene(shape.voxels[:, :3], shape, place) - low).T
        box[z, y, x] = shape.voxels[:, 3]
    return box[:, ::-1]


FORMAT = Format("a MagicaVoxel file", (".vox",), read, blank="0")
