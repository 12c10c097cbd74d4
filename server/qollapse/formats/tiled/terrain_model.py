"""Tiled tile sets as a model: terrains are the rules, and those of one name are the same.

Tiles are numbered as in a map that lists the sets in their order, from a global id of 1.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node, well_formed
from qollapse.formats.format import Format, refuse_options
from qollapse.formats.tiled import flags
from qollapse.formats.tiled.document import parse_document
from qollapse.formats.tiled.notes import MapNotes, notes_of, paths_in, with_paths
from qollapse.formats.tiled.tile_sets import TileSet, TileSets
from qollapse.formats.tiled.tiles import tiles_of
from qollapse.formats.tiled.wang_sets import WangSet, wang_sets
from qollapse.learning.sample import SQUARE
from qollapse.learning.symmetry import Move
from qollapse.learning.terrains import with_rules
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, keyword, listing, located, quote
from qollapse.model.limits import require_within
from qollapse.model.model import FORMAT_VERSION, Model
from qollapse.model.note import Note
from qollapse.model.region import Region
from qollapse.model.terrains import Terrain
from qollapse.model.tiles import Tile
from qollapse.v1.generator_pb2 import Reading

_NAME = "a Tiled tile set"
_USUAL_SIZE = (32, 24)
_SIGNS = {
    ".json": re.compile(rb'"type"\s*:\s*"tileset"'),
    ".xml": re.compile(rb"<tileset\s[^<>]*tilewidth"),
}


def read(sources: Sequence[Source], reading: Reading) -> Model:
    with located(sources[0].name):
        refuse_options(reading, _NAME, "subset", samples=False)
    tile_sets, notes = TileSets(sources[0]), []
    terrains: list[Terrain] = []
    tiles: list[Tile] = []
    for source in sources:
        with located(source.name), well_formed("the tile set"):
            if source.negative:
                raise BadInputError("a tile set cannot be negative. Only samples can.")
            body = with_paths(parse_document(source.data, "tileset"), source.resolve)
            known = len(tile_sets.sets)
            tile_sets.add([body | {"firstgid": 1}], np.zeros(0, np.uint32))
            if len(tile_sets.sets) == known:
                raise BadInputError("an earlier tile set has the same name and picture.")
            first, last = tile_sets.sets[0], tile_sets.sets[-1]
            chosen, told = _chosen(wang_sets(last), reading.subset, len(sources) > 1)
            spelled = {each.name.casefold(): each for each in terrains}
            own = [spelled.get(each.name.casefold(), each) for each in chosen.terrains]
            chosen = replace(chosen, terrains=own)
            notes += told + _unjoined(source, chosen, terrains)
            terrains += [each for each in own if each not in terrains]
            frame = _frame(first.entry, sources, tile_sets)
            if _frame(body, sources, tile_sets).cell_size != frame.cell_size:
                raise BadInputError(f"its tiles differ in size from those of {sources[0].name}.")
            weights = dict(_weighted(chosen, last, body.get("transformations", {})))
            require_within("tiles", len(tiles) + len(weights), "the terrain sets have")
            stacks = [(gid,) for gid in (0, *weights)]
            empty, *plain = tiles_of(stacks, frame, tile_sets, turn=False)
            tiles += [
                replace(tile, weight=weight, counterparts=None)
                for tile, weight in zip(chosen.painted(plain), weights.values(), strict=True)
            ]
            if _kind(tiles[-1]) != _kind(tiles[0]):
                raise BadInputError(
                    f"it has {_kind(tiles[-1])} set, and {sources[0].name} has {_kind(tiles[0])} "
                    "set. Give both terrain sets the same type in Tiled."
                )
    with located(sources[0].name):
        ruled, rules = with_rules(tiles, (), terrains, SQUARE, replace(empty, blank=True))
    return Model(
        ruled,
        rules,
        region=Region(_USUAL_SIZE),
        name=sources[0].stem,
        metadata={metadata.FORMAT: "tiled", metadata.TILED: frame.text()},
        version=FORMAT_VERSION,
        notes=notes,
        terrains=terrains,
    )


def _kind(tile: Tile) -> str:
    assert tile.terrain is not None
    if tile.terrain.sides and tile.terrain.corners:
        return "a mixed"
    return "an edge" if tile.terrain.sides else "a corner"


def _unjoined(source: Source, chosen: WangSet, earlier: Sequence[Terrain]) -> list[Note]:
    if not earlier or any(each in earlier for each in chosen.terrains):
        return []
    names = [each.name for each in chosen.terrains]
    message = (
        f"{source.name} shares no terrain with the tile sets before it, so they cannot meet. To "
        f"join them, give {listing(names, 'or')} the name that it has there."
    )
    return [Note("unjoined", message, names, details={"file": source.name})]


def references(source: Source) -> list[str]:
    with well_formed("the tile set"):
        return list(map(source.resolve, paths_in(parse_document(source.data, "tileset"))))


def _chosen(sets: list[WangSet], name: str, several: bool) -> tuple[WangSet, list[Note]]:
    if not sets:
        raise BadInputError(
            "none of its tiles has a terrain. Draw a sample map with this tile set and give that "
            "map, or paint a terrain set and save it with Tiled 1.5 or later."
        )
    names = [each.name for each in sets]
    if several and len(sets) == 1:
        return sets[0], []
    if name or len(sets) == 1:
        return sets[names.index(keyword("terrain set", name, names)) if name else 0], []
    message = (
        f"the terrain set {quote(names[0])} is used. --subset chooses {listing(names[1:], 'or')}."
    )
    return sets[0], [Note("terrain-set", message, details={"name": names[0]})]


def _frame(body: Node, sources: Sequence[Source], tile_sets: TileSets) -> MapNotes:
    """The map that Tiled would propose for this tile set."""
    grid = body.get("grid", {})
    isometric = grid.get("orientation") == "isometric"
    cell = {
        f"tile{side}": grid[side] if isometric else body[f"tile{side}"]
        for side in ("width", "height")
    }
    return notes_of(
        cell
        | {
            "orientation": "isometric" if isometric else "orthogonal",
            "layers": [{"name": "Terrain"}],
            "tilesets": [
                {"firstgid": each.first, "source": source.name}
                for each, source in zip(tile_sets.sets, sources, strict=False)
            ],
        }
    )


def _weighted(chosen: WangSet, tile_set: TileSet, allowed: Node) -> Iterator[tuple[int, float]]:
    """Each tile as it is, and then as the set lets it be turned and flipped."""
    moves = [Move(turns) for turns in range(4 if allowed.get("rotate") else 1)]
    for switch, flip in (("hflip", Move(0, True)), ("vflip", Move(2, True))):
        if allowed.get(switch) and len(moves) <= 4:
            moves += [move.then(flip) for move in moves]
    seen = set()
    plain = [(gid, moves[0]) for gid in chosen.colors]
    for gid, move in (*plain, *((gid, move) for gid in chosen.colors for move in moves[1:])):
        shown = flags.moved(gid, move)
        terrain = chosen.terrain([shown])
        if shown == gid or terrain not in seen or not allowed.get("preferuntransformed"):
            seen.add(terrain)
            own = tile_set.tiles.get(gid - tile_set.first, {}).get("probability", 1)
            yield shown, float(own) * chosen.chance(gid)


def _claims(source: Source) -> bool:
    """Tiled also saves its tile sets as .json and .xml."""
    sign = _SIGNS.get(source.extension)
    return bool(sign and sign.search(source.data))


FORMAT = Format(
    _NAME,
    (".tsx", ".tsj"),
    read,
    options=("subset",),
    claims=_claims,
    references=references,
)
