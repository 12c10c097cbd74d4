"""Mend the seams of a blueprint, by laying small scraps of the samples over them.

A canvas and the atlas are flat, with the same strides, so a scrap is a set of nodes and a shift. A
scrap is kept if it lowers the canvas's cost: that of its tears, which are pairs that break a rule,
of its windows that no sample shows, and of its distance from the blueprint.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Bools, Ints
from qollapse.solver.kernels.bits import Record
from qollapse.solver.kernels.compiling import entry, inline
from qollapse.world.kernels.odds import noise

LARGEST_SCRAP = 256
FIXED = 0
"""The zone of the nodes that may not change."""

_TEAR = 160
_HEATING = 8
_SLACK = 32
"""The most that a scrap may raise the cost. Usually it is a quarter of that."""
_PATIENCE = 6
"""Tries at a node whose only fault is its window."""
_STUBBORN = 8 * _HEATING
_CANDIDATES = 6
_NO_SHIFT = 2**40

_FIELDS = "step head tail effort size tears touched clock"
NEEDLE = np.dtype((np.record, [("seed", np.uint64), *((n, np.int64) for n in _FIELDS.split())]))


class Cloth(NamedTuple):
    """The last state stands for what lies outside, and fits everything."""

    states: Ints
    """The atlas."""
    samples: Ints
    """Which one each place of the atlas is of."""
    steps: Ints
    """To the neighbour in each direction."""
    window: Ints
    near: Ints
    """To the node itself and those around it, the nearest first."""
    fits: Bools
    """[direction, state, its neighbour's state]"""
    apart: NDArray[np.int8]
    """[state, state]: how unlike two are."""
    allowed: Bools
    """[zone, state]"""
    codes: NDArray[np.int64]
    """[place in a window, state]. A window's key is the exclusive or of its codes."""
    keys: NDArray[np.int64]
    """Those of the samples' windows in order. A window's kind is its place here, or -1."""
    buckets: Ints
    """Where the keys begin that have each value of `key >> bucket_shift`."""
    bucket_shift: int
    costs: Ints
    """By kind."""
    first: Ints
    places: Ints
    """The atlas has state s at `places[first[s]:first[s + 1]]`. The kinds follow the states."""


class Canvas(NamedTuple):
    states: Ints
    old: Ints
    """A valid content with the same rim."""
    wishes: Ints
    homes: Ints
    """Each node's biome, or -1. Only a stubborn tear takes another's scraps."""
    zones: Ints
    inner: Ints
    """The nodes that may change."""
    keys: NDArray[np.int64]
    kinds: Ints
    heat: Ints
    """What a tear at each node costs on top. It grows while one stays, until that moves on."""
    tries: Ints
    queued: Bools
    """After `sew`: whether each node is at a tear."""
    queue: Ints
    scrap: Ints
    """[(node, its state before)]"""
    touched: NDArray[np.int64]
    """[(node, its window's key with the scrap, that kind)]"""
    seen: NDArray[np.int64]
    """When each node was last touched, and where it is listed."""
    needle: Record


@entry
def sew(cloth: Cloth, canvas: Canvas, unpicking: bool) -> int:
    """Work until the needle's effort is spent or nothing is left to try. Count the torn nodes.

    `unpicking` first gives up all around the tears. A canvas without tears gets none.
    """
    needle = canvas.needle
    if unpicking:
        _unpick(cloth, canvas)
    needle.head = needle.tail = 0
    for node in canvas.inner:
        key = 0
        for place, step in enumerate(cloth.window):
            key ^= cloth.codes[place, canvas.states[node + step]]
        canvas.keys[node], canvas.kinds[node] = key, _kind(cloth, key)
        canvas.queued[node] = False
        _push(canvas, node)
    while needle.head != needle.tail and needle.effort > 0:
        node = canvas.queue[needle.head]
        needle.head = (needle.head + 1) % len(canvas.queue)
        canvas.queued[node] = False
        torn = _is_torn(cloth, canvas.states, node)
        if torn or (canvas.kinds[node] < 0 and canvas.tries[node] < _PATIENCE):
            canvas.heat[node] += _HEATING * torn
            canvas.tries[node] += not torn
            needle.effort -= 1
            _stitch(cloth, canvas, node, torn)
            _push(canvas, node)
    count = 0
    for node in canvas.inner:
        canvas.queued[node] = _is_torn(cloth, canvas.states, node)
        count += canvas.queued[node]
    return count


@inline
def _unpick(cloth: Cloth, canvas: Canvas) -> None:
    """Put the old states back around each tear, as far as it takes to make the canvas valid."""
    states, count = canvas.states, 0
    for start in canvas.inner:
        if states[start] != canvas.old[start] and _is_torn(cloth, states, start):
            states[start], canvas.queue[0], count = canvas.old[start], start, 1
        while count:
            count -= 1
            node = canvas.queue[count]
            for direction, step in enumerate(cloth.steps):
                if not cloth.fits[direction, states[node], states[node + step]]:
                    states[node + step], canvas.queue[count] = canvas.old[node + step], node + step
                    count += 1


@inline
def _push(canvas: Canvas, node: int) -> None:
    if not canvas.queued[node]:
        canvas.queued[node], canvas.queue[canvas.needle.tail] = True, node
        canvas.needle.tail = (canvas.needle.tail + 1) % len(canvas.queue)


@inline
def _is_torn(cloth: Cloth, states: Ints, node: int) -> bool:
    whole = True
    for direction, step in enumerate(cloth.steps):
        whole &= cloth.fits[direction, states[node], states[node + step]]
    return not whole


@inline
def _kind(cloth: Cloth, key: int) -> int:
    bucket = key >> cloth.bucket_shift
    for kind in range(cloth.buckets[bucket], cloth.buckets[bucket + 1]):
        if cloth.keys[kind] == key:
            return kind
    return -1


@inline
def _stitch(cloth: Cloth, canvas: Canvas, node: int, torn: bool) -> None:
    """Try one scrap that starts at this node."""
    needle = canvas.needle
    needle.step += 1
    bits = noise(needle.seed, needle.step, 0)
    source, shift = canvas.old, 0
    if not torn or bits & 15:
        source, shift = cloth.states, _shift(cloth, canvas, node)
    state = source[node + shift] if shift != _NO_SHIFT else canvas.states[node]
    if state == canvas.states[node]:
        return
    cost = _lay(cloth, canvas, node, source, shift, bits >> 4, torn)
    if needle.size == 0:
        return
    if cost + _weigh(cloth, canvas) > (bits >> 16 & 255) * (bits >> 24 & 255) * _SLACK >> 16:
        _lift(canvas, 0)
        return
    for index in range(needle.touched):
        other = canvas.touched[index, 0]
        canvas.keys[other], canvas.kinds[other] = canvas.touched[index, 1], canvas.touched[index, 2]
        _push(canvas, other)


@inline
def _shift(cloth: Cloth, canvas: Canvas, node: int) -> int:
    """Of some places that show what lies near the node, and something else at it, the likest."""
    states, needle = canvas.states, canvas.needle
    most, best = -1, _NO_SHIFT
    home = canvas.homes[node] if canvas.heat[node] < _STUBBORN else -1
    for attempt in range(1, 1 + _CANDIDATES):
        bits = noise(needle.seed, needle.step, attempt)
        rank = (bits & 255) * (bits >> 8 & 255) * (len(cloth.near) - 1) >> 16
        anchor = node + cloth.near[1 + rank]
        group = np.int64(states[anchor])
        if bits >> 16 & 1 and canvas.kinds[anchor] >= 0:
            group = len(cloth.apart) + canvas.kinds[anchor]
        count = cloth.first[group + 1] - cloth.first[group]
        if count == 0:
            continue
        shift = cloth.places[cloth.first[group] + ((bits >> 32) * count >> 31)] - anchor
        state = cloth.states[node + shift]
        foreign = 0 <= home != cloth.samples[anchor + shift]
        if state != states[node] and cloth.allowed[canvas.zones[node], state] and not foreign:
            same = 0
            for step in cloth.near:
                same += cloth.states[node + shift + step] == states[node + step]
            if same > most:
                most, best = same, shift
    return best


@inline
def _lay(
    cloth: Cloth, canvas: Canvas, start: int, source: Ints, shift: int, bits: int, torn: bool
) -> int:
    """Spread a scrap from a node across each tear that it makes, or across all that differs.

    Keep as much of it as costs least in tears and distance, and return that cost. Only a scrap that
    starts at a tear may add to the tears.
    """
    states, needle = canvas.states, canvas.needle
    largest, greedy = LARGEST_SCRAP >> (bits & 7) % 6, bits >> 3 & 3 == 0
    needle.size = needle.tears = done = 0
    cost = _put(cloth, canvas, start, source[start + shift])
    least, size, tears = cost, 1, needle.tears
    while done < needle.size and cost < least + 8 * _TEAR:
        node = canvas.scrap[done, 0]
        done += 1
        for direction, step in enumerate(cloth.steps):
            other = node + step
            state = source[other + shift]
            if (
                state != states[other]
                and needle.size < largest
                and cloth.allowed[canvas.zones[other], state]
                and (greedy or not cloth.fits[direction, states[node], states[other]])
            ):
                cost += _put(cloth, canvas, other, state)
                if cost <= least:
                    least, size, tears = cost, needle.size, needle.tears
    if cost < least + _TEAR // 2 or needle.tears <= 0 < tears:
        least, size, tears = cost, needle.size, needle.tears
    _lift(canvas, size if tears <= 0 or (torn and least < 5 * _TEAR // 3) else 0)
    return least


@inline
def _put(cloth: Cloth, canvas: Canvas, node: int, state: int) -> int:
    """Add a node to the scrap, and return what that costs in tears and distance."""
    needle, before, wish = canvas.needle, canvas.states[node], canvas.wishes[node]
    canvas.scrap[needle.size, 0], canvas.scrap[needle.size, 1] = node, before
    needle.size += 1
    canvas.states[node] = state
    cost = np.int64(cloth.apart[wish, state]) - cloth.apart[wish, before]
    for direction, step in enumerate(cloth.steps):
        other = canvas.states[node + step]
        torn = int(cloth.fits[direction, before, other]) - int(cloth.fits[direction, state, other])
        needle.tears += torn
        cost += torn * (_TEAR + canvas.heat[node] + canvas.heat[node + step])
    return int(cost)


@inline
def _lift(canvas: Canvas, size: int) -> None:
    """Take back all of the scrap but its first nodes."""
    for index in range(size, canvas.needle.size):
        canvas.states[canvas.scrap[index, 0]] = canvas.scrap[index, 1]
    canvas.needle.size = size


@inline
def _weigh(cloth: Cloth, canvas: Canvas) -> int:
    """What the scrap costs in windows. Those that it touches are listed."""
    needle, touched = canvas.needle, canvas.touched
    needle.clock += len(touched)
    count = 0
    for index in range(needle.size):
        node, before = canvas.scrap[index, 0], canvas.scrap[index, 1]
        for place, step in enumerate(cloth.window):
            middle = node - step
            if canvas.zones[middle] != FIXED:
                if canvas.seen[middle] < needle.clock:
                    canvas.seen[middle] = needle.clock + count
                    touched[count, 0], touched[count, 1] = middle, canvas.keys[middle]
                    count += 1
                change = cloth.codes[place, before] ^ cloth.codes[place, canvas.states[node]]
                touched[canvas.seen[middle] - needle.clock, 1] ^= change
    cost, needle.touched = 0, count
    for index in range(count):
        kind = touched[index, 2] = _kind(cloth, touched[index, 1])
        cost += cloth.costs[kind] - cloth.costs[canvas.kinds[touched[index, 0]]]
    return cost
