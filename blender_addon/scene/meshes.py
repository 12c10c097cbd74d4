"""A content as one mesh of outer faces."""

import base64

import bpy
import numpy as np

from ..geometry.hexagons import hexagon_surface
from ..geometry.surface import EMPTY, Surface, voxel_surface
from ..sidecar.bridge import Message
from ..sidecar.client import UNFILLED, Content
from ..steps import Progress, Steps
from .materials import VIOLATION, Look, material_for
from .staging import Stage

_TILES = "qollapse_tiles"
_WALL = (0.02, 0.98)


class Palette:
    """A model's visible tiles, one for each material slot. Variants share their tile's slot."""

    def __init__(self, learned: Message, plain_roofs: bool) -> None:
        model, blanks = learned["model"], set(learned.get("blanks", ()))
        self.plain_roofs = plain_roofs
        self.is_hex = model.get("lattice") == "hex"
        slots: dict[Look, int] = {}
        self._slot_of: dict[str, int] = {}
        for tile in model["tiles"]:
            name, color = tile.get("variant", {}).get("of", tile["name"]), tile.get("color", "")
            look = Look(name, color, base64.b64decode(tile.get("imageData", "")))
            unseen = tile["name"] in blanks
            self._slot_of[tile["name"]] = EMPTY if unseen else slots.setdefault(look, len(slots))
        self.looks = list(slots)

    def surface(self, content: Content, progress: Progress) -> Steps[Surface]:
        """A label is twice the slot, plus 1 for a violation. An unfilled cell is past the slots."""
        # The last two serve the cells -2, which is unfilled, and -1, which is outside.
        slot_of = np.array(
            [*map(self._slot_of.get, content.tiles), len(self.looks), EMPTY], np.int16
        )
        slots = slot_of[content.cells]
        labels = np.where(slots == EMPTY, EMPTY, 2 * slots + content.violations)
        if self.is_hex:
            return hexagon_surface(labels)
        return (yield from voxel_surface(labels, progress))


def new_mesh(
    content: Content, palette: Palette, voxel_size: float, stage: Stage, progress: Progress
) -> Steps[bpy.types.Mesh]:
    surface = yield from palette.surface(content, progress)
    mesh = bpy.data.meshes.new("Mesh")
    stage.append(mesh)
    mesh.vertices.add(len(surface.points))
    mesh.loops.add(len(surface.corners))
    mesh.polygons.add(len(surface.starts))
    mesh.vertices.foreach_set("co", _flat(surface.points * voxel_size, np.float32))
    mesh.loops.foreach_set("vertex_index", _flat(surface.corners, np.int32))
    mesh.polygons.foreach_set("loop_start", _flat(surface.starts, np.int32))
    yield progress
    mesh.update(calc_edges=True)
    yield progress
    mesh.shade_flat()
    mesh.uv_layers.new(do_init=False).uv.foreach_set("vector", _flat(surface.uvs, np.float32))
    if palette.plain_roofs and len(surface.starts):
        _add_facade_uvs(mesh, surface)

    slot, violation = np.divmod(surface.labels, 2)
    past = len(palette.looks)
    for attribute, kind, domain, values in (
        ("material_index", "INT", "FACE", _flat(np.where(violation, past, slot), np.int32)),
        ("tile", "INT", "FACE", _flat(np.where(slot == past, UNFILLED, slot), np.int32)),
        ("violation", "BOOLEAN", "FACE", _flat(violation, bool)),
        ("height", "FLOAT", "POINT", _flat(surface.points[:, 2], np.float32)),
    ):
        mesh.attributes.new(attribute, kind, domain).data.foreach_set("value", values)
    for look in [*palette.looks, VIOLATION] if violation.any() else palette.looks:
        yield progress
        mesh.materials.append(material_for(look, stage))
    mesh[_TILES] = [look.name for look in palette.looks]
    return mesh


def _add_facade_uvs(mesh: bpy.types.Mesh, surface: Surface) -> None:
    """A second map, which gives level faces only the wall at their picture's corner."""
    heights = surface.points[surface.corners, 2]
    sides = np.diff(surface.starts, append=len(heights))
    first = heights[surface.starts]
    spread = np.add.reduceat(np.abs(heights - np.repeat(first, sides)), surface.starts)
    uvs = np.where(np.repeat(spread == 0, sides)[:, None], _WALL, surface.uvs)
    layer = mesh.uv_layers.new(name="Facades", do_init=False)
    layer.uv.foreach_set("vector", _flat(uvs, np.float32))
    layer.active = layer.active_render = True


def replace_mesh(obj: bpy.types.Object, mesh: bpy.types.Mesh) -> None:
    """Swap the mesh, and keep the materials that the artist put in its slots."""
    old, name = obj.data, obj.data.name
    if list(old.get(_TILES, ())) == list(mesh[_TILES]):
        for slot, material in enumerate(old.materials[: len(mesh[_TILES])]):
            mesh.materials[slot] = material
    obj.data = mesh
    if old.users == 0:
        bpy.data.meshes.remove(old)
    mesh.name = name


def _flat(values: np.ndarray, kind: type) -> np.ndarray:
    """`foreach_set` copies in one go only from a flat array of the property's own type."""
    return np.ascontiguousarray(values, kind).ravel()
