"""Tiled maps as a sample. A tile is named by its global id, or by those of its layers: "3+0+17"."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node, well_formed
from qollapse.formats.format import PICTURES, Format
from qollapse.formats.tiled.document import parse_document
from qollapse.formats.tiled.layers import Gids, stacked, tile_layers
from qollapse.formats.tiled.notes import MapNotes, notes_of, with_paths
from qollapse.formats.tiled.tile_sets import TileSets, body_of
from qollapse.formats.tiled.tiles import Stack, name_of, tiles_of
from qollapse.formats.tiled.wang_sets import commonest_set
from qollapse.learning.sample import Grid, Sample, indexed
from qollapse.learning.windows import distinct_rows
from qollapse.model import metadata
from qollapse.model.arrays import OUTSIDE, Ints
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import lattice_named
from qollapse.model.limits import require_within
from qollapse.model.tiles import Tile

_KEPT_OF_MAPS = (
    "orientation renderorder tilewidth tileheight hexsidelength backgroundcolor class properties"
)
_KEPT_OF_LAYERS = (
    "name opacity visible offsetx offsety parallaxx parallaxy tintcolor class properties"
)
_SIGNS = {
    ".json": re.compile(rb'"tilesets"\s*:\s*\['),
    ".xml": re.compile(rb"<map\s[^<>]*orientation"),
}


@dataclass(frozen=True, eq=False)
class _Map:
    source: Source
    notes: MapNotes
    gids: Gids
    layout: str


def read(sources: Sequence[Source], blank_is_tile: bool = False, turn: bool = False) -> Sample:
    """Several maps may list their tile sets in any order. The first one's numbering holds."""
    tile_sets = TileSets(sources[0])
    maps: list[_Map] = []
    for source in sources:
        with located(source.name), well_formed("the map"):
            maps.append(_map(source, tile_sets))
            require_within("cells", sum(each.gids[0].size for each in maps), "the samples have")
            if maps[-1].notes.lattice != maps[0].notes.lattice:
                raise BadInputError(
                    f"its cells have another shape than those of {sources[0].name}."
                )
    layers, places = _common_layers([each.notes.node["layers"] for each in maps])
    index: dict[Stack, int] = {}
    grids = []
    for each, place in zip(maps, places, strict=True):
        with located(each.source.name):
            cells = _cells(each.gids, place, len(layers), index, blank_is_tile)
        grids.append(Grid(cells[None], each.layout, each.source.negative, each.source.name))
    first = maps[0].notes
    notes = replace(first, node=first.node | {"layers": layers, "tilesets": tile_sets.entries})
    with located(sources[0].name), well_formed("a tile set"):
        tiles = tiles_of(list(index), notes, tile_sets, turn)
    wang_set = commonest_set(tile_sets.sets, tiles) if notes.lattice == "square" else None
    painted: Callable[[Sequence[Tile]], list[Tile]] = wang_set.painted if wang_set else list
    noted = {metadata.FORMAT: "tiled", metadata.TILED: notes.text()}
    if notes.layout != "plain":
        noted[metadata.LAYOUT] = notes.layout

    def stacked_tiles(names: Sequence[str]) -> list[Tile]:
        with located(sources[0].name), well_formed("a tile set"):
            stacks = [tuple(map(int, name.split("+"))) for name in names]
            return painted(tiles_of(stacks, notes, tile_sets, turn=False))

    return Sample(
        painted(tiles),
        grids,
        lattice_named(notes.lattice),
        noted,
        blank=replace(stacked_tiles([name_of((0,) * len(layers))])[0], blank=True)
        if layers
        else None,
        blank_layer="0",
        stacked=stacked_tiles,
        terrains=wang_set.terrains if wang_set else (),
    )


def references(source: Source) -> list[str]:
    """The tile sets' files, and the pictures of those that are at hand."""
    names: list[str] = []
    with well_formed("the map"):
        entries = parse_document(source.data, "map").get("tilesets", [])
        for entry in with_paths(entries, source.resolve):
            with_paths([entry, body_of(entry, source)], lambda name: names.append(name) or name)  # type: ignore[func-returns-value]
    return names


def _map(source: Source, tile_sets: TileSets) -> _Map:
    document = parse_document(source.data, "map")
    layers = list(tile_layers(document))
    gids, origin = stacked(document, layers)
    kept = _only(document, f"{_KEPT_OF_MAPS} staggeraxis staggerindex")
    kept["layers"] = [_only(layer, _KEPT_OF_LAYERS) for layer in layers]
    notes = notes_of(with_paths(kept, source.resolve))
    gids = tile_sets.add(with_paths(document.get("tilesets", []), source.resolve), gids)
    layout = notes.layout
    if layout != "plain" and origin[layout.endswith("rows")] % 2:
        layout = ("even" if layout.startswith("odd") else "odd") + layout[layout.index("-") :]
    return _Map(source, notes, gids, layout)


def _only(node: Node, keys: str) -> Node:
    return {key: node[key] for key in keys.split() if key in node}


def _common_layers(maps: list[list[Node]]) -> tuple[list[Node], list[list[int]]]:
    """Layers match by name, or else by position. Also return where each map's layers go."""
    layers, places = list(maps[0]), []
    for own in maps:
        known = {str(layer.get("name")): place for place, layer in enumerate(layers)}
        named = {str(layer.get("name")): layer for layer in own}
        if len(named) < len(own) or known.keys().isdisjoint(named):
            layers += own[len(layers) :]
            places.append(list(range(len(own))))
            continue
        for name, layer in named.items():
            if known.setdefault(name, len(layers)) == len(layers):
                layers.append(layer)
        places.append([known[name] for name in named])
    return layers, places


def _cells(
    gids: Gids, places: list[int], layer_count: int, index: dict[Stack, int], blank_is_tile: bool
) -> Ints:
    """Each cell's tile. New stacks of ids join the index."""
    flat = gids.reshape(len(gids), -1)
    first, kind = distinct_rows((indexed(layer)[1] for layer in flat), flat.shape[1], "tiles")
    stacks = np.zeros((len(first), layer_count), np.uint32)
    stacks[:, places] = flat[:, first].T
    lookup = [
        index.setdefault(tuple(stack), len(index)) if blank_is_tile or any(stack) else OUTSIDE
        for stack in stacks.tolist()
    ]
    require_within("tiles", len(index), "the samples have")
    cells: Ints = np.array(lookup, np.int32)[kind].reshape(gids.shape[1:])
    return cells


def _claims(source: Source) -> bool:
    """Tiled also saves its maps as .json and .xml."""
    sign = _SIGNS.get(source.extension.removesuffix("c"))
    return bool(sign and sign.search(source.data.replace(b"\0", b"")))


FORMAT = Format(
    "a Tiled map",
    (".tmx", ".tmj"),
    lambda sources, reading: read(sources, reading.blank_is_tile, turn=reading.symmetry > 1),
    claims=_claims,
    references=references,
    companions=(*PICTURES, ".tsx", ".tsj", ".json", ".xml"),
    blank="",
)
