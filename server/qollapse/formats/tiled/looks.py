"""What a layer takes over from its groups."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.tiled.layers import kind_of
from qollapse.formats.tiled.words import words_of
from qollapse.learning.images import Pixels


@dataclass(frozen=True)
class Look:
    offset: tuple[float, float] = (0, 0)
    tint: tuple[float, ...] = (1, 1, 1, 1)
    """Factors for red, green, blue and alpha, which includes the opacity."""
    visible: bool = True
    words: tuple[str, ...] = ()

    def of(self, layer: Node) -> "Look":
        """The look of a layer inside this one."""
        alpha, *rgb = (b"\xff" + bytes.fromhex((layer.get("tintcolor") or "ffffff").lstrip("#")))[
            -4:
        ]
        opacity = min(max(float(layer.get("opacity", 1)), 0), 1)
        x, y = np.add(self.offset, (layer.get("offsetx", 0), layer.get("offsety", 0))).tolist()
        return Look(
            (x, y),
            tuple((np.multiply(self.tint, (*rgb, alpha * opacity)) / 255).tolist()),
            self.visible and bool(layer.get("visible", True)),
            (*self.words, *words_of(layer, named=True)),
        )

    def tinted(self, pixels: Pixels) -> Pixels:
        return pixels if min(self.tint) == 1 else (pixels * self.tint).round().astype(np.uint8)


def looks_in(layers: list[Node], outer: Look | None = None) -> Iterator[tuple[Node, Look]]:
    """Each layer that is no group, and the look of the groups that it is in."""
    outer = outer or Look()
    for layer in layers:
        if kind_of(layer) == "group":
            yield from looks_in(layer.get("layers", []), outer.of(layer))
        else:
            yield layer, outer


def tile_layer_looks(frame: Node) -> list[Look]:
    groups = {node.get("place"): look for node, look in looks_in(frame.get("tree", []))}
    return [groups.get(place, Look()).of(layer) for place, layer in enumerate(frame["layers"])]
