"""What stands as one thing in a flat sample, such as a house or a tree.

A tile's *part* is what it shows above the ground. Two parts are *bonded* where neither was ever
drawn with bare ground on that side. A *thing* is a small, compact group of bonded cells.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qollapse.learning.survey import extents
from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.paints import is_empty
from qollapse.model.run import heed
from qollapse.model.topology import Topology

_LEAST_BARE = 0.05
"""A layer with fewer blanks is more ground."""
_LEAST_GROUND = 0.02
"""Without layers, a tile is ground if it fills areas and this share of the sample."""
_LEAST_FILLED = 0.6
"""Of its box. A house with a porch fills more, and a fence or a road's kerb far less."""
_LARGER_THAN_A_TREE = 9
"""Cells. In layers, the model's own edges keep lone trees whole. A wood of trees that overlap has
to be cut, since it can hardly end."""
_LONGEST = 0.5
"""Of the sample's longer side. What is longer is the level itself."""
_TELLING_SIZES = 3
"""That houses of two sizes each have one window is chance. With three it is how they are built."""


class Drawn(NamedTuple):
    topology: Topology
    cells: Ints


@dataclass(frozen=True, eq=False)
class Things:
    part: Ints
    """By tile, and last for no tile. Ground is 0."""
    goes_on: Bools
    """[direction, part]: it never ends on that side."""
    cut: Bools
    """[direction, part]: it is of a thing, and the region's edge on that side would cut that."""
    plainly_cut: Bools
    """The same, but for the parts of woods and hedges, which may well run off a map."""
    overhangs: Bools
    """By tile: a part with no ground under it, as where a tree sticks out of the sample."""
    markers: Ints
    """The parts that things have once, though the pairs would let them come twice or never."""
    needs: Bools
    """[part, marker]: each thing with that part has the marker once."""
    plainly_needs: Bools
    """The same, where the sample leaves no doubt that this is meant."""
    beside: Mapping[int, Bools]
    """For each marker, [direction, part]: what lay there."""

    def groups(self, topology: Topology, parts: Ints) -> Ints:
        """For each cell, the least cell of those bonded to it."""
        return _groups(topology, parts, self.goes_on)


def drawn_of(model: Model) -> Iterator[Drawn]:
    for grid in model.learned.samples if model.learned else ():
        cells = np.asarray(grid.cells, np.int32)
        if not grid.negative and (cells >= 0).any():
            heed()
            layout = grid.layout or "plain"
            yield Drawn(
                Topology(model.geometry, tuple(grid.size), cells >= 0, layout=layout), cells
            )


def solid_tiles(model: Model) -> Bools:
    """Those that show something."""
    drawings = model.learned.drawn if model.learned else ()
    blanks = {each.blank.name for each in drawings if each.blank}
    return np.array([not (is_empty(tile) or tile.name in blanks) for tile in model.tiles])


@kept
def things_of(model: Model) -> Things | None:
    """None unless the model has the pairs of a flat sample, just as that was drawn."""
    learned = model.learned
    if not learned or model.patterns or model.geometry.dimensions != 2 or learned.symmetry > 1:
        return None
    if not (drawn := list(drawn_of(model))) or learned.periodic:
        return None
    pieces, hollow = _pieces_above_ground(model, drawn)
    layered = pieces.any()
    part = _numbered(pieces) if layered else _parts_of_one_layer(model, drawn)
    part = np.append(part, np.int32(0))
    goes_on = _goes_on(drawn, part)
    of_things, elsewhere = np.zeros((2, goes_on.shape[1]), bool)
    ends, bonds, things, start = np.zeros_like(goes_on), [], [], 0
    for topology, cells in drawn:
        parts = part[cells]
        group = _groups(topology, parts, goes_on)
        whole = _is_thing(topology, group)[group] & (parts > 0)
        of_things[parts[whole]], elsewhere[parts[~whole]] = True, True
        things.append(np.stack([start + group, parts])[:, whole])
        start += len(cells)
        for side, step in enumerate(topology.steps):
            bonded = (step >= 0) & (group[step] == group)
            ends[side, parts[~bonded]] = True
            bonds.append(np.stack([np.full(len(parts), side), parts, parts[step]])[:, bonded])
    side, here, there = np.unique(np.hstack(bonds), axis=1)
    back = np.array([model.geometry.opposite(each) for each in range(len(ends))])[side]
    choices = np.zeros(ends.shape, np.int32)
    np.add.at(choices, (side, here), 1)
    only = of_things & ~elsewhere
    whole = only
    if layered:
        # A house may be bonded to a long fence. Its own pieces still only ever meet each other.
        rigid = (choices[side, here] == 1) & (choices[back, there] == 1)
        block = areas(len(only), np.stack([here[rigid], there[rigid]]).astype(np.int32))
        group, part_there = np.hstack(things)
        large = np.isin(
            np.arange(len(only)), part_there[np.bincount(group)[group] >= _LARGER_THAN_A_TREE]
        )
        whole = (only & large) | (np.bincount(block)[block] >= _LARGER_THAN_A_TREE)
    cut, plainly_cut = whole & ~ends, whole & ~ends
    if layered:
        plainly_cut &= _has_piece_of_its_own(pieces, part[:-1], whole)
        for layer in pieces.T:
            for tiles, parts in zip(_never_ending(drawn, layer), cut, strict=True):
                parts[part[:-1][tiles]] = True
    if not cut.any():
        return None
    # Pairs can only drop or double a part that lies within a row, after one that has a choice.
    within = ~ends[side, there] & ~ends[back, there] & (choices[side, here] > 1)
    loose = only & (np.bincount(there[within], minlength=len(only)) > 0)
    markers, needs, plainly_needs = _once(np.hstack(things), loose, only)
    beside = {marker: np.zeros_like(ends) for marker in markers.tolist()}
    for marker, seen in beside.items():
        seen[side[here == marker], there[here == marker]] = True
    shares = _shares(model, drawn)
    overhangs = hollow & (np.bincount(part[:-1], shares * (1 - 2 * hollow)) > 0)[part[:-1]]
    return Things(part, goes_on, cut, plainly_cut, overhangs, markers, needs, plainly_needs, beside)


def _shares(model: Model, drawn: Sequence[Drawn]) -> Floats:
    every = np.concatenate([cells[cells >= 0] for _, cells in drawn])
    return np.bincount(every, minlength=len(model.tiles)) / len(every)


def _pieces_above_ground(model: Model, drawn: Sequence[Drawn]) -> tuple[Ints, Bools]:
    """[tile, layer with objects]: a number for what it has there, or 0. And the tiles with objects
    that lack the ground, if nearly all cells have it.

    The ground is the fullest layer, since an editor may draw layers in another order than it lists.
    """
    assert model.learned is not None
    blank = model.learned.drawn[0].blank_layer if model.learned.drawn else ""
    stacks = [name.split("+") if blank else [name] for name in model.names]
    depth = max(map(len, stacks))
    names = np.array([s if len(s) == depth else [blank] * depth for s in stacks])
    pieces = np.where(names == blank, 0, np.unique(names, return_inverse=True)[1] + 1)
    bare = _shares(model, drawn) @ (pieces == 0)
    ground = bare.argmin()
    above = pieces[:, (bare >= _LEAST_BARE) & (np.arange(depth) != ground)].astype(np.int32)
    return above, above.any(axis=1) & (pieces[:, ground] == 0) & (bare[ground] < _LEAST_BARE)


def _numbered(pieces: Ints) -> Ints:
    numbers = np.unique(pieces, axis=0, return_inverse=True)[1] + 1
    return np.where(pieces.any(axis=1), numbers, 0).astype(np.int32)


def _never_ending(drawn: Sequence[Drawn], piece: Ints) -> Bools:
    """[direction, tile]: its piece of one layer always goes on that way, and fills no area."""
    ends, fills = np.zeros((2, len(drawn[0].topology.steps), piece.max() + 1), bool)
    for topology, cells in drawn:
        own = np.where(cells >= 0, piece[cells], 0)
        for ending, filling, step in zip(ends, fills, topology.steps, strict=True):
            beside = np.where(step >= 0, own[step], 0)
            ending[own[beside == 0]], filling[own[beside == own]] = True, True
    return np.asarray(~(ends | fills.all(axis=0))[:, piece] & (piece > 0))


def _has_piece_of_its_own(pieces: Ints, part: Ints, whole: Bools) -> Bools:
    """By part. Trees that overlap may look like one thing, but each of their pieces is in woods."""
    own = np.zeros(len(whole), bool)
    own[part[((pieces > 0) & ~np.isin(pieces, pieces[~whole[part]])).any(axis=1)]] = True
    return own


def _parts_of_one_layer(model: Model, drawn: Sequence[Drawn]) -> Ints:
    shares, ground = _shares(model, drawn), np.zeros(len(model.tiles), bool)
    for topology, cells in drawn:
        buried = ((topology.steps >= 0) & (cells[topology.steps] == cells)).all(axis=0)
        ground[cells[buried]] = True
    ground &= shares >= _LEAST_GROUND
    return np.where(ground | ~ground.any(), 0, np.arange(len(shares)) + 1).astype(np.int32)


def _goes_on(drawn: Sequence[Drawn], part: Ints) -> Bools:
    goes_on = np.ones((len(drawn[0].topology.steps), int(part.max()) + 1), bool)
    for topology, cells in drawn:
        for direction, row in enumerate(goes_on):
            here, there = (part[cells[ends]] for ends in topology.links(direction))
            row[here[there == 0]] = False
    goes_on[:, 0] = False
    return goes_on


def _groups(topology: Topology, parts: Ints, goes_on: Bools) -> Ints:
    ends = []
    for direction in range(len(goes_on)):
        if direction < (back := topology.lattice.opposite(direction)):
            here, there = topology.links(direction)
            bonded = goes_on[direction][parts[here]] & goes_on[back][parts[there]]
            ends.append(np.stack([here[bonded], there[bonded]]))
    return areas(len(parts), np.hstack(ends))


def _is_thing(topology: Topology, group: Ints) -> Bools:
    """By group."""
    sides = np.array([extents(group, places) for places in topology.coordinates[:2]])
    cells = np.bincount(group)
    small = sides.max(axis=0) <= _LONGEST * max(topology.size)
    return np.asarray(small & (cells >= _LEAST_FILLED * sides.prod(axis=0)))


def _once(things: Ints, loose: Bools, only: Bools) -> tuple[Ints, Bools, Bools]:
    """`things` has the group and the part of each of their cells."""
    (group, part), times = np.unique(things, axis=1, return_counts=True)
    group = np.unique(group, return_inverse=True)[1]
    loose = loose.copy()
    loose[part[times > 1]] = False
    markers = np.flatnonzero(loose).astype(np.int32)
    has = np.zeros((group.max(initial=0) + 1, len(markers)), bool)
    has[group[loose[part]], np.searchsorted(markers, part[loose[part]])] = True
    # What a single thing has once may be chance, such as its number of windows.
    shown = np.bincount(part, minlength=len(only)) > 1
    needs = np.repeat((only & shown)[:, None], len(markers), axis=1)
    np.logical_and.at(needs, part, has[group])
    used = needs.any(axis=0)
    sized = np.unique(np.stack([part, np.bincount(group, times)[group].astype(int)]), axis=1)[0]
    telling = np.bincount(sized, minlength=len(only)) >= _TELLING_SIZES
    return markers[used], needs[:, used], needs[:, used] & telling[:, None]
