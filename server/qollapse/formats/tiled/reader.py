"""Tiled maps as a sample. A tile is named by its global id, or by those of its layers: "3+0+17"."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node, well_formed
from qollapse.formats.format import PICTURES, Format
from qollapse.formats.tiled.document import parse_document
from qollapse.formats.tiled.entities import Gathered
from qollapse.formats.tiled.frame import first_frame, frame_of
from qollapse.formats.tiled.layers import Gids, stacked, tile_layers
from qollapse.formats.tiled.notes import MapNotes, notes_of, paths_in, with_paths
from qollapse.formats.tiled.objects import ObjectLayer, Things, objects_in, template_in
from qollapse.formats.tiled.tile_sets import TileSets, body_of
from qollapse.formats.tiled.tiles import Stack, name_of, tiles_of
from qollapse.formats.tiled.wang_sets import commonest_set
from qollapse.learning.entities import checked
from qollapse.learning.sample import Grid, Sample, indexed
from qollapse.learning.windows import distinct_rows
from qollapse.model import metadata
from qollapse.model.arrays import OUTSIDE, Ints
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import lattice_named
from qollapse.model.limits import require_within
from qollapse.model.run import heed
from qollapse.model.tiles import Tile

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
    origin: tuple[int, int]
    objects: Sequence[tuple[ObjectLayer, Node]]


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
        heed()
        with located(each.source.name):
            cells = _cells(each.gids, place, len(layers), index, blank_is_tile)
        grids.append(Grid(cells[None], each.layout, each.source.negative, each.source.name))
    frame = maps[0].notes.node | {"layers": layers, "tilesets": tile_sets.entries}
    gathered = _gathered(maps, tile_sets)
    if ids := [thing.get("id") for each in maps for _, thing in each.objects]:
        last = max((each for each in ids if isinstance(each, int)), default=0)
        frame |= {"objects": gathered.objects, "nextobjectid": last + 1}
    notes = replace(maps[0].notes, node=frame)
    with located(sources[0].name), well_formed("a tile set"):
        tiles = tiles_of(list(index), notes, tile_sets, turn)
    wang_set = commonest_set(tile_sets.sets, tiles) if notes.lattice == "square" else None
    painted: Callable[[Sequence[Tile]], list[Tile]] = wang_set.painted if wang_set else list
    noted = {
        metadata.FORMAT: "tiled",
        metadata.TILED: replace(notes, node=first_frame(frame)).text(),
    }
    if notes.layout != "plain":
        noted[metadata.LAYOUT] = notes.layout

    def stacked_tiles(names: Sequence[str]) -> list[Tile]:
        with located(sources[0].name), well_formed("a tile set"):
            stacks = [tuple(map(int, name.split("+"))) for name in names]
            return painted(tiles_of(stacks, notes, tile_sets, turn=False))

    first = Sample(
        painted(tiles),
        grids,
        lattice_named(notes.lattice),
        noted,
        blank=replace(stacked_tiles([name_of((0,) * len(layers))])[0], blank=True),
        blank_layer="0",
        stacked=stacked_tiles,
        terrains=wang_set.terrains if wang_set else (),
    )
    if frame == first_frame(frame):
        return first
    with located(sources[0].name):
        entities = checked(gathered.entities, gathered.areas, list(map(first.size, grids)))
    return replace(
        first,
        metadata=noted | {metadata.TILED: notes.text()},
        notes=gathered.leaving.notes(),
        first=first,
        entities=entities,
        areas=gathered.areas,
    )


def references(source: Source) -> list[str]:
    """The files of its tile sets and templates, and those that the ones at hand refer to."""
    names: list[str] = []
    with well_formed("the map"):
        document = parse_document(source.data, "map")
        entries = with_paths(document.get("tilesets", []), source.resolve)
        for name in dict.fromkeys(map(source.resolve, _templates_in(document))):
            names.append(name)
            if file := source.companion(name):
                entries += filter(None, [template_in(file)["tileset"]])
        return names + paths_in([[entry, body_of(entry, source)] for entry in entries])


def _templates_in(parent: Node) -> Iterator[str]:
    for layer in parent.get("layers", []):
        yield from _templates_in(layer)
        yield from (each["template"] for each in layer.get("objects", []) if "template" in each)


def _map(source: Source, tile_sets: TileSets) -> _Map:
    document = parse_document(source.data, "map")
    layers = list(tile_layers(document))
    gids, origin = stacked(document, layers)
    notes = notes_of(with_paths(frame_of(document), source.resolve))
    found = objects_in(document, notes)
    require_within("entities", len(found), "its objects make")
    objects = [(layer, with_paths(each, source.resolve)) for layer, each in found]
    shown = np.array([each.get("gid", 0) for _, each in objects], np.uint32)
    entries = with_paths(document.get("tilesets", []), source.resolve)
    renumbered = tile_sets.add(entries, np.append(gids, shown))
    for (_, each), gid in zip(objects, renumbered[gids.size :].tolist(), strict=True):
        each |= {"gid": gid} if gid else {}
    gids = renumbered[: gids.size].reshape(gids.shape)
    layout = notes.layout
    if layout != "plain" and origin[layout.endswith("rows")] % 2:
        layout = ("even" if layout.startswith("odd") else "odd") + layout[layout.index("-") :]
    return _Map(source, notes, gids, layout, origin, objects)


def _gathered(maps: Sequence[_Map], tile_sets: TileSets) -> Gathered:
    heed()
    gathered = Gathered()
    for number, each in enumerate(maps):
        if not each.source.negative:
            with located(each.source.name), well_formed("an object"):
                complete, (_, height, width) = Things(each.notes, tile_sets).thing, each.gids.shape
                things = [complete(layer, own) for layer, own in each.objects]
                gathered.leaving.file = each.source.name
                gathered.add(each.notes, things, number, each.origin, (width, height))
    return gathered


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
    companions=(*PICTURES, ".tsx", ".tsj", ".tx", ".tj", ".json", ".xml"),
    blank="",
)
