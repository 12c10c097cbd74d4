"""Sketches to try, and terrain sets written in a line."""

import itertools

import numpy as np

from qollapse import Model, Terrain, Tile, TileTerrain


def blobs(names, width=48, height=40):
    """The first name is the ground. The others are an ellipse, a ring and a bent band on it."""
    y, x = np.indices((height, width)) * 48 / width
    shapes = [
        np.hypot((x - 13) / 10.3, (y - 11) / 8.3) < 1,
        abs(np.hypot(x - 35, y - 13) - 7.2) < 3.6,
        abs(y - 32 - 3 * np.sin(x / 6)) < 4.2,
    ]
    sketch = np.full((height, width), names[0], object)
    for shape, name in zip(shapes, itertools.cycle(names[1:]), strict=False):
        sketch[shape] = name
    return sketch


def far_from_edges(sketch):
    """The cells that are three or more steps from any cell of another name."""
    far = sketch != ""
    padded = np.pad(sketch, 2, "edge")
    for step in itertools.product(range(5), repeat=sketch.ndim):
        if sum(abs(each - 2) for each in step) <= 2:
            window = tuple(slice(a, a + side) for a, side in zip(step, sketch.shape, strict=True))
            far &= padded[window] == sketch
    return far


def painted(*pictures):
    """A tile is its three rows, and is named so. A letter is a terrain, . is unset, - is unused."""

    def terrain(picture):
        rows = picture.split()

        def at(*places):
            return [rows[y][x].strip(".") for x, y in places if rows[y][x] != "-"]

        return TileTerrain(
            rows[1][1].strip(".-"),
            at((2, 1), (1, 2), (0, 1), (1, 0)),
            at((2, 2), (0, 2), (0, 0), (2, 0)),
        )

    letters = sorted(set("".join(pictures)) - set(" .-"))
    tiles = [Tile(picture, terrain=terrain(picture)) for picture in dict.fromkeys(pictures)]
    return Model(tiles, terrains=[Terrain(letter) for letter in letters])


def corner_tiles(one, other):
    return [f"{a}-{b} --- {c}-{d}" for a, b, c, d in itertools.product(one + other, repeat=4)]


def nine_slices(letter, corners=True):
    """The tiles of a rectangle of one terrain, with unset places around it."""
    found = []
    for top, left in itertools.product(range(3), repeat=2):
        grid = np.full((3, 3), letter)
        grid[[row for row in (0, 2) if row == top], :] = "."
        grid[:, [column for column in (0, 2) if column == left]] = "."
        if not corners:
            grid[::2, ::2] = "-"
        found.append(" ".join(map("".join, grid)))
    return found
