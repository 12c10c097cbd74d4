"""The model file: the JSON form of the Model message."""

import json
import re
from collections.abc import Callable, Sequence
from typing import Any

from google.protobuf.json_format import MessageToDict

from qollapse.formats.bundle import Source
from qollapse.formats.format import Format, alone
from qollapse.formats.json_text import message_from, parse_json
from qollapse.learning.sockets import expand
from qollapse.learning.terrains import as_sockets
from qollapse.model.controls import Controls
from qollapse.model.errors import located, refuse_newer
from qollapse.model.kit import Kit
from qollapse.model.lattice import lattice_named
from qollapse.model.limits import require_within
from qollapse.model.model import FORMAT_VERSION, Model
from qollapse.model.note import Note
from qollapse.model.region import Region
from qollapse.model.terrains import Terrain
from qollapse.model.tiles import Patterns, Rule, Tile
from qollapse.v1 import content_pb2
from qollapse.wire.learned import learned_of
from qollapse.wire.models import model_message
from qollapse.wire.values import from_message

_LINE = 100


class _Rows(list[int]):
    """A sample's cells, which are written a row to a line."""

    def __init__(self, cells: Sequence[int], width: int) -> None:
        super().__init__(cells)
        self.width = width


def from_model_message(message: content_pb2.Model) -> Model:
    """Sockets are expanded first, so rules and controls may name variants."""
    require_within("tiles", len(message.tiles), "the model has")
    require_within("rules", len(message.rules), "the model has")
    require_within("patterns", len(message.patterns.items), "the model has")
    patterns = from_message(Patterns, message.patterns) if message.HasField("patterns") else None
    lattice = lattice_named(message.lattice, message.directions)
    tiles: Sequence[Tile] = tuple(from_message(Tile, tile) for tile in message.tiles)
    terrains = tuple(from_message(Terrain, terrain) for terrain in message.terrains)
    if message.exact_terrains:
        tiles, terrains = as_sockets(tiles, terrains, lattice), ()
    written = tuple(from_message(Rule, rule) for rule in message.rules)
    tiles, rules = expand(tiles, written, lattice, patterns is not None, terrains)
    learned = None
    if message.HasField("learned"):
        with located('"learned"'):
            learned = learned_of(message.learned, lattice, len(tiles))
    return Model(
        tiles=tiles,
        rules=rules,
        lattice=message.lattice,
        directions=tuple(message.directions),
        patterns=patterns,
        controls=from_message(Controls, message.controls),
        region=from_message(Region, message.region),
        order=message.order,
        name=message.name,
        metadata=dict(sorted(message.metadata.items())),
        version=max(message.version, 2 if terrains or learned else 1),
        learned=learned,
        terrains=terrains,
        notes=tuple(from_message(Note, note) for note in message.notes),
        kit=from_message(Kit, message.kit) if message.HasField("kit") else None,
    )


def read(source: Source) -> Model:
    value = _parsed(source)
    # A later format has keys that this one lacks, and its version explains them best.
    if isinstance(version := _entry(value, "version"), int):
        refuse_newer("model", version, FORMAT_VERSION)
    message = message_from(value, content_pb2.Model)
    for tile in message.tiles:
        picture = source.companion(source.resolve(tile.image)) if tile.image else None
        if picture is not None and not tile.image_data:
            tile.image, tile.image_data = "", picture.data
    return from_model_message(message)


def references(source: Source) -> list[str]:
    if b"image" not in source.data.replace(b"\0", b"").lower():
        return []
    pictures = [_entry(tile, "image") for tile in _listed(_entry(_parsed(source), "tiles"))]
    return [source.resolve(each) for each in pictures if isinstance(each, str)]


def _parsed(source: Source) -> Any:
    """Counting rules is much quicker than parsing them, so too many are refused first."""
    require_within("rules", len(re.findall(rb'"tile"\s*:', source.data)), "the model has")
    return parse_json(source.data)


def _entry(value: Any, key: str) -> Any:
    entries = value.items() if isinstance(value, dict) else ()
    return next((item for name, item in entries if name.strip().lower() == key), None)


def _listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list) else [value]


def model_text(model: Model, only_ascii: bool = False) -> str:
    """JSON to read and edit: whatever fits on a line stays on one."""
    value = MessageToDict(model_message(model))
    head = {key: value[key] for key in ("version", "name", "lattice") if key in value}
    encode = json.JSONEncoder(ensure_ascii=only_ascii).encode
    return _laid_out(_tidied(head | value), "", encode) + "\n"


def _tidied(value: Any, key: str = "") -> Any:
    """Whole numbers lose their ".0", maps get an order, and an empty side shows its empty list."""
    if isinstance(value, list):
        return [_tidied(item, key) for item in value]
    if isinstance(value, dict):
        if key == "samples":
            return value | {"cells": _Rows(value["cells"], value["size"][0])}
        if key in ("sockets", "metadata", "details", "links", "options", "chosen"):
            return dict(sorted(value.items()))
        if key == "neighbors":
            return value | {"tiles": value.get("tiles", [])}
        return {name: _tidied(item, name) for name, item in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() and value < 1e15 else value


def _laid_out(value: Any, indent: str, encode: Callable[[Any], str]) -> str:
    flat, inner = encode(value), indent + "  "
    if indent and len(flat) + len(indent) <= _LINE:
        return flat
    if isinstance(value, _Rows):
        starts = range(0, len(value), value.width)
        lines = [",".join(map(str, value[at : at + value.width])) for at in starts]
    elif isinstance(value, dict) and len(indent) < 8:
        lines = [f"{encode(key)}: {_laid_out(item, inner, encode)}" for key, item in value.items()]
    elif isinstance(value, list) and isinstance(value[0], dict):
        lines = [_laid_out(item, inner, encode) for item in value]
    else:
        return flat
    return f"{flat[0]}\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}{flat[-1]}"


_NAME = "a model file"
FORMAT = Format(
    _NAME, (".json", ".jsonc"), alone(_NAME, lambda source, _: read(source)), references=references
)
