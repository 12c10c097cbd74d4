"""One picture for each tile of a flat lattice, and the shape of the cell that it sits on."""

from dataclasses import dataclass, replace

import numpy as np
from PIL import Image, ImageDraw

from qollapse.model.model import Model
from qollapse.pictures.colors import VIOLATION, tile_colors, tile_pixels

_OVERSAMPLING = 4


@dataclass(frozen=True)
class MapCells:
    """The cells of the map that a model's pictures were drawn for."""

    orientation: str
    layout: str
    cell_size: tuple[int, int]
    side: int


@dataclass(frozen=True)
class CellShape:
    kind: str
    """Either "square", "diamond", "hexagon" (with a corner at the top) or "flat hexagon"."""
    width: int
    height: int
    side: int = 0
    """The length of a hexagon's upright or level sides."""

    @property
    def steps(self) -> np.ndarray:
        """The pixels from a cell to the next along each of the lattice's two axes."""
        w, h, side = self.width, self.height, self.side
        return np.array(
            {
                "square": [(w, 0), (0, h)],
                "diamond": [(w / 2, h / 2), (-w / 2, h / 2)],
                "hexagon": [(w, 0), (w / 2, (h + side) / 2)],
                "flat hexagon": [((w + side) / 2, h / 2), (0, h)],
            }[self.kind]
        )

    @property
    def corners(self) -> list[tuple[float, float]]:
        w, h = self.width, self.height
        if self.kind == "square":
            return [(0, 0), (w, 0), (w, h), (0, h)]
        if self.kind == "flat hexagon":
            return [(x, y) for y, x in CellShape("hexagon", h, w, self.side).corners]
        cap = (h - self.side) / 2
        return [(w / 2, 0), (w, cap), (w, h - cap), (w / 2, h), (0, h - cap), (0, cap)]

    def scaled(self, factor: float) -> "CellShape":
        width, height = (max(int(each * factor), 1) for each in (self.width, self.height))
        return replace(self, width=width, height=height, side=int(self.side * factor))


def cell_shape(
    model: Model, layout: str, plain_side: int, noted: MapCells | None = None
) -> CellShape:
    """The sample map's own, else one that fits the pictures, else one of about `plain_side`."""
    if noted is not None:
        staggered = layout if layout not in ("", "plain") else noted.layout
        kind = _kind(model, staggered, noted.orientation == "isometric")
        if noted.layout.endswith("columns") == staggered.endswith("columns"):
            return CellShape(kind, *noted.cell_size, noted.side if model.lattice == "hex" else 0)
    sizes = [pixels.shape[1::-1] for pixels in tile_pixels(model) if pixels is not None]
    kind = _kind(model, layout, False)
    if kind == "square":
        return CellShape(kind, *max(sizes, default=(plain_side, plain_side)))
    across = max(plain_side // 8, 1) * 8
    if kind == "diamond":
        return CellShape(kind, across * 2, across)
    width, height = max(sizes, default=(across * 7 // 8, across))
    return CellShape(
        kind, *((width, height) if kind == "hexagon" else (height, width)), height // 2
    )


def _kind(model: Model, layout: str, isometric: bool) -> str:
    if model.lattice == "hex":
        return "flat hexagon" if layout.endswith("columns") else "hexagon"
    return "diamond" if isometric or layout not in ("", "plain") else "square"


def tile_sprites(
    model: Model, shape: CellShape, drawn_for_shape: bool = False
) -> list[Image.Image]:
    """A sprite's middle lies on its cell's middle."""
    sprites = []
    for pixels, color in zip(tile_pixels(model), tile_colors(model), strict=True):
        if pixels is None:
            sprites.append(filled(shape, color))
        else:
            sprite = Image.fromarray(pixels)
            sprites.append(sprite if drawn_for_shape else _fitted(sprite, shape))
    return sprites


def _fitted(sprite: Image.Image, shape: CellShape) -> Image.Image:
    """A picture has east to its right. Some layouts have it down and to the right."""
    size = shape.width, shape.height
    if shape.kind == "diamond":
        sprite = sprite.resize((shape.width,) * 2).rotate(-45, Image.Resampling.BICUBIC, True)
        return sprite.resize((size[0] + 2, size[1] + 2))
    if shape.kind == "flat hexagon":
        return sprite.resize(size[::-1]).rotate(-30, Image.Resampling.BICUBIC, True)
    return sprite.resize(size, Image.Resampling.NEAREST)


def filled(shape: CellShape, color: str) -> Image.Image:
    sprite = Image.new("RGBA", (shape.width, shape.height), color)
    if shape.kind != "square":
        large = shape.scaled(_OVERSAMPLING)
        mask = Image.new("L", (large.width, large.height))
        ImageDraw.Draw(mask).polygon(large.corners, sprite.getchannel("A").getpixel((0, 0)))
        sprite.putalpha(mask.reduce(_OVERSAMPLING))
    return sprite


def violation_mark(shape: CellShape) -> Image.Image:
    """A red frame with a cross, which reads without its colour too."""
    large = shape.scaled(_OVERSAMPLING)
    mark = Image.new("RGBA", (large.width, large.height), VIOLATION + "00")
    pen, unit = ImageDraw.Draw(mark), min(large.width, large.height)
    pen.polygon(large.corners, VIOLATION + "48", VIOLATION, max(unit // 14, _OVERSAMPLING))
    x, y, arm = large.width / 2, large.height / 2, unit / 6
    for slope in (arm, -arm):
        pen.line((x - arm, y - slope, x + arm, y + slope), VIOLATION, unit // 10)
    return mark.reduce(_OVERSAMPLING)
