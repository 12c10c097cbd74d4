"""What the names in a sketch stand for, and whether wishes make sense."""

import math
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, listing, located, unknown
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.tiles import Tile
from qollapse.model.topology import Topology, size_text
from qollapse.model.wishes import Share, Sketch, UsualShare

SOLID, EMPTY = "solid", "empty"

_EMPTY_NAMES = (EMPTY, "air", "void")
_HAND_AND_TURN = re.compile(r"[<>]?(@[0-3])?\Z")


class Paint(NamedTuple):
    kind: Literal["tile", "terrain", "socket", "block"]
    tiles: tuple[int, ...]
    """The tiles that follow the name: for a socket, all that have it."""

    def chosen(self, model: Model) -> Bools:
        return np.isin(np.arange(len(model.tiles)), self.tiles)


@kept
def paints_of(model: Model) -> dict[str, Paint]:
    """Every name that a sketch may use. A terrain or a socket takes in a tile of its name."""
    return _blocks(model) | _tiles(model) | _surfaces(model)


def socket_name(socket: str) -> str:
    """Without its hand and its turn."""
    return _HAND_AND_TURN.sub("", socket, count=1)


def is_empty(tile: Tile) -> bool:
    """Whether the tile shows nothing: air, a clear colour or a blank of a tile map."""
    clear = tile.color[7:] == "00" and not tile.image_data
    return tile.blank or clear or tile.reference == "-" or tile.family.lower() in _EMPTY_NAMES


def check_wishes(model: Model, topology: Topology, controls: Controls) -> None:
    if controls.sketch is not None:
        with located("the sketch"):
            _check_shape(controls.sketch, topology)
            check_names(model, controls.sketch)
            cornered = any(tile.terrain and len(tile.terrain.corners) == 4 for tile in model.tiles)
            if controls.sketch.at_corners and not (cornered and topology.layout == "plain"):
                raise BadInputError(
                    "only square tiles with terrains at their corners, not staggered, can follow "
                    "a sketch at corners. Leave out --sketch-at."
                )
    for share in controls.shares:
        with located(f"the share of {listing(share.tiles)}"):
            if not share.tiles:
                raise BadInputError("it lists no tiles.")
            model.tile_set(share.tiles)
            if not 0 <= share.fraction <= 1:
                raise BadInputError(f"the fraction must be from 0 to 1, not {share.fraction:g}.")


def check_names(model: Model, sketch: Sketch) -> None:
    """A name that no place holds may be anything."""
    paints = paints_of(model)
    strangers = [number for number, name in enumerate(sketch.names) if name not in paints]
    places = np.flatnonzero(np.isin(sketch.cells, strangers) if strangers else [])
    if len(places):
        at = [int(c) for c in np.unravel_index(places[0], tuple(sketch.size)[::-1])[::-1]]
        kinds = {paint.kind for paint in paints.values()}
        what = " or ".join(kind for kind in ("tile", "terrain", "socket") if kind in kinds)
        name = sketch.names[sketch.cells[places[0]]]
        error = unknown(what, name, sorted(paints, key=lambda each: _rank(paints[each])))
        error.at, error.tiles = tuple(at), (name,)
        with located(f"at ({', '.join(map(str, at))})"):
            raise error


def refuse_wishes(model: Model, controls: Controls, who: str, advice: str) -> None:
    """A model's own shares only refine its weights, so they are passed over."""
    if controls.sketch or model.controls.sketch:
        raise BadInputError(f"{who} cannot follow a sketch. {advice}")
    if not all(isinstance(share, UsualShare) for share in controls.shares):
        raise BadInputError(f"{who} cannot follow a share. {advice}")


def usual_shares(model: Model, asked: Sequence[Share]) -> list[UsualShare]:
    """The model's own shares that no asked one overlaps. They shrink to fit into what is left."""
    if not model.controls.shares:
        return []
    known = set(_tiles(model))
    taken = model.tile_set(name for share in asked for name in share.tiles if name in known)
    own = [
        share
        for share in model.controls.shares
        if not (taken & model.tile_set(known.intersection(share.tiles))).any()
    ]
    left = max(1 - sum(share.fraction for share in asked), 0)
    total = sum(share.fraction for share in own)
    scale = left / total if asked and total > left else 1
    return [UsualShare(share.tiles, share.fraction * scale) for share in own]


def _rank(paint: Paint) -> int:
    return ("terrain", "socket", "tile", "block").index(paint.kind)


def _check_shape(sketch: Sketch, topology: Topology) -> None:
    size = tuple(sketch.size)
    if topology.graph is not None:
        if math.prod(size) != topology.count or min(size, default=0) < 1 or len(size) > 3:
            raise BadInputError(
                f"a graph's sketch has a place for each of its {topology.count} cells."
            )
    elif not 2 <= len(size) <= 3 or min(size) < 1:
        raise BadInputError("it needs a size of two or three sides, each 1 or more.")
    elif len(topology.size) == 2 and size[2:] > (1,):
        raise BadInputError(f"it has {size[2]} levels, and the region is flat.")
    _check_cells(sketch.cells, sketch)
    if sketch.revises is not None:
        with located("what it revises"):
            _check_cells(sketch.revises.cells, sketch)


def _check_cells(cells: Sequence[int] | Ints, sketch: Sketch) -> None:
    if len(cells) != math.prod(sketch.size):
        raise BadInputError(f"{len(cells)} cells do not fill a size of {size_text(sketch.size)}.")
    if np.min(cells) < -1 or np.max(cells) >= len(sketch.names):
        raise BadInputError(f"each cell must be -1 or an index into the {len(sketch.names)} names.")


def _tiles(model: Model) -> dict[str, Paint]:
    return {name: Paint("tile", tiles) for name, tiles in model.meanings.items()}


def _blocks(model: Model) -> dict[str, Paint]:
    empty = tuple(n for n, tile in enumerate(model.tiles) if is_empty(tile))
    solid = tuple(n for n, tile in enumerate(model.tiles) if not is_empty(tile))
    return {SOLID: Paint("block", solid), EMPTY: Paint("block", empty)}


def _surfaces(model: Model) -> dict[str, Paint]:
    """The sockets of painted tiles only repeat their terrains."""
    if model.terrains:
        painted = [(n, tile.terrain.main) for n, tile in enumerate(model.tiles) if tile.terrain]
        return {
            each.name: Paint("terrain", tuple(n for n, main in painted if main == each.name))
            for each in model.terrains
        }
    having: dict[str, list[int]] = {}
    for number, tile in enumerate(model.tiles):
        for name in dict.fromkeys(map(socket_name, tile.sockets.values())):
            having.setdefault(name, []).append(number)
    named = _blocks(model) | _tiles(model)
    return {
        name: Paint("socket", tuple(tiles))
        for name, tiles in having.items()
        if name and name not in (SOLID, *_EMPTY_NAMES)
        if name not in named or set(named[name].tiles) <= set(tiles)
    }
