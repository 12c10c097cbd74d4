"""Match each window of a feature map to a window of the sample, and let the matches paint it anew.

The search is Barnes's PatchMatch: a few likely candidates and a few random ones for each window,
so a pass costs the same per cell whatever the sizes. A sample window gets dearer each time it is
used, and so does its middle tile. That keeps the background from taking over.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.solver.kernels.bits import GOLDEN, Word, mixed
from qollapse.solver.kernels.compiling import entry, inline

Bytes = NDArray[np.uint8]
Prices = NDArray[np.float32]

CHANNELS = 16
"""A cell's numbers. The last tells whether it lies beyond the edge."""

REAL, UNKNOWN, BEYOND = range(3)
"""A window's place is 4 × a cell + one of these. If it is not real, the nearest cell stands in."""


class Canvas(NamedTuple):
    """A feature map at one scale."""

    values: Bytes
    """[cell, channel]"""
    places: Ints
    """[cell, place in its window]. The middle comes first, then the neighbours by direction."""
    height: Prices


class Market(NamedTuple):
    """Kinds of window, and what the next use of each costs: `base + rate × uses`."""

    of: Ints
    """Each sample cell's kind."""
    base: Prices
    rate: Prices
    uses: Ints


class Source(NamedTuple):
    """The sample at one scale."""

    canvas: Canvas
    windows: Bytes
    """[cell, place × channel]"""
    tiles: Ints
    """The tile that stands for each cell."""
    first: Ints
    by_tile: Ints
    """The cells of tile t are `by_tile[first[t]:first[t + 1]]`."""
    distinct: Ints
    """One cell of each kind of window."""
    shyness: Prices
    """What a match costs at the edge of a feature map."""
    opposite: Ints
    edge: int
    """The last channel's value beyond the edge."""


class Search(NamedTuple):
    matches: Ints
    cells: Ints
    """Those to match, in order."""
    windows: Market
    tiles: Market
    zone_of: Ints
    pulls: Prices
    """[zone, tile]: what controls and wishes add to a match with this tile in its middle."""
    query: Bytes


@entry
def describe(canvas: Canvas, edge: int, windows: Bytes) -> None:
    for cell in range(len(windows)):
        _gather(canvas, cell, edge, windows[cell])


@entry
def match(canvas: Canvas, source: Source, search: Search, draws: int, salt: Word) -> None:
    """One pass. Its random numbers depend on the cell alone, so changes stay local."""
    near = len(source.opposite)
    for cell in search.cells:
        _gather(canvas, cell, source.edge, search.query)
        best, least = search.matches[cell], np.float32(np.inf)
        _use(search, best, -1)
        pulls, random = search.pulls[search.zone_of[cell]], salt + np.uint64(cell) * GOLDEN
        at_edge = False
        for side in range(near):
            at_edge |= canvas.places[cell, 1 + side] & 3 == BEYOND
        for attempt in range(-1, near + draws):
            found = best
            if 0 <= attempt < near:
                beside = search.matches[canvas.places[cell, 1 + attempt] >> 2]
                found = source.canvas.places[beside, 1 + source.opposite[attempt]] >> 2
            elif attempt >= near:
                random = mixed(random + GOLDEN)
                found = _drawn(source, best, attempt & 3, random)
            if found == best and attempt >= 0:
                continue
            rise = canvas.height[cell] - source.canvas.height[found]
            cost = _price(search.windows, found) + _price(search.tiles, found)
            cost += pulls[source.tiles[found]] + rise * rise + at_edge * source.shyness[found]
            if cost < least:
                cost += np.float32(_distance(search.query, source.windows[found]))
                if cost < least:
                    best, least = found, cost
        search.matches[cell] = best
        _use(search, best, 1)


@entry
def paint(canvas: Canvas, source: Source, matches: Ints, sums: Ints) -> None:
    """Each cell becomes the mean of what the matched windows show there. `sums` starts at 0."""
    for cell in range(len(matches)):
        own, matched = canvas.places[cell], source.canvas.places[matches[cell]]
        for place in range(len(own)):
            if (own[place] | matched[place]) & 3 == REAL:
                total, value = sums[own[place] >> 2], source.canvas.values[matched[place] >> 2]
                for channel in range(CHANNELS):
                    total[channel] += value[channel]
                total[CHANNELS - 1] += 1
    for cell in range(len(matches)):
        count = sums[cell, CHANNELS - 1]
        share = 2**16 // count
        for channel in range(CHANNELS - 1):
            canvas.values[cell, channel] = (sums[cell, channel] * share + 2**15) >> 16


@entry
def vote(
    canvas: Canvas, source: Source, matches: Ints, mirrored: Ints, cells: Ints, votes: Bytes
) -> None:
    """Count the tiles that the matched windows show at some cells.

    A cell lies at place `mirrored[p]` in the window of the cell at its own place p.
    """
    for row in range(len(cells)):
        own = canvas.places[cells[row]]
        for place in range(len(own)):
            shown = source.canvas.places[matches[own[place] >> 2], mirrored[place]]
            if (own[place] | shown) & 3 == REAL:
                votes[row, source.tiles[shown >> 2]] += 1


@inline
def _gather(canvas: Canvas, cell: int, edge: int, window: Bytes) -> None:
    places = canvas.places[cell]
    for place in range(len(places)):
        value, part = canvas.values[places[place] >> 2], window[place * CHANNELS :]
        for channel in range(CHANNELS):
            part[channel] = value[channel]
        if places[place] & 3 == BEYOND:
            part[CHANNELS - 1] = edge


@inline
def _drawn(source: Source, best: int, way: int, random: Word) -> int:
    """A window near the best so far, one with the same middle, or one of any kind."""
    share = int(np.int64(random >> np.uint64(33)))
    found: int
    if way == 0:
        places = source.canvas.places[best]
        found = places[(share * len(places)) >> 31] >> 2
    elif way == 1:
        found = source.distinct[(share * len(source.distinct)) >> 31]
    else:
        first, end = source.first[source.tiles[best]], source.first[source.tiles[best] + 1]
        found = source.by_tile[first + ((share * (end - first)) >> 31)]
    return int(found)


@inline
def _price(market: Market, cell: int) -> np.float32:
    kind = market.of[cell]
    price: np.float32 = market.base[kind] + market.rate[kind] * np.float32(market.uses[kind])
    return price


@inline
def _use(search: Search, cell: int, times: int) -> None:
    search.windows.uses[search.windows.of[cell]] += times
    search.tiles.uses[search.tiles.of[cell]] += times


@inline
def _distance(one: Bytes, other: Bytes) -> np.int32:
    total = np.int32(0)
    for index in range(len(one)):
        step = np.int16(np.int16(one[index]) - np.int16(other[index]))
        total = np.int32(total + np.int32(np.int32(step) * np.int32(step)))
    return total
