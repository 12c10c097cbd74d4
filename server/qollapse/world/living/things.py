"""The things that stand on a sample's ground, such as houses, and which of them are landmarks."""

import itertools
from collections import Counter
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.run import heed
from qollapse.routing.graphs import Graph
from qollapse.world.kernels.fitting import Outline
from qollapse.world.quilting.atlas import Atlas

_MOST_COPIES = 4
"""Of a thing's rarest tile in a sample. What comes more often, such as a tree, is terrain."""
_FEWEST_TILES = 4
"""With fewer, it is a flower or a corner of something else. A landmark has as many of its own."""
_MOST_CELLS = 144
"""More is a road or a shore, which can't be taken out by itself."""
_HOUSE = 10
"""A smaller thing, such as a well, makes no row that the eye knows again."""
_ROW = 16
"""A longer thing is several that can't be parted, such as houses on one fence."""
_APRON = 6
"""The cells of something that a thing never stands without, and so takes along: a sign, a tree."""
_GROUNDS = 4
"""So many of the commonest plain tiles are tried."""
_MOST_PERCENT, _MOST_FOR_ONE = 4, 8
"""Of the samples' 3×3 windows that may show landmarks: all, or the smallest alone. The world's mix
of windows moves from the samples' by about half of that."""


class Role(IntEnum):
    """In the order in which they are put into a box."""

    LANDMARK = 0
    """Comes in few boxes, far apart."""
    HOUSE = 1
    """Comes as often as in the samples."""
    ROW = 2
    """Is taken out wherever it can be."""
    BOUND = 3
    """Can't be taken out, as a house that a road's bend leans on. The others keep away from it."""


class Thing(NamedTuple):
    outline: Outline
    home: int
    """Its origin in the atlas."""
    position: Ints
    """That origin's z, v and u in its sample."""
    ground: int
    """The state that can take its place, or -1."""
    role: Role


def things_of(atlas: Atlas, grounds: Bools, movable: Bools) -> list[Thing]:
    """By role, and then the largest first, so that they find room.

    The landmarks leave the atlas. The masks tell for each state whether things may stand on it,
    and whether they may hold it.
    """
    drawn, counts, bare = atlas.states.copy(), atlas.counts, atlas.states.copy()
    positions = np.zeros((len(drawn), 3), np.int32)
    positions[atlas.places] = np.transpose(atlas.positions()[1:])
    things, windows = list[Thing](), 0
    for places, ground in sorted(_lifted(atlas, bare, grounds, movable), key=lambda t: len(t[0])):
        states, near = drawn[places], np.unique(places[:, None] + atlas.around(1, 1))
        home, beside = int(places[counts[states].argmin()]), places + atlas.steps[:, None]
        direction, member = np.nonzero(~np.isin(beside, places))
        edges = np.stack([beside[direction, member] - home, direction, states[member]], axis=1)
        context = np.stack([near - home, bare[near]], axis=1)
        outline = Outline(places - home, states, edges.astype(np.int32), context)
        own = sum(count == counts[state] for state, count in Counter(states.tolist()).items())
        most = (_MOST_PERCENT if windows else _MOST_FOR_ONE) * len(atlas.places)
        is_alone = ground >= 0 and cleared(atlas, atlas.states, {*places.tolist()}, ground) == {
            *places
        }
        sides = np.ptp(positions[places], axis=0) + 1
        role = Role.ROW if sides.max() > _ROW else Role.HOUSE
        if is_alone and own >= _FEWEST_TILES and 100 * (windows + len(near)) <= most:
            role, atlas.states[places], windows = Role.LANDMARK, ground, windows + len(near)
        # The walls around a room are long too, but no row.
        is_solid = role != Role.ROW or 2 * len(places) >= sides.prod()
        if role == Role.LANDMARK or (is_solid and len(places) >= _HOUSE):
            role = Role.BOUND if ground < 0 else role
            things.append(Thing(outline, home, positions[home].copy(), ground, role))
    atlas.counts = np.bincount(atlas.states[atlas.places], minlength=len(counts))
    return sorted(things, key=lambda thing: (thing.role, -len(thing.outline.places)))


def cleared(atlas: Atlas, states: Ints, places: set[int], ground: int) -> set[int]:
    """With all that can't lie beside bare ground, such as steps. Empty if that is too much."""
    found, waiting = set(places), sorted(places)
    sides = list(zip(atlas.steps.tolist(), atlas.fits[:, ground], strict=True))
    for place in waiting:
        if len(found) > _MOST_CELLS:
            return set()
        for step, fits in sides:
            if place + step not in found and not fits[states[place + step]]:
                found.add(place + step)
                waiting.append(place + step)
    return found


def _lifted(atlas: Atlas, bare: Ints, grounds: Bools, movable: Bools) -> Iterator[tuple[Ints, int]]:
    """The places of each thing, and the ground that `bare` then shows there."""
    is_rare = atlas.counts <= _MOST_COPIES * len(atlas.origins)
    is_plain = np.asarray(atlas.fits.diagonal(axis1=1, axis2=2).all(axis=0))
    common = np.argsort(-atlas.counts[:-1], kind="stable")
    tried = common[(is_plain & ~is_rare)[common] & grounds[common]][:_GROUNDS].tolist()
    for seed, ground in itertools.product(
        atlas.places[is_rare[bare[atlas.places]]].tolist(), tried
    ):
        heed()
        core = cleared(atlas, bare, {seed}, ground) if is_rare[bare[seed]] else set()
        states = bare[list(core)]
        # A lake or a walled yard is no thing, since the world can give those other shapes.
        is_rigid = 4 * is_plain[states].sum() < len(core)
        if len(set(states.tolist())) >= _FEWEST_TILES and is_rigid and _is_compact(atlas, core):
            places = np.array(sorted(_with_apron(atlas, bare, core, ground)), np.int32)
            if movable[bare[places]].all():
                bare[places] = ground
                yield places, ground
    # What is left of the rare tiles that are no ground can't be taken out.
    is_bound = (is_rare & ~np.append(grounds, True))[bare]
    left = indices(is_bound)
    graph = Graph(len(bare), left.repeat(len(atlas.steps)), (left[:, None] + atlas.steps).ravel())
    part = graph.pieces(is_bound)[left]
    for places in (left[part == each] for each in np.unique(part)):
        if _is_compact(atlas, set(places.tolist())):
            yield places, -1


def _is_compact(atlas: Atlas, places: set[int]) -> bool:
    """Its cells have more neighbours among each other than those of a line, or it is 2×2."""
    inner = sum(place + step in places for place in places for step in atlas.steps.tolist())
    return inner >= 2 * len(places) + len(places) // 8


def _with_apron(atlas: Atlas, states: Ints, core: set[int], ground: int) -> set[int]:
    found, sides = core, list(zip(atlas.steps.tolist(), atlas.fits[:, :, ground], strict=True))
    for place, (step, fits) in itertools.product(sorted(core), sides):
        beside = place + step
        if states[beside] != atlas.outside and beside not in found and not fits[states[place]]:
            more = cleared(atlas, states, found | {beside}, ground)
            found = more if 0 < len(more) <= len(found) + _APRON else found
    return found
