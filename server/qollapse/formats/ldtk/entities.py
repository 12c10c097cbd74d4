"""The entities of LDtk levels. An entity's reference is its iid in the model's project."""

from collections.abc import Iterator, Sequence

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.ldtk.tiles import Painter
from qollapse.formats.leaving import Leaving
from qollapse.learning.entities import is_word
from qollapse.model.arrays import Floats
from qollapse.model.entities import Entity
from qollapse.model.run import heed

_OFFSETS = ("__pxTotalOffsetX", "__pxTotalOffsetY")


def instances_in(level: Node) -> Iterator[tuple[Node, Node]]:
    """Each with its layer."""
    for layer in level["layerInstances"]:
        yield from ((layer, each) for each in layer.get("entityInstances", ()))


def values_in(instance: Node, kind: str) -> Iterator[tuple[str, Node]]:
    """The fields' values of this type, by "target" or "targets.0"."""
    for field in instance["fieldInstances"]:
        name, value = field.get("__identifier", ""), field["__value"]
        if field["__type"] == kind and value:
            yield name, value
        elif field["__type"] == f"Array<{kind}>":
            yield from ((f"{name}.{n}", each) for n, each in enumerate(value or ()) if each)


def offset_of(layer: Node, main: Node) -> Floats:
    """From the layer whose cells were learned."""
    return np.array([layer.get(key, 0) - main.get(key, 0) for key in _OFFSETS], float)


def _words(instance: Node) -> Iterator[str]:
    """Its tags, its fields that are true, and their values that are words, as an enum's are."""
    yield from instance.get("__tags", ())
    for field in instance["fieldInstances"]:
        value = field["__value"]
        if value is True:
            yield field["__identifier"]
        values = value if isinstance(value, list) else [value]
        yield from (each for each in values if isinstance(each, str) and is_word(each))


def entities_of(
    levels: Sequence[Node], mains: Sequence[Node], painter: Painter, leaving: Leaving
) -> list[Entity]:
    """`mains` has a learned layer of each level."""
    entities: list[Entity] = []
    for number, (level, main) in enumerate(zip(levels, mains, strict=True)):
        instances, side = list(instances_in(level)), main["__gridSize"]
        index = {each.get("iid"): len(entities) + n for n, (_, each) in enumerate(instances)}
        for layer, each in instances:
            heed()
            kind, offset = each["__identifier"], offset_of(layer, main)
            size = np.array([each.get("width", 0), each.get("height", 0)])
            at = (offset + each["px"] - size * each.get("__pivot", 0)) / side
            points = [(point["cx"], point["cy"]) for _, point in values_in(each, "Point")]
            path = ((np.reshape(points, (-1, 2)) + 0.5) * layer["__gridSize"] + offset) / side - at
            links = {name: value["entityIid"] for name, value in values_in(each, "EntityRef")}
            entities.append(
                Entity(
                    kind,
                    tuple(at.tolist()),
                    tuple((size / side).tolist()),
                    links=leaving.within(kind, links, index),
                    sample=number,
                    reference=each.get("iid", ""),
                    words=tuple(dict.fromkeys([*_words(each), layer["__identifier"]])),
                    color=str(each.get("__smartColor") or "").lower(),
                    image_data=painter.entity(each),
                    path=tuple(path.ravel().tolist()),
                )
            )
    return entities
