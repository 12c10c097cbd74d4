"""Stitch chunks together, and check the whole without the generator's code."""

import itertools
import random

import numpy as np

import qollapse
from qollapse import Controls, Model, Neighbors, Region, Rule, Tile
from qollapse.model import memory
from tests.support.data import DATA
from tests.support.dungeon import dungeon_model
from tests.support.oracle import OFFSETS, Oracle

SUBSETS = {"Summer": "", "Castle": "", "Circuit": "Turnless", "Knots": "Standard", "Rooms": ""}


def forget_worlds(monkeypatch, most_bytes=2**26):
    """Give the test a cache of its own, which starts empty."""
    monkeypatch.setattr(memory, "_entries", memory._Entries(most_bytes))
    return memory._entries


def real_model(name):
    if name == "dungeon":
        return dungeon_model()
    return qollapse.load(DATA / "tilesets" / f"{name}.xml", subset=SUBSETS[name])


def steps(lattice="square", count=4):
    """Each tile touches only itself and the next ones."""
    names = "abcdefgh"[:count]
    rules = [
        Rule(name, 1 + n, [Neighbors(list(OFFSETS[lattice]), list(names[max(n - 1, 0) : n + 2]))])
        for n, name in enumerate(names)
    ]
    return Model([Tile(name) for name in names], rules, lattice)


def wires(lattice):
    """Straight wires and corners that never end, so that every direction has rules of its own."""
    offsets = OFFSETS[lattice]
    sides = [(), *itertools.combinations(offsets, 2)]
    names = ["+".join(each) or "none" for each in sides]

    def fitting(own, side):
        (back,) = (name for name in offsets if not np.add(offsets[name], offsets[side]).any())
        return [
            n for n, other in zip(names, sides, strict=True) if (back in other) == (side in own)
        ]

    rules = [
        Rule(name, 1 if own else 4, [Neighbors([side], fitting(own, side)) for side in offsets])
        for name, own in zip(names, sides, strict=True)
    ]
    return Model([Tile(name) for name in names], rules, lattice)


def stitched(model, counts, size, first=(0, 0, 0), order=0, session=qollapse, **arguments):
    """A range of chunks, asked for in a shuffled order, as one array."""
    places = list(itertools.product(*map(range, counts)))
    random.Random(order).shuffle(places)
    at = [[a + b for a, b in zip(place, first, strict=False)] for place in places]
    whole = np.full(np.multiply(counts, size)[::-1], -1)
    chunks = session.chunks(model, at, size=size, **{"seed": 1, **arguments})
    for place, asked, chunk in zip(places, at, chunks, strict=True):
        assert list(chunk.at) == asked
        spans = [slice(p * side, (p + 1) * side) for p, side in zip(place, size, strict=True)]
        whole[tuple(spans[::-1])] = chunk.cells
    return whole


def is_valid(model, cells, controls=None):
    oracle = Oracle(model, Region(cells.shape[::-1]), controls or Controls())
    return oracle.is_valid(oracle.content(cells.ravel().tolist()))


def pairs_of(cells):
    """The pairs of tiles that lie side by side, and one above the other."""
    return {
        side: set(zip(near.ravel().tolist(), far.ravel().tolist(), strict=True))
        for side, near, far in (
            ("east", cells[:, :-1], cells[:, 1:]),
            ("south", cells[:-1], cells[1:]),
        )
    }


def axial(layout, lattice, x, y):
    """From the middle of a staggered cell, measured in half cells."""
    rows, odd = layout.endswith("rows"), layout.startswith("odd")
    across, along = (y, 2 * x + (y % 2 == odd)) if rows else (x, 2 * y + (x % 2 == odd))
    if lattice == "hex":
        return ((along - across) // 2, across)[:: 1 if rows else -1]
    right, down = (along, across) if rows else (across, along)
    return (right + down) // 2, (down - right) // 2


def fits_staggered(model, cells, layout):
    tiles = {axial(layout, model.lattice, x, y): tile for (y, x), tile in np.ndenumerate(cells)}
    low, high = np.min(list(tiles), axis=0), np.max(list(tiles), axis=0)
    plain = np.full((high - low + 1)[::-1], -1)
    for place, tile in tiles.items():
        plain[tuple(place - low)[::-1]] = tile
    region = Region(plain.shape[::-1], mask=(plain >= 0).ravel().tolist())
    oracle = Oracle(model, region, Controls())
    return oracle.is_valid(oracle.content(plain.ravel().tolist()))
