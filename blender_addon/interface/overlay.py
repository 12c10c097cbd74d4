"""The cell and the sockets, drawn over the modules in the 3D viewport."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ..makers import kits
from ..scene.evaluated import world_matrix

_RADIUS = 9
_ANGLES = np.linspace(0, 2 * np.pi, 17)
_RIM = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
_DISC = np.stack([0 * _RIM[1:], _RIM[:-1], _RIM[1:]], axis=1).reshape(-1, 2)
_CELL_COLOR = (1, 1, 1, 0.35)


class Marker(NamedTuple):
    module: str
    side: str
    cell: int
    socket: str
    hand: str
    color: tuple[float, ...]
    place: tuple[float, ...]


@dataclass
class Pointing:
    hovered: Marker | None = None
    picked: Marker | None = None


pointing = Pointing()
_handlers: list[object] = []


def markers(scene: bpy.types.Scene) -> list[Marker]:
    """One for each side of each visible module."""
    if (found := _shown(scene)) is None:
        return []
    colors = {
        each["name"]: tuple(byte / 255 for byte in bytes.fromhex(each["color"][1:]))
        for each in found.kit.get("sockets", [])
    }
    return [
        Marker(
            *(piece["name"], side["direction"], side.get("cell", 0)),
            *(side["socket"], side.get("hand", ""), colors[side["socket"]]),
            tuple((origin + side["position"]).tolist()),
        )
        for piece, origin in _pieces(found)
        for side in piece.get("sides", [])
    ]


def on_screen(shown: list[Marker], region: bpy.types.Region) -> np.ndarray:
    """Each marker's pixel and depth. One behind the viewer is far outside."""
    places = np.array([(*marker.place, 1) for marker in shown]).reshape(-1, 4)
    clip = places @ np.array(region.data.perspective_matrix).T
    seen = clip[:, :3] / np.maximum(clip[:, 3:], 1e-9)
    seen[:, :2] = (seen[:, :2] + 1) / 2 * (region.width, region.height)
    return np.where(clip[:, 3:] > 0, seen, -1e6)


def marker_at(scene: bpy.types.Scene, region: bpy.types.Region, x: int, y: int) -> Marker | None:
    shown = markers(scene)
    away = np.linalg.norm(on_screen(shown, region)[:, :2] - (x - region.x, y - region.y), axis=1)
    return shown[away.argmin()] if shown and away.min() < 1.5 * _radius() else None


def attach() -> None:
    for draw, stage in ((_draw_cells, "POST_VIEW"), (_draw_sockets, "POST_PIXEL")):
        _handlers.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))


def detach() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


def _shown(scene: bpy.types.Scene) -> kits.Found | None:
    planned = scene.qollapse
    is_on = planned.kind == "MODULES" and planned.show_sockets
    return kits.found_in(planned.modules.collection) if is_on else None


def _pieces(found: kits.Found) -> Iterator[tuple[dict, np.ndarray]]:
    for piece in found.kit["pieces"]:
        module = bpy.data.objects.get(piece["name"])
        if module is not None and module.visible_get() and piece.get("sides"):
            yield piece, np.array(world_matrix(module).translation)


def _radius() -> float:
    return _RADIUS * bpy.context.preferences.system.ui_scale


def _draw_cells() -> None:
    """Each outer side of a module's cells, as a frame."""
    if (found := _shown(bpy.context.scene)) is None:
        return
    grid, ring = found.grid, found.grid.ring()
    around = [each["sides"][0] for each in found.kit["closing"][: grid.corners]]
    rise, lines = np.array([0, 0, grid.size[2] / 2]), []
    for piece, origin in _pieces(found):
        for side in (each for each in piece["sides"] if each["direction"] in around):
            number = around.index(side["direction"])
            along = (ring[(number + 1) % grid.corners] - ring[number]) / 2
            middle = origin + side["position"]
            if grid.is_flat:
                middle[2] = origin[2] + found.kit["centre"][2]
            frame = middle + np.array([-along - rise, along - rise, along + rise, rise - along])
            lines += frame[[0, 1, 1, 2, 2, 3]].tolist()
    gpu.state.depth_test_set("LESS_EQUAL")
    _draw("LINES", lines, [_CELL_COLOR] * len(lines))
    gpu.state.depth_test_set("NONE")


def _draw_sockets() -> None:
    """Far ones first. Those with the socket under the pointer get a white rim."""
    if not (shown := markers(bpy.context.scene)):
        return
    seen, chosen = on_screen(shown, bpy.context.region), pointing.hovered or pointing.picked
    points, colors = [], []
    for number in np.argsort(-seen[:, 2]):
        marker = shown[number]
        size = _radius() * (1.4 if marker == pointing.picked else 1)
        size *= 0.55 if marker.socket == "empty" else 1
        rim = (1, 1, 1) if chosen and marker.socket == chosen.socket else (0.05, 0.05, 0.05)
        for radius, color in ((size + 2, rim), (size, marker.color)):
            points.append(seen[number, :2] + radius * _DISC)
            colors.append((*color, 1))
    _draw("TRIS", np.concatenate(points), np.repeat(colors, len(_DISC), axis=0))
    blf.size(0, 1.5 * _radius())
    for marker, (x, y, _) in zip(shown, seen, strict=True):
        if marker.hand:
            _write(marker.hand, x - _radius() / 2, y - _radius() / 2, (0, 0, 0))
        if marker == pointing.hovered:
            text = f"{marker.socket}{marker.hand}: {marker.side.title()} of {marker.module}"
            _write(text, x + 2 * _radius() + 1, y + _radius() - 1, (0, 0, 0))
            _write(text, x + 2 * _radius(), y + _radius(), (1, 1, 1))


def _draw(kind: str, points: list | np.ndarray, colors: list | np.ndarray) -> None:
    if not len(points):
        return
    shader = gpu.shader.from_builtin("FLAT_COLOR")
    content = {"pos": np.asarray(points, np.float32), "color": np.asarray(colors, np.float32)}
    gpu.state.blend_set("ALPHA")
    batch_for_shader(shader, kind, content).draw(shader)
    gpu.state.blend_set("NONE")


def _write(text: str, x: float, y: float, color: tuple[float, ...]) -> None:
    blf.position(0, x, y, 0)
    blf.color(0, *color, 1)
    blf.draw(0, text)
