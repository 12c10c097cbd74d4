"""A map's objects as entities and areas.

The map's notes list the objects under "objects", and an entity's or area's reference is an index
into that list. There an object's x and y count from its entity's `at`, and an area's from its
shape's corner.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from PIL import Image

from qollapse.formats.documents import Node
from qollapse.formats.leaving import Leaving
from qollapse.formats.tiled.areas import has_inside, is_collision, marked, marking
from qollapse.formats.tiled.flags import ID_BITS
from qollapse.formats.tiled.geometry import Cell, cell_at, cell_size, corner_of, tidy
from qollapse.formats.tiled.links import links_of
from qollapse.formats.tiled.notes import MapNotes
from qollapse.formats.tiled.objects import Thing
from qollapse.formats.tiled.stamps import stamp_of, word_for
from qollapse.formats.tiled.words import class_of, distinct, values_of, words_of
from qollapse.learning.entities import foot_of
from qollapse.learning.images import png_of
from qollapse.model.entities import Area, Entity
from qollapse.model.limits import require_within
from qollapse.model.run import heed

_LARGEST_PICTURE = 1024
"""In pixels. An entity's picture is only for previews."""


@dataclass
class Gathered:
    """What the objects of one map after another come to."""

    leaving: Leaving = field(default_factory=Leaving)
    entities: list[Entity] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    objects: list[Node] = field(default_factory=list)
    _area_references: dict[str, str] = field(default_factory=dict)
    _pictures: dict[object, bytes] = field(default_factory=dict)

    def add(
        self, notes: MapNotes, things: Sequence[Thing], grid: int, origin: Cell, size: Cell
    ) -> None:
        areas = marking(things)
        in_areas = {each for shapes in areas.values() for each in shapes}
        places = {
            each: place
            for each in things
            if each not in in_areas and (place := self._place(notes, each, origin, size))
        }
        index = {each.own.get("id"): len(self.entities) + n for n, each in enumerate(places)}
        for each in things:
            heed()
            entry = each.home | {"object": each.own, "grid": grid}
            if stamp := stamp_of(notes, each, origin, size):
                entry["stamp"] = stamp
            if each in places:
                entity = self._entity(notes, each, places[each], origin, size, index)
                x, y = map(tidy, (each.own["x"], each.own["y"]) - _box_of(each)[0])
                entry["object"] = each.own | {"x": x, "y": y}
                self.entities.append(replace(entity, sample=grid))
            if stamp or each in places:
                self.objects.append(entry)
        for name, shapes in areas.items():
            cells = np.flatnonzero(marked(notes, shapes, origin, size)).tolist()
            self.areas.append(Area(name, cells, grid, self._area_reference(name, shapes)))

    def _place(self, notes: MapNotes, thing: Thing, origin: Cell, size: Cell) -> Cell | None:
        """The cell that it stands in, or the nearest if it only touches the map."""
        heed()
        name = str(thing.whole.get("name") or _kind_of(thing))
        if "polyline" in thing.whole and not has_inside(thing) and is_collision(thing):
            self.leaving.leave("lines of collision", name)
            return None
        least, most = thing.box
        ends = [np.subtract(cell_at(notes, *corner), origin) for corner in (least - 1e-6, most)]
        if (ends[0] >= size).any() or (ends[1] < 0).any():
            self.leaving.leave("objects beside the map", name)
            return None
        (corner, sides), cell = _box_of(thing), cell_size(notes)
        foot = np.multiply(foot_of(corner / cell, sides / cell), cell)
        x, y = np.clip(np.subtract(cell_at(notes, *foot), origin), 0, np.subtract(size, 1)).tolist()
        return x, y

    def _entity(
        self,
        notes: MapNotes,
        thing: Thing,
        place: Cell,
        origin: Cell,
        size: Cell,
        index: dict[object, int],
    ) -> Entity:
        (corner, sides), cell, kind = _box_of(thing), cell_size(notes), _kind_of(thing)
        within = (corner - corner_of(notes, *np.add(place, origin))) / cell
        path = (
            thing.outline[1:] - thing.outline[0] if "polyline" in thing.whole else np.zeros((0, 2))
        )
        others = (
            *words_of(thing.whole),
            word_for(thing),
            thing.template_name,
            *thing.layer.look.words,
            *values_of(thing.whole),
        )
        return Entity(
            kind,
            tuple((place + within).tolist()),
            tuple((sides / cell).tolist()),
            cell=place[0] + size[0] * place[1],
            links=self.leaving.within(kind, links_of(thing.own), index),
            name=str(thing.whole.get("name", "")),
            reference=str(len(self.objects)),
            words=tuple(word for word in distinct(others) if word != kind),
            image_data=self._picture(thing),
            path=tuple((path / cell).ravel().tolist()),
        )

    def _picture(self, thing: Thing) -> bytes:
        look = thing.layer.look
        if thing.sprite is None or not (look.visible and thing.whole.get("visible", True)):
            return b""
        shape = [thing.whole.get(key, 0) for key in ("width", "height", "rotation")]
        key = (thing.own.get("gid"), thing.own.get("template"), look.tint, *shape)
        if key not in self._pictures:
            picture = Image.fromarray(look.tinted(thing.sprite))
            size = np.clip(
                np.round(np.where(shape[:2], shape[:2], picture.size)), 1, _LARGEST_PICTURE
            )
            picture = picture.resize(size.astype(int).tolist(), Image.Resampling.NEAREST)
            self._pictures[key] = png_of(picture.rotate(-shape[2], expand=True))
            total = sum(map(len, self._pictures.values()))
            require_within("message_bytes", total, "the pictures of its objects need")
        return self._pictures[key]

    def _area_reference(self, name: str, shapes: Sequence[Thing]) -> str:
        """A new shape gets the layer of the first, and the fields that all of them share."""
        values = defaultdict(list)
        for each in shapes:
            for key in ("name", "type", "class", "visible"):
                values[key].append(each.whole.get(key))
        shared = {key: own[0] for key, own in values.items() if own.count(own[0]) == len(own)}
        lists = [each.whole.get("properties", []) for each in shapes]
        properties = [each for each in lists[0] if all(each in other for other in lists)]
        for each in (each for own in lists for each in own if each not in properties):
            self.leaving.leave(f'properties that only some shapes of "{name}" have', each["name"])
        if name not in self._area_references:
            x, y = map(tidy, -shapes[0].layer.offset)
            fields = shared | {"properties": properties or None, "x": x, "y": y}
            own = {key: value for key, value in fields.items() if value not in (None, "")}
            self._area_references[name] = str(len(self.objects))
            self.objects.append(shapes[0].home | {"object": own})
        return self._area_references[name]


def _kind_of(thing: Thing) -> str:
    tile = f"tile{thing.own['gid'] & ID_BITS}" if thing.own.get("gid") else ""
    names = (thing.whole.get("name", ""), thing.template_name, tile, thing.layer.name, "object")
    return distinct([class_of(thing.whole), *names])[0]


def _box_of(thing: Thing) -> tuple[np.ndarray, np.ndarray]:
    """Its corner and its size. A polyline is a point with a path."""
    if "polyline" in thing.whole:
        return thing.anchor + thing.outline[0], np.zeros(2)
    least, most = thing.box
    return least, most - least
