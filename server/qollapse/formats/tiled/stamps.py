"""Objects as part of their cell's tile, "3+0@chest", which is how worlds of version 2 have them.

So do model files of version 2. The cells that `stamped` gives must never change.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from PIL import Image

from qollapse.formats.documents import Node, well_formed
from qollapse.formats.tiled.flags import ID_BITS
from qollapse.formats.tiled.geometry import Cell, cell_at, cell_size, corner_of, tidy
from qollapse.formats.tiled.notes import MapNotes, noted_map
from qollapse.formats.tiled.objects import Thing
from qollapse.formats.tiled.tiles import composed
from qollapse.formats.tiled.words import class_of
from qollapse.learning.images import pixels_of, png_of
from qollapse.learning.sample import Sample
from qollapse.model import metadata
from qollapse.model.arrays import Ints
from qollapse.model.entities import Entity
from qollapse.model.errors import BadInputError, quote
from qollapse.model.limits import require_within
from qollapse.model.tiles import Tile, Variant

MARK = "@"

_LARGEST = 2
"""In cells. A larger shape is an area or a path, and stands on no one cell."""


def word_for(thing: Thing) -> str:
    """Its class, else its name, its template's or its tile's. Signs that join names become _."""
    tile = f"tile{thing.own['gid'] & ID_BITS}" if thing.own.get("gid") else "object"
    words = (class_of(thing.whole), thing.whole.get("name"), thing.template_name, tile)
    word = next(filter(None, (re.sub(r"[\s+@,=#]+", "_", str(w or "").strip()) for w in words)))
    return f"object{word}" if word.isdecimal() else word


def stamp_of(notes: MapNotes, thing: Thing, origin: Cell, size: Sequence[int]) -> Node | None:
    """What a model remembers for `stamped`. None if the object stands on no one cell."""
    least, most, sides = thing.outline.min(axis=0), thing.outline.max(axis=0), cell_size(notes)
    middle = (least + most) / 2
    if thing.is_picture:
        middle[1] = most[1] - min(most[1] - least[1], sides[1]) / 2
    elif (most - least > np.multiply(_LARGEST, sides)).any():
        return None
    cell = cell_at(notes, *(thing.anchor + middle).tolist())
    (x, y), (left, top) = (cell[0] - origin[0], cell[1] - origin[1]), corner_of(notes, *cell)
    if not (0 <= x < size[0] and 0 <= y < size[1]):
        return None
    within = {"x": tidy(thing.own["x"] - left), "y": tidy(thing.own["y"] - top)}
    return {"word": word_for(thing), "cell": [x, y], "within": within}


def stamped(sample: Sample) -> Sample:
    """Cells with objects get tiles of their own. The grids must be as they were drawn."""
    if sample.blank is None or (notes := noted_map(sample)) is None:
        return sample
    with well_formed(f'the model\'s metadata "{metadata.TILED}"'):
        labels, kinds = _labels(notes.node.get("objects", []))
        if not kinds:
            return sample
        index = {tile.name: number for number, tile in enumerate(sample.tiles)}
        cells = [grid.cells.copy() for grid in sample.grids]
        for (grid, x, y), found in labels.items():
            below = cells[grid][0, y, x]
            name = MARK.join([(sample.tiles[below] if below >= 0 else sample.blank).name, *found])
            cells[grid][0, y, x] = index.setdefault(name, len(index))
    require_within("tiles", len(index), "with their objects, the samples have")
    known = {tile.name: tile for tile in (replace(sample.blank, blank=False), *sample.tiles)}
    entities = {entity.reference: entity for entity in sample.entities}

    def stacked(names: Sequence[str]) -> list[Tile]:
        parts = [name.split(MARK) for name in names]
        if new := sorted({ground for ground, *_ in parts} - known.keys()):
            made = sample.stacked(new) if sample.stacked else [Tile(n, reference=n) for n in new]
            known.update(zip(new, made, strict=True))
        return [
            _with_objects(known[ground], own, [entities.get(kinds[o]["of"]) for o in own], notes)
            for ground, *own in parts
        ]

    node = {key: value for key, value in notes.node.items() if key != "objects"}
    noted = replace(notes, node=node | {"objectkinds": kinds}).text()
    return replace(
        sample,
        tiles=[*sample.tiles, *stacked(list(index)[len(sample.tiles) :])],
        grids=[replace(grid, cells=own) for grid, own in zip(sample.grids, cells, strict=True)],
        metadata={**sample.metadata, metadata.TILED: noted},
        stacked=stacked,
        entities=(),
        areas=(),
    )


def _labels(objects: list[Node]) -> tuple[dict[tuple[int, ...], list[str]], dict[str, Node]]:
    """By grid, x and y, the labels there, and by label its first object.

    Objects that differ only in their place share a label: "chest", and then "chest#2".
    """
    labels: dict[str, str] = {}
    used: Counter[str] = Counter()
    places, kinds = defaultdict(list), {}
    for number, each in enumerate(objects):
        if stamp := each.get("stamp"):
            rest = {k: v for k, v in each["object"].items() if k not in ("id", "x", "y")}
            key, word = json.dumps([each["layer"], rest], sort_keys=True), stamp["word"]
            if key not in labels:
                used[word] += 1
                labels[key] = word if used[word] == 1 else f"{word}#{used[word]}"
                home = {name: each[name] for name in ("layer", "nth") if name in each}
                kinds[labels[key]] = home | {"object": rest | stamp["within"], "of": str(number)}
            places[each["grid"], *stamp["cell"]].append(labels[key])
    return {place: sorted(found) for place, found in places.items()}, kinds


def _with_objects(
    tile: Tile, labels: Sequence[str], entities: Sequence[Entity | None], notes: MapNotes
) -> Tile:
    """The word of the first object stands for all tiles that have such a one."""
    if not labels:
        return tile
    name, family = MARK.join([tile.name, *labels]), Variant(labels[0].partition("#")[0])
    tile = replace(tile, name=name, reference=name, counterparts=None, variant=family)
    shown = [each for each in entities if each and each.image_data]
    if not (tile.image_data and shown) or notes.orientation == "isometric":
        return tile
    ground, (width, height) = Image.fromarray(pixels_of(tile.image_data)), notes.cell_size
    parts = [(ground, (width - ground.width) // 2, (height - ground.height) // 2)]
    for each in shown:
        foot = np.add(each.at, (each.size[0] / 2, each.size[1] - min(each.size[1], 1) / 2))
        x, y = np.round((each.at - np.floor(foot)) * (width, height)).astype(int).tolist()
        parts.append((Image.fromarray(pixels_of(each.image_data)), x, y))
    return replace(tile, image_data=png_of(composed(parts, width, height)))


def stamped_objects(notes: MapNotes, names: Sequence[str], cells: Ints) -> Iterator[Node]:
    """The objects that the tiles of these names hold, each with its layer."""
    kinds, labels = notes.node.get("objectkinds", {}), [name.split(MARK)[1:] for name in names]
    for y, x in np.argwhere(np.array([*map(bool, labels), False, False])[cells]).tolist():
        left, top = corner_of(notes, x, y)
        for label in labels[cells[y, x]]:
            if label not in kinds:
                raise BadInputError(f"the model knows no object {quote(label)}.")
            thing = kinds[label]["object"]
            at = {"x": tidy(left + thing["x"]), "y": tidy(top + thing["y"])}
            yield kinds[label] | {"object": thing | at}
