"""A level as LDtk shows it: its layers from the bottom up, with their auto-layer tiles."""

import base64
from functools import partial

import numpy as np
from PIL import Image

from qollapse.formats.documents import Node
from qollapse.formats.ldtk import project as projects
from qollapse.formats.ldtk.entities import offset_of
from qollapse.formats.ldtk.level import NewLevel, new_level
from qollapse.learning.images import Pixels, pixels_of, rgba_of
from qollapse.learning.tile_pictures import pixels_in
from qollapse.model import metadata
from qollapse.model.content import Content
from qollapse.model.model import Model
from qollapse.pictures.canvas import Canvas
from qollapse.pictures.flat import Backdrop


def backdrop(content: Content, model: Model) -> Backdrop | None:
    """None unless the model has the art of a project with auto-layers."""
    if metadata.LDTK not in model.metadata or content.layout not in ("", "plain"):
        return None
    with projects.well_formed():
        noted = projects.unpacked(model.metadata)
        if not noted.get("atlases") or len(content.size) != 2:
            return None
        new = new_level(noted, content, model)
        atlases = {int(uid): pixels_of(base64.b64decode(d)) for uid, d in noted["atlases"].items()}
        return Backdrop(new.main["__gridSize"], partial(_painted, new, atlases, content))


def _painted(new: NewLevel, atlases: dict[int, Pixels], content: Content, side: int) -> Pixels:
    with projects.well_formed():
        ground = rgba_of(new.level.get("__bgColor") or "#00000000")
        shape = content.size[1] * side, content.size[0] * side
        canvas = Canvas(pixels_in(np.full(shape, np.frombuffer(ground, np.uint32)[0])))
        for layer in reversed(new.level["layerInstances"]):
            if layer.get("visible", True):
                _paint(canvas, new, layer, atlases, side / new.main["__gridSize"])
        return canvas.pixels


def _paint(
    canvas: Canvas, new: NewLevel, layer: Node, atlases: dict[int, Pixels], scale: float
) -> None:
    uid, (left, top) = layer["layerDefUid"], offset_of(layer, new.main)
    definitions = projects.defined(new.project, "layers")

    def draw(pixels: Pixels, x: np.ndarray, y: np.ndarray, alpha: float) -> None:
        size = [max(round(each * scale), 1) for each in pixels.shape[1::-1]]
        pixels = np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.BOX))
        pixels = (pixels * (1, 1, 1, alpha * layer.get("__opacity", 1))).astype(np.uint8)
        canvas.stamp(pixels, np.round((x + left) * scale), np.round((y + top) * scale))

    tile_set = projects.tile_set_of(new.project, layer)
    for batch in new.tiles.get(uid, ()) if tile_set and tile_set["uid"] in atlases else ():
        assert tile_set is not None
        pixels = projects.cut(atlases[tile_set["uid"]], tile_set, batch.tile, batch.flips)
        if pixels.size:
            draw(pixels, batch.x, batch.y, batch.alpha)
    dressing = [n for n, own in definitions.items() if uid in (n, own.get("autoSourceLayerDefUid"))]
    if uid in new.values and not any(new.tiles.get(each) for each in dressing):
        side = layer["__gridSize"]
        for value in definitions[uid]["intGridValues"]:
            y, x = np.nonzero(new.values[uid] == value["value"])
            color = np.frombuffer(rgba_of(value["color"]), np.uint8)
            draw(np.tile(color, (side, side, 1)), x * side, y * side, 1)
