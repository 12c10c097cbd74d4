"""Objects that stand on a cell, such as chests. One is part of that cell's tile: "3+0@chest"."""

import itertools
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.tiled.flags import ID_BITS
from qollapse.formats.tiled.layers import kind_of
from qollapse.formats.tiled.notes import MapNotes
from qollapse.model.errors import BadInputError, quote
from qollapse.model.limits import require_within

Cell = tuple[int, int]

MARK = "@"

_LARGEST = 2
"""In cells. A larger shape is an area or a path, and stands on no one cell."""


def objects_in(parent: Node) -> Iterator[tuple[str, Node]]:
    """Each with its layer's name."""
    for layer in parent.get("layers", []):
        if kind_of(layer) == "group":
            yield from objects_in(layer)
        elif kind_of(layer) == "objectgroup":
            yield from ((str(layer.get("name", "")), each) for each in layer.get("objects", []))


def word_for(thing: Node) -> str:
    """Its class, else its name, its template's or its tile's. Signs that join names become _."""
    template = re.sub(r".*/|\.\w+$", "", thing.get("template", ""))
    tile = f"tile{thing['gid'] & ID_BITS}" if thing.get("gid") else "object"
    words = (thing.get("type"), thing.get("class"), thing.get("name"), template, tile)
    word = next(filter(None, (re.sub(r"[\s+@,=#]+", "_", str(w or "").strip()) for w in words)))
    return f"object{word}" if word.isdecimal() else word


def corner_of(notes: MapNotes, x: int, y: int) -> tuple[float, float]:
    """Where a cell's box starts, in the coordinates of objects."""
    (width, height), layout = notes.cell_size, notes.layout
    side = notes.side if notes.orientation == "hexagonal" else 0
    if layout.endswith("rows"):
        return (x + (y % 2 == layout.startswith("odd")) / 2) * width, y * (height + side) / 2
    if layout.endswith("columns"):
        return x * (width + side) / 2, (y + (x % 2 == layout.startswith("odd")) / 2) * height
    return x * (height if notes.orientation == "isometric" else width), y * height


def cell_under(notes: MapNotes, thing: Node) -> Cell | None:
    """None for an area or a path."""
    width, height = notes.cell_size
    width = height if notes.orientation == "isometric" else width
    x, y = float(thing["x"]), float(thing["y"])
    across, down = float(thing.get("width", 0)), float(thing.get("height", 0))
    if thing.get("gid") or "template" in thing:
        # A picture stands on its bottom edge, which an isometric map holds by the middle.
        x += -width / 2 if notes.orientation == "isometric" else (across or width) / 2
        y -= min(down or height, height) / 2
    else:
        points = [(p["x"], p["y"]) for key in ("polygon", "polyline") for p in thing.get(key, ())]
        box = np.array(points or [(0, 0), (across, down)], float)
        if (np.ptp(box, axis=0) > (_LARGEST * width, _LARGEST * height)).any():
            return None
        x, y = ((box.min(axis=0) + box.max(axis=0)) / 2 + (x, y)).tolist()
    if notes.layout == "plain":
        return int(x // width), int(y // height)
    # Two cells on, the stagger is the same again.
    two_across, two_down = np.subtract(corner_of(notes, 2, 2), corner_of(notes, 0, 0))
    column, row = int(2 * x // two_across), int(2 * y // two_down)

    def distance(cell: Cell) -> float:
        left, top = corner_of(notes, *cell)
        return ((x - left) / width - 0.5) ** 2 + ((y - top) / height - 0.5) ** 2

    return min(itertools.product((column - 1, column), (row - 1, row)), key=distance)


@dataclass
class Kinds:
    """Objects that differ only in where they are. Each kind lies in its cell as the first did."""

    by_label: dict[str, Node] = field(default_factory=dict)
    _labels: dict[str, str] = field(default_factory=dict)
    _used: dict[str, int] = field(default_factory=dict)

    def label(self, notes: MapNotes, layer: str, thing: Node, cell: Cell) -> str:
        """The first kind of chest is "chest", and the next "chest#2"."""
        rest = {key: value for key, value in thing.items() if key not in ("id", "x", "y")}
        key = json.dumps([layer, rest], sort_keys=True)
        if key not in self._labels:
            require_within("tiles", len(self._labels) + 1, "its objects make at least")
            word, (left, top) = word_for(thing), corner_of(notes, *cell)
            count = self._used[word] = self._used.get(word, 0) + 1
            self._labels[key] = word if count == 1 else f"{word}#{count}"
            within = {"x": _tidy(thing["x"] - left), "y": _tidy(thing["y"] - top)}
            self.by_label[self._labels[key]] = {"layer": layer, "object": rest | within}
        return self._labels[key]


def placed(
    notes: MapNotes, labels: Sequence[Sequence[str]], cells: np.ndarray
) -> dict[str, list[Node]]:
    """The objects of a content by layer, from each tile's labels.

    Their ids follow the sample's, so that a property that names one of those names none of these.
    """
    kinds, ids = (
        notes.node.get("objectkinds", {}),
        itertools.count(notes.node.get("nextobjectid", 1)),
    )
    layers: dict[str, list[Node]] = {}
    for y, x in np.argwhere(np.array([*map(bool, labels), False, False])[cells]).tolist():
        left, top = corner_of(notes, x, y)
        for label in labels[cells[y, x]]:
            if label not in kinds:
                raise BadInputError(f"the model knows no object {quote(label)}.")
            thing = kinds[label]["object"]
            at = {"x": _tidy(left + thing["x"]), "y": _tidy(top + thing["y"])}
            layers.setdefault(kinds[label]["layer"], []).append({"id": next(ids)} | thing | at)
    return layers


def _tidy(number: float) -> float:
    return int(number) if number == int(number) else round(number, 4)
