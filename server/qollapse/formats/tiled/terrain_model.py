"""A Tiled tile set as a model: its terrains are the rules. Its first global id is 1."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node, well_formed
from qollapse.formats.format import Format, alone
from qollapse.formats.tiled import flags
from qollapse.formats.tiled.document import parse_document
from qollapse.formats.tiled.notes import MapNotes, notes_of, with_paths
from qollapse.formats.tiled.tile_sets import TileSet, TileSets
from qollapse.formats.tiled.tiles import tiles_of
from qollapse.formats.tiled.wang_sets import WangSet, wang_sets
from qollapse.learning.sample import SQUARE
from qollapse.learning.symmetry import Move
from qollapse.learning.terrains import with_rules
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, keyword, listing, quote
from qollapse.model.limits import require_within
from qollapse.model.model import FORMAT_VERSION, Model
from qollapse.model.note import Note
from qollapse.model.region import Region
from qollapse.v1.generator_pb2 import Reading

_NAME = "a Tiled tile set"
_USUAL_SIZE = (32, 24)
_SIGNS = {
    ".json": re.compile(rb'"type"\s*:\s*"tileset"'),
    ".xml": re.compile(rb"<tileset\s[^<>]*tilewidth"),
}


def read(source: Source, reading: Reading) -> Model:
    with well_formed("the tile set"):
        body = with_paths(parse_document(source.data, "tileset"), source.resolve)
        tile_sets = TileSets(source)
        tile_sets.add([body | {"firstgid": 1}], np.zeros(0, np.uint32))
        (tile_set,) = tile_sets.sets
        chosen, notes = _chosen(wang_sets(tile_set), reading.subset)
        frame = _frame(body, source)
        weights = dict(_weighted(chosen, tile_set, body.get("transformations", {})))
        require_within("tiles", len(weights), "the terrain set has")
        empty, *tiles = tiles_of([(gid,) for gid in (0, *weights)], frame, tile_sets, turn=False)
    tiles = [
        replace(tile, weight=weight, counterparts=None)
        for tile, weight in zip(chosen.painted(tiles), weights.values(), strict=True)
    ]
    ruled, rules = with_rules(tiles, (), chosen.terrains, SQUARE, replace(empty, blank=True))
    return Model(
        ruled,
        rules,
        region=Region(_USUAL_SIZE),
        name=source.stem,
        metadata={metadata.FORMAT: "tiled", metadata.TILED: frame.text()},
        version=FORMAT_VERSION,
        notes=notes,
        terrains=chosen.terrains,
    )


def references(source: Source) -> list[str]:
    names: list[str] = []
    with well_formed("the tile set"):
        body = with_paths(parse_document(source.data, "tileset"), source.resolve)
        with_paths(body, lambda name: names.append(name) or name)  # type: ignore[func-returns-value]
    return names


def _chosen(sets: list[WangSet], name: str) -> tuple[WangSet, list[Note]]:
    if not sets:
        raise BadInputError(
            "none of its tiles has a terrain. Draw a sample map with this tile set and give that "
            "map, or paint a terrain set and save it with Tiled 1.5 or later."
        )
    names = [each.name for each in sets]
    if name or len(sets) == 1:
        return sets[names.index(keyword("terrain set", name, names)) if name else 0], []
    message = (
        f"the terrain set {quote(names[0])} is used. --subset chooses {listing(names[1:], 'or')}."
    )
    return sets[0], [Note("terrain-set", message, details={"name": names[0]})]


def _frame(body: Node, source: Source) -> MapNotes:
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
            "tilesets": [{"firstgid": 1, "source": source.name}],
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
    alone(_NAME, read, "subset"),
    options=("subset",),
    claims=_claims,
    references=references,
)
