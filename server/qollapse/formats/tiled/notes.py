"""What a model remembers of a Tiled map: everything but its cells."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qollapse.formats.documents import Node, is_path, well_formed
from qollapse.formats.json_text import parse_json
from qollapse.learning.sample import Sample
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, keyword
from qollapse.model.model import Model
from qollapse.pictures.sprites import MapCells

_ORIENTATIONS = ("orthogonal", "isometric", "staggered", "hexagonal", "oblique")
_LARGEST_CELL = 4096


@dataclass(frozen=True)
class MapNotes(MapCells):
    node: Node

    @property
    def lattice(self) -> str:
        return "hex" if self.orientation == "hexagonal" else "square"

    def text(self) -> str:
        return json.dumps(self.node, sort_keys=True, separators=(",", ":"))


def notes_of(node: Node) -> MapNotes:
    orientation = keyword("orientation", node.get("orientation", "orthogonal"), _ORIENTATIONS)
    layout = "plain"
    if orientation in ("staggered", "hexagonal"):
        axis = keyword("stagger axis", node.get("staggeraxis", "y"), ("x", "y"))
        index = keyword("stagger index", node.get("staggerindex", "odd"), ("odd", "even"))
        layout = f"{index}-{'rows' if axis == 'y' else 'columns'}"
    width, height = int(node["tilewidth"]), int(node["tileheight"])
    side = int(node.get("hexsidelength", 0))
    if min(width, height, side + 1) < 1 or max(width, height, side) > _LARGEST_CELL:
        raise BadInputError(f"the sides of a map's cells must be 1 to {_LARGEST_CELL} pixels.")
    return MapNotes(orientation, layout, (width, height), side, node | {"orientation": orientation})


def noted_map(model: Model | Sample) -> MapNotes | None:
    if metadata.TILED not in model.metadata:
        return None
    with well_formed(f'the model\'s metadata "{metadata.TILED}"'):
        return notes_of(parse_json(model.metadata[metadata.TILED].encode()))


def with_paths(value: Any, change: Callable[[str], str]) -> Any:
    """A copy of a document with each path in it changed."""
    if isinstance(value, list):
        return [with_paths(item, change) for item in value]
    if not isinstance(value, dict):
        return value
    if "value" in value and isinstance(value["value"], dict):
        # A class's members may have any names, and only a list's items tell their type.
        return value | {"value": _in_lists(value["value"], change)}
    paths = ("source", "image", "template", *["value"] * (value.get("type") == "file"))
    return {
        key: change(item) if key in paths and is_path(item) else with_paths(item, change)
        for key, item in value.items()
    }


def _in_lists(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {name: _in_lists(item, change) for name, item in value.items()}
    return with_paths(value, change)


def paths_in(value: Any) -> list[str]:
    paths: dict[str, str] = {}
    with_paths(value, lambda path: paths.setdefault(path, path))
    return list(paths)
