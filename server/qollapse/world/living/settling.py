"""Lay the hand-made places on the terrain, and solve what lies around them until it fits."""

import itertools
from collections.abc import Hashable
from functools import partial

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.run import Run
from qollapse.world.box import seed_of
from qollapse.world.layers import Ground
from qollapse.world.living.mending import around
from qollapse.world.living.passes import Extent, Pass
from qollapse.world.living.terrain import LivingTerrain
from qollapse.world.quilting.jumps import Stand, stands_to
from qollapse.world.quilting.promise import Keeping, marks_of, unmarked, with_marks

_WIDEST = 12
_HOLES = ((0, 3), (0, 6), (32, 3), (0, _WIDEST), (32, 6), (8, _WIDEST), (32, _WIDEST))
"""Within what reach of a node that does not fit others join it, and the radius of their hole. The
widest takes in a house that was cut. A road that was cut lengthwise can only be mended whole."""
_RAMP = 24
"""The columns on each side of a place in which a side view's way is led up to it."""
_POLISHED = 48


def settled(below: Ground, terrain: LivingTerrain, seed: int, name: Hashable) -> Ground:
    work = partial(_settle, below, terrain, seed)
    return Pass((name, "places"), below, lambda _: sites_of(terrain), work)


def sites_of(terrain: LivingTerrain) -> list[Extent]:
    return terrain.places.sites(_RAMP + 2 if terrain.promise else _WIDEST + 2)


def _settle(ground: Ground, terrain: LivingTerrain, seed: int, site: Extent, run: Run) -> Ints:
    section, seed_here = terrain.section, seed_of(seed, "place", *site.corner)
    marked, _ = ground.read(*site, run)
    before = unmarked(marked) if terrain.promise else marked
    given = terrain.given_states(site)
    states, free = np.where(given >= 0, given, before), np.zeros(site.shape, bool)
    free[site.grown([-each for each in section.endless]).within(site)] = True
    free &= given < 0
    for reach, radius in _HOLES:
        waiting = _torn(terrain, states) & free
        for node in indices(waiting.ravel()).tolist():
            if waiting.flat[node]:
                here = np.zeros(site.shape, bool)
                here.flat[node] = True
                tears, key = around(here, reach) & waiting, seed_of(seed_here, reach, radius, node)
                nodes = indices(tears.ravel())
                after = terrain.mender.solved(states, free, nodes, radius, None, key, run, True)
                waiting &= ~around(tears, radius // 2 if after is None else radius)
                states = states if after is None else after
    changed = around(states != before, 2) & free & ~around(_torn(terrain, states), 1)
    for corner in itertools.product(*(range(0, side, _POLISHED) for side in site.shape)):
        piece = np.zeros(site.shape, bool)
        piece[tuple(slice(c, c + _POLISHED) for c in corner)] = True
        states = terrain.mender.polished(states, changed & piece, seed_of(seed_here, *corner))
    if terrain.promise is None:
        return states
    return _led_through(terrain, states, marks_of(marked), given >= 0, site, seed, run)


def _torn(terrain: LivingTerrain, states: Ints) -> Bools:
    topology, flat = terrain.topology(states.shape), states.ravel()
    torn = np.zeros(states.size, bool)
    for direction, fits in enumerate(terrain.fits):
        here, there = topology.links(direction)
        torn[here[~fits[flat[here], flat[there]]]] = True
    return torn.reshape(states.shape)


def _led_through(
    terrain: LivingTerrain,
    states: Ints,
    marks: list[Stand],
    given: Bools,
    site: Extent,
    seed: int,
    run: Run,
) -> Ints:
    """The states with the way marked. If the places block it, it has a gap there."""
    promise, used = terrain.promise, np.flatnonzero(given.any(axis=(0, 1)))
    assert promise is not None
    ground, (first, top), (last, bottom) = promise.ground(states), marks[0], marks[-1]
    ways = promise.jumps.ways(ground[:, : last + 1], (first, top))
    if (last, bottom) in ways:
        return with_marks(states, stands_to(ways, (last, bottom)))
    variant = partial(terrain.variant, seed)
    keeping, torn = Keeping(variant(0).spacing, promise, variant), _torn(terrain, states)

    def ramp(one: Stand, other: Stand) -> Ints | None:
        span, at = np.s_[..., one[0] : other[0] + 1], (0, 0, site.corner[2] + one[0])
        if other[0] - one[0] < 2 or torn[span][..., 1:-1].any():
            return None
        return keeping.passable(states[span], at, one[1], other[1], seed_of(seed, *at), run)

    west, east = int(used[0]), int(used[-1])
    for y in indices(promise.jumps.standing(ground)[:, west])[::-1].tolist():
        ways = promise.jumps.ways(ground[:, : east + 1], (west, y))
        for end in sorted((each for each in ways if each[0] == east), reverse=True)[:2]:
            if (down := ramp(end, (last, bottom))) is not None:
                led = with_marks(states, [marks[0], *stands_to(ways, end)])
                led[..., east : last + 1] = down
                if (up := ramp((first, top), (west, y))) is not None:
                    led[..., first : west + 1] = up
                return led
    return with_marks(states, [marks[0], marks[-1]])
