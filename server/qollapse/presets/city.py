"""A voxel city: streets around blocks, blocks cut into lots, and towers with setbacks.

Most shapes here are rectangles of nine slices. Each side of a piece carries labels, and two sides
fit if they share one.
"""

from collections.abc import Hashable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from qollapse.learning.images import png_of, rgba_of
from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.tiles import Factor, Neighbors, Rule, Tile, Variant

Labels = set[Hashable]
Ends = tuple[Labels, Labels]
"""The labels of the two sides along an axis: towards lower coordinates, and towards higher."""

_DIRECTIONS = (("west", "east"), ("north", "south"), ("down", "up"))
_FIRST, _MIDDLE, _LAST = "first", "middle", "last"
_SLICES = list(product((_FIRST, _MIDDLE, _LAST), repeat=2))
_CORE = (_MIDDLE, _MIDDLE)
_OPEN: Ends = ({"open", "after"}, {"open", "before"})

# A lot counts its cells along each axis, which keeps it 4 to 7 wide: its slice, the counts before
# and after, and a weight.
_LOT_STEPS: tuple[tuple[str, Labels, Labels, float], ...] = (
    (_FIRST, {"edge"}, {1}, 1.0),
    (_MIDDLE, {1}, {2}, 1.0),
    (_MIDDLE, {2}, {3}, 1.0),
    (_MIDDLE, {3}, {4}, 3.0),
    (_MIDDLE, {4}, {5}, 1.5),
    (_MIDDLE, {5}, {6}, 1.0),
    (_LAST, {3, 4, 5, 6}, {"far edge"}, 1.0),
)
_WALLS = ("brick", "concrete", "glass")

# Weights against air's 1, from each of these layers up to the next. A wall's is the odds that a
# building passes that layer, and a roof's that it ends there. So heights come out alike whether a
# solver works from the ground up or from the sky down.
_BANDS = (1, 2, 3, 5, 8, 12, 17, 24)
_PROFILES = {
    "brick": (2.5, 2.5, 1.0, 0.15, 0, 0, 0, 0),
    "brick roof": (0, 0.3, 0.25, 0.08, 0, 0, 0, 0),
    "concrete": (2.5, 2.5, 1.5, 0.6, 0.15, 0.03, 0, 0),
    "concrete roof": (0, 0, 0.05, 0.04, 0.012, 0.002, 0, 0),
    "glass": (1.5, 1.5, 1.0, 0.5, 0.3, 0.1, 0.03, 0.01),
    "glass roof": (0, 0, 0, 0.002, 0.002, 0.003, 0.004, 0.002),
    "setback": (0, 0.1, 0.3, 0.08, 0.03, 0.015, 0.008, 0.004),
}

_COLORS = {
    "air": "#00000000",
    "crossing": "#3b3e45",
    "street": "#3b3e45",
    "avenue": "#3b3e45",
    "pavement": "#b4b0a7",
    "lot": "#7fa65a",
    "tree": "#3f7a45",
    "brick": "#a9573f",
    "concrete": "#ddd3c0",
    "glass": "#c9d6df",
    "brick roof": "#7d4535",
    "concrete roof": "#d9d1c1",
    "glass roof": "#9fadba",
    "setback": "#b9b8b4",
    "roof": "#74767b",
    "vent": "#a5abb0",
}
# Windows and markings: a colour, and its rows and columns in a picture of 16 by 16.
_MARKS: dict[str, tuple[str, tuple[slice, slice]]] = {
    "street": ("#e8dfb5", np.s_[7:9, 4:12]),
    "avenue": ("#e8dfb5", np.s_[4:12, 7:9]),
    "brick": ("#2f3a47", np.s_[4:12, 5:11]),
    "concrete": ("#44566b", np.s_[4:11, 2:14]),
    "glass": ("#3f7ba8", np.s_[1:15, 1:16]),
    "vent": ("#5f656b", np.s_[4:13:3, 3:13]),
}
_PAVING = ("pavement", "street", "avenue", "crossing")
# A border of "rim" keeps a box from cutting through a tower.
_WORDS = {
    "building": (*_WALLS, *(f"{wall} roof" for wall in _WALLS), "roof", "setback", "vent"),
    "ground": (*_PAVING, "lot"),
    "rim": (*_PAVING, "air"),
}
_LIT = 0.3


class _Piece(NamedTuple):
    family: str
    x: Ends
    y: Ends
    z: Ends
    weight: float = 1.0
    profile: str = ""

    def fits(self, axis: int, end: int, other: "_Piece") -> bool:
        own, facing = (self.x, self.y, self.z)[axis], (other.x, other.y, other.z)[axis]
        return not own[end].isdisjoint(facing[1 - end])


def model() -> Model:
    pieces = [*_paving(), *_lots(), *_buildings(), *_details()]
    families = [piece.family for piece in pieces]
    tiles = [
        _tile(name, families[:n].count(name), families.count(name))
        for n, name in enumerate(families)
    ]
    named = list(zip((tile.name for tile in tiles), pieces, strict=True))
    return Model(
        name="city",
        lattice="cube",
        tiles=tiles,
        rules=[_rule(name, piece, named) for name, piece in named],
        region=Region(size=(40, 40, 20)),
        order="bottom-up",
        metadata={f"panes {wall}": f"{_MARKS[wall][0]} {_LIT}" for wall in _WALLS},
    )


def _slice_ends(shape: str, along: str, across: str, outer: Ends) -> Ends:
    """Within a rectangle, a row of slices goes on until its last."""
    inner: Labels = {(shape, across)}
    return outer[0] if along == _FIRST else inner, outer[1] if along == _LAST else inner


def _ring_ends(shape: str, along: str, across: str, outer: Ends, hole: Ends) -> Ends:
    """A rectangle whose middle is something else."""
    if across != _MIDDLE:
        return _slice_ends(shape, along, across, outer)
    return (outer[0], hole[0]) if along == _FIRST else (hole[1], outer[1])


def _paving() -> Iterator[_Piece]:
    """Each piece has air of its own above it.

    Where the ground is undecided the sky is then just as uncertain, so a solver lays out the
    streets before it chooses roofs.
    """
    for number, (family, x, y, weight) in enumerate(_paving_plan()):
        above: Labels = {("above", number)}
        yield _Piece(family, x, y, (set(), above), weight)
        yield _Piece("air", _OPEN, _OPEN, (above, above), weight)


def _paving_plan() -> Iterator[tuple[str, Ends, Ends, float]]:
    lane: Ends = ({"lane", "after crossing"}, {"lane", "before crossing"})
    junction: Ends = ({"before crossing"}, {"after crossing"})
    kerbs: Ends = ({"far kerb"}, {"kerb"})
    yield "crossing", junction, junction, 1
    yield "street", lane, kerbs, 1
    yield "avenue", kerbs, lane, 1

    outer: Ends = ({"kerb"}, {"far kerb"})
    hole: Ends = ({"edge", "alley mouth"}, {"far edge", "alley end"})
    for a, b in _SLICES:
        if (a, b) != _CORE:
            yield "pavement", _block_ends(a, b, outer, hole), _block_ends(b, a, outer, hole), 1

    along: Ends = (
        {"alley", "alley mouth", "after corner"},
        {"alley", "alley end", "before corner"},
    )
    across: Ends = ({"far edge"}, {"edge"})
    corner: Ends = ({"before corner"}, {"after corner"})
    for x, y in ((along, across), (across, along), (corner, corner)):
        yield "pavement", x, y, 0.4


def _block_ends(along: str, across: str, outer: Ends, hole: Ends) -> Ends:
    """Two corners never touch, or there would be blocks with no lot."""
    if across == _MIDDLE:
        return _ring_ends("block", along, across, outer, hole)
    starting, ending = ("after first", across), ("before last", across)
    ends: dict[str, Ends] = {
        _FIRST: (outer[0], {starting}),
        _MIDDLE: ({starting, across}, {ending, across}),
        _LAST: ({ending}, outer[1]),
    }
    return ends[along]


def _lots() -> Iterator[_Piece]:
    for (i, a), (j, b) in product(enumerate(_LOT_STEPS), repeat=2):
        above: Labels = {"sky", ("lot", a[0], b[0])}
        above |= {"soil"} if i % 2 and j % 2 else set()
        yield _Piece("lot", _lot_ends(i, j), _lot_ends(j, i), (set(), above), a[3] * b[3])


def _lot_ends(step: int, row: int) -> Ends:
    sides = _LOT_STEPS[step][1:3]
    low, high = ([(n, row) if isinstance(n, int) else n for n in side] for side in sides)
    return set(low), set(high)


def _buildings() -> Iterator[_Piece]:
    """A setback is a ring on the walls, around new walls that stand on their core."""
    outer: Ends = ({"before"}, {"after"})
    wall_outer: Ends = ({"before", "terrace"}, {"after", "far terrace"})
    terrace: Ends = ({"terrace"}, {"far terrace"})
    for a, b in _SLICES:
        for wall in _WALLS:
            x, y = _slice_ends(wall, a, b, wall_outer), _slice_ends(wall, b, a, wall_outer)
            below: Labels = {(wall, a, b), (wall, *_CORE), ("lot", a, b)}
            yield _Piece(wall, x, y, (below, {(wall, a, b)}), profile=wall)
            roof = f"{wall} roof"
            x, y = _slice_ends(roof, a, b, outer), _slice_ends(roof, b, a, outer)
            family, above = ("roof", {"sky", "roof"}) if (a, b) == _CORE else (roof, {"sky"})
            yield _Piece(family, x, y, ({(wall, a, b)}, set(above)), profile=roof)
        if (a, b) != _CORE:
            x, y = (
                _ring_ends("step", a, b, outer, terrace),
                _ring_ends("step", b, a, outer, terrace),
            )
            yield _Piece(
                "setback", x, y, ({("concrete", a, b), ("glass", a, b)}, {"sky"}), profile="setback"
            )


def _details() -> Iterator[_Piece]:
    alone: Ends = ({"before"}, {"after"})
    yield _Piece("air", _OPEN, _OPEN, ({"sky"}, {"sky"}))
    yield _Piece("tree", alone, alone, ({"soil"}, {"sky"}), 2)
    yield _Piece("vent", alone, alone, ({"roof"}, {"sky"}), 0.15)


def _tile(family: str, number: int, count: int) -> Tile:
    color, picture = _COLORS[family], b""
    if family in _MARKS:
        mark, where = _MARKS[family]
        pixels = np.full((16, 16, 4), list(rgba_of(color)), np.uint8)
        pixels[where] = list(rgba_of(mark))
        picture = png_of(pixels)
    words = [word for word, families in _WORDS.items() if family in families]
    if count == 1:
        return Tile(family, color, image_data=picture, words=words)
    return Tile(
        f"{family} {number}", color, image_data=picture, variant=Variant(family), words=words
    )


def _rule(name: str, piece: _Piece, named: list[tuple[str, _Piece]]) -> Rule:
    neighbors = [
        Neighbors((side,), [n for n, other in named if piece.fits(axis, end, other)])
        for axis, sides in enumerate(_DIRECTIONS)
        for end, side in enumerate(sides)
    ]
    factors = [Factor(z=(0, 0), times=0.0)] if piece.z[0] else []
    if piece.family in _WALLS:
        factors.append(Factor(z=(-1, -1), times=0.0))
    if piece.profile:
        bands = zip(_BANDS, (*_BANDS[1:], 0), _PROFILES[piece.profile], strict=True)
        factors += [Factor(z=(first, after - 1), times=times) for first, after, times in bands]
    return Rule(name, piece.weight, neighbors, factors)
