"""A content's entities in a new level, and in its project's table of contents."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.ldtk import project as projects
from qollapse.formats.ldtk.entities import instances_in, offset_of, values_in
from qollapse.formats.ldtk.level import NewLevel, iid_of
from qollapse.learning.entities import original_of
from qollapse.model.content import Content
from qollapse.model.entities import Entity
from qollapse.model.errors import BadInputError, quote
from qollapse.model.model import Model

_STORED: dict[str, Callable[[Node], str]] = {
    "Point": lambda point: f"{point['cx']},{point['cy']}",
    "EntityRef": lambda link: link["entityIid"],
}
"""The text that the editor keeps of a value. It reads that, and games read the value."""


def place_entities(new: NewLevel, content: Content, model: Model) -> None:
    layers = {layer["layerDefUid"]: layer for layer in new.level["layerInstances"]}
    known = {
        each["iid"]: (layers[layer["layerDefUid"]], each)
        for level in projects.levels_of(new.project)
        for layer, each in instances_in(level)
    }
    originals = [original_of(entity, model) for entity in content.entities]
    for each in originals:
        if each.reference not in known:
            raise BadInputError(f"the model's project has no entity like this {quote(each.kind)}.")
    addresses = [
        {
            "entityIid": iid_of(new.level["iid"], f"entity {number}"),
            "layerIid": known[each.reference][0]["iid"],
            "levelIid": new.level["iid"],
            "worldIid": new.project.get("dummyWorldIid")
            if new.world is new.project
            else new.world.get("iid"),
        }
        for number, each in enumerate(originals)
    ]
    for entity, original, address in zip(content.entities, originals, addresses, strict=True):
        layer, instance = known[original.reference]
        links = dict.fromkeys(original.links) | {k: addresses[v] for k, v in entity.links.items()}
        copy = _moved(new, layer, instance, entity) | {"iid": address["entityIid"]}
        copy = _with_values(copy, "EntityRef", links)
        copy = _with_values(copy, "Point", dict(_points(new, layer, instance, entity, original)))
        layer["entityInstances"].append(copy)
        _list(new, copy, address)
    # A field of the level that names an entity, as its start may, names the first copy.
    copies = {each.reference: to for each, to in zip(originals[::-1], addresses[::-1], strict=True)}
    named = {name: link["entityIid"] for name, link in values_in(new.level, "EntityRef")}
    own = {name: copies[iid] for name, iid in named.items() if iid in copies}
    new.level.update(_with_values(new.level, "EntityRef", own))


def _moved(new: NewLevel, layer: Node, instance: Node, entity: Entity) -> Node:
    side, pivot = new.main["__gridSize"], instance["__pivot"]
    size = (
        np.multiply(entity.size, side) if entity.size else [instance["width"], instance["height"]]
    )
    place = np.multiply(entity.at, side) + np.multiply(size, pivot) - offset_of(layer, new.main)
    x, y, width, height = (round(float(each)) for each in (*place, *size))
    cell = [int((at - (p == 1)) / layer["__gridSize"]) for at, p in zip((x, y), pivot, strict=True)]
    in_world = {"__worldX": x + new.level["worldX"], "__worldY": y + new.level["worldY"]}
    own = {"px": [x, y], "__grid": cell, "width": width, "height": height}
    return (
        instance | own | {key: at for key, at in in_world.items() if instance.get(key) is not None}
    )


def _points(
    new: NewLevel, layer: Node, instance: Node, entity: Entity, original: Entity
) -> Iterator[tuple[str, Node | None]]:
    """Those of the entity's path, inside the level. Where that was cut short, the rest go."""
    if not (names := [name for name, _ in values_in(instance, "Point")]):
        return
    path = np.reshape(entity.path or original.path, (-1, 2))
    pixels = (path + entity.at) * new.main["__gridSize"] - offset_of(layer, new.main)
    cells = np.clip(pixels // layer["__gridSize"], 0, (layer["__cWid"] - 1, layer["__cHei"] - 1))
    points = [{"cx": x, "cy": y} for x, y in cells.astype(int).tolist()]
    for number, name in enumerate(names):
        # A single point may be required, so it ends where the path does.
        spare = None if "." in name or not points else points[-1]
        yield name, points[number] if number < len(points) else spare


def _with_values(instance: Node, kind: str, values: Mapping[str, Node | None]) -> Node:
    """A value of None leaves its array, and one that is not named stays as it is."""

    def stored(value: Node | None) -> Node | None:
        return value and {"id": "V_String", "params": [_STORED[kind](value)]}

    def changed(field: Node) -> Node:
        name, old = field.get("__identifier", ""), field["__value"]
        if field["__type"] == kind and name in values:
            return field | {"__value": values[name], "realEditorValues": [stored(values[name])]}
        if field["__type"] != f"Array<{kind}>" or not old:
            return field
        own = [values.get(f"{name}.{number}", each) for number, each in enumerate(old)]
        own = [each for each, was in zip(own, old, strict=True) if each or not was]
        return field | {"__value": own, "realEditorValues": list(map(stored, own))}

    return instance | {"fieldInstances": list(map(changed, instance["fieldInstances"]))}


def _list(new: NewLevel, instance: Node, address: Node) -> None:
    """Games find the player's start in the table of contents without loading each level."""
    for entry in new.project.get("toc", ()):
        if entry["identifier"] != instance["__identifier"]:
            continue
        if entry.get("instances") or "instancesData" not in entry:
            entry["instances"] = [*entry["instances"], address]
        if "instancesData" in entry:
            kind = projects.defined(new.project, "entities")[instance["defUid"]]
            listed = {each["uid"] for each in kind["fieldDefs"] if each.get("exportToToc")}
            fields = [each for each in instance["fieldInstances"] if each["defUid"] in listed]
            data = {
                "iids": address,
                "worldX": new.level["worldX"] + instance["px"][0],
                "worldY": new.level["worldY"] + instance["px"][1],
                "widPx": instance["width"],
                "heiPx": instance["height"],
                "fields": {each["__identifier"]: each["__value"] for each in fields},
            }
            entry["instancesData"] = [*entry["instancesData"], data]
