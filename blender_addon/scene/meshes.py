"""Cells as one mesh of outer faces."""

import base64
from typing import NamedTuple

import bpy
import numpy as np

from ..geometry.hexagons import hexagon_surface
from ..geometry.surface import EMPTY, Surface, cube_surface, voxel_surface
from ..sidecar.bridge import Message
from ..sidecar.client import UNFILLED, Content
from ..steps import Progress, Steps
from .edits import stamp_mesh
from .materials import VIOLATION, Look, is_ours, material_for
from .staging import Stage

_TILES = "qollapse_tiles"
_WALL = (0.02, 0.98)


class Voxels(NamedTuple):
    """Arrays are [x, y, z]."""

    slots: np.ndarray  # EMPTY, a material slot, or the one past them for a cell without a tile.
    violations: np.ndarray
    buildings: np.ndarray  # Each cell's number, or 0.
    order: np.ndarray | None = None  # With this, each cell is a cube of its own.
    corner: tuple[int, int, int] = (0, 0, 0)  # Where the first cell lies.


class Palette:
    """A model's visible tiles, one for each material slot. Variants share their tile's slot."""

    def __init__(self, learned: Message, plain_roofs: bool) -> None:
        model, blanks = learned["model"], set(learned.get("blanks", ()))
        self.plain_roofs = plain_roofs
        self.is_hex = model.get("lattice") == "hex"
        self._tiles = model["tiles"]
        slots: dict[Look, int] = {}
        self._slot_of: dict[str, int] = {}
        for tile in self._tiles:
            name, color = tile.get("variant", {}).get("of", tile["name"]), tile.get("color", "")
            picture = base64.b64decode(tile.get("imageData", ""))
            look = Look(name, color, picture, model.get("metadata", {}).get(f"panes {name}", ""))
            unseen = tile["name"] in blanks
            self._slot_of[tile["name"]] = EMPTY if unseen else slots.setdefault(look, len(slots))
        self.looks = list(slots)

    def named(self, word: str) -> list[str]:
        """The tiles of which the model says this word."""
        return [tile["name"] for tile in self._tiles if word in tile.get("words", ())]

    def slots_of(self, word: str) -> list[int]:
        return [self._slot_of[name] for name in self.named(word)]

    def slots(self, content: Content) -> np.ndarray:
        # The last two serve the cells -2, which is unfilled, and -1, which is outside.
        slot_of = [*map(self._slot_of.get, content.tiles), len(self.looks), EMPTY]
        return np.array(slot_of, np.int16)[content.cells]


def new_mesh(
    voxels: Voxels, palette: Palette, voxel_size: float, stage: Stage, progress: Progress
) -> Steps[bpy.types.Mesh]:
    # Only faces with equal labels merge, so a label holds all that a face's attributes do.
    kinds = 2 * len(palette.looks) + 2
    labels = 2 * voxels.slots + voxels.violations + voxels.buildings.astype(np.int32) * kinds
    labels = np.where(voxels.slots == EMPTY, EMPTY, labels)
    if palette.is_hex:
        surface = hexagon_surface(labels)
    elif voxels.order is not None:
        surface = cube_surface(labels)
    else:
        surface = yield from voxel_surface(labels, progress)
    building, kind = np.divmod(surface.labels, kinds)
    slot, violation = np.divmod(kind, 2)

    mesh = bpy.data.meshes.new("Mesh")
    stage.append(mesh)
    mesh.vertices.add(len(surface.points))
    mesh.loops.add(len(surface.corners))
    mesh.polygons.add(len(surface.starts))
    points = surface.points + voxels.corner
    mesh.vertices.foreach_set("co", _flat(points * voxel_size, np.float32))
    mesh.loops.foreach_set("vertex_index", _flat(surface.corners, np.int32))
    mesh.polygons.foreach_set("loop_start", _flat(surface.starts, np.int32))
    yield progress
    mesh.update(calc_edges=True)
    yield progress
    mesh.shade_flat()
    _add_uvs(mesh, surface, np.isin(slot, palette.slots_of("ground")), palette.plain_roofs)

    past = len(palette.looks)
    attributes = [
        ("material_index", "INT", "FACE", _flat(np.where(violation, past, slot), np.int32)),
        ("tile", "INT", "FACE", _flat(np.where(slot == past, UNFILLED, slot), np.int32)),
        ("violation", "BOOLEAN", "FACE", _flat(violation, bool)),
        ("height", "FLOAT", "POINT", _flat(points[:, 2], np.float32)),
    ]
    if palette.named("building"):
        attributes.append(("building", "INT", "FACE", _flat(building, np.int32)))
    if voxels.order is not None:
        order = np.repeat(voxels.order[labels != EMPTY], 6)
        attributes.append(("order", "INT", "FACE", _flat(order, np.int32)))
    for name, data_type, domain, values in attributes:
        mesh.attributes.new(name, data_type, domain).data.foreach_set("value", values)
    for look in [*palette.looks, VIOLATION] if violation.any() else palette.looks:
        mesh.materials.append(material_for(look, stage))
    mesh[_TILES] = [look.name for look in palette.looks]
    stamp_mesh(mesh)
    return mesh


def _add_uvs(mesh: bpy.types.Mesh, surface: Surface, ground: np.ndarray, facades: bool) -> None:
    """The sides of ground show only their picture's corner, so that no road marking runs down them.
    A second map does the same for the level faces of a picture with windows."""
    heights = surface.points[surface.corners, 2]
    sides = np.diff(surface.starts, append=len(heights))
    face = np.repeat(np.arange(len(sides)), sides)
    spread = np.bincount(face, np.abs(heights - heights[surface.starts[face]]))
    is_level = spread[face] == 0
    uvs = np.where((ground[face] & ~is_level)[:, None], _WALL, surface.uvs)
    mesh.uv_layers.new(do_init=False).uv.foreach_set("vector", _flat(uvs, np.float32))
    if facades and len(sides):
        layer = mesh.uv_layers.new(name="Facades", do_init=False)
        layer.uv.foreach_set("vector", _flat(np.where(is_level[:, None], _WALL, uvs), np.float32))
        layer.active = layer.active_render = True


def take_materials(mesh: bpy.types.Mesh, old: bpy.types.Mesh) -> None:
    """Keep the materials that the artist put in each tile's slot, and the slots that were added."""
    names, old_names = list(mesh[_TILES]), list(old.get(_TILES, ()))
    for slot, material in enumerate(old.materials):
        if slot >= len(old_names):
            if material and material.name not in mesh.materials:
                mesh.materials.append(material)
        elif names == old_names:
            mesh.materials[slot] = material
        elif old_names[slot] in names and not (material and is_ours(material)):
            mesh.materials[names.index(old_names[slot])] = material


def replace_mesh(obj: bpy.types.Object, mesh: bpy.types.Mesh) -> None:
    old, name = obj.data, obj.data.name
    take_materials(mesh, old)
    for key in set(old.keys()) - set(mesh.keys()):
        if not key.startswith("qollapse_"):
            mesh[key] = old[key]
    obj.data = mesh
    if old.users == 0:
        bpy.data.meshes.remove(old)
    mesh.name = name


def _flat(values: np.ndarray, kind: type) -> np.ndarray:
    """`foreach_set` copies in one go only from a flat array of the property's own type."""
    return np.ascontiguousarray(values, kind).ravel()
