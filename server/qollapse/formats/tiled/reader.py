"""Tiled maps as a sample. A tile is named by its global id, or by those of its layers: "3+0+17"."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node, well_formed
from qollapse.formats.format import PICTURES, Format
from qollapse.formats.tiled.document import parse_document
from qollapse.formats.tiled.frame import first_frame, frame_of
from qollapse.formats.tiled.layers import Gids, stacked, tile_layers
from qollapse.formats.tiled.notes import MapNotes, notes_of, with_paths
from qollapse.formats.tiled.objects import MARK, Kinds, cell_under, objects_in, word_for
from qollapse.formats.tiled.tile_sets import TileSets, body_of
from qollapse.formats.tiled.tiles import Stack, name_of, tiles_of, with_objects
from qollapse.formats.tiled.wang_sets import commonest_set
from qollapse.learning.sample import Grid, Sample, indexed
from qollapse.learning.windows import distinct_rows
from qollapse.model import metadata
from qollapse.model.arrays import OUTSIDE, Ints
from qollapse.model.errors import BadInputError, listing, located
from qollapse.model.lattice import lattice_named
from qollapse.model.limits import require_within
from qollapse.model.note import Note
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
    objects: Sequence[tuple[str, Node]]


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
    frame, kinds = maps[0].notes.node | {"layers": layers, "tilesets": tile_sets.entries}, Kinds()
    if ids := [thing.get("id") for each in maps for _, thing in each.objects]:
        last = max((each for each in ids if isinstance(each, int)), default=0)
        frame |= {"objectkinds": kinds.by_label, "nextobjectid": last + 1}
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
            parts = [name.split(MARK) for name in names]
            stacks = [tuple(map(int, stack.split("+"))) for stack, *_ in parts]
            grounds = painted(tiles_of(stacks, notes, tile_sets, turn=False))
            return [
                with_objects(tile, labels, notes, tile_sets) if labels else tile
                for tile, (_, *labels) in zip(grounds, parts, strict=True)
            ]

    first = Sample(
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
    if frame == first_frame(frame):
        return first
    return replace(_with_objects(first, maps, kinds, notes), first=first)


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
    notes = notes_of(with_paths(frame_of(document), source.resolve))
    objects = [(name, with_paths(each, source.resolve)) for name, each in objects_in(document)]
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


def _with_objects(sample: Sample, maps: Sequence[_Map], kinds: Kinds, notes: MapNotes) -> Sample:
    """Cells with objects get tiles of their own. The sample's `stacked` must know `kinds`."""
    assert sample.blank is not None
    assert sample.stacked is not None
    index = {tile.name: number for number, tile in enumerate(sample.tiles)}
    grids, left_out = [], {}
    for each, grid in zip(maps, sample.grids, strict=True):
        cells, labels = grid.cells.copy(), defaultdict(list)
        with located(each.source.name), well_formed("an object"):
            for layer, thing in () if grid.negative else each.objects:
                cell = cell_under(each.notes, thing)
                x, y = np.subtract(cell, each.origin).tolist() if cell else (-1, -1)
                if cell and 0 <= x < cells.shape[2] and 0 <= y < cells.shape[1]:
                    labels[0, y, x].append(kinds.label(each.notes, layer, thing, cell))
                else:
                    left_out[str(thing.get("name") or word_for(thing))] = each.source.name
        for place, found in labels.items():
            ground = sample.tiles[cells[place]] if cells[place] >= 0 else sample.blank
            cells[place] = index.setdefault(MARK.join([ground.name, *sorted(found)]), len(index))
        grids.append(replace(grid, cells=cells))
    require_within("tiles", len(index), "with their objects, the samples have")
    tiles = [*sample.tiles, *sample.stacked(list(index)[len(sample.tiles) :])]
    noted = {**sample.metadata, metadata.TILED: notes.text()}
    return replace(sample, tiles=tiles, grids=grids, metadata=noted, notes=_left_out(left_out))


def _left_out(files: dict[str, str]) -> list[Note]:
    """From each object's name to its file's."""
    if not files:
        return []
    file = next(iter(files.values()))
    message = (
        f"{file}: objects that stand on no one cell of the map are not learned, and so are not in "
        f"a written map: {listing(files)}."
    )
    return [Note("left-out", message, details={"file": file, "names": ", ".join(files)})]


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
