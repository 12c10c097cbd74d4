"""A content's cells as a new level of its model's project, dressed by the project's rules."""

import hashlib
import itertools
import uuid
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.ldtk import project as projects
from qollapse.formats.ldtk.auto_layers import AutoLayer, active_rules
from qollapse.formats.ldtk.batches import Batch
from qollapse.formats.ldtk.cells import NOTHING, tiles_in
from qollapse.model.arrays import Ints
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, quote
from qollapse.model.limits import require_within
from qollapse.model.model import Model

_GAP = 4
"""Cells between the new level and the others, so that it is no neighbour of theirs."""
_LISTS = ("intGridCsv", "autoLayerTiles", "gridTiles", "entityInstances")


@dataclass(frozen=True, eq=False)
class NewLevel:
    project: Node
    world: Node
    level: Node
    """With empty layers."""
    main: Node
    """The lowest layer that was learned. Entities count their cells from it."""
    values: dict[int, Ints]
    """Each IntGrid, by its layer's uid."""
    tiles: dict[int, list[Batch]]


def iid_of(level: str, part: object) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"{level} {part}"))


def new_level(noted: Node, content: Content, model: Model) -> NewLevel:
    project, uids = noted["project"], noted["layers"]
    ((world, sample),) = (
        (world, level)
        for world in projects.worlds_of(project)
        for level in world["levels"]
        if level["uid"] == noted["level"]
    )
    level = _empty(project, world, sample, content, uids)
    if level.get("__bgPos"):
        level["__bgPos"] = _background(level, noted.get("background"))
    layers = {layer["layerDefUid"]: layer for layer in level["layerInstances"]}
    new = NewLevel(project, world, level, layers[uids[0]], {}, {})
    parts = [_parts(tile.reference or tile.name, len(uids)) for tile in model.tiles]
    by_layer = dict(zip(uids, zip(*parts, strict=True), strict=True))
    for uid, layer in layers.items():
        shape = layer["__cHei"], layer["__cWid"]
        require_within("cells", shape[0] * shape[1], "a layer of the new level has")
        own, cells = [*by_layer.get(uid, ()), NOTHING, NOTHING], np.full(shape, -1, np.int32)
        if uid in by_layer:
            cells[: content.size[1], : content.size[0]] = content.cells.reshape(content.size[::-1])
        if layer["__type"] == "IntGrid":
            new.values[uid] = np.array(list(map(int, own)), np.int32)[cells]
        elif layer["__type"] == "Tiles":
            new.tiles[uid] = _drawn_tiles(own, cells, layer["__gridSize"])
    for uid, layer in layers.items():
        if layer["__type"] in ("IntGrid", "AutoLayer"):
            new.tiles[uid] = _auto_tiles(new, layer, content.seed)
    return new


def _parts(name: str, layers: int) -> list[str]:
    if len(parts := name.split("+")) != layers:
        raise BadInputError(
            f'the tile {quote(name)} needs a "reference" with a part for each layer.'
        )
    return parts


def _empty(project: Node, world: Node, sample: Node, content: Content, uids: list[int]) -> Node:
    """A level with the sample's background and fields, to the east of all others."""
    learned = [each for each in sample["layerInstances"] if each["layerDefUid"] in uids]
    side, uid = learned[0]["__gridSize"], project["nextUid"]
    # LDtk counts a layer's cells from its offset to the level's end.
    width, height = (
        side * (cells - min(-(each.get(f"pxOffset{axis}", 0) // side) for each in learned))
        for cells, axis in zip(content.size, "XY", strict=True)
    )
    name = f"{sample.get('iid')} {uid}".encode()
    iid = iid_of(hashlib.sha256(name + content.cells.tobytes()).hexdigest(), "level")
    x = y = -1
    if not str(world.get("worldLayout")).startswith("Linear"):
        step = world["worldGridWidth"] if world.get("worldLayout") == "GridVania" else side
        east = max(level["worldX"] + level["pxWid"] for level in world["levels"])
        x, y = -(-(east + _GAP * side) // step) * step, sample["worldY"]
    layers = [
        layer
        | {key: [] for key in (*_LISTS, *{"intGrid"} & layer.keys())}
        | {
            "iid": iid_of(iid, layer["layerDefUid"]),
            "levelId": uid,
            "__cWid": max(-((layer.get("pxOffsetX", 0) - width) // layer["__gridSize"]), 0),
            "__cHei": max(-((layer.get("pxOffsetY", 0) - height) // layer["__gridSize"]), 0),
        }
        for layer in sample["layerInstances"]
    ]
    return sample | {
        "identifier": _identifier(project, content.seed),
        "useAutoIdentifier": False,
        "iid": iid,
        "uid": uid,
        "worldX": x,
        "worldY": y,
        "pxWid": width,
        "pxHei": height,
        "__neighbours": [],
        "layerInstances": layers,
    }


def _identifier(project: Node, seed: int) -> str:
    styles = {"Uppercase": "GENERATED", "Lowercase": "generated"}
    name = f"{styles.get(project.get('identifierStyle', ''), 'Generated')}_{seed}"
    taken = {level["identifier"].lower() for level in projects.levels_of(project)}
    names = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
    return next(each for each in names if each.lower() not in taken)


def _background(level: Node, size: Sequence[int] | None) -> Node:
    """How LDtk scales and crops a picture of this size, or else of the size that it showed."""
    picture = np.array(size or level["__bgPos"]["cropRect"][2:], float)
    room = np.array([level["pxWid"], level["pxHei"]])
    pivot, fit = np.array([level["bgPivotX"], level["bgPivotY"]]), room / picture
    scales = {"Contain": fit.min(), "Cover": fit.max(), "CoverDirty": fit}
    scale = np.ones(2) * scales.get(level["bgPos"], 1)
    shown = np.minimum(picture, room / scale)
    return {
        "topLeftPx": np.round(pivot * (room - shown * scale), 6).astype(int).tolist(),
        "scale": scale.tolist(),
        "cropRect": [*(pivot * (picture - shown)).tolist(), *shown.tolist()],
    }


def _drawn_tiles(parts: Sequence[str], cells: Ints, side: int) -> list[Batch]:
    """`parts` has what each of the model's tiles puts in this layer."""
    names, part = np.unique(parts, return_inverse=True)
    placed = part[cells.ravel()]
    ends = np.cumsum(np.bincount(placed, minlength=len(names)))
    groups = np.split(np.argsort(placed, kind="stable").astype(np.int32), ends[:-1])
    return [
        Batch(tile, flips, own, own % cells.shape[1] * side, own // cells.shape[1] * side)
        for name, own in zip(names.tolist(), groups, strict=True)
        for tile, flips in tiles_in(name)
        if len(own)
    ]


def _auto_tiles(new: NewLevel, layer: Node, seed: int) -> list[Batch]:
    definitions = projects.defined(new.project, "layers")
    own, tile_set = definitions[layer["layerDefUid"]], projects.tile_set_of(new.project, layer)
    source = own["uid"] if layer["__type"] == "IntGrid" else own.get("autoSourceLayerDefUid")
    if tile_set is None or source not in new.values:
        return []
    values = new.values[source]
    free = np.ones(values.shape, bool)
    for other in new.level["layerInstances"]:
        kills = other["layerDefUid"] == own.get("autoTilesKilledByOtherLayerUid")
        if kills and (other["__cHei"], other["__cWid"]) == values.shape:
            for batch in new.tiles.get(other["layerDefUid"], ()):
                free.flat[batch.cells] = False
    painter = AutoLayer(own, tile_set, definitions[source], values, seed + abs(own["uid"]))
    return painter.tiles(active_rules(own, layer, new.level), free)
