"""A content as a new level in a copy of the project that its model was learned from."""

import hashlib
import itertools
import json
import posixpath
import uuid
from pathlib import Path

import numpy as np

from qollapse.formats.documents import Node
from qollapse.formats.format import Output, Writer
from qollapse.formats.ldtk import project as projects
from qollapse.formats.ldtk.auto_layers import AutoLayer, active_rules
from qollapse.formats.ldtk.cells import NOTHING, tiles_in
from qollapse.model import metadata
from qollapse.model.arrays import Ints
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, quote
from qollapse.model.limits import require_within
from qollapse.model.model import Model

_GAP = 4
"""Cells between the new level and the others, so that it is no neighbour of theirs."""


def check(model: Model) -> None:
    if metadata.LDTK not in model.metadata or model.lattice != "square":
        raise BadInputError(
            "a new LDtk level needs a model that was learned from an LDtk project. "
            "Write another format, such as .tmx or .csv."
        )


def written(output: Output) -> dict[Path, bytes]:
    model, path = output.model, output.path
    if output.content.layout not in ("", "plain"):
        raise BadInputError("an LDtk level is not staggered: leave the layout out.")
    with projects.well_formed("the model's note of an LDtk project"):
        noted = projects.unpacked(model.metadata)
        folder = model.metadata.get(metadata.FOLDER, ".")
        project = projects.with_paths(
            noted["project"], lambda name: output.moved(posixpath.join(folder, name))
        )
        ((world, sample),) = (
            (world, level)
            for world in projects.worlds_of(project)
            for level in world["levels"]
            if level["uid"] == noted["level"]
        )
        level = _level(project, world, sample, output.content, noted["layers"])
        parts = [_parts(tile.reference or tile.name, len(noted["layers"])) for tile in model.tiles]
        by_layer = dict(zip(noted["layers"], zip(*parts, strict=True), strict=True))
        _fill(project, level, output.content, by_layer)
        world["levels"] = [*world["levels"], level]
        project["nextUid"] += 1
        files = _levels_apart(project, path) if project.get("externalLevels") else {}
        return files | {path: _json(project)}


def _parts(name: str, layers: int) -> list[str]:
    if len(parts := name.split("+")) != layers:
        raise BadInputError(
            f'the tile {quote(name)} needs a "reference" with a part for each layer.'
        )
    return parts


def _level(project: Node, world: Node, sample: Node, content: Content, uids: list[int]) -> Node:
    """An empty level with the sample's background and fields, to the east of all others."""
    side = next(e["__gridSize"] for e in sample["layerInstances"] if e["layerDefUid"] == uids[0])
    width, height = (side * cells for cells in content.size)
    uid = project["nextUid"]
    digest = hashlib.sha256(f"{sample['iid']} {uid}".encode() + content.cells.tobytes()).hexdigest()

    def iid(of: object) -> str:
        return str(uuid.uuid5(uuid.NAMESPACE_OID, f"{digest} {of}"))

    x = y = -1
    if not str(world.get("worldLayout")).startswith("Linear"):
        step = world["worldGridWidth"] if world.get("worldLayout") == "GridVania" else side
        east = max(level["worldX"] + level["pxWid"] for level in world["levels"])
        x, y = -(-(east + _GAP * side) // step) * step, sample["worldY"]
    layers = [
        layer
        | {key: [] for key in ("intGridCsv", "autoLayerTiles", "gridTiles", "entityInstances")}
        | {key: [] for key in ("intGrid",) if key in layer}
        | {
            "iid": iid(layer["layerDefUid"]),
            "levelId": uid,
            "__cWid": -(-width // layer["__gridSize"]),
            "__cHei": -(-height // layer["__gridSize"]),
        }
        for layer in sample["layerInstances"]
    ]
    return sample | {
        "identifier": _identifier(project, content.seed),
        "useAutoIdentifier": False,
        "iid": iid("level"),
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


def _fill(project: Node, level: Node, content: Content, parts: dict[int, tuple[str, ...]]) -> None:
    """`parts` has, for each layer that was learned, what each of the model's tiles puts there."""
    cells = content.cells.reshape(content.size[::-1])
    values: dict[int, Ints] = {}
    for layer in level["layerInstances"]:
        uid, shape = layer["layerDefUid"], (layer["__cHei"], layer["__cWid"])
        require_within("cells", shape[0] * shape[1], "a layer of the new level has")
        own = [*parts.get(uid, ()), NOTHING, NOTHING]
        placed = cells if uid in parts else np.full(shape, -1)
        if layer["__type"] == "IntGrid":
            values[uid] = np.array(list(map(int, own)), np.int32)[placed]
            layer["intGridCsv"] = values[uid].ravel().tolist()
        elif uid in parts:
            layer["gridTiles"] = _grid_tiles(
                project, layer, [list(tiles_in(p)) for p in own], placed
            )
    for layer in level["layerInstances"]:
        layer["autoLayerTiles"] = _auto_tiles(project, level, layer, values, content.seed)


def _grid_tiles(
    project: Node, layer: Node, piles: list[list[tuple[int, int]]], cells: Ints
) -> list[Node]:
    tile_set, side, width = projects.tile_set_of(project, layer), layer["__gridSize"], len(cells[0])
    return [
        {
            "px": [cell % width * side, cell // width * side],
            "src": projects.corner_of(tile_set, tile) if tile_set else [-1, -1],
            "f": flips,
            "t": tile,
            "d": [cell],
            "a": 1,
        }
        for cell, pile in enumerate(cells.ravel().tolist())
        for tile, flips in piles[pile]
    ]


def _auto_tiles(
    project: Node, level: Node, layer: Node, values: dict[int, Ints], seed: int
) -> list[Node]:
    definitions = {each["uid"]: each for each in project["defs"]["layers"]}
    own, tile_set = definitions[layer["layerDefUid"]], projects.tile_set_of(project, layer)
    source = own["uid"] if layer["__type"] == "IntGrid" else own.get("autoSourceLayerDefUid")
    if tile_set is None or source not in values or layer["__type"] not in ("IntGrid", "AutoLayer"):
        return []
    free = np.ones(values[source].shape, bool)
    for other in level["layerInstances"]:
        same_grid = other["__gridSize"] == layer["__gridSize"]
        if same_grid and other["layerDefUid"] == own.get("autoTilesKilledByOtherLayerUid"):
            free.flat[[tile["d"][0] for tile in other["gridTiles"]]] = False
    painter = AutoLayer(own, tile_set, definitions[source], values[source], seed + abs(own["uid"]))
    return painter.tiles(active_rules(own, layer, level), free)


def _levels_apart(project: Node, path: Path) -> dict[Path, bytes]:
    """Move each level to a file of its own, in a folder named after the project, as LDtk does."""
    files = {}
    numbered = "PrependIndexToLevelFileNames" in project.get("flags", ())
    for number, level in enumerate(projects.levels_of(project)):
        stem = "".join(c if c.isalnum() else "_" for c in level["identifier"])
        name = f"{path.stem}/{f'{number:04}-' * numbered}{stem}.ldtkl"
        header = {key: project[key] for key in ("__header__",) if key in project}
        files[path.parent / name] = _json(header | level)
        level |= {"layerInstances": None, "externalRelPath": name}
    return files


def _json(value: Node) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"


WRITER = Writer((".ldtk",), written, check)
