"""An LDtk project with all its levels in it, and how a model remembers one."""

import base64
import json
import zlib
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any

from qollapse.formats import documents
from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node, is_path
from qollapse.formats.json_text import parse_json
from qollapse.learning.images import Pixels
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, located, quote
from qollapse.model.limits import limit
from qollapse.model.run import heed

_PATHS = ("relPath", "__tilesetRelPath", "bgRelPath", "externalRelPath")


def well_formed(what: str = "the model's copy of the LDtk project") -> AbstractContextManager[None]:
    return documents.well_formed(what, "LDtk")


def parsed(source: Source) -> Node:
    project = parse_json(source.data)
    if not isinstance(project, dict) or "defs" not in project:
        single = isinstance(project, dict) and "layerInstances" in project
        advice = " Give the project that this level belongs to." if single else ""
        raise BadInputError(f"this is not an LDtk project.{advice}")
    return project


def whole(source: Source) -> Node:
    """With the levels that are saved in files of their own."""
    project = parsed(source)
    for level in levels_of(project):
        if level.get("layerInstances") is None:
            name = source.resolve(level["externalRelPath"])
            file = source.companion(name)
            if file is None:
                raise BadInputError(f"its level {quote(name)} was not found.")
            with located(name):
                level.update(parse_json(file.data), externalRelPath=None)
            level.pop("__header__", None)
    return project


def worlds_of(project: Node) -> list[Node]:
    """A project with one world is that world itself."""
    return project.get("worlds") or [project]


def levels_of(project: Node) -> list[Node]:
    return [level for world in worlds_of(project) for level in world["levels"]]


def defined(project: Node, kind: str) -> dict[int, Node]:
    """Its "layers", "tilesets" or "entities" by uid."""
    return {each["uid"]: each for each in project["defs"][kind]}


def tile_set_of(project: Node, layer: Node) -> Node | None:
    return defined(project, "tilesets").get(layer.get("__tilesetDefUid", -1))


def columns_of(tile_set: Node) -> int:
    step = tile_set["tileGridSize"] + tile_set["spacing"]
    return int(tile_set.get("__cWid") or -(-(tile_set["pxWid"] - 2 * tile_set["padding"]) // step))


def corner_of(tile_set: Node, tile: int) -> list[int]:
    """Where a tile starts in its tile set's picture."""
    step = tile_set["tileGridSize"] + tile_set["spacing"]
    row, column = divmod(tile, columns_of(tile_set))
    return [tile_set["padding"] + column * step, tile_set["padding"] + row * step]


def cut(atlas: Pixels, tile_set: Node, tile: int, flips: int) -> Pixels:
    (x, y), side = corner_of(tile_set, tile), tile_set["tileGridSize"]
    return atlas[y : y + side, x : x + side][:: -1 if flips & 2 else 1, :: -1 if flips & 1 else 1]


def with_paths(value: Any, change: Callable[[str], str]) -> Any:
    """A copy with each path changed: those of pictures, enums and fields."""
    if isinstance(value, list):
        # Numbers and placed tiles are most of a project, and hold no path.
        plain = not value or not isinstance(value[0], dict) or "src" in value[0]
        return value if plain else [with_paths(item, change) for item in value]
    if not isinstance(value, dict):
        return value

    def changed(item: Any) -> Any:
        if isinstance(item, list):
            return list(map(changed, item))
        if isinstance(item, dict):
            return item | {"params": changed(item["params"])}
        return change(item) if is_path(item) else item

    own = ("__value", "realEditorValues") if "FilePath" in str(value.get("__type")) else ()
    return {
        key: changed(item) if key in _PATHS or key in own else with_paths(item, change)
        for key, item in value.items()
    }


def packed(noted: Node) -> str:
    heed()
    text = json.dumps(noted, separators=(",", ":"))
    heed()
    return base64.b64encode(zlib.compress(text.encode(), 3)).decode()


def unpacked(noted: Mapping[str, str]) -> Node:
    """The `project`, and the uids of the `level` and the `layers` that were learned.

    It may also have the size of that level's `background`, and `atlases`: by uid, the pictures of
    the tile sets in Base64.
    """
    try:
        data = base64.b64decode(noted[metadata.LDTK])
        text = zlib.decompressobj().decompress(data, limit("decompressed_bytes"))
    except (ValueError, zlib.error):
        raise BadInputError(f'the model\'s metadata "{metadata.LDTK}" is damaged.') from None
    found: Node = parse_json(text)
    return found
