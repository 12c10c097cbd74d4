"""Shapes that mark cells, as collision does, and those cells as shapes again."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.tiled.geometry import Cell, cell_at, cell_size, corner_of, tidy
from qollapse.formats.tiled.links import links_of
from qollapse.formats.tiled.notes import MapNotes
from qollapse.formats.tiled.objects import ObjectLayer, Thing
from qollapse.formats.tiled.words import class_of, switches_of
from qollapse.model.arrays import Bools, Floats
from qollapse.model.limits import require_within
from qollapse.pictures.sprites import CellShape

_COLLISION = re.compile(r"colli[sd]|solid|obstacle|impassable|blocked|^walls?$", re.IGNORECASE)
_TERRAIN = re.compile(
    r"(ground|floor|platform|one.?way|ladder|water|lava|spike|hazard)s?", re.IGNORECASE
)
_FEWEST_UNNAMED = 3
"""Fewer nameless shapes of several sizes are as likely to be triggers."""


def marking(things: Sequence[Thing]) -> dict[str, list[Thing]]:
    """The objects that mark cells, by the name of their area.

    They are shapes that nothing refers to, and whose layer or class says collision. Shapes with no
    name count too if their layer is named for terrain, or if they come in several sizes.
    """
    targets = {target for each in things for target in links_of(each.own).values()}
    groups: dict[tuple[ObjectLayer, tuple[str, ...]], list[Thing]] = defaultdict(list)
    for each in things:
        if not (each.is_picture or each.own.get("id") in targets or links_of(each.own)):
            groups[each.layer, (class_of(each.whole), *switches_of(each.whole))].append(each)
    found: dict[str, list[Thing]] = {}
    for (layer, words), group in sorted(groups.items(), key=lambda each: -len(each[1])):
        shapes, own = [each for each in group if has_inside(each)], list(filter(None, words))
        nameless = not own and not any(
            e.whole.get("name") or e.whole.get("properties") for e in shapes
        )
        varied = len({np.ptp(each.outline, axis=0).tobytes() for each in shapes}) >= _FEWEST_UNNAMED
        says_so = any(map(_COLLISION.search, layer.look.words))
        if not shapes or not (
            says_so
            or _COLLISION.search(words[0])
            or (nameless and (varied or _TERRAIN.fullmatch(layer.name)))
        ):
            continue
        telling = [word for word in own if not (says_so and _COLLISION.search(word))]
        found.setdefault(telling[-1] if telling else layer.name or "area", []).extend(shapes)
    return found


def is_collision(thing: Thing) -> bool:
    return any(map(_COLLISION.search, (*thing.layer.look.words, class_of(thing.whole))))


def has_inside(thing: Thing) -> bool:
    """A polyline has one if it ends where it starts."""
    is_open = "polyline" in thing.whole and (thing.outline[0] != thing.outline[-1]).any()
    return bool(np.ptp(thing.outline, axis=0).all() and not is_open and "text" not in thing.whole)


def marked(notes: MapNotes, shapes: Sequence[Thing], origin: Cell, size: Sequence[int]) -> Bools:
    """[y, x]: the cells whose middle lies in a shape. One too thin for that takes the nearest."""
    cells, sides = np.zeros(size[::-1], bool), np.array(cell_size(notes))
    work = 0
    for each in shapes:
        least, most = each.box
        first = np.clip(np.subtract(cell_at(notes, *least), origin) - 1, 0, size)
        last = np.clip(np.subtract(cell_at(notes, *most), origin) + 2, 0, size)
        box = np.s_[first[1] : last[1], first[0] : last[0]]
        work += cells[box].size * len(each.outline)
        require_within("decompressed_bytes", work, "laying its shapes on the cells needs")
        y, x = np.mgrid[box]
        left, top = corner_of(notes, x + origin[0], y + origin[1])
        thick = (each.anchor + each.outline - (least + most) / 2) * np.maximum(
            sides / (most - least), 1
        )
        cells[box] |= _inside(thick + (least + most) / 2, left + sides[0] / 2, top + sides[1] / 2)
    return cells


def _inside(polygon: Floats, x: Floats | float, y: Floats | float) -> Bools:
    """By the number of sides that a ray to the east crosses."""
    inside = np.zeros(np.shape(x), bool)
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            inside ^= ((y0 <= y) != (y1 <= y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside


def shapes_over(notes: MapNotes, cells: Bools) -> Iterator[Node]:
    """Merged rectangles, or each cell's own outline where cells are staggered."""
    width, height = cell_size(notes)
    if notes.layout == "plain":
        for x, y, across, down in rectangles(cells):
            yield {
                "x": x * width,
                "y": y * height,
                "width": across * width,
                "height": down * height,
            }
        return
    kind = "flat hexagon" if notes.layout.endswith("columns") else "hexagon"
    side = notes.side if notes.lattice == "hex" else 0
    corners = dict.fromkeys(CellShape(kind, width, height, side).corners)
    for y, x in np.argwhere(cells).tolist():
        left, top = corner_of(notes, x, y)
        points = [{"x": tidy(across), "y": tidy(down)} for across, down in corners]
        yield {"x": left, "y": top, "polygon": points}


def rectangles(cells: Bools) -> Iterator[tuple[int, int, int, int]]:
    """As x, y, width and height. Each run of a row is one, and grows down while it stays the same.

    A floor thus has no seam along its top for a body to catch on.
    """
    growing: dict[tuple[int, int], int] = {}
    for y, row in enumerate(np.pad(cells, ((0, 1), (1, 1)))):
        ends = np.flatnonzero(np.diff(row)).tolist()
        runs = {run: growing.pop(run, y) for run in zip(ends[::2], ends[1::2], strict=True)}
        yield from ((start, top, end - start, y - top) for (start, end), top in growing.items())
        growing = runs
