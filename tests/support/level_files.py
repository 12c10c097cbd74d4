"""Levels as a game would load them from TMX and LDtk files, with no code of the package."""

import base64
import json
import math
import zlib
from collections import defaultdict
from dataclasses import dataclass, field
from xml.etree import ElementTree

import numpy as np


@dataclass
class Thing:
    kind: str
    name: str
    box: tuple
    """Left, top, right and bottom, in cells."""
    leads_to: "Thing | None" = None

    @property
    def cells(self):
        left, top, right, bottom = (round(side, 3) for side in self.box)
        across = range(math.floor(left), max(math.ceil(right), math.floor(left) + 1))
        down = range(math.floor(top), max(math.ceil(bottom), math.floor(top) + 1))
        return {(x, y) for x in across for y in down}

    @property
    def foot(self):
        left, top, right, bottom = self.box
        x = (left + right) / 2 - 0.001 * (right > left)
        return math.floor(x), math.floor(bottom - min(bottom - top, 1) / 2)


@dataclass
class Level:
    tiles: np.ndarray
    """[y, x]: a name for each cell's stack."""
    things: list = field(default_factory=list)
    marks: dict = field(default_factory=lambda: defaultdict(set))
    """The cells that have a true property, an IntGrid's value or a rectangle of a layer."""

    def marked(self, words):
        return set().union(*(self.marks[word] for word in words))

    def of_kind(self, kind):
        return [each for each in self.things if each.kind == kind]


def level_in(path, number, areas=()):
    """`number` picks one of an LDtk project's levels. `areas` are the layers of collision."""
    return _ldtk(path, number) if path.suffix == ".ldtk" else _tmx(path, areas)


def _names(layers):
    return np.apply_along_axis(lambda ids: np.array(str(ids.tolist()), object), 0, np.array(layers))


def _tmx(path, areas):
    root = ElementTree.parse(path).getroot()
    side, shape = int(root.get("tilewidth")), (int(root.get("height")), int(root.get("width")))
    layers = [np.reshape(_gids(each), shape) for each in root.iterfind("layer/data")]
    level, switches = Level(_names(layers).astype(str)), defaultdict(list)
    for entry in root.iterfind("tileset"):
        source = entry.get("source")
        for tile in (ElementTree.parse(path.parent / source) if source else entry).iterfind("tile"):
            gid = int(entry.get("firstgid")) + int(tile.get("id"))
            switches[gid] = [p.get("name") for p in tile.iterfind("*/property[@value='true']")]
    for layer in layers:
        for (y, x), gid in np.ndenumerate(layer & 0x0FFFFFFF):
            for word in switches[gid]:
                level.marks[word].add((x, y))
    for layer in root.iterfind("objectgroup"):
        for each in layer.iterfind("object"):
            x, y, w, h = (float(each.get(key, 0)) / side for key in ("x", "y", "width", "height"))
            y -= h if each.get("gid") else 0
            kind = each.get("type") or each.get("class") or each.get("name") or layer.get("name")
            thing = Thing(kind, each.get("name", ""), (x, y, x + w, y + h))
            if layer.get("name") in areas:
                level.marks[layer.get("name")] |= thing.cells
            else:
                level.things.append(thing)
    return level


def _gids(data):
    if data.get("encoding") == "csv":
        return [int(each) for each in data.text.split(",")]
    if data.get("encoding") == "base64":
        packed = base64.b64decode(data.text)
        return np.frombuffer(
            zlib.decompress(packed, 47) if data.get("compression") else packed, "<u4"
        )
    return [int(tile.get("gid", 0)) for tile in data]


def _ldtk(path, number):
    project = json.loads(path.read_text("utf-8"))
    layers = project["levels"][number]["layerInstances"]
    (grid,) = (each for each in layers if each["__type"] == "IntGrid")
    values, side = np.reshape(grid["intGridCsv"], (grid["__cHei"], -1)), grid["__gridSize"]
    stack = [values]
    for layer in (each for each in layers if each["__type"] == "Tiles"):
        stack.append(np.full(values.shape, -1))
        for tile in layer["gridTiles"]:
            stack[-1][tile["px"][1] // side, tile["px"][0] // side] = tile["t"]
    level = Level(_names(stack).astype(str))
    (definition,) = (e for e in project["defs"]["layers"] if e["uid"] == grid["layerDefUid"])
    for each in definition["intGridValues"]:
        level.marks[each["identifier"]] = {
            (x, y) for y, x in np.argwhere(values == each["value"]).tolist()
        }
    entities = {each["iid"]: each for layer in layers for each in layer["entityInstances"]}
    things = {}
    for iid, each in entities.items():
        size = np.array([each["width"], each["height"]])
        corner = each["px"] - size * each["__pivot"]
        things[iid] = Thing(each["__identifier"], "", (*corner / side, *(corner + size) / side))
    for iid, each in entities.items():
        for own in each["fieldInstances"]:
            if own["__identifier"] == "destination" and own["__value"]:
                things[iid].leads_to = things.get(own["__value"]["entityIid"])
    level.things = list(things.values())
    return level
